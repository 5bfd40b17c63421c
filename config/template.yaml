# A pdbio configuration. `pdbio check` says what it finds, and `pdbio run --cores 2` runs it.
# While no study is listed, a demo on simulated data runs instead.

seed: 1
preset: standard  # quick (seconds per model), standard, or paper (the published sizes)

studies:
  # How people walk, turn, tremble and freeze. It needs no labels.
  # motor:
  #   analysis: measures
  #   format: table
  #   path: data/clinic               # with sites such as lower_back, left_foot and right_wrist

  # Which of those measures could carry a trial? The columns are those of data/clinic/visits.tsv.
  # trial:
  #   analysis: endpoints
  #   from: [motor]                   # or path: a table with a row per record
  #   anchors: [updrs3]
  #   state: {column: medication, levels: [off, on]}
  #   time: month
  #   arm: {column: arm, control: placebo}

  # The public Daphnet data set, with one person left out at a time.
  # daphnet:
  #   analysis: freezing
  #   format: daphnet
  #   download: true                  # or path: a folder or the zip
  #   sites: [ankle, thigh, trunk]    # default: all that the data has
  #   models: [recommended, freeze_index]  # also causal, and m1 to m9

  # Your own recordings, scored by that study's models. With labels, this is an external validation.
  # clinic:
  #   analysis: freezing
  #   format: table                   # or apdm
  #   path: data/clinic               # holds recordings.tsv: subject, record, segment, site, path
  #   # files: "{subject}/{record}_{site}.cwa"  # in place of recordings.tsv
  #   units: {acc: m/s2}              # g, mg or m/s2, if the files do not say
  #   rate_hz: 100                    # only if the files have no clock
  #   model_from: daphnet             # or pretrained; leave it out to train on this data

  # Does a person's movement look like Parkinson's?
  # tasks:
  #   analysis: screening
  #   format: table                   # or mpower, pads
  #   path: data/tasks                # also holds participants.tsv
  #   label: {column: label, case: [case, pd], control: [control]}    # or {column: updrs3, kind: continuous}
  #   models: [recommended, forest]   # also lstm, cnn, cnn_ensemble, hsmm, hmm

  # What is a person doing? The public UCI HAR data set.
  # har:
  #   analysis: activity
  #   format: uci_har                 # or table, with a label per sample
  #   download: true
  #   models: [recommended]           # also lstm and lstm_search

  # Does a person's brain look like Parkinson's? Needs the imaging extra.
  # brains:
  #   analysis: imaging
  #   format: ppmi                    # or bids, dicom or nifti, with a label
  #   path: data/ppmi                 # the zips, with the collection's CSV
  #   models: [recommended, gcn]      # also voxels, resnet, model2 and more
