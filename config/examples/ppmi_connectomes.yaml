# McDaniel's graph network and its baselines. Put PPMI's zips and the collection's CSV in data/ppmi.
studies:
  ppmi_connectomes:
    analysis: imaging
    format: ppmi
    path: data/ppmi
    toolchain: builtin  # external is the thesis's: FreeSurfer, FSL, BrainSuite and Diffusion Toolkit
    models: [recommended, gcn, knn, logistic, ridge, forest, svm_linear, svm_poly, dense, matrix_cnn, siamese]
