# A plain UDP program spreads a message through a moving swarm. It runs with this machine's Python,
# or with --backend containers after: docker/make-image covey-udp examples/udp
version: 1
name: udp-gossip
clock: {realtime: 100ms}
max_steps: 1200
world:
  size: 7
features:
  - cells: [[0, 0]]  # Only its value is used: the goal is met when every robot has reported 1.
agents:
  - {count: 1, image: covey-udp, command: [python3, gossip.py, "survivor in room 4"], start: [0, 0]}
  - {count: 5, image: covey-udp, command: [python3, gossip.py], start: [6, 6]}
radio:
  enforce: kernel
  range: 1.5
  loss: 0.2
