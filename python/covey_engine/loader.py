"""Finds the class or function that a scenario names."""

import difflib
import importlib
import inspect
import os
import sys
import types
from typing import Any

import covey


class NotLoadable(Exception):
    """The text goes on from "the scenario names it, but"."""


def key_of(folder: str, source: str, name: str) -> tuple[str, str]:
    is_file = source.endswith(".py")
    return os.path.realpath(os.path.join(folder, source)) if is_file else source, name


class Loader:
    def __init__(self) -> None:
        self.given: dict[tuple[str, str], Any] = {}  # By `key_of`. These need no import.
        self._modules: dict[str, types.ModuleType] = {}  # By path.
        self._folders: list[str] = []  # Those added to the path.
        self._names_before: set[str] = set()

    def find(self, folder: str, source: str, name: str, kind: str) -> Any:
        key = key_of(folder, source, name)
        found = self.given[key] if key in self.given else self._import(folder, key[0], name)
        is_controller = inspect.isclass(found) and issubclass(found, covey.Controller)
        if kind == "class" and not is_controller:
            raise NotLoadable("that is no subclass of covey.Controller")
        if kind == "class" and inspect.isabstract(found):
            raise NotLoadable(f"that lacks {', '.join(sorted(found.__abstractmethods__))}()")
        if kind == "function" and (is_controller or not callable(found)):
            raise NotLoadable("that is no function of the swarm")
        return found

    def close(self) -> None:
        """Undoes the imports, so that the next loader sees the files as they are by then."""
        if not (self._modules or self._folders):
            return
        for name in sys.modules.keys() - self._names_before:
            file = getattr(sys.modules[name], "__dict__", {}).get("__file__") or ""
            if file in self._modules or (file.endswith(".py") and self._is_beside(name, file)):
                del sys.modules[name]
        sys.path[:] = [folder for folder in sys.path if folder not in self._folders]

    def _is_beside(self, name: str, file: str) -> bool:
        top = name.partition(".")[0]
        starts = [os.path.join(folder, top + end) for folder in self._folders for end in "./"]
        return file.startswith(tuple(starts))

    def _import(self, folder: str, source: str, name: str) -> Any:
        if source.startswith("<"):
            raise NotLoadable(
                f"{name} was defined in a notebook or a function, so only its own process has it; "
                "move it to the top level of a file"
            )
        self._names_before = self._names_before or set(sys.modules)
        is_file = source.endswith(".py")
        home = os.path.dirname(source) if is_file else os.path.realpath(folder)
        if home not in map(os.path.realpath, sys.path):
            self._folders.append(home)
            sys.path.insert(0, home)
        found: Any = self._run_file(source) if is_file else self._import_module(source)
        for part in name.split("."):
            if not hasattr(found, part):
                near = difflib.get_close_matches(part, dir(found), 1)
                advice = f'; did you mean "{near[0]}"?' if near else ""
                raise NotLoadable(f'{os.path.basename(source)} has no "{part}"{advice}')
            found = getattr(found, part)
        return found

    def _import_module(self, name: str) -> types.ModuleType:
        try:
            return importlib.import_module(name)
        except ModuleNotFoundError as error:
            if not f"{name}.".startswith(f"{error.name}."):
                raise
            raise NotLoadable(f"there is no module {name}; a file's name ends in .py") from None

    def _run_file(self, path: str) -> types.ModuleType:
        name = os.path.basename(path).removesuffix(".py")
        if path in self._modules:
            return self._modules[path]
        if self._modules and getattr(sys.modules.get(name), "__file__", None) == path:
            return sys.modules[name]  # Another of the scenario's files has imported it.
        while name in sys.modules or name in sys.stdlib_module_names:
            name += "_"
        try:
            with open(path, "rb") as file:
                code = compile(file.read(), path, "exec", dont_inherit=True)
        except OSError as error:
            raise NotLoadable(f"{path} cannot be read: {error.strerror}") from None
        module = sys.modules[name] = self._modules[path] = types.ModuleType(name)
        module.__file__ = path
        covey._importing = True
        try:
            exec(code, vars(module))
        except covey._Imported:
            pass
        finally:
            covey._importing = False
        return module
