# This analysis's keys. It is read as if it went on from config/schema.yaml, whose shapes it uses.
own_shapes:
  - &level {type: [string, number, boolean]}

keys:
  format: {enum: [features], default: features}
  models: {type: array, items: {enum: [recommended]}}
  simulate: {<<: *closed, required: [people], properties: {people: *count}}
  from: *names
  days: *switch
  participants: *text
  columns:
    <<: *closed
    properties: {subject: *text, record: *text, features: *names, ignore: *names}
  anchors: *names
  state:
    <<: *closed
    type: [string, object]
    required: [column]
    properties: {column: *text, levels: {<<: *values, minItems: 2, maxItems: 2}}
  time: *text
  arm:
    <<: *closed
    type: [string, object]
    required: [column]
    properties: {column: *text, control: *level}
  order: *text
  known_groups: *names
  only: {type: object, additionalProperties: *values}
  slowing: *share
  power: {type: number, minimum: 0.5, exclusiveMaximum: 1}
  duration: *positive
  important_change: {type: object, additionalProperties: {type: number, not: {const: 0}}}
