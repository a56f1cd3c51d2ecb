"""Cells as a file holds them, before anything is known about their meaning."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ferrylab.io.table import Problem

Cell = str | float
COMMENT_SIGNS = ("#", "%", "//")
MISSING_TEXT = ("", "-", "--", "---", "–", "—", "−", "?", "n/a", "n.a.", "n.a", "na", "#n/a", "nan", "null")


class Row(NamedTuple):
    """Trimmed text, or the numbers of a workbook. ``line`` is the number that an editor shows."""

    line: int
    cells: list[Cell]


class Piece(NamedTuple):
    """A stretch of one column. ``typed`` holds the cells that came as numbers, ``text`` the others."""

    text: pa.Array | None
    typed: np.ndarray | None

    @classmethod
    def of(cls, cells: Sequence[Cell]) -> "Piece":
        if all(isinstance(cell, str) for cell in cells):
            return cls(pa.array(cells, pa.string()), None)
        text = pa.array([cell if isinstance(cell, str) else "" for cell in cells], pa.string())
        return cls(text, np.array([np.nan if isinstance(cell, str) else cell for cell in cells], float))

    @property
    def size(self) -> int:
        return len(self.typed) if self.typed is not None else len(self.text or ())

    def as_text(self) -> pa.Array:
        """Every cell as text, and null where a mark says that it is missing."""
        text = self.text
        if text is not None and not pc.all(pc.string_is_ascii(text), min_count=0).as_py():
            text = pc.replace_substring(pc.utf8_normalize(text, "NFC"), "\u00a0", " ")
        if self.typed is not None:
            numbers = _numbers_as_text(self.typed)
            text = numbers if text is None else pc.coalesce(numbers, text)
        return pc.if_else(pc.is_in(pc.utf8_lower(text), pa.array(MISSING_TEXT)), None, text)


class Body:
    """The rows under the header, column by column. ``problems`` name the rows of a wrong length."""

    def __init__(self, width: int) -> None:
        self.lines: list[range | np.ndarray] = []
        self.problems: list[Problem] = []
        self._columns: list[list[Piece]] = [[] for _ in range(width)]
        # Numbers that follow numbers grow in place, so a long record is never held twice.
        self._growing = [bytearray() for _ in range(width)]

    @classmethod
    def of_columns(
        cls, columns: Sequence[np.ndarray | Sequence[Cell]], lines: range | np.ndarray | None = None
    ) -> "Body":
        """Whole columns, each an array of numbers or a list of cells. ``lines`` count from 1 by default."""
        body = cls(len(columns))
        for pieces, cells in zip(body._columns, columns, strict=True):
            if isinstance(cells, np.ndarray) and cells.dtype.kind in "fiub":
                pieces.append(Piece(None, np.ascontiguousarray(cells, float)))
            else:
                pieces.append(Piece.of(list(cells)))
        body.lines.append(range(1, len(columns[0]) + 1) if lines is None else lines)
        return body

    @property
    def columns(self) -> list[list[Piece]]:
        for index in range(len(self._columns)):
            self._close(index)
        return self._columns

    def add(self, pieces: Sequence[Piece], lines: range | np.ndarray) -> None:
        for index, piece in enumerate(pieces):
            if piece.text is None and piece.typed is not None:
                self._growing[index] += piece.typed.data
            else:
                self._close(index)
                self._columns[index].append(piece)
        self.lines.append(lines)

    def add_rows(self, rows: Sequence[Row]) -> None:
        if rows:
            width = len(self._columns)
            cells = [
                row.cells if len(row.cells) == width else (row.cells + [""] * width)[:width] for row in rows
            ]
            self.add(
                [Piece.of(column) for column in zip(*cells, strict=True)],
                np.array([row.line for row in rows]),
            )

    def _close(self, index: int) -> None:
        if self._growing[index]:
            self._columns[index].append(Piece(None, np.frombuffer(self._growing[index])))
            self._growing[index] = bytearray()


def shown(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def _numbers_as_text(numbers: np.ndarray) -> pa.Array:
    """Whole numbers, such as IMO numbers, get no exponent."""
    is_whole = (numbers == np.round(numbers)) & (np.abs(numbers) < 1e15)
    whole = pa.array(np.where(is_whole, numbers, 0).astype(np.int64)).cast(pa.string())
    return pc.if_else(is_whole, whole, pa.array(numbers, from_pandas=True).cast(pa.string()))
