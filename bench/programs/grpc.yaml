# build/middleware-venv/bin must be first on the PATH.
duration: 10s
agents: {count: 2, command: [python, grpc_peer.py]}
