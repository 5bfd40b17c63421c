# This analysis's keys. It is read as if it went on from config/schema.yaml, whose shapes it uses.
keys:
  <<: *sensor_files
  format: {enum: [table, apdm, daphnet, mpower, pads, uci_har]}
  models: {type: array, items: {enum: [recommended]}}
  simulate:
    <<: *closed
    required: [people, seconds]
    properties:
      people: *count
      seconds: {type: number, minimum: 30}
  sites: *names
  site_names: {type: object, additionalProperties: *text}
  max_gap_s: {type: number, exclusiveMinimum: 0, maximum: 1}
  freezing: *switch
  timezone: *text
  doses: *text
