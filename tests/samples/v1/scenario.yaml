# Every key of scenario format 1 that needs no other file. Never change this sample.
version: 1
name: sample
seed: 12345678901234567890
max_steps: 30
clock: lockstep
world:
  capacity: 3
  walls: |
    ....#
    .#...
    .....
features:
  - {nodes: [4, 10], value: 1, noise: 0.01}
  - {cells: [[0, 2]], value: -2}
agents:
  - count: 3
    controller: consensus
    params: {alpha: 0.1, gain: 0.5, stop_when_settled: false}
    state: [[0, 0.5], [1, 1], 0.25]
  - {count: 2, controller: gossip, start: [[0, 0], [4, 2]]}
radio: {range: 2.5, link_drop: 0.05, loss: 0.05, distance_loss: 0.2, line_of_sight: true}
faults:
  - {kind: crash, agents: [2], from: 10, until: 14, state: kept}
  - {kind: pause, agents: 4..5, p: 0.9, from: 3, until: 6}
  - {kind: false_positive, p: 0.05, value: 0.5, feature: 0}
  - {kind: sensor_miss, p: 0.2}
  - {kind: sensor_stuck, value: 0.75, agents: [1], from: 15}
  - {kind: liar, value: 3, agents: [3], from: 20, until: 25}
  - {kind: link_drop, p: 0.1, stream: 4}
  - {kind: partition, groups: [[1, 2], [3]], from: 16, until: 19}
  - {kind: jam, region: {center: [0, 0], radius: 1}, p: 0.5}
  - {kind: loss, p: 0.3, between: [[1], [2, 3]], one_way: true}
  - {kind: burst_loss, p: 0.1, length: 2, bad_loss: 0.9, good_loss: 0.01}
  - {kind: duplicate, p: 0.1}
  - {kind: bandwidth, bytes: 12, queue: 40, region: [[2, 0], [4, 2]]}
  - {kind: delay, steps: 1, jitter: 1}
  - {kind: reorder, p: 0.1, steps: 3}
  - {kind: corrupt, p: 0.05}
goal: {kind: none, epsilon: 0.02}
expect: {state_within: [-1e300, 1e300], consensus_by: 500}
