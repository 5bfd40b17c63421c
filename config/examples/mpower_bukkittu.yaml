# The gait models of Bukkittu et al. on mPower. We have not run it: the data needs an access agreement.
# Records after medication stay, since the paper's four labels are: control, before, after, and at another time.
studies:
  mpower_bukkittu:
    analysis: screening
    format: mpower
    path: data/mpower
    preset: paper
    models: [hsmm, hmm, recommended]
    hsmm: {max_walks: 2000}  # with every walk, one job takes up to 100 hours
    hmm: {max_walks: 2000}
