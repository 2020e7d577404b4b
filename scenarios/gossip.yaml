# Two hundred robots search a large field for two targets. Whoever knows tells everyone in reach.
version: 1
seed: 1
world:
  size: 80
features:
  - cells: [[70, 12]]
    value: 1
  - cells: [[8, 66], [9, 66]]
    value: 2.5
agents:
  count: 200
  controller: gossip
radio:
  range: 2
  loss: 0.1
