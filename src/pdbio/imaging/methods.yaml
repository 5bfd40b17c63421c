# This analysis's sentences of the methods. report/methods.yaml explains them, and report/references.yaml has the works.
ppmi real: Scans were read in the format of the Parkinson's Progression Markers Initiative {{ cite("ppmi") }}.
ppmi|dicom: Any DICOM series was converted with dcm2niix {{ cite("dcm2niix") }}.
lent_t1: A visit without a T1 took that of another visit of the same person.
anatomy:builtin|maps:builtin version:2: >-
  Brains were extracted with deepbet {{ cite("deepbet") }} unless they were stripped already, corrected with N4 {{ cite("n4") }}, and
  registered to the ICBM152 2009a template {{ cite("icbm152") }} by greedy steps {{ cite("joshi") }} of local correlation {{ cite("syn") }} at {{ s.registration.voxel_mm }} mm.
anatomy:builtin version:2: >-
  The Desikan-Killiany regions {{ cite("desikan") }}, the nuclei and the cerebellum were fused from FreeSurfer's
  {{ cite("freesurfer") }} and the Harvard-Oxford atlases {{ cite("harvard_oxford") }}, and refined to each person's tissues.
anatomy:builtin|maps:builtin version:1: >-
  Brains were extracted with deepbet {{ cite("deepbet") }}, corrected with N4 {{ cite("n4") }}, and registered to the
  ICBM152 2009a template {{ cite("icbm152") }} with SyN {{ cite("syn") }} at {{ s.registration.voxel_mm }} mm.
anatomy:builtin version:1: The Desikan-Killiany regions {{ cite("desikan") }} and the nuclei were carried over from an atlas, and refined to each person's grey matter.
anatomy:external: T1s were parcellated with FreeSurfer's recon-all {{ cite("freesurfer", "desikan") }}.
anatomy:ready: Parcellations were taken from existing FreeSurfer results {{ cite("freesurfer", "desikan") }}.
maps:builtin: Grey and white matter were estimated from intensity and the template's priors, and modulated by the non-linear change of volume.
maps:external: Brains were normalised with FSL {{ cite("fsl") }}, and grey and white matter mapped with CAT12 {{ cite("cat12") }}.
midbrain: The substantia nigra, red nucleus and subthalamic nucleus were carried over from CIT168 {{ cite("cit168") }}.
correction:builtin: >-
  Diffusion series had lost slices replaced {{ cite("andersson") }}, and were corrected for motion and eddy currents, with rotated gradients.
correction:builtin version:1: Their distortion was corrected by registration to the T1.
correction:builtin version:2: >-
  Their distortion was corrected by an opposite phase encoding {{ cite("chang", "topup") }} or a field map where there was one, and
  otherwise by registration to the T1.
correction:external: >-
  Diffusion series were corrected with FSL's eddy {{ cite("fsl", "eddy") }}, and for distortion with topup {{ cite("topup") }} where phase
  encodings opposed each other, and otherwise with BrainSuite's BDP {{ cite("brainsuite", "bdp") }}.
regions correction:builtin|correction:external: >-
  Free water was fitted beside one tensor {{ cite("hoy") }}; with a single shell, the tissue's mean diffusivity was
  fixed{{ " at %s µm²/ms" % s.tissue_md if "tissue_md" in s }}.
repair_gradients correction:builtin|correction:external: Gradient axes that were found flipped or swapped were mended.
tractography:builtin: Tensors were fitted with DIPY {{ cite("dipy") }}, and tracked by FACT, Runge-Kutta, tensorline and interpolated streamlines.
tractography:builtin own_tracking: >-
  Streamlines started from {{ s.tracking.seeds_per_voxel | counted("seed") }} in each voxel with an FA above {{ s.tracking.seed_fa }}, took steps of
  {{ s.tracking.step_mm }} mm, and ended at an FA below {{ s.tracking.stop_fa }} or a bend of more than {{ s.tracking.max_angle_deg }} degrees. Those
  shorter than {{ s.tracking.min_length_mm }} mm were dropped.
tractography:external: Diffusion Toolkit {{ cite("toolkit") }} tracked by FACT, Runge-Kutta, tensorline and interpolated streamlines.
counting:passing: A streamline counted for every two regions that it passed.
counting:ends: A streamline counted for the regions of its ends.
branch:anatomy|branch:maps: >-
  {% set limits = [("min_brain_ml", "a brain of less than %s ml"), ("max_brain_ml", "a brain of more than %s ml"),
  ("max_brain_cut_cm2", "more than %s cm² of the brain cut by the image's edge"),
  ("min_t1_contrast", "grey matter darker than white by a share below %s"),
  ("min_template_correlation", "a correlation with the template below %s")]
  + [("min_regions_found", "fewer than %s regions")] * ("branch:anatomy" in facts)
  + [("min_grey_correlation", "a correlation of its grey matter with the template's below %s")] * ("branch:maps" in facts) %}
  A T1 failed quality control with no orientation, or two that mirror each other, in its header
  {%- for key, words in limits if key in s.qc %}{{ ", or" if loop.last else "," }} {{ words % s.qc[key] }}{% endfor %}.
