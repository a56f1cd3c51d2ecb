"""How a column and a kind of table are declared."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Column:
    """A canonical column. ``low`` and ``high`` bound what is plausible, in ``unit``.

    ``aliases`` are other headers, without their unit and best first; case and punctuation do not count.
    ``synonyms`` pair other spellings of a cell with its entry in ``choices``. A ``filled`` column may have
    no empty cell. A ``needs_unit`` column is refused when the file does not say which unit it is in.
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
    """

    name: str
    meaning: str
    columns: tuple[Column, ...]
    required: tuple[tuple[str, ...], ...]
    min_rows: int = 1
    orders: tuple[Order, ...] = ()
    identity: tuple[str, ...] = ()
    distinguishing: tuple[str, ...] = ()

    def column(self, name: str) -> Column | None:
        return next((column for column in self.columns if column.name == name), None)
