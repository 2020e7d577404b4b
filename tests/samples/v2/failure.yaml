# Found by `covey hunt`: at 1.251 s agent 2's program (ask $(COVEY_ID)) exited with status 1,
# after the UDP datagram from agent 1 to port 7 of agent 2 at 0.252 s was lost.
# Repeat with: covey run failure.yaml
version: 1
name: "ask"
seed: 2560806190
duration: 3s
agents: {count: 2, command: [ask, "$(COVEY_ID)"], folder: "."}
expect: {programs_succeed: true}
faults:
  # the UDP datagram from agent 1 to port 7 of agent 2 at 0.252 s was lost
  - {kind: loss, p: 1, between: [[1], [2]], one_way: true, from: 251.73ms, until: 251.731ms}
