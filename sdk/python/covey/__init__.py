"""Controllers for the Covey robot swarm emulator: subclass `Controller`, and write `step`.

This file is all that a controller needs, so a copy beside it works as well as `pip`. `run`, `sweep`
and `hunt` come with the whole of Covey, which offers them as the entry point `covey.driver`.
"""

import base64
import json
import math
import os
import sys
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from random import Random
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, NoReturn, TypeVar

if TYPE_CHECKING:  # Only for their signatures. At run time this file imports no engine.
    from covey_engine.driver import hunt as hunt
    from covey_engine.driver import retest as retest
    from covey_engine.driver import run as run
    from covey_engine.driver import sweep as sweep
    from covey_engine.results import HuntResult as HuntResult
    from covey_engine.results import RetestResult as RetestResult
    from covey_engine.results import RunResult as RunResult

__all__ = [
    "AgentView",
    "Cell",
    "Controller",
    "InputError",
    "Map",
    "Message",
    "Observation",
    "Payload",
    "Reading",
    "RunError",
    "Swarm",
    "Violation",
    "Xyz",
]


class InputError(ValueError):
    """A bad scenario or option. The text gives the place, the cause and the remedy."""


class RunError(RuntimeError):
    """A run broke, so it says nothing about the swarm."""


class Violation(AssertionError):
    """What an invariant may raise to name the agents at fault."""

    def __init__(self, reason: str, agents: Iterable[int] = ()) -> None:
        super().__init__(reason)
        self.agents = list(agents)


class Cell(NamedTuple):
    """A grid position, counted from 0 at the top left."""

    x: int
    y: int


class Xyz(NamedTuple):
    """A position in metres, or a velocity in metres a second. z is up."""

    x: float
    y: float
    z: float


class Reading(NamedTuple):
    """What the sensor gave for one feature, numbered from 0."""

    feature: int
    value: float


@dataclass(frozen=True)
class Payload:
    """What one agent tells another: at most 65,536 bytes, counting 8 for each value."""

    values: Sequence[float] = ()
    data: bytes = b""
    body: Any = None  # Any JSON.

    # Many controllers make one at each step, and this takes half the time of the generated one.
    def __init__(self, values: Sequence[float] = (), data: bytes = b"", body: Any = None) -> None:
        own = self.__dict__
        own["values"], own["data"], own["body"] = values, data, body


@dataclass(frozen=True)
class Message:
    """A payload, who sent it, and at which step."""

    sender: int
    sent: int
    payload: Payload
    rssi: float | None = None  # Its strength in dBm, if the radio has path_loss.

    @property
    def body(self) -> Any:
        """What was given to `send` or `send_all`. This is the receiver's own copy."""
        return self.payload.body


@dataclass(frozen=True)
class Map:
    """The world's walls: rows from the top, with . for an open cell and # for a wall."""

    width: int
    height: int
    rows: list[str]

    def is_open(self, cell: tuple[int, int]) -> bool:
        """False off the map."""
        x, y = cell
        return 0 <= x < self.width and 0 <= y < self.height and self.rows[y][x] == "."


@dataclass(frozen=True)
class Observation:
    """What a robot sees at one step."""

    number: int
    cell: Cell
    moves: list[Cell]  # The own cell, then the open neighbours.
    readings: list[Reading]
    inbox: list[Message]  # By sender, then as they were sent.
    position: Xyz | None = None  # By its sensors. None on the grid, and under position_loss.
    velocity: Xyz | None = None
    latitude: float | None = None  # These two come with world.geo_origin.
    longitude: float | None = None


@dataclass(frozen=True)
class AgentView:
    """One agent, as an invariant or a metric sees it."""

    id: int
    cell: Cell
    up: bool  # False while it is crashed. It then has no vars.
    state: list[float]
    vars: dict[str, Any]
    position: Xyz | None = None  # The true ones, unless it is on the grid.
    velocity: Xyz | None = None


@dataclass(frozen=True)
class Swarm:
    """All agents at the start of a step."""

    step: int
    agents: list[AgentView]


@dataclass(slots=True)
class _Exchange:
    """What Covey gave at the start, and what the next reply takes to it."""

    given: dict[str, Any] = field(default_factory=dict)
    # The receiver, the key under which the JSON goes ("" for a whole payload), and the JSON.
    outbox: list[tuple[int | None, str, str]] = field(default_factory=list)
    disk: str | None = None
    command: tuple[str, str] | None = None  # Its key, and its JSON.
    vars: dict[str, Any] = field(default_factory=dict)


def _exchange(controller: object) -> _Exchange:
    """Kept under a key that is no identifier, so that no attribute of a subclass can clash."""
    try:
        exchange: _Exchange = controller.__dict__["covey.exchange"]
    except KeyError:
        exchange = vars(controller)["covey.exchange"] = _Exchange()
    return exchange


_Value = TypeVar("_Value")


