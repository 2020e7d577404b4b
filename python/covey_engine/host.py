"""Runs users' controllers, invariants and metrics for the engine, many in one interpreter.

Its other half is process/python_host.cpp. A request is a line: either a controller's handle, a
blank and a line of the controllers' protocol, or a JSON object whose first key says what to do. A
reply is a line of JSON. After a "!" it tells what went wrong.
"""

import base64
import contextlib
import itertools
import json
import math
import os
import signal
import sys
import traceback
import warnings
from collections.abc import Callable
from typing import Any

import covey
from covey_engine.kept_state import StateWatch
from covey_engine.loader import Loader, NotLoadable

MOST_APART = 32  # Each takes a process.
MOST_FRAMES = 12


class Hang(BaseException):
    """Raised in code that has not returned in time."""


class Host:
    def __init__(self) -> None:
        self.loader = Loader()
        self.first_error: BaseException | None = None
        self.controllers: dict[int, covey.Controller] = {}  # By handle.
        self._apart: dict[int, _Copy] = {}
        self._found: dict[tuple[str, ...], Any] = {}
        self._handles = itertools.count()
        self._watch = StateWatch()

    def answer(self, line: bytes) -> str:
        try:
            if line.startswith(b"{"):
                return json.dumps(self._obey(json.loads(line)))
            handle, _, request = line.partition(b" ")
            if int(handle) in self._apart:
                return self._apart[int(handle)].answer(line)
            return covey._answer(self.controllers[int(handle)], json.loads(request))
        except BaseException as error:
            return self.failure(error)

    def failure(self, error: BaseException) -> str:
        self.first_error = self.first_error or error
        text = str(error) if isinstance(error, NotLoadable) else _describe(error)
        return "!" + json.dumps([_valid(text), isinstance(error, Hang)])

    def find(self, name: list[str], kind: str = "function") -> Any:
        if (key := (*name, kind)) not in self._found:
            folder = os.fsdecode(base64.b64decode(name[0]))
            self._found[key] = self.loader.find(folder, name[1], name[2], kind)
            self._watch.add(self._found[key])
        return self._found[key]

    def _obey(self, request: dict[str, Any]) -> Any:
        verb, subject = next(iter(request.items()))
        if verb == "load":
            self.find(subject, request["kind"])
        elif verb == "make":
            return self._make(self.find(subject, "class"), request["apart"])
        elif verb == "drop":
            self.controllers.pop(subject, None)
            if subject in self._apart:
                self._apart.pop(subject).end()
        elif verb == "changed":
            return _valid(self._watch.changed())
        else:
            return (check if verb == "check" else measure)(self.find(subject), _swarm(request))
        return None

    def _make(self, kind: type[covey.Controller], apart: bool) -> int:
        handle = next(self._handles)
        if not apart or len(self._apart) >= MOST_APART:
            self.controllers[handle] = kind()
            return handle

        def answer_in_copy(line: bytes) -> str:
            if handle not in self.controllers:
                self.controllers[handle] = kind()
            return self.answer(line)

        self._apart[handle] = _Copy(answer_in_copy)
        return handle


class _Copy:
    """A fork of this interpreter that answers lines."""

    def __init__(self, answer: Callable[[bytes], str]) -> None:
        requests, replies = os.pipe(), os.pipe()
        sys.stdout.flush()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # It needs no other thread.
            self._id = os.fork()
        if self._id == 0:
            try:
                _end_with_parent()
                os.close(requests[1])
                _serve_lines(requests[0], replies[1], answer)
            finally:
                os._exit(1)
        os.close(requests[0])
        os.close(replies[1])
        self._requests, self._replies = os.fdopen(requests[1], "wb"), os.fdopen(replies[0])

    def answer(self, line: bytes) -> str:
        self._requests.write(line)
        self._requests.flush()
        return self._replies.readline().rstrip() or '!["its Python has ended", false]'

    def end(self) -> None:
        os.kill(self._id, signal.SIGKILL)
        os.waitpid(self._id, 0)
        self._replies.close()
        with contextlib.suppress(OSError):
            self._requests.close()


def _end_with_parent() -> None:
    with contextlib.suppress(ImportError):
        import ctypes

        pr_set_pdeathsig = 1
        ctypes.CDLL(None).prctl(pr_set_pdeathsig, signal.SIGKILL)


def read_vars(values: dict[str, Any]) -> dict[str, Any]:
    """The engine keeps a number that is not finite by its name."""
    names = "NaN", "Infinity", "-Infinity"
    return {name: float(value) if value in names else value for name, value in values.items()}


def _swarm(request: dict[str, Any]) -> covey.Swarm:
    agents = [
        covey.AgentView(
            number,
            covey.Cell(*cell),
            up,
            list(map(float, state)),
            read_vars(values),
            *map(covey._xyz, motion),
        )
        for number, cell, up, state, values, *motion in request["agents"]
    ]
    return covey.Swarm(request["step"], agents)


def check(invariant: Callable[[covey.Swarm], Any], swarm: covey.Swarm) -> Any:
    """None, or the reason and the agents at fault."""
    try:
        verdict = invariant(swarm)
    except AssertionError as error:
        source = traceback.extract_tb(error.__traceback__)[-1].line
        reason = str(error).partition("\n")[0] or source or "an assertion failed"
        named = error.agents if isinstance(error, covey.Violation) else []
        return _valid(reason), [int(agent) for agent in named if 0 < agent <= len(swarm.agents)]
    verdict = verdict.tolist() if hasattr(verdict, "tolist") else verdict
    if verdict is None or verdict is True:
        return None
    if verdict is False:
        return "it returned False", []
    raise TypeError(f"an invariant must assert, or return True or False, not {verdict!r}")


def measure(metric: Callable[[covey.Swarm], Any], swarm: covey.Swarm) -> float | None:
    value = metric(swarm)
    if value is not None and not hasattr(value, "__float__"):
        raise TypeError(f"a metric must return a number or None, not {value!r}")
    return float(value) if value is not None and math.isfinite(value) else None


def _valid(text: str) -> str:
    return text.encode(errors="replace").decode()


def _describe(error: BaseException) -> str:
    """A line that stands alone, and then the user's part of the traceback."""
    frames = [
        (frame, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if not frame.f_globals.get("__name__", "").startswith(("covey_engine.", "importlib"))
        and frame.f_globals.get("__name__") != "covey"
    ]
    stack = traceback.StackSummary.extract(iter(frames[-MOST_FRAMES:]))
    place = f" at {os.path.basename(stack[-1].filename)}:{stack[-1].lineno}" if stack else ""
    headline = f"it raised {type(error).__name__}{place}" + (f": {error}" if str(error) else "")
    if isinstance(error, ModuleNotFoundError):
        headline += f"; install it for {sys.executable}"
    elif isinstance(error, ImportError) and "relative import" in str(error):
        headline += '; name a file of a package as a module, as in "swarm.raft:Raft"'
    elif isinstance(error, Hang):
        headline = f"it hangs{place}. If it only needs longer, raise --timeout"
    return "\n".join([headline[:2000], "".join(stack.format())]).rstrip()


def _serve_lines(requests: int, replies: int, answer: Callable[[bytes], str]) -> None:
    with open(requests, "rb") as lines, open(replies, "w") as out:
        for line in lines:
            out.write(answer(line) + "\n")
            out.flush()


def serve() -> None:
    """As a child of the plain `covey` program. What users print goes to standard error."""
    requests, replies = os.dup(0), os.dup(1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    os.write(replies, b"null\n")
    _serve_lines(requests, replies, Host().answer)
