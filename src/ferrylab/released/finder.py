"""An import hook that serves each path in ``MOVES`` from the modules that now hold its names."""

import sys
from collections.abc import Iterator, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import CodeType, ModuleType
from typing import Any

from ferrylab.released.moves import MOVES

_HOMES = {f"ferrylab.{old}": [f"ferrylab.{new}" for new in homes] for old, homes in MOVES.items()}


def install() -> None:
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())


class _Forwarding(ModuleType):
    """A module that looks in its new homes for the names that it lacks."""

    def __getattr__(self, name: str) -> Any:
        if name == "__all__":
            return [name for name in dir(self) if not name.startswith("_")]
        if (home := _home_of(self, name)) is None:
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return getattr(home, name)

    def __setattr__(self, name: str, value: Any) -> None:
        home = None if name in vars(self) else _home_of(self, name)
        vars(home or self)[name] = value

    def __dir__(self) -> list[str]:
        return sorted({name for module in (self, *_homes(self)) for name in vars(module)})


def _homes(module: ModuleType) -> Iterator[ModuleType]:
    return map(import_module, _HOMES[module.__name__])


def _home_of(module: ModuleType, name: str) -> ModuleType | None:
    """None for what Python's own machinery asks about: special names, and a package's submodules."""
    if name.startswith("__") or PathFinder.find_spec(name, vars(module).get("__path__", [])):
        return None
    return next((home for home in _homes(module) if hasattr(home, name)), None)


class _Finder:
    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        if name not in _HOMES:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:
            is_package = any(old.startswith(f"{name}.") for old in _HOMES)
            return ModuleSpec(name, _EmptyLoader(name, ""), is_package=is_package)
        spec.loader = _Loader(name, spec.origin)
        return spec


class _Loader(SourceFileLoader):
    """For a path that is still in use, but has lost names."""

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _Forwarding(spec.name)


class _EmptyLoader(_Loader):
    def exec_module(self, module: ModuleType) -> None:
        """A path that is gone has no code of its own."""

    def get_code(self, fullname: str) -> CodeType:
        """What ``python -m`` runs."""
        source = (
            f"import runpy; runpy.run_module({_HOMES[fullname][0]!r}, run_name='__main__', alter_sys=True)"
        )
        return compile(source, fullname, "exec")
