# Four drones take turns at one drop point, and keep apart by the MAVLink that they hear. They need
# `pip install pymavlink`.
#
#   covey run drones.yaml --report drones.html
#   covey hunt drones.yaml
#   covey hunt drones.yaml --set agents.0.env.ON_SILENCE=wait --runs 50    # The mended drones.
duration: 32s
world: {width: 40, height: 40, geo_origin: {latitude: 47.3977, longitude: 8.5456}}
radio: {range: 100m}
agents:
  - name: drone
    count: 4
    command: [python3, courier.py]
    env: {ON_SILENCE: go}
    mobility:
      vehicle: {max_speed: 6, max_acceleration: 6, flies: true, radius: 0.4}
      start: [[14, 20], [20, 14], [26, 20], [20, 26]]
  - {name: ground, command: [python3, ground.py], start: [2, 2], mobility: still}
expect:
  programs_succeed: true
  min_separation: 2m
  stays_within: [[10, 10, 0], [30, 30, 10]]
  reaches:                                    # All are home in the end.
    - {agents: [drone-1], position: [14, 20], from: 31s}
    - {agents: [drone-2], position: [20, 14], from: 31s}
    - {agents: [drone-3], position: [26, 20], from: 31s}
    - {agents: [drone-4], position: [20, 26], from: 31s}
hunt: {kinds: [loss, burst_loss, link_drop, partition, delay, reorder], until: 8s}
