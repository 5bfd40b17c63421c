# Made the models beside it, from simulated data. Never edit this folder: it is what users of format 3 have.
seed: 1
preset: quick
studies:
  grade: {analysis: screening, format: features, path: grade/data/simulated.csv, label: {column: outcome, kind: ordinal}}
  classes: {analysis: screening, format: features, path: classes/data/simulated.csv, label: {column: outcome, kind: classes}}
  state: {analysis: screening, format: features, path: state/data/simulated.csv, label: {column: outcome, case: [off], control: [on]}}
