# This analysis's keys. It is read as if it went on from config/schema.yaml, whose shapes it uses.
own_shapes:
  - &counts {type: array, items: *count, minItems: 1}
  - &blend
    <<: *closed
    properties:
      augmented_copies: {type: integer, minimum: 0}
      rounds: *count
      inner_folds: *folds

keys:
  <<: *labelled_files
  format: &format {enum: [daphnet, apdm, table]}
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
  site_names: &site_names {type: object, additionalProperties: *text}
  sensors: {type: array, items: {enum: [acc, gyr]}, minItems: 1, uniqueItems: true}
  more_data:
    <<: *data_sets
    additionalProperties:
      <<: *closed
      required: [format, path]
      properties:
        <<: *labelled_files
        format: *format
        path: *text
        rate_hz: *positive
        units: *units
        sites: *names
        site_names: *site_names
  recalibrate: {type: array, items: {type: [string, integer]}, minItems: 1, uniqueItems: true}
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
      min_max: *switch
      leaks:
        type: array
        uniqueItems: true
        items: {enum: [other_splits, smote_first, synthetic_validation, aligned_windows, freezers_only]}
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
          search: *search
      bilstm:
        <<: *closed
        properties:
          layers: *count
          units_per_value: *positive
          values_per_step: *count
          training: *training
          search: *search
      stack:
        <<: *closed
        properties:
          hidden_units: *count
          training: *training
          search: *search
