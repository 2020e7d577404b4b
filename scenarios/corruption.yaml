# This run fails on purpose, with exit status 1: `consensus` believes a message with a flipped bit,
# and the expectation names the robot, the step and the value.
version: 1
seed: 1
world:
  size: 5
features:
  - nodes: [4, 5, 6]
agents:
  count: 8
  controller: consensus
radio:
  range: 2
faults:
  - {kind: corrupt, p: 0.3}
expect:
  state_within: [0, 1.5]
