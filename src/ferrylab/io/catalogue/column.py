"""How a column and a kind of table are declared."""

import math
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Proportion:
    """A column's value over a product of powers of others, which lies from ``low`` to ``high`` in any ship.

    Each factor of ``over`` lists columns, of which the first that is filled counts. Outside ``usual`` a row
    is kept with a warning. A suite checks the ratio as if it were a column called ``name``.
    """

    name: str
    formula: str
    over: tuple[tuple[tuple[str, ...], float], ...]
    low: float
    high: float | None
    usual: tuple[float, float] | None = None

    def excludes(self, ratio: np.ndarray) -> np.ndarray:
        return (ratio < self.low) | (ratio > (self.high or math.inf))


@dataclass(frozen=True)
class Column:
    """A canonical column. ``low`` and ``high`` bound what is plausible, in ``unit``.

    ``aliases`` are other headers, without their unit and best first; case and punctuation do not count.
    ``synonyms`` pair other spellings of a cell with its entry in ``choices``. A ``filled`` column may have
    no empty cell. A ``needs_unit`` column is refused when the file does not say which unit it is in.
    A ``slope`` may be written as a ratio, a gradient or an angle, and a ``year`` as a date. An unknown header
    with a word that ends in one of the ``cues`` is offered for the column, as is one whose snake_case form
    ``resembles`` matches whole. ``two_meanings`` pair an alias with what else it may be.
    """

    name: str
    unit: str
    meaning: str
    aliases: tuple[str, ...] = ()
    text: bool = False
    low: float | None = None
    high: float | None = None
    choices: tuple[str, ...] = ()
    synonyms: tuple[tuple[str, str], ...] = ()
    filled: bool = False
    needs_unit: bool = False
    slope: bool = False
    year: bool = False
    cues: tuple[str, ...] = ()
    resembles: str = ""
    two_meanings: tuple[tuple[str, str], ...] = ()
    proportions: tuple[Proportion, ...] = ()

    @property
    def bounds(self) -> tuple[float, float]:
        return -math.inf if self.low is None else self.low, math.inf if self.high is None else self.high


@dataclass(frozen=True)
class Order:
    """In each row that has both, ``smaller`` lies below ``larger``, or equals it if ``or_equal``."""

    smaller: str
    larger: str
    or_equal: bool = False


@dataclass(frozen=True)
class Kind:
    """A kind of table. Each entry of ``required`` lists columns of which one must be there.

    Rows that agree in a column of ``identity`` describe the same thing; the best column comes first. A lesser
    one does not count where a better one, or a column of ``distinguishing``, tells the rows apart.
    Runs that differ in a column of ``conditions`` belong to different curves.
    A ``spare`` column costs no file and no row: if it cannot be read whole, it is left unused with a warning.
    """

    name: str
    meaning: str
    columns: tuple[Column, ...]
    required: tuple[tuple[str, ...], ...]
    min_rows: int = 1
    orders: tuple[Order, ...] = ()
    identity: tuple[str, ...] = ()
    distinguishing: tuple[str, ...] = ()
    conditions: tuple[str, ...] = ()
    spare: tuple[str, ...] = ()

    def column(self, name: str) -> Column | None:
        return next((column for column in self.columns if column.name == name), None)
