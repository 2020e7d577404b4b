"""Asks the base where to go, drives there, and sends its pulse and its camera's pictures."""

import math
import os
import socket

import rclpy
from bridge import Bridge
from geometry_msgs.msg import Point, Twist
from nav_msgs.msg import Odometry
from nav_msgs.srv import GetPlan
from network_online import await_network
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from rclpy.task import Future
from sensor_msgs.msg import Image
from std_msgs.msg import String

NAME = socket.gethostname()
NAMESPACE = "robot_" + NAME.replace("-", "_")
WIDTH, HEIGHT = 160, 120


class Rover(Node):
    def __init__(self) -> None:
        super().__init__("rover", namespace=NAMESPACE)
        self.odometry: Odometry | None = None
        self.goal: Point | None = None
        self.call: Future | None = None
        self.wheels = self.create_publisher(Twist, "cmd_vel", 10)
        self.pulses = self.create_publisher(String, "/pulses", qos_profile_sensor_data)
        self.pictures = self.create_publisher(Image, "/pictures", qos_profile_sensor_data)
        self.planner = self.create_client(GetPlan, "/plan")
        self.create_subscription(Odometry, "odom", self.steer, 10)
        self.create_timer(0.5, lambda: self.pulses.publish(String(data=NAME)))
        self.create_timer(1, self.take_picture)
        self.create_timer(1, self.ask)

    def take_picture(self) -> None:
        picture = Image(width=WIDTH, height=HEIGHT, step=3 * WIDTH, encoding="rgb8")
        picture.header.frame_id = NAME
        picture.data.frombytes(os.urandom(3 * WIDTH * HEIGHT))
        self.pictures.publish(picture)

    def ask(self) -> None:
        if self.goal or not self.odometry or not self.planner.service_is_ready():
            return
        if self.call:  # A service that is ready may still never answer.
            print("no answer from the base, so asking again")
            self.planner.remove_pending_request(self.call)
        request = GetPlan.Request()
        request.start.pose = self.odometry.pose.pose
        self.call = self.planner.call_async(request)
        self.call.add_done_callback(self.take_plan)

    def take_plan(self, call: Future) -> None:
        self.goal = call.result().plan.poses[-1].pose.position
        print(f"driving to {self.goal.x:.0f}, {self.goal.y:.0f}")

    def steer(self, odometry: Odometry) -> None:
        self.odometry, twist = odometry, Twist()
        if self.goal:
            pose = odometry.pose.pose
            x, y = self.goal.x - pose.position.x, self.goal.y - pose.position.y
            yaw = 2 * math.atan2(pose.orientation.z, pose.orientation.w)
            error = math.remainder(math.atan2(y, x) - yaw, math.tau)
            if math.hypot(x, y) > 0.3:
                twist.angular.z = 2 * error
                twist.linear.x = min(math.hypot(x, y), 2.0) if abs(error) < 0.3 else 0.0
        self.wheels.publish(twist)


await_network()
rclpy.init()
executor = SingleThreadedExecutor()
executor.add_node(Rover())
executor.add_node(Bridge(NAMESPACE))
executor.spin()
