# JSON Schema in parts. A configuration must fit `top`. A study's keys are those of `study` and of the schema.yaml in its
# analysis's package.
shapes:
  - &positive {type: number, exclusiveMinimum: 0}
  - &seconds {type: number, minimum: 0}
  - &count {type: integer, minimum: 1}
  - &folds {type: integer, minimum: 2}
  - &dropout {type: number, minimum: 0, exclusiveMaximum: 1}
  - &text {type: string, minLength: 1}
  - &names {type: array, items: *text, minItems: 1, uniqueItems: true}
  - &preset {enum: [quick, standard, paper]}
  - &closed {type: object, additionalProperties: false}
  - &switch {type: boolean}
  - &share {type: number, exclusiveMinimum: 0, maximum: 1}
  - &values {type: array, items: {type: [string, number, boolean]}, minItems: 1}
  - &label
    <<: *closed
    required: [column]
    properties:
      column: *text
      case: *values
      control: *values
      kind: {enum: [binary, classes, ordinal, continuous]}
      values: {<<: *values, minItems: 2}
  - &audit {<<: *closed, properties: {permutations: {type: integer, minimum: 99}, refits: {type: integer, minimum: 0}}}
  - &fraction {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
  - &of_people
    audit: *audit
    confounds: *names
    adjust:
      <<: *closed
      required: [by]
      properties: {by: *names, method: {enum: [reweight, match, residualise]}}
    repeats: *count
    specificity: *fraction
    prevalence: *fraction
  - &column {type: [string, integer], minimum: 0, minLength: 1}
  - &optional_column {<<: *column, type: [string, integer, boolean], not: {const: true}}
  - &axes {type: [array, boolean], items: *column, minItems: 3, maxItems: 3, uniqueItems: true, not: {const: true}}
  - &columns
    time: *optional_column
    acc: *axes
    gyr: *axes
    quat: {<<: *axes, minItems: 4, maxItems: 4}
    label: {<<: *optional_column, type: [string, integer, boolean, array], items: *column, minItems: 1}
    sensor: *optional_column
    sensor_name: {type: [string, integer]}
  - &sensor_files
    files: *text
    columns:
      <<: *closed
      properties: &sensor_columns {<<: *columns, sites: {type: object, additionalProperties: {<<: *closed, properties: *columns}}}
  - &labelled_files {<<: *sensor_files, events: *text, empty_label: {type: [string, number]}}
  - &data_sets
    type: object
    propertyNames: {pattern: '^\w+$', description: 'a data set needs a name of letters, digits and _'}
  - &training
    <<: *closed
    properties:
      optimiser: {enum: [adam, rmsprop, sgd, adagrad, adadelta, nadam]}
      learning_rate: *positive
      batch_size: *count
      max_epochs: *count
      patience_epochs: *count
      stop_on: {enum: [loss, accuracy, auroc]}
      balance: *switch
      clip_norm: *seconds
      averaging_steps: {type: integer, minimum: 0}
  # A space's keys and values are checked as the settings that they stand for.
  - &search {<<: *closed, properties: {trials: *count, workers: *count, space: {type: object}}}

# A variant with this key is a scikit-learn classifier, in any analysis.
estimator:
  <<: *closed
  properties:
    estimator: {type: string, pattern: '^\w+(\.\w+)+$', description: 'name a class, such as sklearn.svm.SVC'}
    params: {type: object}

top:
  <<: *closed
  properties:
    seed: {type: integer}
    preset: *preset
    image_dir: *text
    max_mem_mb: *count
    max_runtime_min: *count
    plugins: *names
    search_paths: {type: array, items: *text}
    studies:
      type: object
      propertyNames:
        pattern: '^(?!index\.html$)\w[\w.-]*$'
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
  protocols: {type: array, items: {enum: [by_person, by_site, by_source, paper]}, minItems: 1, uniqueItems: true}
  folds: *folds
  splits: *text
  tested_folds: *count
  paper_folds: *folds
  validation_share: {type: number, exclusiveMinimum: 0, maximum: 0.5}
  bootstrap_resamples: *count
  device: {enum: [cpu, cuda]}
  visits: *text
  group: {type: [string, boolean], minLength: 1, not: {const: true}}
  decimal: {enum: [point, comma]}
  dates: {enum: [day_first, month_first]}
  missing: {type: array, items: {type: number}}
  rate_hz: *positive
  units: &units
    <<: *closed
    properties:
      acc: {enum: [g, mg, m/s2]}
      gyr: {enum: [rad/s, deg/s]}
      time: {enum: [s, ms, us, ns]}
