"""Any table as it stands: its headers, declared units, cells and row numbers."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from ferrylab.errors import InputError
from ferrylab.io.catalogue.column import Column
from ferrylab.io.formats.cells import Piece
from ferrylab.io.options import ReadOptions
from ferrylab.io.table import Problem, Table
from ferrylab.io.tables.headers import split_unit
from ferrylab.io.tables.loading import Page, load_page
from ferrylab.io.tables.names import setting_for
from ferrylab.io.values import units
from ferrylab.io.values.decimal_mark import FileNotation, explain
from ferrylab.io.values.number_column import AmbiguousCell, Parsed, looks_numeric


def read_sheet(path: str | Path, options: ReadOptions | None = None, name: str | None = None) -> "Sheet":
    """Read CSV, TSV, space-separated text, a workbook, Parquet, or a format of ``formats.trade``.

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
    ``kind`` and ``details`` come from a format of the trade, as ``origin`` does unless the user gave one.
    ``usual_decimal`` is the mark of the file's format, which only a ship's proportions can overrule.
    """

    def __init__(self, page: Page, options: ReadOptions, usual_decimal: str | None = None) -> None:
        layout = page.layout
        self.file, self.title, self.notes = page.file, layout.title, page.notes
        self.warnings, self.details = page.warnings, page.details
        self.kind, self.origin = page.kind, options.origin_or(page.origin)
        self._implied_origin = page.origin
        self.has_header = bool(layout.headers)
        self._lines = page.body.lines
        self.row_problems = page.body.problems
        self._decimal, self._separator = options.decimal or usual_decimal, page.separator
        self._is_decimal_set = bool(options.decimal)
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
        return sum(map(len, self._lines))

    @cached_property
    def rows(self) -> np.ndarray:
        rows, start = np.empty(len(self), np.int64), 0
        for lines in self._lines:
            rows[start : start + len(lines)] = (
                np.arange(lines.start, lines.stop) if isinstance(lines, range) else lines
            )
            start += len(lines)
        return rows

    def new_table(self, kind: str, options: ReadOptions) -> Table:
        """A table without columns yet, with all that reading has found so far."""
        origins = {self.file: options.origin_or(self._implied_origin)}
        problems, notes, warnings = list(self.row_problems), list(self.notes), list(self.warnings)
        return Table(kind, pd.DataFrame(), problems, notes, origins, warnings=warnings)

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

    def parsed(
        self, header: str, column: Column | None, unit: str | None, decimal: str | None = None
    ) -> Parsed:
        """As ``numbers``, with ``unit`` for the cells that carry none, and ``decimal`` for those in doubt."""
        target, scale = column.unit if column else unit, 1.0
        if column and unit is not None:
            scale = self._scale(header, column, unit)
        try:
            notation = replace(self._notation, stated_decimal=decimal) if decimal else self._notation
            parsed = notation.read(header, self._pieces[header], column, target, scale)
        except AmbiguousCell as doubt:
            place = f"{self.file}, row {self.rows[doubt.position]}, column {header!r}"
            raise InputError(f"{place}: {doubt.cell!r} {explain(doubt.cell)}.") from None
        if self.row_problems:
            parsed.values[self._is_misshapen] = np.nan
            parsed.faults = {i: fault for i, fault in parsed.faults.items() if not self._is_misshapen[i]}
        if target is None and parsed.unit:
            self.units[header] = parsed.unit
        return parsed

    def has_open_decimal(self, header: str) -> bool:
        """Whether the column has cells such as 20.000 whose meaning it does not settle by itself."""
        return not self._is_decimal_set and self._notation.is_open(header, self._pieces[header])

    def problems_of(self, parsed: Parsed, name: str) -> list[Problem]:
        return [
            Problem(self.file, int(self.rows[i]), name, *fault) for i, fault in sorted(parsed.faults.items())
        ]

    def release(self) -> None:
        """Let go of the cells. The sheet cannot be read afterwards."""
        self._pieces.clear()
        for cached in ("_read_all", "_notation"):
            self.__dict__.pop(cached, None)

    def header_numbers(self) -> np.ndarray:
        """The headers as numbers, such as a grid's waterlines; NaN for those that are words."""
        return self._notation.read_headers([self._written[header] for header in self.headers])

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
            self._share_memory(header, values)
        return pd.DataFrame(columns, copy=False), sorted(problems, key=lambda problem: problem.row or 0)

    def _scale(self, header: str, column: Column, unit: str) -> float:
        try:
            return units.require_factor(unit, column.unit, f"{self.file}, column {header!r}")
        except InputError as error:
            if units.find(unit):
                raise
            raise InputError(
                f"{error} But if {unit!r} means that the numbers are not {column.name} as they stand "
                f"({column.meaning.partition(';')[0]}), no unit helps: add a column {column.name} that is."
            ) from None

    def _share_memory(self, header: str, values: np.ndarray) -> None:
        """Let the stretches that came as numbers point into ``values``, so a long record is held once."""
        pieces, start = self._pieces[header], 0
        for index, piece in enumerate(pieces):
            if piece.text is None and piece.typed is not None and not np.isinf(piece.typed).any():
                pieces[index] = Piece(None, values[start : start + piece.size])
            start += piece.size

    def _add_column(self, index: int, pieces: list[Piece], header: list[str], unit: list[str]) -> None:
        written = " ".join("".join(header).split())
        if not written and all(p.as_text().null_count == p.size for p in pieces):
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
        return np.isin(self.rows, [problem.row or 0 for problem in self.row_problems])

    @cached_property
    def _numeric(self) -> dict[str, bool]:
        return {header: looks_numeric(pieces) for header, pieces in self._pieces.items()}

    @cached_property
    def _notation(self) -> FileNotation:
        numeric = {header: pieces for header, pieces in self._pieces.items() if self.is_numeric(header)}
        return FileNotation(numeric, self._decimal, self._separator)
