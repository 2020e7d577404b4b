# A ROS 1 subscriber on one robot hears a publisher on another, through 20% loss.
#   sudo apt install python3-rosmaster python3-rospy python3-std-msgs
name: ros
duration: 5min
radio: {loss: 0.2, latency: 2ms}
agents:
  - {count: 1, command: [rosmaster, --core]}
  - count: 1
    command: [/usr/bin/python3, chatter.py, talker]
    env: &ros {ROS_MASTER_URI: "http://agent-1:11311"}
  - count: 1
    command: [/usr/bin/python3, chatter.py, listener]
    env: *ros
goal: {kind: checks}
expect:
  programs_succeed: true
  all_print: {agents: [3], pattern: "heard 10 messages"}
hunt:  # ROS 1 is not meant to outlive its master.
  until: 10s
  kinds: [loss, partition, delay, duplicate, reorder, pause, {kind: crash, agents: [2, 3]}]
