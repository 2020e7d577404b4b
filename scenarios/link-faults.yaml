# A poor link layer: bursts of loss, late and doubled messages, and one robot with a slow modem.
version: 1
seed: 1
world:
  size: 12
features:
  - cells: [[11, 0]]
agents:
  count: 10
  controller: gossip
radio:
  range: 2
faults:
  - {kind: burst_loss, p: 0.1, length: 4}              # outages of 4 steps on average
  - {kind: loss, p: 0.8, agents: [3], one_way: true}   # robot 3 is hard to hear
  - {kind: link_drop, p: 0.1}
  - {kind: duplicate, p: 0.1}
  - {kind: bandwidth, bytes: 6, queue: 32, agents: 1..2}  # a gossip message has 16 bytes
  - {kind: delay, steps: 2, jitter: 1}
  - {kind: reorder, p: 0.2, steps: 4}
expect:
  state_within: [0, 1]
