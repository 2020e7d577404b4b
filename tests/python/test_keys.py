"""Who gets in, on each of the three sockets, and across network namespaces."""

import os
import shutil
import unittest
import uuid

import zmq
from harness import COVEY, ROOT, Case, await_line, call, covey, result
from zmq.utils.monitor import recv_monitor_message

from proto import wire_pb2

WORLD, AGENT = 3, 4  # Where a key file has these roles' public keys.
SAMPLE = ROOT / "tests/samples/v1"


class Keys(Case):
    def setUp(self):
        super().setUp()
        self.keys, self.other = self.folder / "keys", self.folder / "other"
        for folder in self.keys, self.other:
            covey("keygen", folder)
        self.context = zmq.Context()
        self.addCleanup(self.context.destroy, linger=0)

    def socket(self, kind, key_file, server):
        """A client that knows the server's true public key, and holds the secret of a file."""
        socket = self.context.socket(kind)
        if key_file:
            socket.curve_secretkey = key_file.read_bytes().split()[2]
            socket.curve_publickey = zmq.curve_public(key_file.read_bytes().split()[2])
            socket.curve_serverkey = (self.keys / "world.key").read_bytes().split()[server]
        return socket

    def admitted(self, kind, address, server, key_file):
        wanted = zmq.EVENT_HANDSHAKE_SUCCEEDED | zmq.EVENT_DISCONNECTED
        # pyzmq's own name has the descriptor in it, and a socket that closes may still hold that.
        name = f"inproc://{uuid.uuid4()}"
        with (
            self.socket(kind, key_file, server) as socket,
            socket.get_monitor_socket(wanted, name) as events,
        ):
            socket.connect(address)
            self.assertTrue(events.poll(60_000))
            event = recv_monitor_message(events)["event"]
            socket.disable_monitor()  # Or a later event would wait for ever.
            return event == zmq.EVENT_HANDSHAKE_SUCCEEDED

    def test_each_socket_admits_only_its_own_role_of_its_own_set(self):
        swarm = self.swarm("world", "paper", "--listen", "127.0.0.1:*", "--keys", self.keys)
        world = await_line(swarm.process, "agents on ")
        own = os.getpid()
        peer = f"tcp://127.{own >> 16 & 255}.{own >> 8 & 255}.{own % 250 + 2}:7100"
        join = [COVEY, "agent", "--world", world, "--keys", self.keys]
        self.start(*join, "--count", 2, "--listen", peer)
        sockets = [(zmq.DEALER, world, WORLD, "agent"), (zmq.PUSH, peer, AGENT, "agent")]
        for kind, address, server, role in [
            *sockets,
            (zmq.DEALER, swarm.control[-1], WORLD, "control"),
        ]:
            right = self.keys / f"{role}.key"
            for file in None, self.other / f"{role}.key", *self.keys.iterdir():
                self.assertEqual(
                    self.admitted(kind, address, server, file), file == right, (address, file)
                )
        for keys in [], ["--keys", self.other]:
            for command in ["agent", "--world", world], [*swarm.control, "add", "crash"]:
                self.assertIn("refused the connection", covey(*command, *keys, status=2).stderr)
        self.assertEqual(result(*swarm.control, "list", "--keys", self.keys)["faults"], [])
        self.start(*join, "--count", 3)
        self.assertEqual(self.finish(swarm.process)["digest"], result("run", "paper")["digest"])

    def test_a_repeated_identity_is_a_clear_error(self):
        world = self.start(COVEY, "world", "paper", "--listen", "127.0.0.1:*")
        address = await_line(world, "agents on ")
        socket = self.enterContext(self.socket(zmq.DEALER, None, WORLD))
        socket.connect(address)
        join = wire_pb2.Join(protocol=1, count=2, first=2, endpoint="tcp://*:7100")
        for _ in range(2):
            socket.send(wire_pb2.ToWorld(join=join).SerializeToString())
        while not (reason := wire_pb2.ToWorker.FromString(socket.recv()).refusal.reason):
            pass
        self.assertIn("has joined already", reason)
        second = covey("agent", "--world", address, "--first", 3, status=2)
        self.assertIn("agent 3 has a worker already, at tcp://127.0.0.1:7100", second.stderr)

    def test_keys_are_private_and_never_overwritten_or_quoted(self):
        file = self.keys / "agent.key"
        text = file.read_text()
        self.assertEqual({key.stat().st_mode & 0o777 for key in self.keys.iterdir()}, {0o600})
        covey("keygen", self.keys, status=2)
        self.assertEqual(file.read_text(), text)
        join = ["agent", "--world", "127.0.0.1:1", "--timeout", "200ms", "--keys"]
        for wrong in text[:-5], (self.keys / "control.key").read_text():
            file.write_text(wrong)
            complaint = covey(*join, self.keys, status=2).stderr
            self.assertIn("covey keygen", complaint)
            self.assertNotIn(wrong.split()[2], complaint)

    def test_the_sample_of_key_format_1_opens(self):
        # Its secret is all zeros, and guards nothing.
        world = self.start(COVEY, "world", "paper", "--listen", "127.0.0.1:*", "--keys", SAMPLE)
        self.assertTrue(await_line(world, "agents on "))

    def test_beyond_loopback_needs_keys_or_insecure(self):
        for words in (
            ["world", "paper", "--listen", "*:7000"],
            ["agent", "--world", "127.0.0.1:1", "--listen", "*:*"],
            ["run", "paper", "--control", "*:7001"],
        ):
            self.assertIn("add --keys", covey(*words, status=2).stderr)

    def namespaces(self, count):
        """Each has 10.77.0.N on a bridge in the first."""
        names = [f"covey{os.getpid()}n{number}" for number in range(1, count + 1)]
        if not shutil.which("ip") or call("ip", "netns", "add", names[0], status=None).returncode:
            self.skipTest("network namespaces need root and iproute2")
        hub = ["ip", "-n", names[0]]
        self.addCleanup(call, "ip", "netns", "delete", names[0])
        call(*hub, "link", "add", "eth0", "type", "bridge")
        for number, name in enumerate(names, 1):
            if number > 1:
                call("ip", "netns", "add", name)
                self.addCleanup(call, "ip", "netns", "delete", name)
                call(
                    *hub,
                    "link",
                    "add",
                    f"to{number}",
                    "type",
                    "veth",
                    "peer",
                    "eth0",
                    "netns",
                    name,
                )
                call(*hub, "link", "set", f"to{number}", "master", "eth0", "up")
            call("ip", "-n", name, "address", "add", f"10.77.0.{number}/24", "dev", "eth0")
            call("ip", "-n", name, "link", "set", "eth0", "up")
        return [["ip", "netns", "exec", name, COVEY] for name in names]

    def test_world_and_agents_in_separate_network_namespaces_give_the_direct_run(self):
        hub, *hosts = self.namespaces(6)
        for entry in ["--keys", self.keys], ["--insecure"]:
            agents = [
                self.start(*host, "agent", "--world", "10.77.0.1:7000", "--listen", "*:*", *entry)
                for host in hosts
            ]
            world = self.start(*hub, "world", "lossy", "--listen", "*:7000", "--json", *entry)
            self.assertEqual(
                self.finish(world)["digest"],
                result("run", "lossy", "--backend", "direct")["digest"],
            )
            for agent in agents:
                self.finish(agent)


if __name__ == "__main__":
    unittest.main()
