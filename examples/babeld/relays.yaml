# babeld keeps a route between two robots, while their relays follow a movement file.
name: babeld-relays
duration: 60s
agents:
  command: [babeld, -w, -h, "0.25", eth0]
  mobility: {file: relays.ns_movements}
radio:
  path_loss: {exponent: 3}  # That reaches 65 m.
  channel: {rate: 1Mbit}
probes:
  # Over 40 seconds, at least 90% of the pings must be answered.
  - {at: 5s, agents: [1], command: [ping, "-4", -q, -i, "0.25", -w, "40", -c, "144", agent-2]}
goal: {kind: checks}
expect: {programs_succeed: true}
