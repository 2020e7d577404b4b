"""Names the globals and class attributes that a user's code has changed."""

import inspect
import types
from collections.abc import Iterator
from random import Random
from typing import Any

MOST_NAMED = 5


class StateWatch:
    """It follows only the names that the code uses, since a notebook has many other globals."""

    def __init__(self) -> None:
        self._before: dict[str, int] = {}
        self._roots: list[Any] = []

    def add(self, root: Any) -> None:
        self._roots.append(root)
        for name, value in _reachable(root, set()):
            self._before.setdefault(name, _fingerprint(value))

    def changed(self) -> str:
        now = {name: value for root in self._roots for name, value in _reachable(root, set())}
        names = [name for name in now if _fingerprint(now[name]) != self._before.get(name)]
        return " and ".join(names[:MOST_NAMED])


def _fingerprint(value: Any) -> int:
    try:
        state = value.getstate() if isinstance(value, Random) else getattr(value, "__dict__", None)
        return hash(repr(state or value))
    except Exception:
        return 0


def _is_users(thing: Any) -> bool:
    module = inspect.getmodule(thing)
    name = getattr(module, "__name__", "")
    if name in ("covey", "builtins"):
        return False
    return "/lib/python" not in (getattr(module, "__file__", None) or "")


def _names_in(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, types.CodeType):
            yield from _names_in(inner)


def _parts_of(thing: Any) -> Iterator[tuple[str, Any]]:
    if inspect.isclass(thing):
        yield from (("", base) for base in thing.__bases__)
        for name, value in vars(thing).items():
            if not name.startswith(("__", "_abc_")):
                label = f"the class attribute {thing.__name__}.{name}"
                yield label, getattr(value, "__func__", value)
        return
    names = list(_names_in(thing.__code__))
    for name in (name for name in names if name in thing.__globals__):
        value = thing.__globals__[name]
        yield f"the global {name}", value
        if inspect.ismodule(value) and _is_users(value):
            own = vars(value)
            yield from ((f"the global {name}.{part}", own[part]) for part in names if part in own)
    yield f"a default argument of {thing.__name__}", (thing.__defaults__, thing.__kwdefaults__)
    for name, value in zip(thing.__code__.co_freevars, thing.__closure__ or (), strict=True):
        if value != types.CellType():
            yield f"the outer variable {name}", value.cell_contents


def _reachable(thing: Any, seen: set[int]) -> Iterator[tuple[str, Any]]:
    if not (inspect.isclass(thing) or inspect.isfunction(thing)):
        return
    if id(thing) in seen or not _is_users(thing):
        return
    seen.add(id(thing))
    for name, value in _parts_of(thing):
        if inspect.isclass(value) or inspect.isfunction(value):
            yield from _reachable(value, seen)
        elif not inspect.ismodule(value):
            yield name, value
