# Made the predictions beside it.
studies:
  grade: {analysis: screening, format: features, path: grade/data/simulated_unlabelled.csv, model_from: grade/models}
  classes: {analysis: screening, format: features, path: classes/data/simulated_unlabelled.csv, model_from: classes/models}
  state: {analysis: screening, format: features, path: state/data/simulated_unlabelled.csv, model_from: state/models}
