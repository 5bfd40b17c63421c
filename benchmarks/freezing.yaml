# The studies behind docs/freezing.md. Paths are relative to the working directory.
studies:
  three_sites: &daphnet
    analysis: freezing
    format: daphnet
    path: data/daphnet
  ankle: {<<: *daphnet, sites: [ankle], models: [recommended, freeze_index, causal]}
  trunk: {<<: *daphnet, sites: [trunk], models: [recommended, freeze_index]}
  all_models: {<<: *daphnet, models: [recommended, freeze_index, causal]}
  thesis:
    <<: *daphnet
    sites: [ankle]
    models: [m1, m2, m3, m4, m5, m6, m7, m8, m9]
    protocols: [by_person, paper]
  stanford: &stanford
    analysis: freezing
    format: table
    path: data/stanford-fog
    units: {acc: m/s2}
    model_from: all_models
  stanford_ankle: {<<: *stanford, sites: [ankle]}
  stanford_trunk: {<<: *stanford, sites: [trunk]}
