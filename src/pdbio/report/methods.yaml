# A sentence is used if all words of its key are facts of the study; `a|b` is either. `s` holds the study's settings.
# An analysis's own sentences stand between these two parts.
opening:
  always: We used pdbio {{ versions | join(" and ") }}, run by Snakemake {{ tools.snakemake }} {{ cite("snakemake") }}, on {{ people }} people.
  simulated: All data was simulated, and the scores are no evidence about the disease.
  daphnet real: The recordings were read in the format of the Daphnet data set {{ cite("daphnet") }}.
  uci_har real: The recordings were read in the format of UCI HAR {{ cite("har") }}, and joined into continuous series.
  mpower real: The recordings were read in the format of the mPower study {{ cite("mpower") }}.
  pads: The recordings were read in the format of PADS {{ cite("pads") }}.
  signals: >-
    Each sensor's clock and units were checked against its signal. Lost samples, stuck spells and half an hour or more
    without movement were left out. Recordings were cut wherever they paused for more than {{ s.max_gap_s }} s, and
    shorter pauses were bridged.
closing:
  networks trains: Networks were trained in PyTorch {{ cite("pytorch") }}, and stopped on held-aside training people.
  search: Their settings were searched within each fold's training people with Optuna {{ cite("optuna") }}.
  trains: People were split into {{ folds }} folds (seed {{ s.seed }}), and everything fitted saw only a fold's training people.
  saved_split: People kept their folds of an earlier split, and newcomers joined the emptiest.
  kind:plugin: Some models were the authors' own, and were fitted and scored on the same folds.
  kind:estimator: >-
    Classifiers of scikit-learn {{ cite("sklearn") }} were fitted on the same folds, after the training rows' medians had filled
    missing values and each feature had been standardised.
  adjust:reweight: >-
    Training people were weighted so that cases and controls were alike in {{ s.adjust.by | join(", ") }}, or drawn by those weights
    where a model takes none {{ cite("overlap") }}.
  adjust:match: Training cases and controls were matched in pairs on their propensity by {{ s.adjust.by | join(", ") }}.
  adjust:residualise: >-
    What {{ s.adjust.by | join(", ") }} explained of each feature within the classes of the training people was subtracted from it.
  protocol:repeated: The split was repeated {{ s.repeats }} times.
  protocol:by_site: Each site was also left out of training in turn.
  protocol:by_source: Each data set was also left out of training in turn.
  protocol:paper: For comparison, items were also split at random, which leaks.
  borrows: >-
    The models were those of {{ s.model_from }}{% if "recalibrate" in s %}. Their probabilities and thresholds were recalibrated on
    {{ s.recalibrate | length }} people, who were then left out of the scores{% else %}, and were applied unchanged{% endif %}.
  scored: >-
    Intervals rest on the variance over {{ s.bootstrap_resamples }} bootstrap samples of people, widened for their number
    {{ cite("korn") }}.
  scored trains screening|imaging: That variance was raised by half, since the folds share training people.
  scored screening|imaging: >-
    The AUROC was also taken with all known confounds held equal, by a regression of the scores' ranks with doubly selected
    terms {{ cite("belloni") }}. Significance was tested by {{ s.audit.permutations }} permutations of people's labels.
  refits: The first model was also refitted under {{ s.audit.refits }} permutations.

