# A sentence is used if all words of its key are facts of the study; `a|b` is either. `s` holds the study's settings.
sentences:
  always: We used pdbio {{ tools.pdbio }}, run by Snakemake {{ tools.snakemake }} {{ cite("snakemake") }}, on {{ people }} people.
  simulated: All data was simulated, and the scores are no evidence about the disease.
  daphnet real: The recordings were read in the format of the Daphnet data set {{ cite("daphnet") }}.
  uci_har real: The recordings were read in the format of UCI HAR {{ cite("har") }}, and joined into continuous series.
  mpower real: The recordings were read in the format of the mPower study {{ cite("mpower") }}.
  freezing|activity: Recordings were cut wherever they paused for more than {{ s.max_gap_s }} s.
  screening: >-
    Each series was resampled to 100 Hz{% if s.frame == "world" %} and, where it had an attitude, turned into the
    world's frame{% endif %}{% if s.wavelet != "none" %}, then denoised with the wavelet {{ s.wavelet }}{% endif %}.
  ppmi: DICOM was converted with dcm2niix {{ cite("dcm2niix") }}.
  anatomy:builtin|maps:builtin: >-
    Brains were extracted with deepbet {{ cite("deepbet") }}, corrected with N4 {{ cite("n4") }}, and registered to the
    ICBM152 2009a template with SyN {{ cite("syn") }} at {{ s.registration.voxel_mm }} mm.
  anatomy:builtin: The Desikan-Killiany regions {{ cite("desikan") }} and the nuclei were carried over from an atlas, and refined to each person's grey matter.
  anatomy:external: T1s were parcellated with FreeSurfer's recon-all {{ cite("freesurfer", "desikan") }}.
  anatomy:ready: Parcellations were taken from existing FreeSurfer results {{ cite("freesurfer", "desikan") }}.
  maps:builtin: Grey and white matter were estimated from intensity and the template's priors, and modulated by the non-linear change of volume.
  maps:external: Brains were normalised with FSL {{ cite("fsl") }}, and grey and white matter mapped with CAT12 {{ cite("cat12") }}.
  correction:builtin: Diffusion series were corrected for motion and eddy currents, with rotated gradients, and for distortion by registration to the T1.
  correction:external: >-
    Diffusion series were corrected with FSL's eddy {{ cite("fsl") }}, and for distortion with topup where phase
    encodings opposed each other, and otherwise with BrainSuite {{ cite("brainsuite") }}.
  tractography:builtin: Tensors were fitted with DIPY {{ cite("dipy") }}, and tracked by FACT, Runge-Kutta, tensorline and interpolated streamlines.
  tractography:external: Diffusion Toolkit {{ cite("toolkit") }} tracked by FACT, Runge-Kutta, tensorline and interpolated streamlines.
  tractography:builtin|tractography:external trains: >-
    A streamline counted for {{ "every two regions that it passed" if s.counting.by == "passing" else "the regions of its ends" }}.
  freezing model:recommended: The model recommended scored windows of 4 s with gradient-boosted trees {{ cite("lightgbm") }} and the freeze index.
  model:causal: The model causal scored each moment from past samples only, with gradient-boosted trees {{ cite("lightgbm") }}.
  model:freeze_index: The freeze index followed {{ cite("daphnet") }}.
  model:m1|model:m2|model:m3|model:m4|model:m5|model:m6|model:m7|model:m8|model:m9: >-
    The models named m1 to m9 were networks on time-frequency images, raw signals or features, or their ensembles, with
    training classes balanced by SMOTE {{ cite("smote") }}.
  screening model:recommended: The model recommended was kernel ridge regression on each person's median features, with Platt's calibration.
  screening model:forest: Random forests {{ cite("sklearn") }} classified each record's features.
  screening model:lstm|model:cnn: Recurrent or convolutional networks classified single series.
  model:cnn_ensemble: An ensemble of augmented convolutional networks followed {{ cite("zhang") }}.
  model:hsmm|model:hmm: Walks were decoded by hidden-state models of gait, following {{ cite("bukkittu") }}.
  activity model:recommended: The model recommended used support vector machines {{ cite("sklearn") }} on windows of 2.56 s.
  activity model:lstm|model:lstm_search: The LSTM followed {{ cite("mcdaniel") }}.
  imaging model:recommended: The model recommended was kernel ridge regression on regional measures and on any connectomes, with Platt's calibration.
  model:volumes: The model volumes was kernel ridge regression on each region's grey and white matter.
  model:gcn: The multi-view graph network with attention followed {{ cite("mcdaniel") }}, in PyTorch Geometric {{ cite("pyg") }}.
  imaging model:knn|model:logistic|model:ridge|model:forest|model:svm_linear|model:svm_poly|model:dense|model:matrix_cnn|model:siamese: >-
    Baselines on the connectomes followed {{ cite("mcdaniel") }}, and were trained on balanced bags of people.
  imaging kind:cnn: ImageNet architectures classified the maps, with axial slices as channels.
  occlusion: Relevance was measured by hiding patches of {{ s.occlusion.patch_mm }} mm in held-out people {{ cite("rieke") }}.
  networks trains: Networks were trained in PyTorch {{ cite("pytorch") }}, and stopped on held-aside training people.
  search: Their settings were searched within each fold's training people with Optuna {{ cite("optuna") }}.
  trains: People were split into {{ folds }} folds (seed {{ s.seed }}), and everything fitted saw only a fold's training people.
  protocol:paper: For comparison, items were also split at random, which leaks.
  borrows: The models were trained in the study {{ s.model_from }}, and applied unchanged.
  scored: Intervals are percentiles of {{ s.bootstrap_resamples }} bootstrap samples of people.
  scored screening|imaging: >-
    Age and sex, device or site, and the number of records were scored alone where they were known, and significance
    was tested by {{ s.audit.permutations }} permutations of people's labels.
  refits: The first model was also refitted under {{ s.audit.refits }} permutations.

