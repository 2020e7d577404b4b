# A roll call that counts a duplicate twice. See head_count.hpp.
max_steps: 100
world: {size: 4}
features: [{nodes: [1]}]
agents: {count: 5, controller: head_count, state: 0}
radio: {range: 6}
goal: {kind: none}
expect:
  state_within: [0, 1]
  consensus_by: 100
