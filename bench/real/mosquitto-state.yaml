# A bridge's state topic is 0 once its connection has failed. Its keep-alive is 5 s.
duration: 60s
agents:
  - {name: centre, command: [mosquitto, -c, mosquitto.conf]}
  - {name: robot, command: [sh, -c, "python3 mqtt_logger.py localhost 2 & exec mosquitto -c mosquitto-watched.conf"]}
expect:
  notices: {found: bridge is up, lost: bridge is down, peer: centre, within: 20s}
