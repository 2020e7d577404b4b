version: 1
name: search
seed: 1
world:
  size: 5
features:
  - nodes: [4, 5, 6]
agents:
  count: 5
  controller: {exec: [python3, agent.py]}
  params: {gain: 1}
faults:
  - {kind: loss, p: 0.2}
expect:
  consensus_by: 1000
