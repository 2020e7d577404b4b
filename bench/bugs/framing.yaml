# The program is in build/bugs, which must be on the PATH.
duration: 12s
agents: {count: 2, command: [framing]}
