# The studies behind docs/screening.md and docs/hidden_states.md. Paths are relative to the working directory.
studies:
  pads: &pads
    analysis: screening
    format: table
    path: data/pads
    rate_hz: 100
    units: {gyr: rad/s}
    label: {column: diagnosis, case: [pd], control: [control]}
  # The recipe was chosen on the first three tasks, and not on the others.
  pads_chosen: {<<: *pads, segments: [relaxed, drink_glass, touch_nose]}
  pads_others: {<<: *pads, segments: [relaxed_task, stretch_hold, cross_arms]}
  pads_networks: {<<: *pads, models: [cnn_ensemble]}
  pads_zhang:
    <<: *pads
    models: [cnn_ensemble]
    cnn_ensemble:
      normalise: true
      compress: false
      principal_axes: false
      augmentation: {rotation: any}
      reseeds: 2
      per_person: max
      stacker: {kind: forest}
      training: {learning_rate: 0.0005, stop_on: loss, averaging_steps: 0}
  motionsense:
    analysis: screening
    format: mpower
    path: data/motionsense
    label: {column: gender, case: [Male], control: [Female]}
    preset: quick
    models: [recommended, forest, lstm, cnn, cnn_ensemble, hsmm, hmm]
    variants:
      forest_denoised: {model: forest, wavelet: db9}
      with_states: {model: recommended, states: hsmm}
  mriqc:
    analysis: screening
    format: features
    path: data/ds000245-mriqc/t1_measures.tsv
    participants: data/ds000245-mriqc/participants.tsv
    label: {column: diagnosis, case: [pd]}
    repeats: 5
  # gait_patients.py runs these two.
  orthopaedic_states:
    analysis: screening
    format: table
    path: data/truong-gait
    rate_hz: 100
    units: {acc: g, gyr: deg/s}
    label: &orthopaedic {column: group, case: [orthopedic], control: [healthy]}
    sites: [left_foot]
    cohort: {max_records_per_person: 1}
    gait: {sites: [left_foot], heading: none}
    models: [hsmm, hmm]
  orthopaedic_plain:
    analysis: screening
    format: features
    path: plain_gait.csv
    participants: data/truong-gait/participants.tsv
    label: *orthopaedic
  # The models and variants below have the names of the examples mpower_pedroig and mpower_zhang; see docs/sources.md.
  # The preset paper has batches of 100 and 1,000, which would leave a cohort of this size a few steps of training.
  pedroig:
    <<: *pads
    models: [forest, lstm, cnn]
    forest: {balance: smote}
    variants:
      forest_undersampled: {model: forest, balance: undersample}
      forest_unbalanced: {model: forest, balance: none}
  # For each task, a network for each half of the training people
  zhang:
    <<: *pads
    preset: paper
    models: [cnn_ensemble]
    cnn_ensemble: {length_s: 11.52, reseeds: 2, training: {patience_epochs: 15}}
    variants:
      no_normalisation: {model: cnn_ensemble, normalise: false}
      neither: {model: cnn_ensemble, augment: false, normalise: false}
      magnitude: {model: cnn_ensemble, magnitude_only: true}
      average_pooling: {model: cnn_ensemble, pooling: average}
      dropout: {model: cnn_ensemble, dropout: 0.8}
      mean_per_person: {model: cnn_ensemble, per_person: mean}
      a_quarter: {model: cnn_ensemble, training_share: 0.25}
      a_half: {model: cnn_ensemble, training_share: 0.5}
      vgg16: {model: cnn_ensemble, layers: vgg16}
      vgg_like: {model: cnn_ensemble, layers: vgg_like}
