"""One `consensus` agent that speaks the wire protocol itself, as docs/wire.md describes it.

It needs pyzmq, protobuf, and the classes that protoc makes from proto/. It has no link layer, so it
refuses a run in which its messages should be lost or changed, and one in real time.
"""

import random
import sys

import zmq

from proto import basics_pb2, fault_pb2, wire_pb2

DIRECTIONS = [(0, -1), (-1, 0), (1, 0), (0, 1)]  # In the order of the bits of `exits`.
PATIENCE_MS = 120_000


class Agent:
    def __init__(self, world: str) -> None:
        self.context: zmq.Context[zmq.Socket[bytes]] = zmq.Context()
        self.context.setsockopt(zmq.LINGER, 1000)
        self.inbox = self.context.socket(zmq.PULL)
        port = self.inbox.bind_to_random_port("tcp://127.0.0.1")
        self.world = self.context.socket(zmq.DEALER)
        self.world.connect(world)
        self.outlets: dict[tuple[int, int], zmq.Socket[bytes]] = {}
        self.welcome = wire_pb2.Welcome()
        self.batches: dict[tuple[int, int], wire_pb2.PeerBatch] = {}  # By step and worker.
        self.held: list[tuple[int, wire_pb2.PeerBatch.Packet]] = []  # With the step sent.
        self.turn: wire_pb2.Turn | None = None  # The one that waits for batches.
        self.state: list[float] = []
        self.random = random.Random()
        endpoint = f"tcp://127.0.0.1:{port}"
        join = wire_pb2.Join(protocol=1, count=1, endpoint=endpoint, own_controller=True)
        self.tell(wire_pb2.ToWorld(join=join))

    def tell(self, frame: wire_pb2.ToWorld) -> None:
        self.world.send(frame.SerializeToString())

    def serve(self) -> None:
        poller = zmq.Poller()
        poller.register(self.world, zmq.POLLIN)
        poller.register(self.inbox, zmq.POLLIN)
        while ready := dict(poller.poll(PATIENCE_MS)):
            if self.inbox in ready:
                batch = wire_pb2.PeerBatch.FromString(self.inbox.recv())
                self.batches[batch.step, batch.worker] = batch
            if self.world in ready:
                frame = wire_pb2.ToWorker.FromString(self.world.recv())
                if frame.HasField("stop"):
                    return
                self.obey(frame)
            if self.turn is not None and not self.missing():
                self.finish(self.turn)
                self.turn = None
        raise RuntimeError("the world is silent")

    def obey(self, frame: wire_pb2.ToWorker) -> None:
        match frame.WhichOneof("body"):
            case "refusal":
                raise RuntimeError(frame.refusal.reason)
            case "welcome":
                self.welcome = frame.welcome
                radio = self.welcome.radio
                if radio.HasField("path_loss") or radio.HasField("channel"):
                    raise RuntimeError("this agent needs a radio without path_loss and channel")
                if radio.link_drop or radio.loss or radio.distance_loss or self.welcome.period_ms:
                    raise RuntimeError("this agent needs lock-step and a radio without loss")
            case "boot":
                order = frame.boot.groups[0].agents[0]
                self.state = list(order.state)
                self.random.seed(order.seed)
                report = wire_pb2.Report(step=frame.boot.step, boot=True)
                report.agents.add(state=self.state)
                self.tell(wire_pb2.ToWorld(report=report))
            case "turn":
                self.begin(frame.turn)
            case "probe":
                self.tell(wire_pb2.ToWorld(waiting=wire_pb2.Waiting(workers=self.missing())))

    def begin(self, turn: wire_pb2.Turn) -> None:
        me, own = self.welcome.first, turn.agents[0]
        for fault in turn.faults.faults:
            senders = list(fault.agents.ranges) if fault.one_way else []
            spares_me = senders and not any(r.first <= me <= r.last for r in senders)
            if fault.kind >= fault_pb2.Fault.LIAR and not spares_me:
                raise RuntimeError("this agent cannot apply link faults to what it sends")
        for route in turn.routes:
            batch = wire_pb2.PeerBatch(
                run=self.welcome.run, step=turn.step, worker=me, count=1, ticket=route.ticket
            )
            for peer in own.peers:
                if peer.worker == route.worker and own.status == basics_pb2.RUNNING:
                    payload = basics_pb2.Payload(values=self.state)
                    batch.packets.add(sender=me, receiver=peer.id, due=turn.step, payload=payload)
            if (route.worker, route.life) not in self.outlets:
                self.outlets[route.worker, route.life] = self.context.socket(zmq.PUSH)
                self.outlets[route.worker, route.life].connect(route.endpoint)
            self.outlets[route.worker, route.life].send(batch.SerializeToString())
        self.turn = turn

    def missing(self) -> list[int]:
        if (turn := self.turn) is None:
            return []
        return [r.worker for r in turn.routes if (turn.step, r.worker) not in self.batches]

    def finish(self, turn: wire_pb2.Turn) -> None:
        own = turn.agents[0]
        report = wire_pb2.Report(step=turn.step)
        answer = report.agents.add(x=own.x, y=own.y)
        for route in turn.routes:
            self.held += [
                (turn.step, p) for p in self.batches.pop((turn.step, route.worker)).packets
            ]
        if own.status == basics_pb2.RUNNING:
            due = [(sent, packet) for sent, packet in self.held if packet.due <= turn.step]
            self.held = [(sent, packet) for sent, packet in self.held if packet.due > turn.step]
            due.sort(key=lambda entry: (entry[1].sender, entry[0], entry[1].copy))
            self.update([packet.payload for _, packet in due], list(own.readings))
            answer.heard.extend(packet.sender for _, packet in due)
            exits = [way for bit, way in enumerate(DIRECTIONS) if own.exits >> bit & 1]
            dx, dy = self.random.choice([(0, 0), *exits])
            answer.x, answer.y = own.x + dx, own.y + dy
            report.sent = len(own.peers)
        elif own.status != basics_pb2.PAUSED:
            cause = (
                basics_pb2.Drop.CRASH if own.status == basics_pb2.DOWN else basics_pb2.Drop.STOPPED
            )
            for sent, packet in self.held:
                report.drops.add(
                    sender=packet.sender, receiver=packet.receiver, sent=sent, cause=cause
                )
            self.held = []
        answer.state.extend(self.state)
        answer.held = len(self.held)
        self.tell(wire_pb2.ToWorld(report=report))

    def update(self, heard: list[basics_pb2.Payload], readings: list[basics_pb2.Reading]) -> None:
        alpha = 1 / max(13, self.welcome.agents - 1)
        before = list(self.state)
        for feature, state in enumerate(before):
            self.state[feature] += alpha * sum(payload.values[feature] - state for payload in heard)
        for reading in readings:
            self.state[reading.feature] -= before[reading.feature] - reading.value


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit("usage: wire_agent.py tcp://127.0.0.1:7000")
    agent = Agent(sys.argv[1])
    try:
        agent.serve()
    except RuntimeError as error:
        agent.tell(wire_pb2.ToWorld(failure=wire_pb2.Failure(reason=str(error))))
        sys.exit(str(error))
    finally:
        agent.context.destroy()


if __name__ == "__main__":
    main()
