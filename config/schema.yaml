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
  - &switch {type: boolean}
  - &share {type: number, exclusiveMinimum: 0, maximum: 1}
  - &scaling {type: number, minimum: 0, maximum: 0.5}
  - &values {type: array, items: {type: [string, number, boolean]}, minItems: 1}
  - &label {<<: *closed, required: [column, case], properties: {column: *text, case: *values, control: *values}}
  - &audit {<<: *closed, properties: {permutations: {type: integer, minimum: 99}, refits: {type: integer, minimum: 0}}}
  - &frame {enum: [world, sensor]}
  - &wavelet {enum: [none, haar, db9, sym9, coif3, bior6.8, rbio6.8]}
  - &per_person {enum: [max, mean, median]}
  - &screening_model {enum: [recommended, forest, lstm, cnn, cnn_ensemble, hsmm, hmm]}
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
  - &blend
    <<: *closed
    properties:
      augmented_copies: {type: integer, minimum: 0}
      rounds: *count
      inner_folds: *folds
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
    magnitude_only: *switch
    augment: *switch
    augmentation:
      <<: *closed
      properties: {time: *scaling, magnitude: *scaling, rotation: {enum: [any, vertical, none]}}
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
  - &activation {enum: [softmax, tanh, sigmoid, relu, linear]}
  - &initialiser {enum: [zeros, ones, uniform, normal, constant, orthogonal, lecun_normal, glorot_uniform]}
  - &regulariser {enum: [none, l1, l2]}
  - &activity_model {enum: [recommended, lstm, lstm_search]}
  - &activity_lstm
    <<: *closed
    properties:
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
  - &toolchain {enum: [builtin, external]}
  - &scan_data
    format: {enum: [ppmi, bids]}
    path: *text
    label: *label
    everyone: {enum: [case, control]}
    freesurfer: *text
  - &iterations {type: array, items: {type: integer, minimum: 0}, minItems: 1, maxItems: 5}
  - &matrix_network
    centre: *switch
    dropout: *dropout
    weight_decay: *seconds
    training: *training
    search: *search
  - &graph_network {<<: *matrix_network, neighbours: *count, hidden_units: *count, output_units: *count}

top:
  <<: *closed
  properties:
    seed: {type: integer}
    preset: *preset
    image_dir: *text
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
  protocols: {type: array, items: {enum: [by_person, paper]}, minItems: 1, uniqueItems: true}
  folds: *folds
  tested_folds: *count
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

  screening:
    format: {enum: [mpower, table]}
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
    audit: *audit
    cohort:
      <<: *closed
      properties:
        drop_medicated_controls: *switch
        drop_after_medication: *switch
        max_records_per_person: *count
        min_test_age: *positive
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
      properties: {segments: *names, sites: *names, heading: {enum: [steps, distance]}, flip: *switch, trim_s: *seconds}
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
        stacker: {<<: *closed, properties: {trees: *count, max_depth: *count, min_leaf: *count}}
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

  activity:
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
    recommended: {<<: *closed, properties: {penalty: *positive, max_windows: {type: integer, minimum: 100}}}
    lstm: *activity_lstm
    lstm_search: *activity_lstm

  imaging:
    <<: *scan_data
    models:
      type: array
      minItems: 1
      uniqueItems: true
      items:
        enum:
          [recommended, gcn, knn, logistic, ridge, forest, svm_linear, svm_poly, dense, matrix_cnn, siamese, volumes,
           resnet, squeezenet, densenet, vgg, mobilenet, shufflenet, backbone, model1, model2, trinet1, quadnet, trinet2]
    simulate:
      <<: *closed
      required: [people]
      properties:
        people: *count
        diffusion: *switch
        weakening: {type: number, minimum: 0, maximum: 1}
        atrophy: {type: number, minimum: 0, maximum: 1}
    more_data:
      type: object
      propertyNames: {pattern: '^\w+$', description: 'a data set needs a name of letters, digits and _'}
      additionalProperties: {<<: *closed, required: [format, path], properties: *scan_data}
    series: {<<: *closed, properties: {t1: *names, diffusion: *names, ignore: *names}}
    toolchain:
      if: {type: object}
      then: {<<: *closed, properties: {anatomy: *toolchain, correction: *toolchain, tractography: *toolchain, maps: *toolchain}}
      else: *toolchain
    freesurfer_license: *text
    registration:
      <<: *closed
      properties:
        voxel_mm: {type: number, minimum: 1, maximum: 6}
        iterations: *iterations
        label_voxel_mm: {type: number, minimum: 0.5, maximum: 3}
        distortion_iterations: *iterations
    repair_gradients: *switch
    tracking:
      <<: *closed
      properties:
        step_mm: {type: number, minimum: 0.05}
        max_angle_deg: {type: number, exclusiveMinimum: 0, maximum: 90}
        seed_fa: *dropout
        stop_fa: *dropout
        seeds_per_voxel: *count
        min_length_mm: *seconds
    counting: {<<: *closed, properties: {by: {enum: [passing, ends]}, end_radius_mm: {type: number, minimum: 0, maximum: 10}}}
    qc:
      <<: *closed
      properties:
        min_brain_ml: *seconds
        max_brain_ml: *seconds
        min_template_correlation: {type: number}
        min_regions_found: *seconds
        max_motion_mm: *seconds
        min_mask_overlap: *seconds
        min_streamlines: *seconds
        min_grey_correlation: {type: number}
    audit: *audit
    bags: *count
    recommended: {<<: *closed, properties: {penalty: *positive, inner_folds: *folds}}
    gcn: {<<: *closed, properties: {<<: *graph_network, heads: *count, head_units: *count}}
    siamese: {<<: *closed, properties: {<<: *graph_network, pairs_per_scan: *count}}
    dense: {<<: *closed, properties: *matrix_network}
    matrix_cnn: {<<: *closed, properties: *matrix_network}
    cnn:
      <<: *closed
      properties:
        inputs: {type: array, items: {enum: [brain, grey, white, grey_smooth, white_smooth]}, minItems: 1, uniqueItems: true}
        pretrained: {type: array, items: *switch, minItems: 1, uniqueItems: true}
        learning_rates: {type: array, items: {type: number, minimum: 1.0e-9}, minItems: 1, uniqueItems: true}
        repeats: *count
        backbone: {type: string, pattern: '^[\w.-]+/[\w.-]+$', description: 'give a Hugging Face name such as timm/resnet18.a1_in1k'}
        weights_dir: *text
        shrink: {type: integer, minimum: 1, maximum: 8}
        centre: *switch
        focus: *switch
        training: *training
        search: *search
    occlusion:
      <<: *closed
      properties: {patch_mm: *positive, stride_mm: *positive, people: {type: integer, minimum: 0}, models: *names}
