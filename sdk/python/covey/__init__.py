"""Controllers for the Covey robot swarm emulator: subclass `Controller`, write `step`, call `run`.

This is all of the package, so a copy of this file beside a controller works as well as `pip`.
"""

import base64
import json
import math
import os
import sys
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from random import Random
from typing import Any, NamedTuple

__all__ = ["Cell", "Controller", "Message", "Observation", "Payload", "Reading"]


class Cell(NamedTuple):
    """A grid position, counted from 0 at the top left."""

    x: int
    y: int


class Reading(NamedTuple):
    """What the sensor gave for one feature, numbered from 0."""

    feature: int
    value: float


@dataclass(frozen=True)
class Payload:
    """What one agent tells another: at most 65,536 bytes, counting 8 for each value."""

    values: Sequence[float] = ()
    data: bytes = b""


@dataclass(frozen=True)
class Message:
    """A payload, who sent it, and at which step."""

    sender: int
    sent: int
    payload: Payload


@dataclass(frozen=True)
class Observation:
    """What a robot sees at one step."""

    number: int
    cell: Cell
    moves: list[Cell]  # The own cell, then the open neighbours.
    readings: list[Reading]
    inbox: list[Message]  # By sender, then by step sent.


class Controller(ABC):
    """One robot's algorithm. The attributes below are set before `start` is called."""

    id: int
    agents: int  # The size of the swarm.
    cell: Cell
    params: dict[str, Any]
    seed: int
    random: Random  # Seeded from the run's seed. Any other randomness makes runs differ.

    # These two are yours to change, and they stay as they are until you do.
    state: list[float]  # One value per feature.
    broadcast: Payload | None  # What peers get at the next step. None is silence.

    def start(self) -> None:  # noqa: B027 (a controller need not have one)
        """Called once, and again in a new process after a crash."""

    @abstractmethod
    def step(self, seen: Observation) -> Cell | None:
        """Called at every step. Return one of `seen.moves`, or None for the random walk."""

    def run(self) -> None:
        """Serves an agent on standard input and output. Whatever you print goes to its log."""
        with os.fdopen(os.dup(1), "w") as replies:
            os.dup2(2, 1)
            sys.stdout.flush()
            sys.stdout = sys.stderr
            for line in sys.stdin:
                replies.write(json.dumps(_answer(self, json.loads(line))) + "\n")
                replies.flush()


def _answer(controller: Controller, request: dict[str, Any]) -> dict[str, Any]:
    move = None
    if "start" in request:
        _start(controller, request["start"])
    else:
        seen = _observation(request["step"])
        controller.cell = seen.cell
        move = controller.step(seen)
    reply: dict[str, Any] = {"state": _numbers(controller.state, "state")}
    if (payload := controller.broadcast) is not None:
        if not isinstance(payload, Payload):
            raise TypeError(f"broadcast must be a covey.Payload or None, not {payload!r}")
        if not isinstance(payload.data, bytes | bytearray):
            raise TypeError(f"a Payload's data must be bytes, not {payload.data!r}")
        data = base64.b64encode(payload.data).decode()
        reply["broadcast"] = {
            "values": _numbers(payload.values, "a Payload's values"),
            "data": data,
        }
    if move is not None:
        try:
            x, y = map(float, move)
        except (TypeError, ValueError):
            raise TypeError(f"step must return a Cell or None, not {move!r}") from None
        reply["move"] = {"x": x, "y": y}
    return reply


def _start(controller: Controller, start: dict[str, Any]) -> None:
    controller.id = start["id"]
    controller.agents = start["agents"]
    controller.cell = _cell(start["cell"])
    controller.params = start["params"]
    controller.seed = start["seed"]
    controller.random = Random(start["seed"])
    controller.state = [float(value) for value in start["state"]]
    controller.broadcast = None
    controller.start()


def _observation(step: dict[str, Any]) -> Observation:
    return Observation(
        step["number"],
        _cell(step["cell"]),
        [_cell(move) for move in step["moves"]],
        [Reading(reading["feature"], float(reading["value"])) for reading in step["readings"]],
        [Message(item["from"], item["sent"], _payload(item["payload"])) for item in step["inbox"]],
    )


def _cell(cell: dict[str, int]) -> Cell:
    return Cell(cell["x"], cell["y"])


def _payload(payload: dict[str, Any]) -> Payload:
    return Payload([float(value) for value in payload["values"]], base64.b64decode(payload["data"]))


def _numbers(values: Iterable[float], name: str) -> list[float | str]:
    """JSON has no number for NaN and the infinities, so they go by name."""
    try:
        return [item if math.isfinite(item) else json.dumps(item) for item in map(float, values)]
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be a list of numbers, as in [0.5], not {values!r}") from None
