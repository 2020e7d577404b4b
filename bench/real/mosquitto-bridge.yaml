# A bridge with QoS 2 passes each message on exactly once, and in order.
duration: 60s
agents:
  - {name: centre, command: [sh, -c, "python3 mqtt_logger.py localhost 2 & exec mosquitto -c mosquitto.conf"]}
  - {name: robot, command: [sh, -c, "python3 mqtt_sensor.py localhost 2 4 & exec mosquitto -c mosquitto-bridge.conf"]}
expect:
  never_prints: was due
  sometimes: logged
