# Screening on PADS (Varghese et al. 2024): both wrists' gyroscopes, converted to the format table.
# docs/data_sets.md says how to prepare data/pads. For PhysioNet's download as it is, use the example pads_published.
# Download and unpack https://physionet.org/content/parkinsons-disease-smartwatch/1.0.0/, and in a checkout of pdbio run:
#   python benchmarks/convert/pads.py DOWNLOAD data/pads
studies:
  pads:
    analysis: screening
    format: table
    path: data/pads
    units: {gyr: rad/s}
    rate_hz: 100
    label: {column: diagnosis, case: [pd], control: [control]}
    models: [recommended, forest, cnn_ensemble]
