# The CNN ensembles on PPMI's T1s, with more controls from IXI as a BIDS data set. Read the audit: controls from
# another source can be told apart by their scanner and their age.
studies:
  ppmi_maps:
    analysis: imaging
    format: ppmi
    path: data/ppmi
    more_data:
      ixi: {format: bids, path: data/ixi, everyone: control}
    preset: paper
    device: cuda
    models: [volumes, resnet, squeezenet, densenet, vgg, mobilenet, shufflenet, model1, model2, trinet1, quadnet, trinet2]
