# Is there a route over four hops again, soon after any faults?
#   covey hunt examples/babeld/hunt.yaml --time 10m
name: babeld
world: {width: 5, height: 1}
duration: 90s
radio: {range: 1, latency: 2ms}
agents:
  count: 5
  command: [babeld, -w, -h, "0.25", eth0]
  start: [[0, 0], [1, 0], [2, 0], [3, 0], [4, 0]]
  mobility: still
probes:
  - {at: 20s, agents: [1], command: [sh, reach.sh, "-4", agent-5, "61", "60"]}
goal: {kind: checks}
