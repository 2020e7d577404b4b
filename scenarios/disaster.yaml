# Twenty robots enter a collapsed building by its west door to find a survivor and a gas leak. Walls
# block the radio, a sparking switchboard jams the hall, and an aftershock takes robots out.
version: 1
seed: 1
world:
  capacity: 4  # robots per cell
  walls: |
    ########################
    #.....#.......#........#
    #.....#..##...#...##...#
    #........##.......##...#
    #.....#.......#........#
    ###.#####...######.#####
    ...........#...........#
    ......#................#
    ###.######..#####..#####
    #.......#......#.......#
    #..##...#...#..#...#...#
    #..##.......#......#...#
    #.......#......#.......#
    ########################
features:
  - {cells: [[21, 11], [22, 11]], value: 1}  # the survivor
  - {cells: [[16, 1]], value: 2}             # the leak
agents:
  - {count: 4, controller: gossip, start: [0, 6]}
  - {count: 4, controller: gossip, start: [0, 7]}
  - {count: 4, controller: gossip, start: [1, 6]}
  - {count: 4, controller: gossip, start: [1, 7]}
  - {count: 4, controller: gossip, start: [2, 6]}
radio:
  range: 4
  distance_loss: 0.5
  line_of_sight: true
faults:
  - {kind: jam, region: [[9, 5], [15, 8]]}
  - {kind: burst_loss, p: 0.05, length: 6}
  - {kind: sensor_miss, p: 0.3}  # dust
  # The aftershock: whoever is in the south-west room is lost, and a third of the rest reboot.
  - {kind: crash, region: [[1, 9], [7, 12]], from: 300}
  - {kind: crash, p: 0.33, from: 300, until: 360, state: lost}
expect:
  consensus_by: 20000
