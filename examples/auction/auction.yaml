# Three robots share out three tasks, and drive round the walls to them.
#   build/covey run examples/auction/auction.yaml --report auction.html
max_steps: 100
world:
  walls: |
    ....#.....
    .##.#.###.
    .#..#...#.
    .#.####.#.
    .#......#.
radio: {range: 12}
agents:
  count: 3
  controller: {python: "auction.py:Robot"}
  start: [[0, 4], [2, 2], [9, 4]]
  knows: [map]
  params: {tasks: [[5, 0], [3, 0], [7, 4]]}
faults:
  - {kind: loss, p: 0.2}
expect:
  vars:
    task: {unique: true}
    arrived: {agree_by: 100}
metrics:
  travelled: {var: distance, over_agents: sum}
