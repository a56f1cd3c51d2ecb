"""Any table as it stands: its headers, declared units, cells and row numbers."""

from collections import Counter
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from ferrylab.errors import InputError
from ferrylab.io import units
from ferrylab.io.catalogue.column import Column
from ferrylab.io.cells import Piece
from ferrylab.io.delimited import SPACES
from ferrylab.io.headers import split_unit
from ferrylab.io.loading import Page, load_page
from ferrylab.io.matching import setting_for
from ferrylab.io.notation import (
    AmbiguousCell,
    Marks,
    Parsed,
    decimal_evidence,
    looks_numeric,
    marks_for,
    marks_from,
    parse_column,
)
from ferrylab.io.options import ReadOptions
from ferrylab.io.parsing import parse
from ferrylab.io.table import Problem


def read_sheet(path: str | Path, options: ReadOptions | None = None, name: str | None = None) -> "Sheet":
    """Read CSV, TSV, space-separated text, xlsx or Parquet.

    ``name`` stands for the file in messages and results. It defaults to the path as given, or to the last
    part of an absolute one.
    """
    path, options = Path(path), options or ReadOptions()
    file = name or (path.name if path.is_absolute() and path.is_file() else path.as_posix())
    return Sheet(load_page(path, file, options), options)


class Sheet:
    """A table whose columns are read as numbers or text on demand.

    ``headers`` are as written, made unique; a column without one is ``column_<n>``. ``labels`` are the
    headers without their units. ``units`` holds each unit that a header, a units row or a setting declares.
    ``rows`` are the line numbers that an editor shows, and ``title`` is the text above the header.
    """

    def __init__(self, page: Page, options: ReadOptions) -> None:
        layout = page.layout
        self.file, self.title, self.notes = page.file, layout.title, page.notes
        self.has_header = bool(layout.headers)
        self.rows = np.concatenate([np.empty(0, np.int64), *page.body.lines])
        self.row_problems = page.body.problems
        self._decimal, self._separator = options.decimal, page.separator
        self._written: dict[str, str] = {}
        self._pieces: dict[str, list[Piece]] = {}
        self.stated_units: dict[str, str] = {}  # by a units row
        for index, pieces in enumerate(page.body.columns):
            self._add_column(
                index, pieces, layout.headers[index : index + 1], layout.units[index : index + 1]
            )
        self.headers = list(self._pieces)
        self.labels = {header: split_unit(self._written[header])[0] for header in self.headers}
        self.units = {h: unit for h in self.headers if (unit := self._declared_unit(h, options)) is not None}
        if layout.is_transposed:
            self.notes.append(f"{self.file}: each column is read as a row, under its column number.")

    def __len__(self) -> int:
        return len(self.rows)

    def written(self, header: str) -> str:
        """The header before it was made unique."""
        return self._written[header]

    def is_numeric(self, header: str) -> bool:
        """Whether the column holds at least as many numbers as words."""
        return self._numeric[header]

    def text(self, header: str) -> pd.Series:
        """A column's cells as text; NaN where they are missing."""
        chunks = [piece.as_text().cast(pa.large_string()) for piece in self._pieces[header]]
        return pd.Series(pa.chunked_array(chunks, pa.large_string()), dtype="str", name=header)

    def numbers(self, header: str, column: Column | None = None) -> tuple[np.ndarray, list[Problem]]:
        """A column's numbers and its unreadable cells, in the unit of ``column`` or else the file's own."""
        parsed = self.parsed(header, column, self.units.get(header))
        return parsed.values, self.problems_of(parsed, column.name if column else header)

    def parsed(self, header: str, column: Column | None, unit: str | None) -> Parsed:
        """As ``numbers``, with ``unit`` for the cells that carry none."""
        target, scale = column.unit if column else unit, 1.0
        if column and unit is not None:
            scale = units.require_factor(unit, column.unit, f"{self.file}, column {header!r}")
        try:
            parsed = parse_column(self._pieces[header], self._marks(header), target, scale)
        except AmbiguousCell as doubt:
            parsed = self._settle(header, column, target, scale, doubt)
        if self.row_problems:
            parsed.values[self._is_misshapen] = np.nan
            parsed.faults = {i: fault for i, fault in parsed.faults.items() if not self._is_misshapen[i]}
        if target is None and parsed.unit:
            self.units[header] = parsed.unit
        return parsed

    def problems_of(self, parsed: Parsed, name: str) -> list[Problem]:
        return [
            Problem(self.file, int(self.rows[i]), name, *fault) for i, fault in sorted(parsed.faults.items())
        ]

    def header_numbers(self) -> np.ndarray:
        """The headers as numbers, such as a grid's waterlines; NaN for those that are words."""
        cells = Piece.of([self._written[header] for header in self.headers])
        marks = marks_from(decimal_evidence([cells]) + self._file_evidence)
        return parse_column(
            [cells], marks_for(self._decimal or ".") if self._decimal or len(marks) < 2 else marks, None
        ).values

    @property
    def frame(self) -> pd.DataFrame:
        """Every column under its header: numbers in the file's own units, or text."""
        return self._read_all[0]

    @property
    def problems(self) -> list[Problem]:
        """Rows of a wrong length, and the cells of ``frame``'s numeric columns that are no numbers."""
        return self._read_all[1]

    @cached_property
    def _read_all(self) -> tuple[pd.DataFrame, list[Problem]]:
        columns: dict[str, np.ndarray | pd.Series] = {}
        problems = list(self.row_problems)
        for header in self.headers:
            if not self.is_numeric(header):
                columns[header] = self.text(header)
                continue
            values, unreadable = self.numbers(header)
            columns[header] = values
            problems += unreadable
            self._share_memory(header, values, unreadable)
        return pd.DataFrame(columns, copy=False), sorted(problems, key=lambda problem: problem.row or 0)

    def _share_memory(self, header: str, values: np.ndarray, unreadable: list[Problem]) -> None:
        """Let the stretches that came as numbers point into ``values``, so a long record is held once."""
        pieces, start = self._pieces[header], 0
        for index, piece in enumerate(pieces):
            if piece.text is None and not unreadable:
                pieces[index] = Piece(None, values[start : start + piece.size])
            start += piece.size

    def _add_column(self, index: int, pieces: list[Piece], header: list[str], unit: list[str]) -> None:
        written = " ".join("".join(header).split())
        if not written and self.has_header and all(p.as_text().null_count == p.size for p in pieces):
            return
        name = written = written or f"column_{index + 1}"
        copies = 1
        while name in self._pieces:
            copies += 1
            name = f"{written} #{copies}"
        self._pieces[name], self._written[name] = pieces, written
        if "".join(unit) not in ("", "-"):
            self.stated_units[name] = unit[0]

    def _declared_unit(self, header: str, options: ReadOptions) -> str | None:
        chosen = setting_for(options.units, header, self.labels[header])
        return (
            chosen
            if chosen is not None
            else self.stated_units.get(header, split_unit(self._written[header])[1])
        )

    @cached_property
    def _is_misshapen(self) -> np.ndarray:
        return np.isin(self.rows, [problem.row for problem in self.row_problems])

    @cached_property
    def _numeric(self) -> dict[str, bool]:
        return {header: looks_numeric(pieces) for header, pieces in self._pieces.items()}

    @cached_property
    def _evidence(self) -> dict[str, Counter[str]]:
        return {h: decimal_evidence(pieces) for h, pieces in self._pieces.items() if self.is_numeric(h)}

    @cached_property
    def _file_evidence(self) -> Counter[str]:
        return sum(self._evidence.values(), Counter())

    def _marks(self, header: str) -> Marks:
        """The setting decides, then the column's own cells, then the rest of the file."""
        if self._decimal:
            return marks_for(self._decimal)
        return marks_from(self._evidence.get(header) or self._file_evidence)

    def _settle(
        self, header: str, column: Column | None, unit: str | None, scale: float, doubt: AmbiguousCell
    ) -> Parsed:
        """Read 4.100 the usual way for this kind of file, if that alone is plausible; else refuse."""
        term = next(term for term in parse(doubt.cell) if term.is_ambiguous)
        usual = "." if self._separator == "," else term.separator
        first, second = (
            parse_column(self._pieces[header], marks_for(m), unit, scale)
            for m in (usual, ".,".replace(usual, ""))
        )
        if column is None or column.high is None:
            is_settled = (
                self._separator in (",", SPACES) and term.separator == "." and not self._file_evidence
            )
        else:
            differ = first.values != second.values
            is_settled = _plausible(first.values[differ], column) and not _plausible(
                second.values[differ], column
            )
        if is_settled:
            return first
        raise InputError(
            f"{self.file}, row {self.rows[doubt.position]}, column {header!r}: {doubt.cell!r} is ambiguous. "
            f"It is {term.readings['.']:g} with a decimal point and {term.readings[',']:g} with a decimal comma. "
            "Say which with --decimal . or --decimal , (decimal in params.yaml)."
        )


def _plausible(values: np.ndarray, column: Column) -> bool:
    """Whether most of the values lie within the column's bounds."""
    values = values[~np.isnan(values)]
    low, high = -np.inf if column.low is None else column.low, np.inf if column.high is None else column.high
    return bool(np.mean((values >= low) & (values <= high)) > 0.5)
