# UCI HAR, five folds by person. Its licence forbids commercial use.
studies:
  har:
    analysis: activity
    format: uci_har
    path: data/uci-har
    download: true  # unless the path has it
    models: [recommended, lstm]  # lstm_search adds the thesis's search, once per fold
    # variants: {body: {model: lstm, signal: body}}  # without gravity, as in McDaniel's comparison
