max_steps: 120
agents: {count: 3, controller: stale_promise}
expect: {always: one_decision}
