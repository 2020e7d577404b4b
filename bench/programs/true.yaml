duration: 10s
agents: {count: 3, command: ["true"]}
