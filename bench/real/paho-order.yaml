# A client's messages of QoS 1 first arrive in the order in which it has published them.
duration: 60s
agents:
  - {name: broker, command: [sh, -c, "python3 mqtt_logger.py localhost 1 & exec mosquitto -c mosquitto.conf"]}
  - {name: sensor, command: [python3, mqtt_sensor.py, broker, 1, 1]}
expect:
  never_prints: was due
  sometimes: logged
