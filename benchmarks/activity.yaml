# The studies behind docs/activity.md. Paths are relative to the working directory.
studies:
  har: &har
    analysis: activity
    format: uci_har
    path: data/uci-har
  har_lstm: {<<: *har, models: [lstm]}
  har_search: {<<: *har, models: [lstm_search], tested_folds: 1}
  har_body: {<<: *har, recommended: {signal: body}}
  har_lstm_body:
    <<: *har
    models: [lstm]
    variants: {body: {model: lstm, signal: body}}
    tested_folds: 1
