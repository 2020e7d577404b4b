# Flooding works until its copies fill the channel. To chart where:
#   build/covey sweep examples/flood/flood.yaml --runs 3 --vary agents.count=5,10,20,30,40 --report flood.html
world: {size: 10, cell_size: 10}
clock: {virtual: 250ms}
duration: 20s
agents:
  count: 10
  controller: {python: "flood.py:Flood"}
  mobility: {random_waypoint: {speed: [0.5, 1.5], pause: 5s}}
radio:
  path_loss: {exponent: 2.8}
  channel: {rate: 1Mbit}
metrics:
  fresh: {var: fresh, over_agents: mean}  # How often another's status is at most 2 s old.
