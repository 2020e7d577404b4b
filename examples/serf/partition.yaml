# Four serf agents find each other by mDNS, lose two members each in a partition, and join again.
#   sudo apt install serf
name: serf
duration: 120s
radio: {latency: 2ms}
agents:
  count: 4
  command: [serf, agent, "-node=agent-$(COVEY_ID)", "-bind=$(COVEY_ADDRESS)", -config-file=serf.json]
faults:
  - {kind: partition, groups: [1..2, 3..4], from: 8s, until: 42s}
probes:
  - {at: 1s, command: [sh, members.sh, "4", "6"]}
  - {at: 8s, command: [sh, members.sh, "2", "32"]}
  - {at: 42s, command: [sh, members.sh, "4", "70"]}
goal: {kind: checks}
expect: {programs_succeed: true, never_prints: "panic"}
