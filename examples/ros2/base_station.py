"""Gives each rover the dock at the end of its aisle, and watches which rovers are there."""

import time

import rclpy
from geometry_msgs.msg import PoseStamped
from nav_msgs.srv import GetPlan
from network_online import await_network
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import Image
from std_msgs.msg import String

DOCKS_AT = 25.0  # Metres.
SILENCE = 4  # Seconds without a pulse.
heard: dict[str, float] = {}


def plan(request: GetPlan.Request, response: GetPlan.Response) -> GetPlan.Response:
    dock = PoseStamped()
    dock.pose.position.x, dock.pose.position.y = DOCKS_AT, request.start.pose.position.y
    response.plan.poses = [request.start, dock]
    return response


def take_pulse(pulse: String) -> None:
    if pulse.data not in heard:
        print("found", pulse.data)
    heard[pulse.data] = time.monotonic()


def take_picture(picture: Image) -> None:
    print(f"picture of {len(picture.data)} bytes from {picture.header.frame_id}")


def watch() -> None:
    for name in [name for name, when in heard.items() if time.monotonic() - when > SILENCE]:
        print("lost", name)
        del heard[name]


await_network()
rclpy.init()
node = rclpy.create_node("base")
node.create_service(GetPlan, "/plan", plan)
node.create_subscription(String, "/pulses", take_pulse, qos_profile_sensor_data)
node.create_subscription(Image, "/pictures", take_picture, qos_profile_sensor_data)
node.create_timer(0.5, watch)
rclpy.spin(node)
