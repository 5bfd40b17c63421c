# This analysis's keys. It is read as if it went on from config/schema.yaml, whose shapes it uses.
own_shapes:
  - &toolchain {enum: [builtin, external]}
  - &scan_data
    format: {enum: [ppmi, bids, dicom, nifti]}
    path: *text
    files: *text
    label: *label
    everyone: {enum: [case, control]}
    freesurfer: *text
  - &iterations {type: array, items: {type: integer, minimum: 0}, minItems: 1, maxItems: 5}
  - &matrix_network
    centre: *switch
    dropout: *dropout
    weight_decay: *seconds
    training: *training
    search: *search
  - &graph_network {<<: *matrix_network, neighbours: *count, hidden_units: *count, output_units: *count}

keys:
  <<: [*scan_data, *of_people]
  format: {enum: [ppmi, bids, dicom, nifti, connectomes]}
  views: *names
  coordinates: *text
  singles: *switch
  models:
    type: array
    uniqueItems: true
    items:
      enum:
        [recommended, gcn, knn, logistic, ridge, forest, svm_linear, svm_poly, dense, matrix_cnn, siamese, volumes, voxels,
         resnet, squeezenet, densenet, vgg, mobilenet, shufflenet, backbone, backbone_pair,
         model1, model2, trinet1, quadnet, trinet2]
  simulate:
    <<: *closed
    required: [people]
    properties:
      people: *count
      diffusion: *switch
      weakening: {type: number, minimum: 0, maximum: 1}
      atrophy: {type: number, minimum: 0, maximum: 1}
  more_data:
    <<: *data_sets
    additionalProperties: {<<: *closed, required: [format, path], properties: *scan_data}
  series: {<<: *closed, properties: {t1: *names, diffusion: *names, ignore: *names}}
  toolchain:
    if: {type: object}
    then: {<<: *closed, properties: {anatomy: *toolchain, correction: *toolchain, tractography: *toolchain, maps: *toolchain}}
    else: *toolchain
  freesurfer_license: *text
  recon_all_flags: {type: array, items: {type: [string, number]}}
  cit168: *text
  review: *text
  t1_from_other_visit: *switch
  max_b0: {type: number, minimum: 50, maximum: 500}
  tissue_md: {type: number, minimum: 0.2, maximum: 2}
  registration:
    <<: *closed
    properties:
      voxel_mm: {type: number, minimum: 1, maximum: 6}
      iterations: *iterations
      label_voxel_mm: {type: number, minimum: 0.5, maximum: 3}
      distortion_iterations: *iterations
  repair_gradients: *switch
  tracking:
    <<: *closed
    properties:
      step_mm: {type: number, minimum: 0.05}
      max_angle_deg: {type: number, exclusiveMinimum: 0, maximum: 90}
      seed_fa: *dropout
      stop_fa: *dropout
      seeds_per_voxel: *count
      min_length_mm: *seconds
  counting: {<<: *closed, properties: {by: {enum: [passing, ends]}, end_radius_mm: {type: number, minimum: 0, maximum: 10}}}
  qc:
    <<: *closed
    properties:
      min_brain_ml: *seconds
      max_brain_ml: *seconds
      min_t1_contrast: {type: number}
      min_template_correlation: {type: number}
      min_regions_found: *seconds
      max_motion_mm: *seconds
      min_mask_overlap: *seconds
      min_streamlines: *seconds
      min_grey_correlation: {type: number}
      max_brain_cut_cm2: *seconds
      min_distinct_directions: *seconds
      min_diffusion_coverage: *seconds
      max_dropout_share: *seconds
  bags: *count
  recommended: {<<: *closed, properties: {penalty: *positive, inner_folds: *folds}}
  gcn:
    <<: *closed
    properties: {<<: *graph_network, heads: *count, head_units: *count, as_published: *switch}
  siamese: {<<: *closed, properties: {<<: *graph_network, pairs_per_scan: *count}}
  dense: {<<: *closed, properties: *matrix_network}
  matrix_cnn: {<<: *closed, properties: *matrix_network}
  cnn:
    <<: *closed
    properties:
      inputs: {type: array, items: {enum: [brain, grey, white, grey_smooth, white_smooth]}, minItems: 1, uniqueItems: true}
      pretrained: {type: array, items: *switch, minItems: 1, uniqueItems: true}
      learning_rates: {type: array, items: {type: number, minimum: 1.0e-9}, minItems: 1, uniqueItems: true}
      repeats: *count
      backbone: {type: string, pattern: '^[\w.-]+/[\w.-]+$', description: 'give a Hugging Face name such as timm/resnet18.a1_in1k'}
      weights_dir: *text
      shrink: {type: integer, minimum: 1, maximum: 8}
      centre: *switch
      focus: *switch
      training: *training
      search: *search
  occlusion:
    <<: *closed
    properties: {patch_mm: *positive, stride_mm: *positive, people: {type: integer, minimum: 0}, models: *names, controls: *switch}
