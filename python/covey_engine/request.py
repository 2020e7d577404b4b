"""Turns a scenario and keyword options into a command's words."""

import inspect
import json
import os
import sys
from collections.abc import Iterable, Mapping
from datetime import timedelta
from typing import Any

import covey
from covey_engine import _engine, engine
from covey_engine.loader import key_of

Scenario = Mapping[str, Any] | str | os.PathLike[str]


class Request:
    def __init__(self, scenario: Scenario, changes: Mapping[str, Any] | None) -> None:
        covey._stop_if_imported()
        self.given: dict[tuple[str, str], Any] = {}
        if not isinstance(scenario, Mapping | str | os.PathLike):
            raise covey.InputError(f"a scenario is a dict or a path, not {scenario!r}")
        self.text = self.encode(scenario) if isinstance(scenario, Mapping) else None
        self.path = "scenario" if isinstance(scenario, Mapping) else os.fspath(scenario)
        if not isinstance(changes, Mapping | None):
            raise covey.InputError("set must be a dict, as in {'radio.loss': 0.3}")
        self.changes = [f"{key}={self.encode(value)}" for key, value in (changes or {}).items()]

    def encode(self, value: Any) -> str:
        try:
            return json.dumps(value, default=self._plain)
        except (TypeError, ValueError) as error:
            raise covey.InputError(str(error)) from None

    def call(
        self, command: str, options: Mapping[str, Any], *more: str, files: Iterable[str] = ()
    ) -> engine.Reply:
        words = [command, "--json", *more, *(f"--set={change}" for change in self.changes)]
        for name, value in options.items():
            if name != "progress" and value is not None and value is not False:
                value = value.total_seconds() if isinstance(value, timedelta) else value
                flag = "--" + name.replace("_", "-")
                words.append(flag if value is True else f"{flag}={value}")
        paths = [f"./{path}" if path.startswith("-") else path for path in (self.path, *files)]
        return engine.call([*words, *paths], self.text, self.given, options.get("progress"))

    def resolved(self, path: str | None = None) -> dict[str, Any]:
        """The scenario, or the one in that file, in a form that any folder can hold."""
        text, changes = (None, []) if path else (self.text, list(map(os.fsencode, self.changes)))
        scenario: dict[str, Any] = json.loads(
            _engine.with_absolute_paths(os.fsencode(path or self.path), text, changes)
        )
        return scenario

    def with_objects(self, value: Any) -> Any:
        """Puts the classes and functions that were given back in place of their names."""
        if isinstance(value, list):
            return [self.with_objects(item) for item in value]
        if not isinstance(value, dict):
            return value
        if value.keys() == {"python", "folder"} and isinstance(value["python"], str):
            source, _, name = value["python"].rpartition(":")
            return self.given.get(key_of(value["folder"], source, name), value)
        return {key: self.with_objects(item) for key, item in value.items()}

    @property
    def needs_this_process(self) -> bool:
        return any(source.startswith("<") for source, _ in self.given)

    def _plain(self, value: Any) -> Any:
        if isinstance(value, covey.Controller):
            name = type(value).__name__
            raise TypeError(
                f"a controller is a class and not an object, so give the class {name}, without ()"
            )
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if isinstance(value, timedelta):
            return f"{value.total_seconds():f}s"
        if isinstance(value, Mapping | range):
            return list(value) if isinstance(value, range) else dict(value)
        if callable(value):
            return self._name(value)
        if hasattr(value, "tolist"):
            return value.tolist()
        raise TypeError(f"a scenario cannot hold {value!r}; use lists, dicts, numbers and text")

    def _name(self, thing: Any) -> dict[str, str]:
        """One that the command line can import too, where there is such a name."""
        module = sys.modules.get(getattr(thing, "__module__", ""))
        name, file = getattr(thing, "__name__", type(thing).__name__), ""
        if module is not None and getattr(module, name, None) is thing:
            file = getattr(module, "__file__", None) or ""
        folder, source = os.path.split(os.path.abspath(file))
        if not file.endswith(".py"):
            folder, source, name = "", "<memory>", name.strip("<>")
            while self.given.get((source, name), thing) is not thing:
                name += "'"
        elif module is not None and module.__package__ and module.__spec__ is not None:
            source = module.__spec__.name
            folder = os.path.normpath(folder + "/.." * len(module.__package__.split(".")))
        self.given[key_of(folder, source, name)] = thing
        return {"python": f"{source}:{name}", "folder": folder}


def label_of(value: Any) -> Any:
    """What stands for a varied value in a table."""
    return value.__name__ if inspect.isclass(value) or inspect.isfunction(value) else value
