# The studies behind docs/outcomes.md. Paths are relative to the working directory.
studies:
  turning_updrs:
    analysis: screening
    <<: &turning {format: table, path: data/turning-fog, rate_hz: 128, units: {acc: g, gyr: deg/s}}
    visits: &ratings data/turning-fog/reference_sessions.csv
    label: &updrs {column: updrs3, kind: continuous}
  turning_measures: {analysis: measures, <<: *turning}
  turning_joined: {analysis: screening, format: features, from: [turning_measures], visits: *ratings, label: *updrs}
  rochester:
    analysis: screening
    format: features
    path: data/rochester-tapping/features.csv
    participants: data/rochester-tapping/participants.tsv
    visits: data/rochester-tapping/visits.tsv
    label: {column: updrs_3_4, kind: ordinal}
  telemonitoring:
    analysis: screening
    format: features
    path: data/uci-telemonitoring/features.csv
    participants: data/uci-telemonitoring/participants.tsv
    visits: data/uci-telemonitoring/visits.tsv
    label: *updrs
  unm_medication:
    analysis: screening
    format: table
    path: data/unm-rest
    rate_hz: 100
    units: {acc: g}
    label: {column: medication, case: [off], control: [on]}
  gaitpdb: &gaitpdb
    analysis: screening
    format: features
    path: data/gaitpdb/features.csv
    participants: data/gaitpdb/participants.tsv
    label: {column: diagnosis, case: [pd]}
  # patients.tsv is participants.tsv without the controls.
  gaitpdb_stage: {<<: *gaitpdb, participants: &patients patients.tsv, label: {column: hoehn_yahr, kind: ordinal}}
  gaitpdb_tug: {<<: *gaitpdb, participants: *patients, label: {column: tug_s, kind: continuous}}
  belgrade:
    analysis: screening
    format: table
    path: data/belgrade-tapping
    rate_hz: 200
    units: {gyr: rad/s}
    label: {column: diagnosis, case: [msa], control: [psp]}
