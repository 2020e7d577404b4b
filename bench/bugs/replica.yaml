# The program is in build/bugs, which must be on the PATH.
duration: 12s
agents: {count: 3, command: [replica]}
expect: {never_prints: lost write}
