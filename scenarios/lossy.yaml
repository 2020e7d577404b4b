# The paper's search over a bad radio, with a noisy sensor.
version: 1
seed: 1
world:
  size: 5
features:
  - nodes: [4, 5, 6]
    noise: 0.005
agents:
  count: 5
  controller: consensus
radio:
  range: 1        # neighbouring cells are in reach too
  link_drop: 0.2  # per pair and step; both directions fail
  loss: 0.1       # per message
