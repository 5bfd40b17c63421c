# Made the models beside it, from simulated data. Never edit this folder: it is what users of format 2 have.
seed: 1
preset: quick
studies:
  table:
    analysis: screening
    format: features
    path: table/data/simulated.csv
    adjust: {by: [age, site, batch], method: residualise}
    models: [recommended, forest]
    variants:
      svm: {estimator: sklearn.svm.SVC, params: {C: 2}}
