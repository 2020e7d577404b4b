max_steps: 120
agents: {count: 3, controller: forgotten_fence}
expect: {always: fence_holds}
