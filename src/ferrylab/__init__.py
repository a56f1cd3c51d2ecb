"""Power, squat, seakeeping and hull studies for early ferry design."""

from importlib import import_module as _import_module
from typing import Any

from ferrylab.released.finder import install as _serve_released_paths

__version__ = "0.1.0"

_serve_released_paths()


def __getattr__(name: str) -> Any:
    """``assess`` is loaded on first use, so that importing the package stays instant."""
    if name != "assess":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return _import_module("ferrylab.explore.notebook").assess


def __dir__() -> list[str]:
    return [*globals(), "assess"]
