"""The ranges that a sweep covers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np

from ferrylab.errors import InputError
from ferrylab.io.catalogue.column import Column
from ferrylab.io.kinds.concepts import CONCEPT

MOST_VARIANTS = 1000
_WITHOUT_EFFECT = ("n_main_engines", "passengers", "eexi_reported", "lcb_m", "lcf_m")
_NUMERIC = {c.name: c for c in CONCEPT.columns if not c.text and c.name not in _WITHOUT_EFFECT}
_FORM = "NAME=FROM:TO:COUNT, such as lpp_m=150:200:11"


@dataclass(frozen=True)
class Axis:
    """``count`` even steps of one particular, in the unit of its name."""

    name: str
    start: float
    stop: float
    count: int

    def __post_init__(self) -> None:
        column = _column(self.name)
        low, high = column.bounds
        if not (low <= self.start <= high and low <= self.stop <= high):
            raise InputError(f"{self}: keep both ends within {low:g} to {high:g} {column.unit}".strip() + ".")
        if self.count != int(self.count) or self.count < 1 or (self.count == 1) != (self.start == self.stop):
            raise InputError(f"{self}: give two different ends and a whole count of 2 or more.")

    def __str__(self) -> str:
        return f"{self.name}={self.start:g}:{self.stop:g}:{self.count:g}"

    @classmethod
    def parse(cls, text: str) -> "Axis":
        name, _, span = text.partition("=")
        try:
            start, stop, count = span.split(":")
            numbers = float(start), float(stop), int(count)
        except ValueError:
            raise InputError(f"--vary {text}: write {_FORM}, with plain numbers.") from None
        return cls(name.strip(), *numbers)

    @property
    def values(self) -> np.ndarray:
        """Rising, and rounded so that a printed value is the one that was assessed."""
        return np.sort(np.linspace(self.start, self.stop, int(self.count))).round(9)


def check_size(axes: Sequence[Axis], concepts: int = 1) -> None:
    names = [axis.name for axis in axes]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise InputError(f"{twice} is varied twice. Give it one range.")
    if (size := concepts * math.prod(int(axis.count) for axis in axes)) > MOST_VARIANTS:
        several = f" of {concepts} concepts" if concepts > 1 else ""
        raise InputError(
            f"That is {size:,} variants{several}, and a sweep takes up to {MOST_VARIANTS:,}. "
            "Take fewer steps, and then sweep the best part again."
        )


def _column(name: str) -> Column:
    if name in _NUMERIC:
        return _NUMERIC[name]
    if CONCEPT.column(name):
        why = (
            "changes no answer" if name in _WITHOUT_EFFECT else "is no number: list a concept for each value"
        )
        raise InputError(f"{name} cannot be varied, as it {why}.")
    spellings = {word: c.name for c in _NUMERIC.values() for word in (*c.cues, *c.aliases)}
    spellings |= {known: known for known in _NUMERIC} | {"length": "lpp_m"}
    near = get_close_matches(name.lower(), spellings, 1, 0.5)
    remedy = f"Did you mean {spellings[near[0]]}?" if near else f"Write {_FORM}."
    raise InputError(f"There is no particular {name!r} to vary. {remedy}")
