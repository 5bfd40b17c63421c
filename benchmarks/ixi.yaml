# The real heads behind docs/imaging.md and docs/maps.md. ixi_heads.py lays them out, and sets the label and the models.
studies:
  ixi:
    analysis: imaging
    format: bids
    path: ixi
    models: [volumes]
    label: {column: over_50, case: ["yes"]}
    cnn: {focus: false, training: {max_epochs: 12}}
    occlusion: {stride_mm: 18}
