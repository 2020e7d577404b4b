# Two rooms and a corridor. The radio reaches far, but fades with distance and stops at walls.
version: 1
seed: 1
world:
  walls: |
    ......#......
    ......#......
    ......#......
    ###.#####.###
    .............
features:
  - cells: [[12, 0]]
agents:
  count: 6
  controller: gossip
radio:
  range: 6
  distance_loss: 0.9  # at full range
  line_of_sight: true
