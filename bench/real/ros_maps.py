"""A ROS 2 map server, and a robot that begins to ask it for maps five seconds after its start."""

import sys
import time
import uuid
from collections import Counter

import rclpy
from nav_msgs.srv import LoadMap
from rclpy.task import Future

calls: Counter[str] = Counter()
answers = 0


def serve(request: LoadMap.Request, response: LoadMap.Response) -> LoadMap.Response:
    calls[request.map_url] += 1
    response.map.header.frame_id = str(calls[request.map_url])
    return response


def take(call: Future) -> None:
    global answers
    answers += 1
    given = int(call.result().map.header.frame_id)
    print(f"got only {answers} of {given} answers" if answers < given else f"got answer {answers}")


def spin_for(seconds: float) -> None:
    end = time.monotonic() + seconds
    while (left := end - time.monotonic()) > 0:
        rclpy.spin_once(node, timeout_sec=left)


rclpy.init()
node = rclpy.create_node(sys.argv[1])
if sys.argv[1] == "server":
    node.create_service(LoadMap, "map", serve)
    rclpy.spin(node)
spin_for(5)
client = node.create_client(LoadMap, "map")
request = LoadMap.Request(map_url=str(uuid.uuid4()))  # So that a restart counts anew.
while client.wait_for_service():
    client.call_async(request).add_done_callback(take)
    spin_for(3)
