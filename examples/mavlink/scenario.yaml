# A ground station sends two drones up, by MAVLink over Wi-Fi. A drone that loses it lands.
duration: 40s
world: {width: 40, height: 20}
networks:
  wlan: {kind: wifi, path_loss: {exponent: 3, nakagami: 2}}
agents:
  - name: drone
    count: 2
    command: [python3, autopilot.py]
    mobility:
      vehicle: {max_speed: 3, max_acceleration: 3, flies: true, radius: 0.4}
      start: [[15, 10], [25, 10]]
  - name: ground
    command: [python3, ground_station.py]
    start: [20, 2]
    mobility: still
expect:
  programs_succeed: true
  notices:
    - {found: 'found system (\d+)', lost: 'lost system (\d+)', within: 5s}
    - {found: found the ground, lost: lost the ground, peer: ground, within: 7s}
  reaches:
    - {agents: [drone-1], position: [15, 10, 10], from: 35s}
    - {agents: [drone-2], position: [25, 10, 10], from: 35s}
  min_separation: 2m
hunt: {until: 20s}     # Faults of every usual kind, which are over in time for the drones to climb.
