# Made the predictions beside it, from the simulated data beside it.
studies:
  freezing: {analysis: freezing, format: daphnet, path: freezing/data, model_from: freezing/models}
  screening: {analysis: screening, format: table, path: screening/data, model_from: screening/models}
  activity: {analysis: activity, format: uci_har, path: activity/data, model_from: activity/models}
