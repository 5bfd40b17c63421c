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
