# Sensors fail: half of all sightings are missed, some are made up, and one sensor is stuck.
version: 1
seed: 1
world:
  size: 5
features:
  - nodes: [4, 5, 6]
agents:
  count: 5
  controller: consensus
faults:
  - {kind: sensor_miss, p: 0.5}
  - {kind: false_positive, p: 0.05, value: 0.2, until: 80}
  - {kind: sensor_stuck, value: 0.5, agents: [1, 2], until: 150}
