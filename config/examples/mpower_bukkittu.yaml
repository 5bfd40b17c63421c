# The hidden-state gait models of Bukkittu et al. on mPower. See docs/hidden_states.md.
# We have not run it, because the data needs an access agreement; docs/formats.md says how to download it.
# Records after medication are kept, because the authors use four labels: takes no medication, just before it,
# just after it, and at another time.
# Apply at https://www.synapse.org for the project syn4993293. Put its walking table, its demographics table
# and the walks' files in data/mpower.
# After the run, pdbio compare mpower_bukkittu sets the source's results beside yours.
studies:
  mpower_bukkittu:
    analysis: screening
    format: mpower
    path: data/mpower
    preset: paper
    models: [hsmm, hmm, recommended]
    hsmm: {max_walks: 2000}  # per chain; without this limit, one job takes up to 100 hours
    hmm: {max_walks: 2000}
