# Five robots in a line route with babeld. The middle one crashes, and a spare takes its place.
#   sudo apt install babeld iputils-ping
name: babeld-crash
world: {width: 5, height: 1}
duration: 90s
radio: {range: 1, latency: 2ms}
agents:
  count: 6
  command: [babeld, -w, -h, "0.25", eth0]   # Wireless, with four hellos a second.
  start: [[0, 0], [1, 0], [2, 0], [3, 0], [4, 0], [2, 0]]
  mobility: still
faults:
  - {kind: crash, agents: [6], until: 15s}
  - {kind: crash, agents: [3], from: 15s}
probes:   # A reply that has come over four hops has passed three relays, so its TTL is 61.
  - {at: 1s, agents: [1], command: [sh, reach.sh, "-4", agent-5, "61", "13"]}
  - {at: 1s, agents: [1], command: [sh, reach.sh, "-6", agent-5, "61", "13"]}
  - {at: 16s, agents: [1], command: [sh, reach.sh, "-4", agent-5, "61", "60"]}
  - {at: 16s, agents: [1], command: [sh, reach.sh, "-6", agent-5, "61", "60"]}
goal: {kind: checks}
expect: {programs_succeed: true}
