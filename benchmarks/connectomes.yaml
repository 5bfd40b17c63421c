# The study behind docs/connectomes.md. The path is relative to the working directory.
studies:
  hcp:
    analysis: imaging
    format: connectomes
    path: data/hcp-connectomes
    label: {column: sex, case: [M]}
    models: [recommended, gcn, knn, logistic, ridge, forest, svm_linear, svm_poly, dense]
