# The same Compose file on the warehouse's real networks. One vehicle drives into a dead zone, and
# that alone brings the manager's bug out:
#
#   covey run site.yaml --report site.html
#   ON_SILENCE=ask-again covey run site.yaml     # The mended manager.
compose: compose.yaml
duration: 40s
world: {width: 160, height: 30}
networks:
  lan: {kind: wired, latency: 200us}
  wlan:
    kind: wifi
    access_points: [[20, 15], [80, 15]]   # Each reaches 51 m, so the far end has no signal.
    bridge: lan
    path_loss: {exponent: 3, nakagami: 2}
agents:
  - {name: broker, networks: [lan], start: [2, 2], mobility: still}
  - {name: manager, networks: [lan], start: [2, 8], mobility: still}
  - name: vehicle
    networks: [wlan]
    mobility:
      vehicle: {max_speed: 3, max_acceleration: 3, radius: 0.5}
      start: [[10, 8], [60, 22], [129, 15]]
expect: {programs_succeed: true, min_separation: 2m}
