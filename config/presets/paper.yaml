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