references:
  belloni: "Belloni, Chernozhukov and Hansen (2014). Inference on treatment effects after selection among high-dimensional controls. The Review of Economic Studies."
  brainsuite: "Shattuck and Leahy (2002). BrainSuite: an automated cortical surface identification tool. Medical Image Analysis."
  bukkittu: "Bukkittu, Lin, Vu and Pe'er. Parkinson's disease digital biomarker discovery with optimized transitions and inferred Markov emissions."
  cat12: "Gaser et al. (2024). CAT: a computational anatomy toolbox for the analysis of structural MRI data. GigaScience."
  daphnet: "Bächlin et al. (2010). Wearable assistant for Parkinson's disease patients with the freezing of gait symptom. IEEE Transactions on Information Technology in Biomedicine."
  dcm2niix: "Li et al. (2016). The first step for neuroimaging data analysis: DICOM to NIfTI conversion. Journal of Neuroscience Methods."
  deepbet: "Fisch et al. (2024). deepbet: fast brain extraction of T1-weighted MRI using convolutional neural networks. Computers in Biology and Medicine."
  cit168: "Pauli, Nili and Tyszka (2018). A high-resolution probabilistic in vivo atlas of human subcortical brain nuclei. Scientific Data."
  hoy: "Hoy et al. (2014). Optimization of a free water elimination two-compartment model for diffusion tensor imaging. NeuroImage."
  desikan: "Desikan et al. (2006). An automated labeling system for subdividing the human cerebral cortex on MRI scans into gyral based regions of interest. NeuroImage."
  dipy: "Garyfallidis et al. (2014). Dipy, a library for the analysis of diffusion MRI data. Frontiers in Neuroinformatics."
  freesurfer: "Fischl (2012). FreeSurfer. NeuroImage."
  fsl: "Jenkinson et al. (2012). FSL. NeuroImage."
  har: "Anguita et al. (2013). A public domain dataset for human activity recognition using smartphones. ESANN."
  korn: "Korn and Graubard (1998). Confidence intervals for proportions with small expected number of positive counts estimated from survey data. Survey Methodology."
  lightgbm: "Ke et al. (2017). LightGBM: a highly efficient gradient boosting decision tree. NeurIPS."
  mcdaniel: "McDaniel (2019). Reproducibility in A.I. for biomedical research: an application to Parkinson's disease. Thesis."
  mpower: "Bot et al. (2016). The mPower study, Parkinson disease mobile data collected using ResearchKit. Scientific Data."
  n4: "Tustison et al. (2010). N4ITK: improved N3 bias correction. IEEE Transactions on Medical Imaging."
  elgohary: "El-Gohary et al. (2014). Continuous monitoring of turning in patients with movement disability. Sensors."
  zijlstra: "Zijlstra and Hof (2003). Assessment of spatio-temporal gait parameters from trunk accelerations during human walking. Gait & Posture."
  oday: "O'Day et al. (2022). Assessing inertial measurement unit locations for freezing of gait detection and patient preference. Journal of NeuroEngineering and Rehabilitation."
  turning: "Ribeiro De Souza et al. (2022). A public data set of videos, inertial measurement unit, and clinical scales of freezing of gait in individuals with Parkinson's disease during a turning-in-place task. Frontiers in Neuroscience."
  optuna: "Akiba et al. (2019). Optuna: a next-generation hyperparameter optimization framework. KDD."
  overlap: "Li, Morgan and Zaslavsky (2018). Balancing covariates via propensity score weighting. Journal of the American Statistical Association."
  pads: "Varghese et al. (2024). PADS - Parkinsons Disease Smartwatch dataset. PhysioNet. doi:10.13026/m0w9-zx22."
  pyg: "Fey and Lenssen (2019). Fast graph representation learning with PyTorch Geometric. ICLR workshop."
  pytorch: "Paszke et al. (2019). PyTorch: an imperative style, high-performance deep learning library. NeurIPS."
  rieke: "Rieke et al. (2018). Visualizing convolutional networks for MRI-based diagnosis of Alzheimer's disease."
  sklearn: "Pedregosa et al. (2011). Scikit-learn: machine learning in Python. Journal of Machine Learning Research."
  smote: "Chawla et al. (2002). SMOTE: synthetic minority over-sampling technique. Journal of Artificial Intelligence Research."
  snakemake: "Mölder et al. (2021). Sustainable data analysis with Snakemake. F1000Research."
  syn: "Avants et al. (2008). Symmetric diffeomorphic image registration with cross-correlation. Medical Image Analysis."
  toolkit: "Wang et al. (2007). Diffusion Toolkit: a software package for diffusion imaging data processing and tractography. ISMRM."
  zhang: "Zhang, Deng, Li, Albin and Guan (2020). Deep learning identifies digital biomarkers for self-reported Parkinson's disease. Patterns 1, 100042."
