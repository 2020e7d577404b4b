# Cyclone DDS participants start together behind one access point. How long do they take to find each
# other, and how much of the air does that use?
#   covey sweep examples/dds/discovery.yaml --runs 3 --report discovery.html \
#     --vary agents.count=5,10,20,30 --vary agents.env.DISCOVERY=multicast,peers
name: discovery
duration: 30s
networks:
  wlan: {kind: wifi, standard: a, access_points: [[20, 20]], path_loss: {exponent: 3, nakagami: 1}}
world: {size: 40}
agents:
  count: 10
  mobility: still
  command: [sh, discover.sh]
  env: {DISCOVERY: multicast}
goal: {kind: checks}
expect:
  all_print: [{pattern: knows all others}]
metrics:
  air: {var: air_load}
