# This analysis's sentences of the methods. report/methods.yaml explains the keys, and has the references.
ppmi: DICOM was converted with dcm2niix {{ cite("dcm2niix") }}.
anatomy:builtin|maps:builtin version:2: >-
  Brains were extracted with deepbet {{ cite("deepbet") }} unless they were stripped already, corrected with N4 {{ cite("n4") }}, and
  registered to the ICBM152 2009a template by greedy steps of local correlation {{ cite("syn") }} at {{ s.registration.voxel_mm }} mm.
anatomy:builtin version:2: >-
  The Desikan-Killiany regions {{ cite("desikan") }}, the nuclei and the cerebellum were fused from FreeSurfer's
  {{ cite("freesurfer") }} and the Harvard-Oxford atlases, and refined to each person's tissues.
anatomy:builtin|maps:builtin version:1: >-
  Brains were extracted with deepbet {{ cite("deepbet") }}, corrected with N4 {{ cite("n4") }}, and registered to the
  ICBM152 2009a template with SyN {{ cite("syn") }} at {{ s.registration.voxel_mm }} mm.
anatomy:builtin version:1: The Desikan-Killiany regions {{ cite("desikan") }} and the nuclei were carried over from an atlas, and refined to each person's grey matter.
anatomy:external: T1s were parcellated with FreeSurfer's recon-all {{ cite("freesurfer", "desikan") }}.
anatomy:ready: Parcellations were taken from existing FreeSurfer results {{ cite("freesurfer", "desikan") }}.
maps:builtin: Grey and white matter were estimated from intensity and the template's priors, and modulated by the non-linear change of volume.
maps:external: Brains were normalised with FSL {{ cite("fsl") }}, and grey and white matter mapped with CAT12 {{ cite("cat12") }}.
midbrain: The substantia nigra, red nucleus and subthalamic nucleus were carried over from CIT168 {{ cite("cit168") }}.
correction:builtin: Diffusion series had lost slices replaced, and were corrected for motion and eddy currents, with rotated gradients.
correction:builtin version:1: Their distortion was corrected by registration to the T1.
correction:builtin version:2: Their distortion was corrected by an opposite phase encoding or a field map where there was one, and otherwise by registration to the T1.
correction:external: >-
  Diffusion series were corrected with FSL's eddy {{ cite("fsl") }}, and for distortion with topup where phase
  encodings opposed each other, and otherwise with BrainSuite {{ cite("brainsuite") }}.
regions correction:builtin|correction:external: >-
  Free water was fitted beside one tensor {{ cite("hoy") }}; with a single shell, the tissue's mean diffusivity was
  fixed at {{ s.tissue_md }} µm²/ms.
tractography:builtin: Tensors were fitted with DIPY {{ cite("dipy") }}, and tracked by FACT, Runge-Kutta, tensorline and interpolated streamlines.
tractography:external: Diffusion Toolkit {{ cite("toolkit") }} tracked by FACT, Runge-Kutta, tensorline and interpolated streamlines.
tractography:builtin|tractography:external trains: >-
  A streamline counted for {{ "every two regions that it passed" if s.counting.by == "passing" else "the regions of its ends" }}.
connectomes: The connectomes came ready-made, and were made symmetric.
model:recommended: The model recommended was kernel ridge regression on regional measures and on any connectomes, with Platt's calibration.
model:volumes: The model volumes was kernel ridge regression on each region's grey and white matter.
model:gcn: The multi-view graph network with attention followed {{ cite("mcdaniel") }}, in PyTorch Geometric {{ cite("pyg") }}.
model:gcn|model:siamese no_coordinates: The graph joined each region to those with its strongest edges in the training people.
model:knn|model:logistic|model:ridge|model:forest|model:svm_linear|model:svm_poly|model:dense|model:matrix_cnn|model:siamese: >-
  Baselines on the connectomes followed {{ cite("mcdaniel") }}, and were trained on balanced bags of people.
singles: Each of them is also given as a single model, of one bag and where the thesis did so of one view.
kind:cnn: ImageNet architectures classified the maps, with axial slices as channels.
focus: >-
  Before the network, each voxel was weighted by how far its neighbourhood parted the training people's classes. This supervised
  step is pdbio's own, and limits what the network and its occlusion can show.
occlusion: Relevance was measured by hiding patches of {{ s.occlusion.patch_mm }} mm in held-out people {{ cite("rieke") }}.
controls: It was compared with that of a network with random weights, and of one that was trained on shuffled labels.
