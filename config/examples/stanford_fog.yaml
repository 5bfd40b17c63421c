# Train freezing models on Daphnet, and apply them to another laboratory's walks (O'Day et al. 2022).
# Those walks must be in the format table; docs/data_sets.md says how to prepare data/stanford-fog.
# The run downloads Daphnet from the UCI Machine Learning Repository, unless data/daphnet holds it.
# For the walks, in a checkout of pdbio:
#   git clone https://github.com/stanfordnmbl/imu-fog-detection DOWNLOAD
#   python benchmarks/convert/stanford.py DOWNLOAD data/stanford-fog --two-sites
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
