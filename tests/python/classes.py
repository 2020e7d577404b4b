"""Controllers and functions for the tests of `{python: ...}` and of the driver."""

import math
import os
import sys

import covey


class Everything(covey.Controller):
    """Uses each part of the interface, with plain and odd values, and shows what it sees."""

    def start(self):
        self.log = self.saved or [0]
        self.send_all({"hello": self.id, "map": self.map.width, "range": self.range})

    def step(self, seen):
        pick = self.random.choice
        text = repr((seen, self.cell, self.params))
        self.log[0] = sum(text.encode()) + self.log[0] % 1000
        for message in seen.inbox:
            if isinstance(message.body, dict):
                message.body["changed"] = self.id  # Nobody else may see this.
        bodies = [{"a": 1}, {"a": 1.0, "é": "😀\n"}, [1e300, -0.0, 2**70], None, {1: (2, {})}, "x"]
        self.send(pick(range(1, self.agents + 1)), pick(bodies))
        if pick([0, 1]):
            self.send_all(pick([*bodies, covey.Payload([1, math.inf], b"\0\xff", {"b": 2})]))
        self.broadcast = pick([None, covey.Payload((0.5, 2)), covey.Payload([], b"x", self.log)])
        self.state = pick([[0.25], (3,), [True], [self.log[0] / 7], [-0.0]])
        self.report(seen=self.log[0], odd=pick([None, 1, 1.0, True, 2**64, math.nan, "ß", 0.1]))
        if pick([0, 1]):
            self.save(self.log)
        return pick([None, seen.cell, pick(seen.moves), list(seen.moves[-1]), (-1, 0), (0.0, 1.0)])


def summary(swarm):
    return sum(repr(swarm).encode())


class Fails(covey.Controller):
    """Does what `how` says, if a restart has shown it that it crashed."""

    def start(self):
        self.has_crashed = bool(self.saved) or self.params.get("always")
        self.save(True)

    def step(self, seen):
        if self.has_crashed and seen.number > 1:
            getattr(self, self.params["how"])()

    def divide(self):
        return 1 / 0

    def spin(self):
        for _ in range(10**10):
            pass

    def die(self):
        os._exit(7)

    def leave(self):
        sys.exit()


STARTS = {}
VOTES = {}
KNOWN = set()


class CountsRuns(covey.Controller):
    """Its state goes from one run to the next, and stays with its agent."""

    def start(self):
        STARTS[self.id] = STARTS.get(self.id, 0) + 1

    def step(self, seen):
        self.report(n=STARTS[self.id])


class SharesAList(covey.Controller):
    """Its state goes from agent to agent, and is set anew in each run."""

    heard = []

    def start(self):
        self.heard.clear()

    def step(self, seen):
        self.heard.append(self.id)
        self.report(n=len(self.heard))


class FillsASet(covey.Controller):
    """Its state goes from agent to agent, and a second run changes it no further."""

    def start(self):
        KNOWN.add(self.id)

    def step(self, seen):
        self.report(n=len(KNOWN))


class Caches(covey.Controller):
    """It changes a global, which changes nothing that it does."""

    def step(self, seen):
        self.report(n=VOTES.setdefault(seen.number, seen.number**2))


def blames_two(swarm):
    if swarm.step == 3:
        raise covey.Violation("it is their turn", agents=[2, 3])


def asserts(swarm):
    assert swarm.step < 4


def returns_false(swarm):
    return swarm.step < 5


def slips(swarm):
    return swarm.agents[0].vars["absent"]


if __name__ == "__main__":
    Everything().run()
