"""Deciding what a number such as 4.100 means, from everything else that is known about its file."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow.compute as pc

from ferrylab.io.catalogue.column import Column
from ferrylab.io.formats.cells import Piece
from ferrylab.io.formats.delimited import SPACES
from ferrylab.io.values.number_column import (
    AmbiguousCell,
    Parsed,
    decimal_evidence,
    marks_for,
    marks_from,
    parse_column,
)
from ferrylab.io.values.quantity import parse

_FAR_BELOW = (
    20  # a cell this many times smaller than all others in its column has probably lost its thousands
)


def explain(cell: str) -> str:
    """Why a cell is ambiguous, and what settles it."""
    readings = next(term.readings for term in parse(cell) if term.is_ambiguous)
    return (
        f"is ambiguous: it is {readings['.']:g} with a decimal point and {readings[',']:g} with a decimal "
        "comma. Say which with --decimal . or --decimal , (decimal in params.yaml)"
    )


@dataclass
class FileNotation:
    """Reads the columns of one file. ``numeric`` are the columns whose cells count as evidence."""

    numeric: dict[str, list[Piece]]
    stated_decimal: str | None
    separator: str

    def read(
        self, header: str, pieces: list[Piece], column: Column | None, unit: str | None, scale: float
    ) -> Parsed:
        """The setting decides, then the column's cells, then the rest of the file, then its bounds.

        Raises AmbiguousCell where none of them does.
        """
        if self.stated_decimal:
            return parse_column(pieces, marks_for(self.stated_decimal), unit, scale)
        own = self._evidence.get(header)
        try:
            parsed = parse_column(pieces, marks_from(own or self._file_evidence), unit, scale)
        except AmbiguousCell as doubt:
            return self._settle(doubt, pieces, column, unit, scale)
        if column and not own:
            _doubt_lost_thousands(parsed, pieces, column)
        return parsed

    def is_open(self, header: str, pieces: list[Piece]) -> bool:
        """Whether a column has cells such as 4.100, and its own cells say no more."""
        if self._evidence.get(header):
            return False
        texts = (piece.text for piece in pieces if piece.text is not None)
        return any(pc.any(pc.match_substring_regex(text, r"\d[.,]\d{3}")).as_py() for text in texts)

    def read_headers(self, headers: list[str]) -> np.ndarray:
        cells = [Piece.of(headers)]
        marks = marks_from(decimal_evidence(cells) or self._file_evidence)
        if self.stated_decimal or len(marks) < 2:
            marks = marks_for(self.stated_decimal) if self.stated_decimal else {".": ".", ",": ","}
        return parse_column(cells, marks, None).values

    @cached_property
    def _evidence(self) -> dict[str, Counter[str]]:
        return {header: decimal_evidence(pieces) for header, pieces in self.numeric.items()}

    @cached_property
    def _file_evidence(self) -> Counter[str]:
        return sum(self._evidence.values(), Counter())

    def _settle(
        self, doubt: AmbiguousCell, pieces: list[Piece], column: Column | None, unit: str | None, scale: float
    ) -> Parsed:
        """Read the cell the usual way for this kind of file, if that alone is plausible."""
        written = next(term.separator for term in parse(doubt.cell) if term.is_ambiguous)
        marks = ".," if self.separator == "," or written == "." else ",."
        usual, other = (parse_column(pieces, marks_for(mark), unit, scale) for mark in marks)
        if column is None or column.high is None:
            is_settled = self.separator in (",", SPACES) and written == "." and not self._file_evidence
        else:
            differ = np.abs(usual.values - other.values) > 0
            shares = [
                _within(reading.values[differ], column).sum() / max(1, differ.sum())
                for reading in (usual, other)
            ]
            is_settled = shares[0] > 0.5 >= shares[1]
        if not is_settled:
            raise doubt
        return usual


def _doubt_lost_thousands(parsed: Parsed, pieces: list[Piece], column: Column) -> None:
    """Other columns prove the mark, yet a deadweight of 12.500 among whole thousands is hardly 12.5 t."""
    cells: dict[int, str] = {}
    start = 0
    for piece in pieces:
        if piece.text is not None:
            is_open = pc.match_substring_regex(piece.text, r"^[1-9]\d{0,2}[.,]\d{3}\b[^\d.,]*$")
            positions = start + np.flatnonzero(is_open.to_numpy(zero_copy_only=False))
            cells |= dict(zip(positions.tolist(), piece.text.filter(is_open).to_pylist(), strict=True))
        start += piece.size
    if not cells or column.high is None:
        return
    others = np.delete(parsed.values, list(cells))
    least = others[others > 0].min(initial=np.inf)
    positions = np.array(list(cells))
    values = parsed.values[positions]
    is_odd = ~_within(values, column) | ((values * _FAR_BELOW < least) & np.isfinite(least))
    for position in positions[is_odd & _within(1000 * values, column)].tolist():
        parsed.faults[position] = (cells[position], explain(cells[position]))
        parsed.values[position] = np.nan


def _within(values: np.ndarray, column: Column) -> np.ndarray:
    low, high = column.bounds
    return (values >= low) & (values <= high)
