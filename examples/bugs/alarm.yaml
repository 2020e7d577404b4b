# Guards that tell their neighbours only once. See alarm.hpp.
world: {width: 6, height: 1}
features: [{nodes: [1]}]
agents:
  count: 6
  controller: alarm
  start: [[0, 0], [1, 0], [2, 0], [3, 0], [4, 0], [5, 0]]
  state: 0
radio: {range: 1}
expect:
  consensus_by: 60
