# The swarm is split in two for a while, and a jammer sits beside the target.
version: 1
seed: 2
world:
  size: 8
features:
  - cells: [[7, 0]]
agents:
  count: 8
  controller: gossip
radio:
  range: 1.5
faults:
  - {kind: partition, groups: [1..4, 5..8], until: 100}
  - {kind: jam, region: {center: [6, 1], radius: 2.5}}
expect:
  consensus_by: 2000
