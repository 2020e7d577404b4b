"""A ROS 1 node: `chatter.py talker` publishes, and `chatter.py listener` subscribes."""

import itertools
import sys

import rospy
from std_msgs.msg import String


def talk() -> None:
    publisher = rospy.Publisher("chatter", String, queue_size=10)
    rate = rospy.Rate(5)
    for number in itertools.count():
        publisher.publish(f"hello {number}")
        rate.sleep()


def listen() -> None:
    count = itertools.count(1)

    def on_message(message: String) -> None:
        print(f"heard {next(count)} messages, the last {message.data!r}")

    rospy.Subscriber("chatter", String, on_message)
    rospy.spin()


if __name__ == "__main__":
    rospy.init_node(sys.argv[1], disable_rosout=True, disable_rostime=True)
    rospy.rostime.set_rostime_initialized(True)
    talk() if sys.argv[1] == "talker" else listen()
