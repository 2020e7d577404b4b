# Does every agent count four members again, after any faults?
#   covey hunt examples/serf/hunt.yaml --time 10m
name: serf
duration: 180s
radio: {latency: 2ms}
agents:
  count: 4
  command: [serf, agent, "-node=agent-$(COVEY_ID)", "-bind=$(COVEY_ADDRESS)", -config-file=serf.json]
probes:
  - {at: 30s, command: [sh, members.sh, "4", "140"]}
goal: {kind: checks}
expect: {never_prints: "panic"}
