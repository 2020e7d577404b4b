"""A Cyclone DDS writer publishes a map once, as durable tiles. A reader counts those alive."""

import sys
import time
from dataclasses import dataclass

from cyclonedds.core import InstanceState, Policy, Qos, ReadCondition, SampleState, ViewState
from cyclonedds.domain import DomainParticipant
from cyclonedds.idl import IdlStruct
from cyclonedds.idl.annotations import key
from cyclonedds.pub import DataWriter
from cyclonedds.sub import DataReader
from cyclonedds.topic import Topic

TILES = 8


@dataclass
class Tile(IdlStruct):
    number: int
    key("number")
    cells: str


participant = DomainParticipant()
qos = Qos(Policy.Reliability.Reliable(10**9), Policy.Durability.TransientLocal)
topic = Topic(participant, "map", Tile, qos=qos)
if sys.argv[1] == "writer":
    writer = DataWriter(participant, topic, qos=qos)
    for number in range(TILES):
        writer.write(Tile(number, "." * 1000))
    time.sleep(3600)
reader = DataReader(participant, topic, qos=qos)
alive = ReadCondition(reader, SampleState.Any | ViewState.Any | InstanceState.Alive)
while True:
    time.sleep(2)
    print("has", len(reader.read(4 * TILES, alive)), "tiles")
