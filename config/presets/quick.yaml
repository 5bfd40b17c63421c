# Seconds per model, for the demo, for tests and for trying a configuration. Not for results.
all:
  folds: 3
  paper_folds: 2
  bootstrap_resamples: 100

freezing:
  recommended: {augmented_copies: 1, rounds: 30, inner_folds: 2}
  causal: {augmented_copies: 1, rounds: 30, inner_folds: 2}
  thesis:
    image_px: 16
    cnn:
      filters: [8, 8, 8, 8]
      dense_units: [32, 16]
      training: {learning_rate: 0.004, batch_size: 32, max_epochs: 6}
    bilstm:
      layers: 1
      values_per_step: 16
      training: {learning_rate: 0.01, batch_size: 32, max_epochs: 6}
    stack:
      training: {learning_rate: 0.01, batch_size: 32, max_epochs: 6}

screening:
  folds: 3
  recommended: {inner_folds: 5}
  forest: {forests: 3, min_split: 4}
  lstm: {samples_per_step: 25, training: {learning_rate: 0.02, batch_size: 8, max_epochs: 5}}
  cnn: &cnn {length_s: 11.52, training: {learning_rate: 0.002, batch_size: 4, max_epochs: 5, stop_on: loss, averaging_steps: 0}}
  cnn_ensemble: {<<: *cnn, reseeds: 2, per_person: max, stacker: {kind: forest, trees: 20, min_leaf: 1}}
  hmm: &chains {max_walks: 12, sweeps: 8, group_sweeps: 2, min_group_people: 2, inner_folds: 5}
  hsmm: {<<: *chains, states: 8, max_duration_samples: 60}

activity:
  folds: 3
  lstm:
    window_samples: 48
    units_1: 22
    units_2: 22
    units_3: 22
    dropout: 0.1
    training: {learning_rate: 0.01, batch_size: 32, max_epochs: 8, averaging_steps: 0}
  lstm_search:
    training: {max_epochs: 4}
    search:
      trials: 8
      space: {window_samples: [24, 48], units_1: &units {high: 22}, units_2: *units, units_3: *units}

imaging:
  folds: 3
  registration: {voxel_mm: 4, iterations: [20, 8], label_voxel_mm: 2, distortion_iterations: [5, 0]}
  tracking: {step_mm: 1, seeds_per_voxel: 1}
  bags: 2
  recommended: {inner_folds: 5}
  gcn: {training: {max_epochs: 15}}
  siamese: {training: &short {max_epochs: 4}}
  dense: {training: {max_epochs: 10}}
  matrix_cnn: {training: *short}
  cnn: {pretrained: [false], shrink: 4, focus: true, training: {max_epochs: 10}}
  occlusion: {patch_mm: 30, stride_mm: 30, people: 1, controls: false}
