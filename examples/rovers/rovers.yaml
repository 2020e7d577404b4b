# Three rovers, each with all the services of rover/compose.yaml.
duration: 10s
radio: {loss: 0.2}
agents:
  - {name: rover, count: 3, compose: rover/compose.yaml}
faults:
  - {kind: crash, agents: [rover-2], from: 1s, until: 2s}
expect:
  programs_succeed: true
  all_print: {pattern: "sightings from 3 rovers", from: 3s}