branch:connectomes: >-
  {% set limits = [("min_distinct_directions", "fewer than %s distinct directions"),
  ("min_diffusion_coverage", "a share of the brain below %s in view"), ("max_dropout_share", "a share of lost slices above %s"),
  ("max_motion_mm", "motion of more than %s mm"), ("min_mask_overlap", "an overlap with the T1's brain below %s"),
  ("min_streamlines", "fewer than %s streamlines")] %}
  A diffusion series failed with no orientation{{ ", faulty gradient axes" if "repair_gradients" not in facts }}
  {%- for key, words in limits if key in s.qc %}{{ ", or" if loop.last else "," }} {{ words % s.qc[key] }}{% endfor %}.
reviewed: A reviewer's verdicts on {{ named("reviewed") | first | int | counted("scan") }} overruled those limits.
branch:anatomy|branch:maps predicts: A model left out the scans that failed in what it needed.
connectomes: The connectomes came ready-made, and were made symmetric.
recommended:anatomy|recommended:connectomes: >-
  The model recommended was kernel ridge regression on
  {{ "the connectomes' edges" if "connectomes" in facts else "regional measures and the connectomes' edges"
  if "recommended:connectomes" in facts else "regional measures" }}, averaged over each person's scans, with Platt's calibration.
model:volumes: The model volumes was kernel ridge regression on each region's grey and white matter.
kind:voxels: >-
  Linear ridge regression ({{ named("voxels") | listed }}) read the maps of grey matter, white matter and brightness in blocks of 6 mm, each
  region's grey and white matter, and the volume of the brain mask. It was blended with one on the features that went best with the
  outcome in the training people.
kind:recommended|kind:voxels trains: >-
  The regression's penalty was {{ s.recommended.penalty }}, and its calibration came from up to {{ s.recommended.inner_folds }} inner folds.
model:gcn: The multi-view graph network followed McDaniel's thesis {{ cite("mcdaniel") }}, in PyTorch Geometric {{ cite("pyg") }}.
model:gcn trains: >-
  It joined each region to about {{ s.gcn.neighbours }} others, had {{ s.gcn.hidden_units }} hidden units, and was read out by attention.
model:siamese: A siamese graph network {{ cite("siamese") }} learnt whether two scans were of one class.
model:gcn|model:siamese no_coordinates: The graph joined each region to those with its strongest edges in the training people.
kind:baseline|kind:matrix_network: >-
  Baselines on the connectomes followed McDaniel's thesis {{ cite("mcdaniel") }}:
  {{ ["knn", "logistic", "ridge", "forest", "svm_linear", "svm_poly", "dense", "matrix_cnn"] | select("in", named("model")) | listed }}.
kind:baseline|kind:matrix_network|kind:gcn|kind:siamese: >-
  Each of those models on connectomes was averaged over {{ "at least %s " % s.bags if "trains" in facts }}bags of people with as many
  cases as controls.
singles: Each of them is also given as a single model, of one bag and, where McDaniel's thesis did so, of one view.
kind:cnn: >-
  Following Mostafa's thesis {{ cite("mostafa") }}, ImageNet architectures classified the maps
  {%- if named("map") %} ({{ named("map") | listed }}){% endif %}, with axial slices as channels.
start:pretrained|start:random: >-
  They started from {{ (["pretrained"] * ("start:pretrained" in facts) + ["random"] * ("start:random" in facts)) | listed("or") }} weights.
kind:cnn trains: >-
  The maps had voxels of {{ "%g" % (1.5 * s.cnn.shrink) }} mm{{ ", and the training people's mean was subtracted" if s.cnn.centre }}.
  The networks trained for at most {{ s.cnn.training.max_epochs | counted("epoch") }}, at a learning rate of
  {{ s.cnn.learning_rates | listed("or") }}.
focus: >-
  Before the network, each voxel was weighted by how far its neighbourhood parted the training people's classes. This supervised
  step is pdbio's own, and limits what the network and its occlusion can show.
occlusion: >-
  Relevance was measured by hiding patches of {{ s.occlusion.patch_mm }} mm, every {{ s.occlusion.stride_mm }} mm, in held-out people
  {{ cite("rieke") }}.
controls: It was compared with that of a network with random weights, and of one that was trained on shuffled labels.
occlusion borrows: >-
  {{ "It was compared with that of a network with random weights." if s.occlusion.get("controls") }}
