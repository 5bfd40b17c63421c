# Screening on PADS (Varghese et al. 2024): people with Parkinson's disease against healthy people, from both wrists.
# Put PhysioNet's download in data/pads-published, as it is. See docs/data_sets.md.
studies:
  pads:
    analysis: screening
    format: pads
    path: data/pads-published
