# Four Cyclone DDS participants find each other by multicast, lose two peers each in a partition,
# and find them again.
#   sudo apt install cyclonedds-tools
name: dds
duration: 60s
radio: {latency: 2ms}
agents:
  count: 4
  command: [ddsperf, ping, 5Hz, pong]
  env:
    CYCLONEDDS_URI: <Discovery><LeaseDuration>2s</LeaseDuration><SPDPInterval>500ms</SPDPInterval></Discovery>
faults:
  - {kind: partition, groups: [1..2, 3..4], from: 5s, until: 10s}
goal: {kind: checks}
expect:
  programs_succeed: true
  all_print:
    - {agents: [1..2], pattern: "agent-4:.*: new", by: 5s}
    - {agents: [1..2], pattern: "agent-4:.*: gone", from: 5s, by: 10s}
    - {agents: [1..2], pattern: "agent-4:.*: new", from: 10s}
    - {agents: [3..4], pattern: "agent-1:.*: new", by: 5s}
    - {agents: [3..4], pattern: "agent-1:.*: gone", from: 5s, by: 10s}
    - {agents: [3..4], pattern: "agent-1:.*: new", from: 10s}
