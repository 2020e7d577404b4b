# A reliable reader gets all of a writer's transient-local data, also after an outage.
duration: 90s
agents:
  - {name: writer, command: [python3, dds_map.py, writer]}
  - {name: reader, command: [python3, dds_map.py, reader]}
expect:
  all_print: {agents: [reader], pattern: has 8 tiles, from: 86s}