class _Given(Generic[_Value]):
    """An attribute that Covey gives, unless the controller has set its own of that name."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, controller: object, owner: type) -> _Value:
        given: dict[str, Any] = (
            {} if controller is None else {"saved": None, **_exchange(controller).given}
        )
        if self.name not in given:
            raise AttributeError(f"for self.{self.name}, set agents.knows: [{self.name}]")
        value: _Value = given[self.name]
        return value


class Controller(ABC):
    """One robot's algorithm. The attributes below are set before `start` is called."""

    id: int
    agents: int  # The size of the swarm.
    cell: Cell
    params: dict[str, Any]
    seed: int
    random: Random  # Seeded from the run's seed. Any other randomness makes runs differ.
    saved = _Given[Any]()  # What was saved before a crash, or None.
    map = _Given[Map]()  # These two exist only if the agent's group `knows` them.
    range = _Given[float]()

    # These two are yours to change, and they stay as they are until you do.
    state: list[float]  # One value per feature.
    broadcast: Payload | None  # What peers get at the next step. None is silence.

    def __init_subclass__(cls, **settings: Any) -> None:
        """Lets any other base class keep its own use of these names."""
        super().__init_subclass__(**settings)
        for name in (
            "saved",
            "map",
            "range",
            "send",
            "send_all",
            "save",
            "report",
            "go_to",
            "set_velocity",
            "set_pose",
        ):
            owners = [base for base in cls.__mro__ if name in vars(base)]
            if owners[0] is Controller and len(owners) > 1:
                setattr(cls, name, vars(owners[1])[name])

    def start(self) -> None:  # noqa: B027 (a controller need not have one)
        """Called once, and again on a new object after a crash."""

    @abstractmethod
    def step(self, seen: Observation) -> Cell | None:
        """Called at every step. Return one of `seen.moves`, or None for the random walk."""

    def send(self, to: int, body: Any) -> None:
        """Sends any JSON, or a `Payload`, to one agent at the next step."""
        _exchange(self).outbox.append(_outgoing(to, body))

    def send_all(self, body: Any) -> None:
        """Sends it once to every peer."""
        _exchange(self).outbox.append(_outgoing(None, body))

    def save(self, value: Any) -> None:
        """Replaces what was saved with any JSON. It outlives a crash."""
        _exchange(self).disk = _json(value, "what is saved")

    def report(self, /, **values: float | bool | str | None) -> None:
        """Sets vars, which expectations, metrics and the page can read. None removes one."""
        _exchange(self).vars.update(values)

    def go_to(self, position: Iterable[float]) -> None:
        """Makes a `vehicle` go to [x, y, z] and stop there, unless another command comes."""
        _command(self, "go_to", position)

    def set_velocity(self, velocity: Iterable[float]) -> None:
        """Makes a `vehicle` take that velocity and keep it, until another command comes."""
        _command(self, "velocity", velocity)

    def set_pose(self, position: Iterable[float]) -> None:
        """Says where an agent is whose mobility is `reported`."""
        _command(self, "pose", position)

    def run(self) -> None:
        """Serves an agent on standard input and output. Whatever you print goes to its log."""
        _stop_if_imported()
        with os.fdopen(os.dup(1), "w") as replies:
            os.dup2(2, 1)
            sys.stdout.flush()
            sys.stdout = sys.stderr
            for line in sys.stdin.buffer:
                replies.write(_answer(self, json.loads(line)) + "\n")
                replies.flush()


class _Imported(BaseException):
    """Ends the import of a script where it would start to run."""


_importing = False  # Whether Covey is importing a file for `{python: ...}`.


def _stop_if_imported() -> None:
    if _importing:
        raise _Imported


def _never_called(*words: Any, **options: Any) -> NoReturn:
    raise _Imported


_driver: Any = None


def _from_driver(name: str) -> Any:
    global _driver
    if name not in ("run", "sweep", "hunt", "retest", "RunResult", "HuntResult", "RetestResult"):
        raise AttributeError(f"module 'covey' has no attribute {name!r}")
    if _driver is None:
        if _importing:
            return _never_called
        from importlib.metadata import entry_points

        if (offer := next(iter(entry_points(group="covey.driver")), None)) is None:
            raise AttributeError(
                f"covey.{name} needs the whole of Covey, and {__file__} is only the package for "
                "controllers; install Covey's wheel, or its repository's URL, with pip"
            )
        _driver = offer.load()
    return getattr(_driver, name)


if not TYPE_CHECKING:  # A type checker would take any name for granted.
    __getattr__ = _from_driver


def _command(controller: Controller, key: str, values: Iterable[float]) -> None:
    _exchange(controller).command = key, json.dumps(_numbers(values, key))


def _answer(controller: Controller, request: dict[str, Any]) -> str:
    move = None
    if "start" in request:
        _start(controller, request["start"])
    else:
        seen = _observation(request["step"])
        controller.cell = seen.cell
        move = controller.step(seen)
    return _reply(controller, move)


