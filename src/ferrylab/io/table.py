"""What readers return."""

from dataclasses import dataclass, field

import pandas as pd

SOURCE_FILE = "source_file"
SOURCE_ROW = "source_row"
OWN_KIND = "table"  # a user's own table, which no catalogue describes


@dataclass(frozen=True)
class Problem:
    """Why a row is set aside. ``row`` is the line that an editor shows; None means the whole file."""

    file: str
    row: int | None
    column: str
    value: str
    problem: str


@dataclass
class Table:
    """Rows under canonical names and units, each with its ``SOURCE_FILE`` and ``SOURCE_ROW``.

    A cell that could not be read is empty and has an entry in ``problems``. ``notes`` tell the user
    what was converted or assumed, and ``warnings`` what could change a decision.
    ``origins`` marks each source file measured, computed or synthetic.
    ``units`` holds the units that a user's own table declares; other kinds have the catalogue's.
    """

    kind: str
    frame: pd.DataFrame
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    origins: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
