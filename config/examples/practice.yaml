# Simulated cohorts for the tutorials. They are no evidence about the disease.
# Name a cohort's folder to write only its files, as in: pdbio run simulated/walkers --configfile practice.yaml
studies:
  walkers:
    analysis: measures
    format: table
    simulate: {people: 4, seconds: 40}
  freezers:
    analysis: freezing
    format: table
    simulate: {people: 6, seconds: 120}
    model_from: pretrained
  tasks:
    analysis: screening
    format: table
    simulate: {people: 40, seconds: 10, records: 1}
  heads:
    analysis: imaging
    format: ppmi
    simulate: {people: 2, diffusion: false}
