# Cyclone DDS participants start together behind one access point. How much of the air does their
# discovery take in ten seconds, and how many of the others does each know by then?
#   covey sweep examples/dds/discovery.yaml --runs 2 --report discovery.html \
#     --vary agents.count=3,6,9,12,16 --vary agents.env.DISCOVERY=multicast,peers
name: discovery
duration: 10s
world: {size: 40}
networks:
  wlan: {kind: wifi, standard: a, access_points: [[20, 20]], path_loss: {exponent: 3, nakagami: 1}}
agents:
  count: 6
  mobility: still
  command: [sh, discover.sh]
  env: {DISCOVERY: multicast}
  vars: {known: 'knows (\d+)%'}
metrics:
  air: {var: air_load}
  percent_known: {var: known}
