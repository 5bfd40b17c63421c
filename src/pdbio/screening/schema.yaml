# This analysis's keys. It is read as if it went on from config/schema.yaml, whose shapes it uses.
own_shapes:
  - &scaling {type: number, minimum: 0, maximum: 0.5}
  - &frame {enum: [world, sensor]}
  - &wavelet {enum: [none, haar, db9, sym9, coif3, bior6.8, rbio6.8]}
  - &per_person {enum: [max, mean, median]}
  - &screening_model {enum: [recommended, forest, lstm, cnn, cnn_ensemble, hsmm, hmm]}
  - &screening_input
    frame: *frame
    wavelet: *wavelet
    segments: *names
    sensors: {type: array, items: {enum: [acc, gyr]}, minItems: 1, uniqueItems: true}
    training_share: *share
  - &screening_cnn
    <<: *screening_input
    length_s: {type: number, minimum: 11.52}
    normalise: *switch
    compress: *switch
    principal_axes: *switch
    magnitude_only: *switch
    augment: *switch
    augmentation:
      <<: *closed
      properties: {time: *scaling, magnitude: *scaling, rotation: {enum: [any, vertical, mirror, none]}}
    layers: {enum: [eight_blocks, vgg16, vgg_like]}
    batch_norm: *switch
    pooling: {enum: [max, average]}
    dropout: *dropout
    separate_sensors: *switch
    per_person: *per_person
    training: *training
    search: *search
  - &chains
    walks: {type: array, items: {enum: [each, together]}, minItems: 1, uniqueItems: true}
    group_by: {enum: [label, medication]}
    device_groups: *count
    min_group_people: *count
    max_walks: *count
    sweeps: *count
    group_sweeps: *count
    scale_g2: *positive
    penalty: *positive
    inner_folds: *folds
    training_share: *share

keys:
  <<: [*sensor_files, *of_people]
  format: {enum: [mpower, pads, table, features]}
  participants: *text
  from: *names
  columns:
    <<: *closed
    properties:
      <<: *sensor_columns
      subject: *text
      record: *text
      features: *names
      ignore: *names
      trusted: *names
  models: {type: array, items: *screening_model, minItems: 1, uniqueItems: true}
  variants:
    type: object
    propertyNames:
      pattern: '^(?!(recommended|forest|lstm|cnn|cnn_ensemble|hsmm|hmm)$)[a-z0-9_]+$'
      description: a variant needs a name of its own, of small letters, digits and _
    # Its other keys are checked as those of its model.
    additionalProperties: {type: object, required: [model], properties: {model: *screening_model}}
  simulate:
    <<: *closed
    required: [people, seconds]
    properties:
      people: *count
      seconds: {type: number, minimum: 8}
      records: *count
      effect: *seconds
  label: *label
  cohort:
    <<: *closed
    properties:
      drop_medicated_controls: *switch
      drop_after_medication: *switch
      max_records_per_person: *count
      min_test_age: *positive
  validate_like_tests: *switch
  segments: *names
  sites: *names
  site_names: {type: object, additionalProperties: *text}
  max_gap_s: {type: number, exclusiveMinimum: 0, maximum: 1}
  frame: *frame
  wavelet: *wavelet
  features:
    <<: *closed
    properties:
      entropy_bins: {type: integer, minimum: 2, maximum: 100000}
      information_bins: {type: integer, minimum: 2, maximum: 100000}
      as_published: *switch
  gait:
    <<: *closed
    properties: {segments: *names, sites: *names, heading: {enum: [steps, distance, none]}, flip: *switch, trim_s: *seconds}
  recommended:
    <<: *closed
    properties: {<<: *screening_input, penalty: *positive, inner_folds: *folds, states: {enum: [hsmm, hmm]}}
  forest:
    <<: *closed
    properties:
      <<: *screening_input
      feature_set: {enum: [all, published]}
      covariates: {type: array, items: {enum: [age, sex]}, uniqueItems: true}
      balance: {enum: [undersample, smote, none]}
      forests: *count
      trees: *count
      max_depth: *count
      min_split: *folds
      score: {enum: [mean, votes]}
      per_person: *per_person
  lstm:
    <<: *closed
    properties:
      <<: *screening_input
      length_s: *positive
      normalise: *switch
      units: *count
      samples_per_step: *count
      per_person: *per_person
      training: *training
      search: *search
  cnn: {<<: *closed, properties: *screening_cnn}
  cnn_ensemble:
    <<: *closed
    properties:
      <<: *screening_cnn
      reseeds: *count
      stacker:
        <<: *closed
        properties: {kind: {enum: [mean, forest]}, trees: *count, max_depth: *count, min_leaf: *count}
  hmm: {<<: *closed, properties: *chains}
  hsmm:
    <<: *closed
    properties:
      <<: *chains
      states: *folds
      max_duration_samples: *count
      alpha: *positive
      gamma: *positive
      initial_concentration: *positive
      duration_shape: *positive
      duration_rate: *positive
