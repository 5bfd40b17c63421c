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
  turning: &turning
    analysis: freezing
    format: table
    path: data/turning-fog
    rate_hz: 128
    units: {acc: g, gyr: deg/s}
    folds: 5
    models: [recommended, freeze_index]
  turning_acc: {<<: *turning, sensors: [acc]}
  turning_gyr: {<<: *turning, sensors: [gyr]}
  ankle_on_turning: {<<: *turning, model_from: ankle}
  ankle_on_turning_acc: {<<: *turning, model_from: ankle, sensors: [acc]}
  # The rest is behind docs/sources.md: Mostafa's people, windows and split.
  mostafa_small: &mostafa
    <<: *daphnet
    freezers_only: true
    protocols: [by_person, paper]
    folds: 2
    tested_folds: 2
    sites: [ankle]
    models: [m1, m3]
    thesis: {window_s: [3], leaks: [aligned_windows]}
  # The same at the published size, until 50 epochs have brought no gain
  mostafa_published: &published_size {<<: *mostafa, preset: paper, device: cuda}
  # To save time, the next two test one split.
  mostafa_leaks:
    <<: *published_size
    tested_folds: 1
    models: [m3]
    thesis: {window_s: [3], leaks: [aligned_windows, smote_first, synthetic_validation]}
  mostafa_places:
    <<: *daphnet
    freezers_only: true
    protocols: [by_person, paper]
    folds: 2
    tested_folds: 1
    models: [m9]
    thesis: {sites: [all], window_s: [2, 3, 4], leaks: [aligned_windows]}
  # The example apdm_thesis, on walks that have labels
  daphnet_images:
    <<: *daphnet
    sites: [ankle, trunk]
    models: [m9]
    thesis: {sites: [ankle, trunk], window_s: [2], members: [m1, m2, m3, m4], min_max: true}
  mostafa_apdm:
    analysis: freezing
    format: table
    path: data/stanford-fog-6
    rate_hz: 128
    units: {acc: g, gyr: deg/s}
    sites: [left_ankle, right_ankle, lumbar]
    model_from: daphnet_images
