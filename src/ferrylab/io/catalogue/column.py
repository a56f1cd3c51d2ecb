"""How a column and a kind of table are declared."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Column:
    """A canonical column. ``low`` and ``high`` bound what is plausible, in ``unit``."""

    name: str
    unit: str
    meaning: str
    aliases: tuple[str, ...] = ()
    text: bool = False
    low: float | None = None
    high: float | None = None
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Kind:
    """A kind of table. Each entry of ``required`` lists columns of which one must be there."""

    name: str
    meaning: str
    columns: tuple[Column, ...]
    required: tuple[tuple[str, ...], ...]
    min_rows: int = 1
