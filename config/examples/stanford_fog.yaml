# Daphnet's models on another laboratory's walks (O'Day et al. 2022), laid out in the table format.
studies:
  daphnet:
    analysis: freezing
    format: daphnet
    path: data/daphnet
    download: true
    models: [recommended, freeze_index, causal]
  stanford:
    analysis: freezing
    format: table
    path: data/stanford-fog
    units: {acc: m/s2}
    model_from: daphnet
