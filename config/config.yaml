# Defaults for every run. Put your own studies in a file of your own and pass it with --configfile, or write them here.
# docs/configuration.md lists every key.

# Seeds everything that is random. The same seed gives the same results on any number of cores.
seed: 1

# quick: seconds per model, for trying things out. standard: sound results on a few cores.
# paper: the published sizes, for a cluster or a GPU. A study may choose its own.
preset: standard

# With no study here or in your file, the simulated demo runs. Your studies replace it.
studies: {}
