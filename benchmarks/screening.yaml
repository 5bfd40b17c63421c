# The studies behind docs/screening.md, docs/gait.md and docs/features.md. Paths are relative to the working directory.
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
  pads_published:
    <<: *pads
    models: [recommended, forest]
    variants:
      forest_smote: {model: forest, balance: smote}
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
