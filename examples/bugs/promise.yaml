# Voters that lose a promise on restart. See promise.hpp.
max_steps: 100
world: {size: 4}
features: [{nodes: [1]}]
agents: {count: 5, controller: promise, state: 0}
radio: {range: 6}
goal: {kind: none}
expect:
  stays_settled: true
  consensus_by: 100
