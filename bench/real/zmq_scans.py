"""A lidar publishes two scans a second by ZeroMQ, and a mapper takes 450 ms for each."""

import itertools
import sys
import time

import zmq

context = zmq.Context()
if sys.argv[1] == "lidar":
    socket = context.socket(zmq.PUB)
    socket.bind("tcp://*:5556")
    for number in itertools.count():
        socket.send_string(str(number).ljust(1000))
        time.sleep(0.5)
socket = context.socket(zmq.SUB)
socket.rcvhwm = 10
socket.heartbeat_ivl, socket.heartbeat_timeout = 500, 1500  # Milliseconds.
socket.subscribe("")
socket.connect("tcp://lidar:5556")
while True:
    if (number := int(socket.recv())) % 10 == 0:
        print("mapped scan", number)
    time.sleep(0.45)
