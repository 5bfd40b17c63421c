# The studies behind docs/connectomes.md and docs/sources.md. The path is relative to the working directory.
studies:
  hcp: &hcp
    analysis: imaging
    format: connectomes
    path: data/hcp-connectomes
    label: {column: sex, case: [M]}
    models: [recommended, gcn, knn, logistic, ridge, forest, svm_linear, svm_poly, dense]
  hcp_networks: {<<: *hcp, bags: 2, models: [matrix_cnn, siamese]}
  # McDaniel's settings, with his single models beside the ensembles. Two bags are the fewest that use everyone.
  mcdaniel:
    <<: *hcp
    preset: paper
    device: cuda
    bags: 2
    models: [gcn, knn, logistic, ridge, forest, svm_linear, svm_poly, dense, matrix_cnn, siamese]
