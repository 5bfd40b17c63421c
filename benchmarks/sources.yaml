# The tables of docs/sources.md, which sources.py writes. The patterns are of the rows in src/pdbio/commands/published.yaml:
# each of the `studies` in `config` gives some, and others need data that we lack.
tables:
  activity:
    example: uci_har
    heading: pdbio (UCI HAR)
    config: activity.yaml
    studies: {har_lstm: lstm}
  connectomes:
    example: ppmi_connectomes
    heading: pdbio (HCP, sex)
    config: connectomes.yaml
    studies: {mcdaniel: "(?!recommended).*"}
  freezing_ankle:
    example: daphnet_thesis
    heading: pdbio (Daphnet)
    config: freezing.yaml
    studies: {thesis: m._ankle_3s}
  freezing_small:
    example: daphnet_thesis
    heading: pdbio, small
    config: freezing.yaml
    studies: {mostafa_small: "m[13]_ankle_3s"}
  freezing_published:
    example: daphnet_thesis
    heading: pdbio, at the published size
    config: freezing.yaml
    studies: {mostafa_published: "m[13]_ankle_3s"}
  freezing_leaks:
    example: daphnet_thesis
    heading: pdbio, with leaks
    config: freezing.yaml
    studies: {mostafa_leaks: m3_ankle_3s}
  freezing_places:
    example: daphnet_thesis
    heading: pdbio, small
    config: freezing.yaml
    studies: {mostafa_places: m9_.*}
  freezing_apdm:
    example: apdm_thesis
    heading: pdbio (Stanford)
    config: freezing.yaml
    studies: {mostafa_apdm: .*}
  pedroig:
    example: mpower_pedroig
    heading: pdbio (PADS)
    config: screening.yaml
    studies: {pedroig: "(?!recommended).*"}
  zhang:
    example: mpower_zhang
    heading: pdbio (PADS)
    config: screening.yaml
    studies: {zhang: "(?!recommended).*"}
    needs:
      accelerometer|both_sensors: both sensors, as in mPower or the whole of PADS
      rest|outbound|return: cases and controls who stand and walk, as in mPower

# The first table. A system with a `table` takes its figures from that one's `row`, and counts its verdicts.
overview:
  - system: "[Activity LSTM](#activity), McDaniel"
    table: activity
    row: The baseline LSTM
    data: UCI HAR, as his
    claims: The score is reached.
  - system: "[Graph network](#connectomes), McDaniel"
    table: connectomes
    row: The graph network
    data: Sex in HCP; he had diagnoses in PPMI.
  - system: "[T1 ensembles](#t1-scans), Mostafa"
    theirs: 0.966, accuracy
    ours: 0.65 to 0.86 from random weights, and 0.90 for our linear model ([maps](maps.md#beside-the-source))
    data: Age over 50 in IXI; he had diagnoses in PPMI.
    claims: "not run: they need pretrained networks, and PPMI"
  - system: "[Freezing ensembles](#freezing), Mostafa"
    table: freezing_ankle
    row: Their vote
    data: 11 of his 17 runs of Daphnet
    claims: The score is not reached. His best single network's is, but only with a leak.
  - system: "[Forest and CNN](#pedroig), pedroig"
    table: pedroig
    row: The CNN
    data: Wrists in PADS, in place of mPower's phones
  - system: "[CNN ensemble](#zhang), Zhang et al."
    table: zhang
    row: The ensemble
    data: Wrists in PADS
  - system: "[Hidden states of gait](#bukkittu), Bukkittu et al."
    theirs: no score
    ours: See [gait](hidden_states.md#scores-on-patients).
    data: Orthopaedic patients' feet, in place of mPower
    claims: They make none that a score tests.
