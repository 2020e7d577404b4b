"""Stands in for a base's driver: `cmd_vel` moves the robot in Covey, and `odom` tells its place."""

import json
import math
import socket
import time

import rclpy
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.node import Node

PERIOD = 0.1  # Seconds: one of Covey's steps.
PATIENCE = 0.5  # It stops if `cmd_vel` is silent for so long.


class Bridge(Node):
    def __init__(self, namespace: str = "") -> None:
        super().__init__("bridge", namespace=namespace)
        self.covey = socket.socket(type=socket.SOCK_DGRAM)
        self.covey.settimeout(PERIOD)
        self.covey.connect(("127.0.0.1", 7470))
        self.command, self.commanded = Twist(), time.monotonic()
        self.yaw = 0.0  # Covey's vehicles have no heading, so the bridge keeps one.
        self.odometry = self.create_publisher(Odometry, "odom", 10)
        self.create_subscription(Twist, "cmd_vel", self.take, 10)
        self.create_timer(PERIOD, self.drive)

    def take(self, command: Twist) -> None:
        self.command, self.commanded = command, time.monotonic()

    def drive(self) -> None:
        twist = self.command if time.monotonic() - self.commanded < PATIENCE else Twist()
        self.yaw += twist.angular.z * PERIOD
        cos, sin, linear = math.cos(self.yaw), math.sin(self.yaw), twist.linear
        velocity = [linear.x * cos - linear.y * sin, linear.x * sin + linear.y * cos, linear.z]
        try:
            self.covey.send(json.dumps({"velocity": velocity}).encode())
            seen = json.loads(self.covey.recv(65536))["step"]
        except OSError:  # As under Docker alone.
            return
        if seen.get("position"):  # Not during a `position_loss`.
            self.publish(seen["position"], seen["velocity"], twist.angular.z)

    def publish(self, position: list[float], velocity: list[float], turning: float) -> None:
        odometry = Odometry(child_frame_id="base_link")
        odometry.header.frame_id = "odom"
        odometry.header.stamp = self.get_clock().now().to_msg()
        pose, twist = odometry.pose.pose, odometry.twist.twist
        pose.position.x, pose.position.y, pose.position.z = map(float, position)
        pose.orientation.z, pose.orientation.w = math.sin(self.yaw / 2), math.cos(self.yaw / 2)
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        twist.linear.x = velocity[0] * cos + velocity[1] * sin
        twist.linear.y = velocity[1] * cos - velocity[0] * sin
        twist.linear.z, twist.angular.z = float(velocity[2]), turning
        self.odometry.publish(odometry)


if __name__ == "__main__":
    rclpy.init()
    rclpy.spin(Bridge())