def _reply(controller: Controller, move: Cell | None) -> str:
    reply = {"state": json.dumps(_numbers(controller.state, "state"))}
    if (payload := controller.broadcast) is not None:
        if not isinstance(payload, Payload):
            raise TypeError(f"broadcast must be a covey.Payload or None, not {payload!r}")
        reply["broadcast"] = _payload_json(payload)
    if move is not None:
        try:
            x, y = map(float, move)
        except (TypeError, ValueError):
            raise TypeError(f"step must return a Cell or None, not {move!r}") from None
        reply["move"] = json.dumps({"x": x, "y": y})
    exchange = _exchange(controller)
    if exchange.outbox:
        reply["send"] = f"[{','.join(_outgoing_json(*entry) for entry in exchange.outbox)}]"
    if exchange.disk is not None:
        reply["save"] = exchange.disk
    if exchange.vars:
        reply["report"] = _object_json({n: _var_json(n, v) for n, v in exchange.vars.items()})
    if exchange.command:
        reply.update([exchange.command])
    exchange.outbox.clear()
    exchange.vars.clear()
    exchange.disk = exchange.command = None
    return _object_json(reply)


def _object_json(entries: dict[str, str]) -> str:
    return "{" + ",".join(f"{json.dumps(key)}:{text}" for key, text in entries.items()) + "}"


def _json(value: Any, name: str) -> str:
    """Made at once, so that a later change to the value changes nothing that was sent."""
    try:
        return _encode(value)
    except (TypeError, ValueError) as error:
        raise type(error)(f"{name} must be JSON: {error}") from None


def _var_json(name: str, value: Any) -> str:
    try:
        return json.dumps(value, default=_plain)
    except (TypeError, ValueError):
        raise TypeError(f"the var {name} must be a number, a flag or text, not {value!r}") from None


def _plain(value: Any) -> Any:
    """NumPy's arrays and numbers can say what they hold."""
    if not hasattr(value, "tolist"):
        raise TypeError(f"use a list, a dict or text in place of {type(value).__name__}")
    return value.tolist()


_encode = json.JSONEncoder(separators=(",", ":"), allow_nan=False, default=_plain).encode


def _outgoing(to: int | None, body: Any) -> tuple[int | None, str, str]:
    if isinstance(body, Payload):
        return to, "", _payload_json(body)
    return to, "body", _json(body, "a body")


def _outgoing_json(to: int | None, key: str, text: str) -> str:
    payload = _object_json({key: text}) if key else text
    return _object_json({"to": _json(to, "the receiver"), "payload": payload})


def _payload_json(payload: Payload) -> str:
    if not isinstance(payload.data, bytes | bytearray):
        raise TypeError(f"a Payload's data must be bytes, not {payload.data!r}")
    values = json.dumps(_numbers(payload.values, "a Payload's values"))
    body = "" if payload.body is None else f',"body":{_json(payload.body, "a body")}'
    return f'{{"values":{values},"data":"{base64.b64encode(payload.data).decode()}"{body}}}'


def _start(controller: Controller, start: dict[str, Any]) -> None:
    controller.id = start["id"]
    controller.agents = start["agents"]
    controller.cell = _cell(start["cell"])
    controller.params = start["params"]
    controller.seed = start["seed"]
    controller.random = Random(start["seed"])
    controller.state = [float(value) for value in start["state"]]
    controller.broadcast = None
    given = _exchange(controller).given
    given.update({name: start[name] for name in ("saved", "range") if name in start})
    if "map" in start:
        given["map"] = Map(**start["map"])
    controller.start()


def _observation(step: dict[str, Any]) -> Observation:
    return Observation(
        step["number"],
        _cell(step["cell"]),
        [_cell(move) for move in step["moves"]],
        [Reading(reading["feature"], float(reading["value"])) for reading in step["readings"]],
        [
            Message(item["from"], item["sent"], _payload(item["payload"]), item.get("rssi"))
            for item in step["inbox"]
        ],
        _xyz(step.get("position")),
        _xyz(step.get("velocity")),
        step.get("latitude"),
        step.get("longitude"),
    )


def _xyz(numbers: list[float] | None) -> Xyz | None:
    return Xyz(*map(float, numbers)) if numbers else None


def _cell(cell: dict[str, int]) -> Cell:
    return Cell(cell["x"], cell["y"])


def _payload(payload: dict[str, Any]) -> Payload:
    values = [float(value) for value in payload.get("values", ())]
    return Payload(values, base64.b64decode(payload.get("data", "")), payload.get("body"))


def _numbers(values: Iterable[float], name: str) -> list[float | str]:
    """JSON has no number for NaN and the infinities, so they go by name."""
    try:
        return [item if math.isfinite(item) else json.dumps(item) for item in map(float, values)]
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be a list of numbers, as in [0.5], not {values!r}") from None
