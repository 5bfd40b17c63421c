# Made the predictions beside it.
studies:
  table: {analysis: screening, format: features, path: table/data/simulated.csv, model_from: table/models}
