# This analysis's keys. It is read as if it went on from config/schema.yaml, whose shapes it uses.
own_shapes:
  - &activation {enum: [softmax, tanh, sigmoid, relu, linear]}
  - &initialiser {enum: [zeros, ones, uniform, normal, constant, orthogonal, lecun_normal, glorot_uniform]}
  - &regulariser {enum: [none, l1, l2]}
  - &signal {enum: [total, body]}
  - &activity_model {enum: [recommended, lstm, lstm_search]}
  - &activity_lstm
    <<: *closed
    properties:
      signal: *signal
      window_samples: *folds
      stride_share: *share
      layers: {type: integer, minimum: 1, maximum: 3}
      units_1: *count
      units_2: *count
      units_3: *count
      activation: *activation
      gate_activation: *activation
      bias: *switch
      input_initialiser: *initialiser
      state_initialiser: *initialiser
      input_regulariser: *regulariser
      state_regulariser: *regulariser
      bias_regulariser: *regulariser
      output_regulariser: *regulariser
      dropout: *dropout
      state_dropout: *dropout
      batch_norm: *switch
      training: *training
      search: *search

keys:
  <<: *labelled_files
  format: {enum: [uci_har, table]}
  models: {type: array, items: *activity_model, minItems: 1, uniqueItems: true}
  variants:
    type: object
    propertyNames:
      pattern: '^(?!(recommended|lstm|lstm_search)$)[a-z0-9_]+$'
      description: a variant needs a name of its own, of small letters, digits and _
    additionalProperties: {type: object, required: [model], properties: {model: *activity_model}}
  simulate:
    <<: *closed
    required: [people, seconds]
    properties:
      people: *count
      seconds: {type: number, minimum: 30}
  sites: *names
  site_names: {type: object, additionalProperties: *text}
  max_gap_s: {type: number, exclusiveMinimum: 0, maximum: 1}
  recommended: {<<: *closed, properties: {signal: *signal, penalty: *positive, max_windows: {type: integer, minimum: 100}}}
  lstm: *activity_lstm
  lstm_search: *activity_lstm
