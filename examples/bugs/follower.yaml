# Followers that trust a stale message. See follower.hpp.
max_steps: 120
world: {size: 4}
features: [{nodes: [1]}]
agents: {count: 4, controller: follower, state: 0}
radio: {range: 6}
expect:
  never_falls: true
