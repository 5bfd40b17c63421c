# The studies behind docs/walking.md, docs/daily_life.md and docs/tremor.md. Paths are relative to the working directory.
studies:
  mobilised: &imu
    analysis: measures
    format: table
    path: data/mobilised-gait
    rate_hz: 100
    units: {acc: g, gyr: deg/s}
    freezing: false
  voisard: {<<: *imu, path: data/voisard-gait}
  gaitmap: {<<: *imu, path: data/gaitmap-gait, rate_hz: 204.8}
  truong: {<<: *imu, path: data/truong-gait}
  stanford: {<<: *imu, path: data/stanford-fog-6, rate_hz: 128}
  rated: {<<: *imu, path: data/rated-tremor, rate_hz: 50, units: {acc: m/s2}}
  wrists: {<<: *imu, path: data/pads, units: {gyr: rad/s}}
  pockets: {analysis: measures, format: mpower, path: data/motionsense, freezing: false}
  hapt: &hapt {<<: *imu, path: data/hapt, rate_hz: 50, freezing: true}
  dsads: {<<: *hapt, path: data/dsads, rate_hz: 25}
  tug: &tug {analysis: measures, format: table, path: data/tug-watch, units: {acc: g, gyr: deg/s}}
  tug_without_gyroscope: {<<: *tug, columns: {gyr: false}, freezing: false}
  nights: {<<: *imu, path: data/ichi14-sleep, rate_hz: 25, units: {acc: g}}
  turning: {<<: *hapt, path: data/turning-fog, rate_hz: 128}
  freezing_walks: {<<: *hapt, path: data/stanford-fog-6, rate_hz: 128}
  daphnet: {analysis: measures, format: daphnet, path: data/daphnet}
  healthy_walks: {<<: *imu, path: data/voisard-gait, freezing: true}
  healthy_rooms: {<<: *imu, freezing: true}
  healthy_pockets: {analysis: measures, format: mpower, path: data/motionsense, site_names: {phone: thigh}}
  # The models of the wrist were fitted on the only walking wrists at hand, so other sites stand in for strangers' wrists.
  swinging: {analysis: measures, format: mpower, path: data/motionsense, site_names: {phone: wrist}, freezing: false}
  still_arms: {<<: *imu, path: data/voisard-gait, site_names: {lower_back: wrist}, sites: [wrist]}
  hapt_arms: {<<: *hapt, site_names: {waist: wrist}}
