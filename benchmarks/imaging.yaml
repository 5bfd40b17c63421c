# The real scans behind docs/connectomes.md and docs/maps.md. imaging_real.py lays them out.
studies:
  xa30: {analysis: imaging, format: ppmi, path: xa30}
  xa30_maps: {analysis: imaging, format: ppmi, path: xa30, models: [volumes]}
  ixi012: {analysis: imaging, format: bids, path: IXI012, models: [volumes]}
  ixi015: {analysis: imaging, format: bids, path: IXI015, models: [volumes]}
  studyforrest: {analysis: imaging, format: bids, path: studyforrest, models: [volumes]}
