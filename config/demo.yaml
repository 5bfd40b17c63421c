# Runs when no study is configured. All its data is simulated, and its scores are no evidence about the disease.
studies:
  demo_measures:
    analysis: measures
    format: table
    simulate: {people: 4, seconds: 40}
  demo_trial:
    analysis: endpoints
    simulate: {people: 80}
    anchors: [updrs3]
    state: {column: medication, levels: [off, on]}
    time: month
    arm: {column: arm, control: placebo}
    known_groups: [stage]
    important_change: {updrs3: 4.63}
  demo_freezing:
    analysis: freezing
    format: daphnet
    simulate: {people: 6, seconds: 180}
    preset: quick
    folds: 2
    models: [recommended, freeze_index, causal, m1, m2, m3, m4, m5, m6, m7, m8, m9]
  demo_clinic:
    analysis: freezing
    format: table
    simulate: {people: 3, seconds: 120}
    units: {acc: m/s2}
    preset: quick
    model_from: demo_freezing
    models: [recommended, freeze_index, causal]
  demo_apdm:
    analysis: freezing
    format: apdm
    simulate: {people: 2, seconds: 90}
    preset: quick
    model_from: demo_freezing
    models: [recommended, m9]
  demo_screening:
    analysis: screening
    format: mpower
    simulate: {people: 20, seconds: 12}
    preset: quick
    folds: 2
    models: [recommended, forest, lstm, cnn, cnn_ensemble, hsmm, hmm]
    cnn_ensemble: {segments: [outbound, rest]}
  demo_activity:
    analysis: activity
    format: uci_har
    simulate: {people: 6, seconds: 90}
    preset: quick
    folds: 2
    models: [recommended, lstm, lstm_search]
  demo_imaging:
    analysis: imaging
    format: ppmi
    simulate: {people: 6}
    preset: quick
    models: [recommended, gcn, logistic, volumes, shufflenet]
