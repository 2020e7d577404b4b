duration: 10h
agents: {count: 2, command: [sleep, infinity]}
