duration: 120s
agents: {count: 5, command: [/usr/bin/python3, ../gossiper.py]}
radio: {loss: 0.3, latency: 2ms}
