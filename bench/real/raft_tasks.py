"""A PySyncObj node with a journal. It adds three tasks to a list that all nodes share."""

import itertools
import os
import time
import uuid

from pysyncobj import SyncObj, SyncObjConf
from pysyncobj.batteries import ReplList

nodes = [f"agent-{number + 1}:4321" for number in range(int(os.environ["COVEY_AGENTS"]))]
own = nodes.pop(int(os.environ["COVEY_ID"]) - 1)
tasks = ReplList()
settings = SyncObjConf(journalFile=f"{os.environ['COVEY_DISK']}/journal", connectionRetryTime=1)
node = SyncObj(own, nodes, settings, [tasks])
for turn in itertools.count():
    time.sleep(1)
    if turn in (2, 4, 6):
        tasks.append(uuid.uuid4().hex[:4])
    print("tasks:", "-".join(["first", *tasks.rawData()]))
