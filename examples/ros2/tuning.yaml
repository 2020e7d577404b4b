# Two cameras each send ten pictures a second over Wi-Fi that loses one frame in a hundred for good.
# How many arrive? docs/ros2.md has the sweep.
duration: 30s
world: {size: 20}
networks:
  wlan: {kind: wifi, access_points: [[10, 10]]}
agents:
  count: 3
  mobility: still
  command: [python3, tuning.py]
  env:
    IPFRAG_TIME: 30
    ROS_AUTOMATIC_DISCOVERY_RANGE: SUBNET     # By multicast. LOCALHOST leaves only the list of peers.
    ROS_STATIC_PEERS: agent-1
  vars: {pictures: 'pictures: (\d+)'}
faults:
  - {kind: loss, p: 0.01, pinned: true}
metrics:
  pictures: {var: pictures}
  air: {var: air_load}
  first_picture: {from: 'pictures: 0', to: 'pictures: 1$'}
