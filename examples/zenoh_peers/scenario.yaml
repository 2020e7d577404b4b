# Three Zenoh peers find each other on Wi-Fi, and share their charges and maps.
duration: 90s
world: {width: 40, height: 20}
networks:
  wlan: {kind: wifi, access_points: [[20, 10]]}
agents:
  - name: robot
    count: 3
    command: [python3, peer.py]
    mobility: still
expect:
  programs_succeed: true
  # Zenoh's lease is 10 s, but closing a dead connection can hold it up for 10 s more, and again.
  notices: {found: 'found (\S+)', lost: 'lost (\S+)', within: 35s}
  all_print: {pattern: got 3 maps, from: 80s}
hunt:
  until: 50s     # Faults are over in time for the peers to meet again.
  # Not new_address: Zenoh goes on announcing the addresses that it had at its start.
  kinds: [crash, pause, stall, loss, burst_loss, partition, delay, duplicate, reorder, link_down, access_point_down]