references:
  brainsuite: "Shattuck and Leahy (2002). BrainSuite: an automated cortical surface identification tool. Medical Image Analysis."
  bukkittu: "Bukkittu, Lin, Vu and Pe'er. Parkinson's disease digital biomarker discovery with optimized transitions and inferred Markov emissions."
  cat12: "Gaser et al. (2024). CAT: a computational anatomy toolbox for the analysis of structural MRI data. GigaScience."
  daphnet: "Bächlin et al. (2010). Wearable assistant for Parkinson's disease patients with the freezing of gait symptom. IEEE Transactions on Information Technology in Biomedicine."
  dcm2niix: "Li et al. (2016). The first step for neuroimaging data analysis: DICOM to NIfTI conversion. Journal of Neuroscience Methods."
  deepbet: "Fisch et al. (2024). deepbet: fast brain extraction of T1-weighted MRI using convolutional neural networks. Computers in Biology and Medicine."
  desikan: "Desikan et al. (2006). An automated labeling system for subdividing the human cerebral cortex on MRI scans into gyral based regions of interest. NeuroImage."
  dipy: "Garyfallidis et al. (2014). Dipy, a library for the analysis of diffusion MRI data. Frontiers in Neuroinformatics."
  freesurfer: "Fischl (2012). FreeSurfer. NeuroImage."
  fsl: "Jenkinson et al. (2012). FSL. NeuroImage."
  har: "Anguita et al. (2013). A public domain dataset for human activity recognition using smartphones. ESANN."
  lightgbm: "Ke et al. (2017). LightGBM: a highly efficient gradient boosting decision tree. NeurIPS."
  mcdaniel: "McDaniel (2019). Reproducibility in A.I. for biomedical research: an application to Parkinson's disease. Thesis."
  mpower: "Bot et al. (2016). The mPower study, Parkinson disease mobile data collected using ResearchKit. Scientific Data."
  n4: "Tustison et al. (2010). N4ITK: improved N3 bias correction. IEEE Transactions on Medical Imaging."
  optuna: "Akiba et al. (2019). Optuna: a next-generation hyperparameter optimization framework. KDD."
  pyg: "Fey and Lenssen (2019). Fast graph representation learning with PyTorch Geometric. ICLR workshop."
  pytorch: "Paszke et al. (2019). PyTorch: an imperative style, high-performance deep learning library. NeurIPS."
  rieke: "Rieke et al. (2018). Visualizing convolutional networks for MRI-based diagnosis of Alzheimer's disease."
  sklearn: "Pedregosa et al. (2011). Scikit-learn: machine learning in Python. Journal of Machine Learning Research."
  smote: "Chawla et al. (2002). SMOTE: synthetic minority over-sampling technique. Journal of Artificial Intelligence Research."
  snakemake: "Mölder et al. (2021). Sustainable data analysis with Snakemake. F1000Research."
  syn: "Avants et al. (2008). Symmetric diffeomorphic image registration with cross-correlation. Medical Image Analysis."
  toolkit: "Wang et al. (2007). Diffusion Toolkit: a software package for diffusion imaging data processing and tractography. ISMRM."
  zhang: "Zhang, Deng, Li, Albin and Guan (2020). Deep learning identifies digital biomarkers for self-reported Parkinson's disease. Patterns 1, 100042."
