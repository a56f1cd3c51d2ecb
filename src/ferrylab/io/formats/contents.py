"""What a format of the trade holds, and which module of ``formats.trade`` reads a file."""

import pkgutil
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, Literal

from ferrylab.io.formats.cells import Body

HEAD_BYTES = 4096
_PACKAGE = "ferrylab.io.formats.trade"


@dataclass
class Contents:
    """``units`` runs beside ``headers``, with "" for none.

    ``details`` carries what no table can hold, such as a mesh's faces, to the reader of the ``kind``.
    """

    headers: list[str]
    body: Body
    units: list[str] = field(default_factory=list)
    title: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    kind: str | None = None
    origin: Literal["measured", "computed", "synthetic"] | None = None
    details: dict[str, Any] = field(default_factory=dict)


def trade_reader(path: Path, head: bytes) -> ModuleType | None:
    return next((module for module in _trade_readers() if module.recognises(path, head)), None)


@cache
def _trade_readers() -> list[ModuleType]:
    names = sorted(found.name for found in pkgutil.iter_modules(import_module(_PACKAGE).__path__))
    modules = (import_module(f"{_PACKAGE}.{name}") for name in names)
    return [module for module in modules if hasattr(module, "recognises")]
