max_steps: 120
agents: {count: 3, controller: unlogged_vote}
expect: {always: one_decision}
