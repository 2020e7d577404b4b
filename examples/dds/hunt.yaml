# Does every participant know every other, soon after any faults?
#   covey hunt examples/dds/hunt.yaml --time 10m
name: dds
duration: 16s
radio: {latency: 2ms}
agents:
  count: 3
  command: [ddsperf, ping, 5Hz, pong]
  env:
    CYCLONEDDS_URI: <Discovery><LeaseDuration>2s</LeaseDuration><SPDPInterval>500ms</SPDPInterval></Discovery>
  vars:
    peer_1: 'agent-1:.*: (new|gone)'
    peer_2: 'agent-2:.*: (new|gone)'
    peer_3: 'agent-3:.*: (new|gone)'
expect:
  vars: {peer_1: {agree_by: 16s}, peer_2: {agree_by: 16s}, peer_3: {agree_by: 16s}}
hunt:  # After a crash, the old participant's "gone" would come after the new one's "new".
  kinds: [loss, burst_loss, partition, delay, duplicate, reorder, bandwidth, pause]
