# Daphnet (Bächlin et al. 2010), with one person left out at a time. Cite them if you use it.
studies:
  daphnet:
    analysis: freezing
    format: daphnet
    path: data/daphnet  # a folder or the zip; if it is not there, the data is downloaded
    download: true
    models: [recommended, freeze_index, causal]
