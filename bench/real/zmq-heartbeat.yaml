# A socket whose heartbeat times out connects again, and its program notices nothing.
duration: 40s
agents:
  - {name: lidar, command: [python3, zmq_scans.py, lidar]}
  - {name: mapper, command: [python3, zmq_scans.py, mapper]}
expect:
  programs_succeed: true
  sometimes: mapped
