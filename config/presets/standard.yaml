# Sound results on a few CPU cores. The other presets change only what they name. A study may override any key.
all:
  models: [recommended]
  protocols: [by_person]
  folds: 10  # at most one per person, so ten people or fewer are left out one at a time
  paper_folds: 5
  validation_share: 0.2  # of the training people, to stop a network's training
  bootstrap_resamples: 1000
  device: cpu
  units: {}

freezing:
  site_names: {}
  max_gap_s: 0.1  # a longer pause in time ends a stretch
  pre_s: 2  # how long before an onset counts as pre, for all but m1 to m9
  freezers_only: false
  episodes: {merge_gap_s: 1, min_duration_s: 1}
  recommended: {augmented_copies: 3, rounds: 150, inner_folds: 3}
  causal: {augmented_copies: 3, rounds: 150, inner_folds: 3}
  thesis:
    sites: [best]  # the ankle if there is one; or [all]; or a list of sites
    window_s: [3]
    members: [m1, m2, m3, m4, m5, m6]
    smote_neighbours: 5
    image_px: 32
    cnn:
      channels: 1
      filters: [32, 16, 16, 8]
      kernel_px: 4
      block_dropout: 0.1
      dense_units: [100, 50]
      dense_dropout: 0.2
      training:
        {optimiser: rmsprop, learning_rate: 0.001, batch_size: 64, max_epochs: 20, patience_epochs: 5, stop_on: accuracy}
    bilstm:
      layers: 4
      units_per_value: 0.25
      values_per_step: 8
      training:
        {optimiser: adam, learning_rate: 0.002, batch_size: 64, max_epochs: 20, patience_epochs: 5, stop_on: accuracy}
    stack:
      hidden_units: 10
      training:
        {optimiser: adam, learning_rate: 0.002, batch_size: 64, max_epochs: 20, patience_epochs: 5, stop_on: accuracy}
