# Two ROS 2 rovers on Wi-Fi ask a base for a plan, drive to their docks, and send pictures.
duration: 30s
world: {width: 40, height: 20}
networks:
  lan: {kind: wired, latency: 200us}
  wlan: {kind: wifi, access_points: [[15, 10]], bridge: lan, path_loss: {exponent: 3, nakagami: 2}}
agents:
  - name: base
    command: [python3, base_station.py]
    networks: [lan]
    mobility: still
  - name: rover
    count: 2
    command: [python3, rover.py]
    networks: [wlan]
    mobility:
      vehicle: {max_speed: 2, max_acceleration: 2, radius: 0.3}
      start: [[15, 5], [15, 15]]
expect:
  programs_succeed: true
  notices: {found: 'found (\S+)', lost: 'lost (\S+)', within: 6s}
  all_print:
    - {agents: [base], pattern: picture .* from rover-1, from: 25s}
    - {agents: [base], pattern: picture .* from rover-2, from: 25s}
  reaches:
    - {agents: [rover-1], position: [25, 5]}
    - {agents: [rover-2], position: [25, 15]}
  min_separation: 2m
hunt:
  until: 12s     # Faults are over in time for the rovers to arrive.
  # Not new_address: Fast DDS goes on announcing the addresses that it had at its start.
  kinds: [crash, pause, stall, loss, burst_loss, partition, delay, duplicate, reorder, link_down, access_point_down]
