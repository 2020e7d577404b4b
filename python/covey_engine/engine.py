"""Calls the command line's commands as functions."""

import contextlib
import ctypes
import gc
import json
import os
import re
import signal
import sys
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

import covey
from covey_engine import _engine
from covey_engine.host import Hang, Host

BAD_INPUT = 2
QUIET_SECONDS = 1  # Shorter work shows no progress.

_one_at_a_time = threading.RLock()
_is_busy = False


def _prepare() -> None:
    # Not `-m`, under which a covey.py in the working folder would take the package's place.
    root = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    start = f"import sys; del sys.path[:sys.path[0] == '']; sys.path.append({root!r}); "
    start += "from covey_engine.__main__ import main; main()"
    _engine.set_program([os.fsencode(sys.executable), b"-c", start.encode()])
    # The same encoder, without what the standard library spends on making it anew for each value.
    if make := getattr(json.encoder, "c_make_encoder", None):
        text = json.encoder.encode_basestring_ascii
        pieces = make(None, covey._plain, text, None, ":", ",", False, False, False)
        setattr(covey, "_encode", lambda value: "".join(pieces(value, 0)))  # noqa: B010


_prepare()


def enter_copy() -> None:
    """Called in each fork that makes a sweep's or a hunt's runs."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Its parent ends it.
    sys.stdout = sys.stderr = os.fdopen(2, "w", buffering=1, closefd=False)
    gc.freeze()  # A collection would copy every page of the parent's.


@contextlib.contextmanager
def stopping_hangs() -> Iterator[None]:
    """Raises `Hang` in Python code that keeps the engine waiting past its timeout."""
    done = threading.Event()

    def watch() -> None:
        while not done.wait(0.1):
            if thread := _engine.overdue_thread():
                raise_in = ctypes.pythonapi.PyThreadState_SetAsyncExc
                raise_in(ctypes.c_ulong(thread), ctypes.py_object(Hang))

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        done.set()


class Told(IntEnum):
    """As in cli/caller.hpp."""

    NOTE, WARNING, ERROR, BROKEN_RUNS, PROGRESS = range(5)


@dataclass
class Reply:
    """What a command said."""

    status: int = 0
    output: str = ""
    warnings: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    broken_runs: list[str] = field(default_factory=list)  # Of a sweep that went on.
    cause: BaseException | None = None  # The first that a user's code raised in this process.


class _Listener:
    def __init__(self, reply: Reply, has_file: bool, shows_progress: bool) -> None:
        self._reply, self._has_file = reply, has_file
        self._shows_from = time.monotonic() + (QUIET_SECONDS if shows_progress else float("inf"))
        self._width = 0

    def tell(self, kind: int, raw: bytes) -> None:
        text = os.fsdecode(raw)
        if not self._has_file:  # A dict has no lines.
            text = re.sub(r"^scenario:\d+:\d+: ", "", text)
        if kind == Told.NOTE:
            self.wipe()
            print(f"covey: {text}", file=sys.stderr, flush=True)
        elif kind == Told.WARNING:
            self._reply.warnings.append(text)
        elif kind == Told.ERROR:
            self._reply.errors.append(text)
        elif kind == Told.BROKEN_RUNS:
            self._reply.broken_runs.append(text)
        elif time.monotonic() >= self._shows_from:
            print(f"\r{text:{self._width}}", end="", file=sys.stderr, flush=True)
            self._width = len(text)

    def wipe(self) -> None:
        if self._width:
            print(f"\r{'':{self._width}}\r", end="", file=sys.stderr, flush=True)
        self._width = 0


def call(
    words: list[str],
    scenario: str | None = None,
    given: dict[tuple[str, str], Any] | None = None,
    progress: bool | None = None,
) -> Reply:
    """`scenario` stands for the file that the words name, and `given` is as in `Loader`."""
    global _is_busy
    if progress is None:
        progress = "ipykernel" in sys.modules or sys.stderr.isatty()
    reply, host = Reply(), Host()
    host.loader.given = given or {}
    listener = _Listener(reply, scenario is None, progress)
    with _one_at_a_time:
        if _is_busy:
            raise covey.RunError("Covey cannot be called from code that it is running")
        try:
            _is_busy = True
            _engine.use_host(host)
            encoded = [os.fsencode(word) for word in words]
            reply.status, output = _engine.call(encoded, scenario, listener.tell)
        finally:
            _is_busy = False
            listener.wipe()
            host.loader.close()
    reply.output, reply.cause = output.decode(), host.first_error
    if isinstance(reply.cause, KeyboardInterrupt):
        raise reply.cause
    if reply.status == BAD_INPUT:
        raise covey.InputError("\n".join(reply.errors))
    if reply.errors and not reply.output:
        raise covey.RunError("\n".join(reply.errors))
    return reply
