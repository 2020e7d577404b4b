# Services are reliable by default: while the two stay in touch, no answer is lost.
duration: 30s
agents:
  - {name: server, command: [python3, ros_maps.py, server]}
  - {name: robot, command: [python3, ros_maps.py, robot]}
expect:
  never_prints: got only
  sometimes: got answer
