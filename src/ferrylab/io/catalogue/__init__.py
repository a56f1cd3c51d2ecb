"""The column catalogue: each kind of table is declared once, as ``KIND`` in the module of its name."""

from importlib import import_module

from ferrylab.errors import InputError
from ferrylab.io.catalogue.column import Kind

KINDS = ("fleet", "squat", "rao", "offsets", "resistance")


def get_kind(name: str) -> Kind:
    if name not in KINDS:
        raise InputError(f"{name!r} is not a kind of table. Choose from: {', '.join(KINDS)}.")
    return import_module(f"{__name__}.{name}").KIND
