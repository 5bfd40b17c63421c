# Screening on PADS (Varghese et al. 2024): people with Parkinson's disease against healthy people, from both wrists.
# Put PhysioNet's download in data/pads-published, as it is. See docs/data_sets.md.
# Download the zip from https://physionet.org/content/parkinsons-disease-smartwatch/1.0.0/ and unpack it there.
studies:
  pads:
    analysis: screening
    format: pads
    path: data/pads-published
