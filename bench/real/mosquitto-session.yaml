# A persistent session keeps the messages of QoS 1 that come while its client is away.
duration: 60s
agents:
  - {name: broker, command: [sh, -c, "python3 mqtt_sensor.py localhost 1 1 & exec mosquitto -c mosquitto-listeners.conf"]}
  - {name: logger, command: [python3, mqtt_logger.py, broker, 1]}
expect:
  never_prints: was due
  sometimes: logged
