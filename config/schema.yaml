# JSON Schema in parts. A configuration must fit `top`. A study's keys are those of `study` and of its analysis.
shapes:
  - &positive {type: number, exclusiveMinimum: 0}
  - &seconds {type: number, minimum: 0}
  - &count {type: integer, minimum: 1}
  - &counts {type: array, items: *count, minItems: 1}
  - &folds {type: integer, minimum: 2}
  - &dropout {type: number, minimum: 0, exclusiveMaximum: 1}
  - &text {type: string, minLength: 1}
  - &names {type: array, items: *text, minItems: 1, uniqueItems: true}
  - &preset {enum: [quick, standard, paper]}
  - &closed {type: object, additionalProperties: false}
  - &training
    <<: *closed
    properties:
      optimiser: {enum: [adam, rmsprop]}
      learning_rate: *positive
      batch_size: *count
      max_epochs: *count
      patience_epochs: *count
      stop_on: {enum: [loss, accuracy]}
  - &blend
    <<: *closed
    properties:
      augmented_copies: {type: integer, minimum: 0}
      rounds: *count
      inner_folds: *folds

top:
  <<: *closed
  properties:
    seed: {type: integer}
    preset: *preset
    image_dir: *text
    studies:
      type: object
      propertyNames:
        pattern: '^\w[\w.-]*$'
        description: a study's name is a folder's, so use letters, digits, _, - and .

study:
  path: *text
  download:
    type: [boolean, string]
    pattern: '^https?://'
    description: give true, or the http(s) address of a copy
  preset: *preset
  seed: {type: integer}
  model_from: *text
  protocols: {type: array, items: {enum: [by_person, paper]}, minItems: 1, uniqueItems: true}
  folds: *folds
  paper_folds: *folds
  validation_share: {type: number, exclusiveMinimum: 0, maximum: 0.5}
  bootstrap_resamples: *count
  device: {enum: [cpu, cuda]}
  rate_hz: *positive
  units:
    <<: *closed
    properties:
      acc: {enum: [g, mg, m/s2]}
      gyr: {enum: [rad/s, deg/s]}
      time: {enum: [s, ms, us, ns]}

analyses:
  freezing:
    format: {enum: [daphnet, apdm, table]}
    models:
      type: array
      items: {enum: [recommended, freeze_index, causal, m1, m2, m3, m4, m5, m6, m7, m8, m9]}
      minItems: 1
      uniqueItems: true
    simulate:
      <<: *closed
      required: [people, seconds]
      properties:
        people: *count
        seconds: {type: number, minimum: 30}
    sites: *names
    site_names: {type: object, additionalProperties: *text}
    max_gap_s: {type: number, exclusiveMinimum: 0, maximum: 1}
    pre_s: *seconds
    freezers_only: {type: boolean}
    episodes:
      <<: *closed
      properties: {merge_gap_s: *seconds, min_duration_s: *seconds}
    recommended: *blend
    causal: *blend
    thesis:
      <<: *closed
      properties:
        sites: *names
        window_s: {type: array, items: {enum: [1, 1.5, 2, 2.5, 3, 3.5, 4]}, minItems: 1, uniqueItems: true}
        members: {type: array, items: {enum: [m1, m2, m3, m4, m5, m6]}, minItems: 2, uniqueItems: true}
        smote_neighbours: *count
        image_px: {type: integer, minimum: 8}
        cnn:
          <<: *closed
          properties:
            channels: *count
            filters: *counts
            kernel_px: *count
            block_dropout: *dropout
            dense_units: *counts
            dense_dropout: *dropout
            training: *training
        bilstm:
          <<: *closed
          properties:
            layers: *count
            units_per_value: *positive
            values_per_step: *count
            training: *training
        stack:
          <<: *closed
          properties:
            hidden_units: *count
            training: *training
