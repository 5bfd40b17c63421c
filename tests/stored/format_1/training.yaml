# Made the models beside it, from simulated data. Never edit this folder: it is what users of format 1 have.
seed: 1
preset: quick
studies:
  freezing:
    analysis: freezing
    format: daphnet
    simulate: {people: 4, seconds: 90}
    sites: [ankle]
    models: [recommended, freeze_index, causal, m7, m8, m9]
  screening:
    analysis: screening
    format: table
    simulate: {people: 12, seconds: 8, records: 1}
    models: [recommended, forest, lstm, cnn_ensemble, hsmm, hmm]
    lstm: {units: 4}
    cnn_ensemble: {segments: [rest], reseeds: 1}
    variants:
      smooth: {model: forest, wavelet: db9, covariates: [age, sex], score: votes}
  activity:
    analysis: activity
    format: uci_har
    simulate: {people: 3, seconds: 30}
    models: [recommended, lstm]
    lstm: {units_1: 6, units_2: 6, batch_norm: true}
