max_steps: 120
agents: {count: 3, controller: stale_release}
expect: {always: one_holder}
