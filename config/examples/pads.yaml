# PADS (Varghese et al. 2024): both wrists' gyroscopes, laid out in the table format.
studies:
  pads:
    analysis: screening
    format: table
    path: data/pads
    units: {gyr: rad/s}
    rate_hz: 100
    label: {column: diagnosis, case: [pd], control: [control]}
    models: [recommended, forest, cnn_ensemble]
