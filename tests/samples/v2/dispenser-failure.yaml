# Found by `covey hunt`: at 3.600 s agent 1's dose_count is 4, outside [0, 3], after the UDP
# datagram from port 7000 of agent 1 to agent 2 at 1.002 s was lost.
# Repeat with: covey run dispenser-failure.yaml
version: 1
name: "dispenser"
seed: 1
duration: 10s
agents: {count: 2, command: [python3, dispenser.py], vars: {dose_count: "doses given: (\\d+)"}, folder: "."}
expect: {vars: {dose_count: {within: [0, 3]}}, programs_succeed: true}
faults:
  # the UDP datagram from port 7000 of agent 1 to agent 2 at 1.002 s was lost
  - {kind: loss, p: 1, between: [[1], [2]], one_way: true, from: 1.00237s, until: 1.002371s}
