"""A world and its workers, started one by one."""

import contextlib
import select
import socket
import socketserver
import threading
import unittest

from harness import COVEY, ENDLESS, Case, await_line, changes, covey, eventually, python, result

PAPER_DIGEST = "aab44cf332213c2b"


class Forwarder(socketserver.ThreadingTCPServer):
    """As `ssh -L` does, it accepts a connection first, and closes it if the far end refuses."""

    daemon_threads = True
    refusals = 0

    def __init__(self, far_end):
        super().__init__(("127.0.0.1", 0), None)
        self.far_end = far_end
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def finish_request(self, request, _):
        with socket.socket() as far, contextlib.suppress(OSError):
            if far.connect_ex(self.far_end):
                self.refusals += 1
                return
            other = {request: far, far: request}
            while data := (ready := select.select(list(other), [], [])[0][0]).recv(65536):
                other[ready].sendall(data)


class ByHand(Case):
    def world(self, *words):
        world = self.start(COVEY, "world", "paper", "--listen", "127.0.0.1:*", "--json", *words)
        self.join = [COVEY, "agent", "--world", await_line(world, "agents on ")]
        return world

    def joined(self, first, count, *words):
        """A worker that the world has admitted: of two that ask for a place, the one that stays."""
        ask = [*self.join, "--first", first, "--count", count, *words]
        pair = [self.start(*ask), self.start(*ask)]
        [refused] = eventually(lambda: [worker for worker in pair if worker.poll() is not None])
        self.assertIn("has a worker already", self.finish(refused, 2))
        return pair[1 - pair.index(refused)]

    def test_an_agent_behind_a_forwarder_waits_for_its_world(self):
        covey("keygen", self.folder / "keys")
        for keys in [], ["--keys", self.folder / "keys"]:
            # Bound but not listening, it refuses connections, and keeps the port for the world.
            held = self.enterContext(socket.socket())
            held.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            held.bind(("127.0.0.1", 0))
            behind = f"127.0.0.1:{held.getsockname()[1]}"
            forwarder = self.enterContext(Forwarder(held.getsockname()))
            self.addCleanup(forwarder.shutdown)
            front = f"127.0.0.1:{forwarder.server_address[1]}"
            agent = self.start(COVEY, "agent", "--world", front, "--count", 5, *keys)
            eventually(lambda f=forwarder, a=agent: f.refusals > 40 or a.poll() is not None)
            self.assertIsNone(agent.poll())
            self.assertEqual(
                result("world", "paper", "--listen", behind, *keys)["digest"], PAPER_DIGEST
            )
            self.finish(agent)

    def test_a_worker_that_is_restarted_before_the_first_step_takes_its_place_again(self):
        world = self.world()
        self.joined(1, 2).kill()
        await_line(world, "has left before the first step")
        self.start(*self.join, "--first", 1, "--count", 2)
        self.start(*self.join, "--count", 3, "--first", 3)
        run = self.finish(world)
        self.assertEqual((run["digest"], run["reproducible"]), (PAPER_DIGEST, True))

    def test_so_does_one_that_dies_while_its_controller_starts(self):
        mark = self.folder / "started"
        slow = python("-c", f"import sys; open({str(mark)!r}, 'w'); sys.stdin.read()")["exec"]
        world = self.world()
        self.start(*self.join, "--first", 2, "--count", 4)
        first = self.start(*self.join, "--first", 1, "--timeout", "2m", "--", *slow)
        eventually(mark.exists)
        first.kill()
        await_line(world, "has left before the first step")
        self.start(*self.join, "--first", 1)
        self.assertEqual(self.finish(world)["digest"], PAPER_DIGEST)

    def test_a_worker_that_comes_back_later_is_told_why_it_cannot(self):
        real_time = changes(clock={"realtime": "20ms"})
        swarm = self.swarm("world", "paper", "--listen", "127.0.0.1:*", *ENDLESS, *real_time)
        join = ["agent", "--world", await_line(swarm.process, "agents on "), "--count"]
        first = self.start(COVEY, *join, 2, "--first", 1)
        self.start(COVEY, *join, 3, "--first", 3)
        swarm.await_steps(2)
        first.kill()
        first.wait()
        for place in ["--first", 1], []:
            self.assertIn(
                "was lost after the run had begun", covey(*join, 2, *place, status=2).stderr
            )

    def test_the_world_says_when_it_refuses_a_key(self):
        own, other = (["--keys", self.folder / name] for name in ("own", "other"))
        for _, folder in own, other:
            covey("keygen", folder)
        for world_keys, agent_keys, why in (
            (own, other, "with a wrong key, or with none"),
            (own, [], "with a wrong key, or with none"),
            ([], own, "this run has no --keys"),
        ):
            world = self.world(*world_keys)
            covey(*self.join[1:], *agent_keys, status=2)
            self.assertIn("`covey agent`", await_line(world, why))


if __name__ == "__main__":
    unittest.main()
