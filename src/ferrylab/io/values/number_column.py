"""A column of text as numbers, with the decimal mark that the file's own cells prove."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ferrylab.io.formats.cells import Piece
from ferrylab.io.values import units
from ferrylab.io.values.quantity import (
    Term,
    decimal_mark,
    is_missing,
    is_number,
    is_word,
    parse,
    without_footnote,
)

_SAMPLE_CELLS = 500
_DOMINANT_SHARE = 0.9
_PLAIN = {
    ".": r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$",
    ",": r"^[+-]?(\d+,?\d*|,\d+)([eE][+-]?\d+)?$",
    None: r"^[+-]?\d+$",
}

# For the separator in a cell such as 4.100, the decimal mark to read it with; no entry if ambiguous.
Marks = dict[str, str]


class AmbiguousCell(Exception):
    def __init__(self, position: int, cell: str) -> None:
        self.position, self.cell = position, cell


@dataclass
class Parsed:
    """A column's numbers. ``faults`` gives, by position, each cell that is none and why."""

    values: np.ndarray
    unit: str | None = None
    faults: dict[int, tuple[str, str]] = field(default_factory=dict)
    cell_units: set[str] = field(default_factory=set)
    without_unit: int = 0
    footnoted: list[str] = field(default_factory=list)


def marks_for(decimal: str) -> Marks:
    return {".": decimal, ",": decimal}


def marks_from(evidence: Counter[str]) -> Marks:
    """One-sided evidence settles both separators. Mixed evidence settles only a mark that nearly all use."""
    if len(evidence) == 1:
        return marks_for(next(iter(evidence)))
    return {mark: mark for mark, count in evidence.items() if count >= _DOMINANT_SHARE * evidence.total()}


def decimal_evidence(pieces: Iterable[Piece]) -> Counter[str]:
    """How many distinct cells prove each decimal mark, in the first stretch of a column where any does."""
    for piece in pieces:
        if piece.text is not None:
            marked = pc.or_(pc.match_substring(piece.text, "."), pc.match_substring(piece.text, ","))
            cells = piece.text.filter(marked).unique()
            is_open = pc.match_substring_regex(cells, r"^-?[1-9]\d{0,2}[.,]\d{3}$")
            cells = cells.filter(pc.invert(is_open))[:_SAMPLE_CELLS].to_pylist()
            if evidence := Counter(filter(None, map(decimal_mark, cells))):
                return evidence
    return Counter()


def looks_numeric(pieces: Iterable[Piece]) -> bool:
    """Whether numbers are no fewer than words, in the first stretch that has either."""
    for piece in pieces:
        numbers = 0 if piece.typed is None else int(np.isfinite(piece.typed).sum())
        words = 0.0
        if piece.text is not None:
            filled = piece.text.filter(pc.not_equal(piece.text, ""))
            step = max(1, len(filled) // _SAMPLE_CELLS)
            cells = filled[::step].to_pylist()
            numbers, words = numbers + step * sum(map(is_number, cells)), step * sum(map(is_word, cells))
        if numbers or words:
            return numbers >= words
    return True


def parse_column(pieces: list[Piece], marks: Marks, unit: str | None, scale: float = 1) -> Parsed:
    """Numbers in ``unit``. ``scale`` converts the cells that carry no unit of their own.

    With no ``unit``, the first one that a cell carries becomes the column's.
    """
    parsed = Parsed(np.empty(sum(piece.size for piece in pieces)))
    reader = _CellReader(marks, unit, scale, parsed.cell_units)
    start = 0
    for piece in pieces:
        values = parsed.values[start : start + piece.size]
        values[:] = np.nan if piece.typed is None else piece.typed
        rest = np.empty(0, int) if piece.text is None else _fill_plain(values, piece.text, marks)
        parsed.without_unit += int(np.isfinite(values).sum())
        values *= scale
        if piece.text is not None and len(rest):
            _fill_rest(parsed, start + rest, piece.text.take(rest), reader)
        for position in np.flatnonzero(np.isinf(values)).tolist():
            parsed.faults[start + position] = (str(values[position]), "is not a finite number")
            values[position] = np.nan
        start += piece.size
    parsed.unit = reader.unit
    return parsed


def _fill_plain(values: np.ndarray, text: pa.Array, marks: Marks) -> np.ndarray:
    """Fill in the cells that are bare numbers, all at once, and return the positions of the others."""
    mark = next((mark for mark in ".," if marks.get(mark) == mark), None)
    filled = pc.not_equal(text, "")
    is_plain = filled
    numbers = _cast(text.filter(filled)) if mark == "." else None
    if numbers is None:
        is_plain = pc.match_substring_regex(text, _PLAIN[mark])
        numbers = _cast(pc.replace_substring(text.filter(is_plain), ",", "."))
    values[is_plain.to_numpy(zero_copy_only=False)] = numbers
    return np.flatnonzero(pc.and_not(filled, is_plain).to_numpy(zero_copy_only=False))


def _cast(text: pa.Array) -> np.ndarray | None:
    try:
        return text.cast(pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        return None


def _fill_rest(parsed: Parsed, positions: np.ndarray, text: pa.Array, reader: "_CellReader") -> None:
    """Read each distinct cell once."""
    encoded = text.dictionary_encode()
    cells, codes = encoded.dictionary.to_pylist(), encoded.indices.to_numpy()
    numbers, faults = np.full(len(cells), np.nan), {}
    for code, cell in enumerate(cells):
        try:
            numbers[code] = reader.read(cell)
        except ValueError as fault:
            faults[code] = (cell, str(fault))
        except AmbiguousCell:
            raise AmbiguousCell(int(positions[np.argmax(codes == code)]), cell) from None
    parsed.values[positions] = numbers[codes]
    parsed.footnoted += [cell for cell in cells if parse(cell) and without_footnote(cell) != cell]
    is_bare = np.array([bool(terms) and not terms[0].unit for terms in map(parse, cells)])
    parsed.without_unit += int(is_bare[codes].sum())
    for index in np.flatnonzero(np.isin(codes, list(faults))).tolist():
        parsed.faults[int(positions[index])] = faults[codes[index]]


@dataclass
class _CellReader:
    marks: Marks
    unit: str | None
    scale: float
    units_seen: set[str]

    def read(self, cell: str) -> float:
        if is_missing(cell):
            return np.nan
        terms = parse(cell)
        if not terms:
            raise ValueError("is not a number")
        total = sum(self._number(term) * (term.multiple or 1) * self._factor(term) for term in terms)
        is_sum = len(terms) > 1 or terms[0].multiple is not None
        if is_sum and not units.factor(self.unit or "", "W"):
            raise ValueError("is not one number; only engine powers may be added or multiplied")
        return total

    def _number(self, term: Term) -> float:
        if not term.is_ambiguous:
            return next(iter(term.readings.values()))
        if term.separator not in self.marks:
            raise AmbiguousCell(0, "")
        return term.readings[self.marks[term.separator]]

    def _factor(self, term: Term) -> float:
        if not term.unit:
            return self.scale
        if self.unit is None:
            self.unit = term.unit
        size = units.factor(term.unit, self.unit)
        if size is None:
            raise ValueError(
                f"is in {term.unit}, which cannot be converted to {self.unit or 'a pure number'}"
            )
        self.units_seen.add(term.unit)
        return size
