# The studies behind docs/endpoints.md. Paths are relative to the working directory.
studies:
  turning:
    analysis: measures
    format: table
    path: data/turning-fog
    rate_hz: 128
    units: {acc: g, gyr: deg/s}
    visits: data/turning-fog/reference_sessions.csv
  turning_trial: {analysis: endpoints, from: [turning], anchors: [updrs3, nfogq]}
  unm: {analysis: measures, format: table, path: data/unm-rest, rate_hz: 100, units: {acc: g}, freezing: false}
  unm_trial: {analysis: endpoints, from: [unm], state: medication, only: {diagnosis: [pd]}}
  voisard: {analysis: measures, format: table, path: data/voisard-gait, units: {acc: g, gyr: deg/s}, freezing: false}
  voisard_trial: {analysis: endpoints, from: [voisard]}
  telemonitoring:
    analysis: endpoints
    path: data/uci-telemonitoring/features.csv
    participants: data/uci-telemonitoring/participants.tsv
    visits: data/uci-telemonitoring/visits.tsv
    anchors: [updrs3]
    time: day
  gaitpdb:
    analysis: endpoints
    path: data/gaitpdb/features.csv
    participants: data/gaitpdb/participants.tsv
    anchors: [updrs3, tug_s]
    known_groups: [hoehn_yahr]
    only: {diagnosis: [pd]}
