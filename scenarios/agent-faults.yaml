# Robots fail: one reboots with its memory wiped, one is lost, one freezes, and one lies for a while.
version: 1
seed: 1
world:
  size: 5
features:
  - nodes: [4, 5, 6]
agents:
  count: 6
  controller: consensus
faults:
  - {kind: crash, agents: [1], from: 20, until: 40, state: lost}
  - {kind: crash, agents: [2], from: 30}  # for good, so the goal leaves it out
  - {kind: pause, agents: [3], from: 10, until: 35}
  - {kind: liar, agents: [4], value: -1, until: 60}
