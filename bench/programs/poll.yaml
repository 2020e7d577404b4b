# poll_loop is in build/bench, which must be on the PATH.
duration: 60s
agents: {count: 1, command: [poll_loop]}
