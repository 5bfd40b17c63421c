# Freezing of gait in Daphnet (Bächlin et al. 2010), tested on one person at a time.
# Cite them if you use the data. See docs/freezing.md.
# The run downloads Daphnet from the UCI Machine Learning Repository, unless data/daphnet holds it.
studies:
  daphnet:
    analysis: freezing
    format: daphnet
    path: data/daphnet  # a folder or the zip; if it is not there, the data is downloaded
    download: true
    models: [recommended, freeze_index, causal]
