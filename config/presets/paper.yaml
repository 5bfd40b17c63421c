# The published settings, for a cluster or a GPU.
freezing:
  freezers_only: true
  thesis:
    sites: [all]
    window_s: [2, 3, 4]
    image_px: 128
    cnn:
      channels: 3
      filters: [64, 32, 16, 8]
      block_dropout: 0.25
      # The thesis states no batch size; 32 is the default of Keras.
      training: &training {learning_rate: 0.0001, batch_size: 32, max_epochs: 500, patience_epochs: 50}
    bilstm:
      units_per_value: 3
      values_per_step: 1
      training: *training
    stack:
      training: *training

screening:
  features: {entropy_bins: 4000, information_bins: 1000, as_published: true}
  gait: {heading: distance}
  validate_like_tests: true
  forest: {feature_set: published, covariates: [sex], balance: smote, score: votes}
  lstm:
    samples_per_step: 1
    training: {learning_rate: 0.001, batch_size: 1000, max_epochs: 30, patience_epochs: 30, balance: false}
  cnn:
    length_s: 40
    normalise: false
    augmentation: {time: 0}
    batch_norm: false
    training: {learning_rate: 0.0001, batch_size: 100, max_epochs: 30, patience_epochs: 9, stop_on: auroc, balance: false}
  cnn_ensemble:
    length_s: 40
    normalise: true
    compress: false
    principal_axes: false
    augmentation: {rotation: any}
    per_person: max
    reseeds: 5
    stacker: {kind: forest, min_leaf: 1}
    training:
      {learning_rate: 0.0005, batch_size: 16, max_epochs: 50, patience_epochs: 50, stop_on: loss, averaging_steps: 0}
  # The paper states no cap on a chain's walks.
  hmm: &chains {walks: [each, together], group_by: medication, max_walks: 100000, sweeps: 200, group_sweeps: 200, scale_g2: 1}
  hsmm: *chains

activity:
  # The thesis names no limit on epochs. Its code stops after 20 without a lower loss.
  lstm: {training: &stopping {max_epochs: 200, patience_epochs: 20, stop_on: loss, clip_norm: 0, averaging_steps: 0}}
  lstm_search:
    training: *stopping
    search: {trials: 300, workers: 16, space: {units_1: &units {high: 522}, units_2: *units, units_3: *units}}

imaging:
  # Diffusion Toolkit's defaults, for voxels of 2 mm. The toolchain stays yours to choose.
  tracking: {step_mm: 0.2, seeds_per_voxel: 1}
  singles: true
  gcn:
    as_published: true
    hidden_units: 8
    centre: false
    dropout: 0.5
    training: {learning_rate: 0.01, batch_size: 1000, max_epochs: 80, patience_epochs: 80}
  siamese: {centre: false}
  dense: {centre: false, training: {learning_rate: 0.01, max_epochs: 140, patience_epochs: 140}}
  matrix_cnn: {centre: false, training: {learning_rate: 0.01, max_epochs: 100, patience_epochs: 100}}
  cnn:
    inputs: [grey, white, brain, grey_smooth, white_smooth]
    pretrained: [true, false]
    learning_rates: [0.0001, 0.001, 0.01]
    repeats: 1  # the five folds are the thesis's five splits of 80 to 20
    shrink: 1
    centre: false
    training: {max_epochs: 50, patience_epochs: 50, balance: false}
  occlusion: {people: 10, models: [resnet, model1, model2]}

# What only the mPower layout has.
mpower:
  forest: {segments: [outbound, rest]}
  lstm: {segments: [outbound, rest]}
  cnn: {segments: [rest]}
