# As crash.yaml, but the middle robot walks out of range. A probe steers it, by the local interface.
name: babeld-walk
world: {width: 5, height: 3}
duration: 90s
radio: {range: 1, latency: 2ms}
agents:
  count: 6
  command: [babeld, -w, -h, "0.25", eth0]
  start: [[0, 0], [1, 0], [2, 0], [3, 0], [4, 0], [2, 0]]
  mobility: still
faults:
  - {kind: crash, agents: [6], until: 15s}
probes:
  - {at: 1s, agents: [1], command: [sh, reach.sh, "-4", agent-5, "61", "13"]}
  - at: 15s
    agents: [3]
    command:
      - bash
      - -c
      - |
        for y in 1 2; do
          echo "{\"move\": {\"x\": 2, \"y\": $y}}" > /dev/udp/127.0.0.1/7470
          sleep 0.5
        done
  - {at: 17s, agents: [1], command: [sh, reach.sh, "-4", agent-5, "61", "60"]}
goal: {kind: checks}
expect: {programs_succeed: true}
