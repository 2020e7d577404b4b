"""Agent 1 counts the pictures that the others' cameras send it, as sensor data."""

import os
from pathlib import Path

import rclpy
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import Image

Path("/proc/sys/net/ipv4/ipfrag_time").write_text(os.environ["IPFRAG_TIME"])
rclpy.init()
node = rclpy.create_node(f"robot_{os.environ['COVEY_ID']}")
count = 0


def take(_picture: Image) -> None:
    global count
    count += 1
    print("pictures:", count)


if os.environ["COVEY_ID"] == "1":
    print("pictures: 0")
    node.create_subscription(Image, "pictures", take, qos_profile_sensor_data)
else:
    camera = node.create_publisher(Image, "pictures", qos_profile_sensor_data)
    picture = Image(width=160, height=120, step=480, encoding="rgb8", data=bytes(57_600))
    node.create_timer(0.1, lambda: camera.publish(picture))
rclpy.spin(node)
