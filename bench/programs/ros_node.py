"""A ROS 2 node that publishes a count five times a second, and prints what the others publish."""

import os

import rclpy
from std_msgs.msg import String

name = f"robot_{os.environ['COVEY_ID']}"
rclpy.init()
node = rclpy.create_node(name)
publisher = node.create_publisher(String, "counts", 10)
count = 0


def publish() -> None:
    global count
    count += 1
    publisher.publish(String(data=f"{name} has {count}"))


node.create_subscription(String, "counts", lambda message: print("heard", message.data), 10)
node.create_timer(0.2, publish)
rclpy.spin(node)
