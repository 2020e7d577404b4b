max_steps: 120
agents: {count: 4, controller: reused_view}
expect: {always: one_view}
