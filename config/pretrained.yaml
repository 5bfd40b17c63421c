# The study that `make pretrained` runs. docs/freezing.md describes its data and its models.
studies:
  daphnet:
    analysis: freezing
    format: daphnet
    path: data/daphnet
    more_data:
      turning: {format: table, path: data/turning-fog, rate_hz: 128, units: {acc: g, gyr: deg/s}}
      stanford: {format: table, path: data/stanford-fog-6, rate_hz: 128, units: {acc: g, gyr: deg/s}}
    models: [recommended, causal, freeze_index]
    protocols: [by_person, by_source]
    folds: 3
