# The thesis's nine models on Daphnet's ankle, split by person and, as it did, at random.
studies:
  daphnet_thesis:
    analysis: freezing
    format: daphnet
    path: data/daphnet
    download: true
    sites: [ankle]
    models: [m1, m2, m3, m4, m5, m6, m7, m8, m9]
    protocols: [by_person, paper]
    # preset: paper  # the published sizes, for a GPU
