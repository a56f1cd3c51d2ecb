"""The ways in: a table of a known kind, a user's own table, or the inputs of a formula."""

from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec
from inspect import signature
from pathlib import Path
from types import ModuleType
from typing import Protocol

import numpy as np
import pandas as pd

from ferrylab.io.catalogue import KINDS, get_kind
from ferrylab.io.catalogue.column import Column, Kind
from ferrylab.io.options import ReadOptions
from ferrylab.io.table import OWN_KIND, SOURCE_FILE, SOURCE_ROW, Table
from ferrylab.io.tables.constants import fill_constants
from ferrylab.io.tables.conversion import require_rows, sheet_to_table, unused_settings, with_sources
from ferrylab.io.tables.headers import key, split_unit
from ferrylab.io.tables.matching import candidates, renamed
from ferrylab.io.tables.merging import merge_tables
from ferrylab.io.tables.names import find_column
from ferrylab.io.tables.sheet import Sheet, read_sheet

__all__ = ["detect_kind", "merge_tables", "read_inputs", "read_own_table", "read_table"]

Source = str | Path | Sheet
RECORD_KIND = "record"
_TIME_LABELS = ("time", "t", "zeit", "temps", "tiempo", "tempo", "tijd", "tid", "elapsedtime", "timestamp")
_FEWEST_SAMPLES = 10
_SUBSECOND = r"\d:\d\d:\d\d[.,]\d"  # a time stamp that is too fine for a table of runs


class NamedInput(Protocol):
    """What the reader needs to know of a formula's input."""

    @property
    def name(self) -> str: ...
    @property
    def unit(self) -> str: ...
    @property
    def example(self) -> float | str | None: ...


def read_table(source: Source, kind: str, options: ReadOptions | None = None, require: bool = True) -> Table:
    """Every row of a file, or of a sheet already read, under the canonical columns and units of ``kind``.

    Without ``require``, the kind's required columns may be missing.
    """
    options = options or ReadOptions()
    if kind == OWN_KIND:
        return read_own_table(source, options)
    declared, special = get_kind(kind), _special_reader(kind)
    sheet = _as_sheet(source, options)
    if special is None:
        return sheet_to_table(sheet, declared, options, require)
    extra = {"require": require} if "require" in signature(special.read).parameters else {}
    return special.read(sheet, options, **extra)


def read_own_table(source: Source, options: ReadOptions | None = None) -> Table:
    """Any table, with its headers and units as written. Stray text among numbers is a problem of its row."""
    options = options or ReadOptions()
    sheet = _as_sheet(source, options)
    require_rows(sheet)
    names = {header: renamed(sheet, header, options) or header for header in sheet.headers}
    names |= {header: f"{name}_2" for header, name in names.items() if name in (SOURCE_FILE, SOURCE_ROW)}
    problems = [replace(problem, column=names.get(problem.column, "")) for problem in sheet.problems]
    table = sheet.new_table(OWN_KIND, options)
    table.frame, table.problems = with_sources(sheet.frame.rename(columns=names), sheet), problems
    table.units = {names[header]: unit for header, unit in sheet.units.items() if sheet.is_numeric(header)}
    table.warnings += unused_settings(sheet, options)
    fill_constants(table, Kind(OWN_KIND, "", (), ()), options)
    return table


def read_inputs(
    source: Source, inputs: Sequence[NamedInput], kind: str | None, options: ReadOptions | None = None
) -> Table:
    """Every row, in order, with the columns that a formula reads under its names and in its units.

    No column is required. A cell that could not be read is empty, and is in ``problems``.
    """
    options = options or ReadOptions()
    sheet = _as_sheet(source, options)
    require_rows(sheet)
    base = Kind(OWN_KIND, "", (), ()) if kind in (None, OWN_KIND) else get_kind(kind or "")
    own = [_input_column(item, sheet) for item in inputs if not base.column(item.name)]
    exact = {
        item.name: item.name for item in inputs if item.name in sheet.headers and not base.column(item.name)
    }
    options = options.model_copy(update={"columns": exact | options.columns})
    return sheet_to_table(sheet, replace(base, columns=(*base.columns, *own)), options, require=False)


def detect_kind(source: Source, options: ReadOptions | None = None) -> str | None:
    """The kind that a file's columns point to, "record" for a raw tank record, or None.

    A table that lacks some required columns is still recognised, so that reading it can name them.
    """
    options = options or ReadOptions()
    if options.kind:
        return options.kind
    sheet = _as_sheet(source, options)
    if sheet.kind:
        return sheet.kind
    if _is_record(sheet, options):
        return RECORD_KIND
    merits = {name: _merit(sheet, get_kind(name), options) for name in KINDS}
    best = max(merits, key=merits.__getitem__)
    return best if merits[best][0] else None


def _as_sheet(source: Source, options: ReadOptions) -> Sheet:
    return source if isinstance(source, Sheet) else read_sheet(source, options)


def _special_reader(kind: str) -> ModuleType | None:
    """The module that knows a kind's other layouts, such as a grid of offsets."""
    name = f"ferrylab.io.kinds.{kind}"
    return import_module(name) if find_spec(name) else None


def _input_column(item: NamedInput, sheet: Sheet) -> Column:
    """An input that was fitted without a unit takes the file's numbers as they stand."""
    label, written = split_unit(item.name)
    column = Column(item.name, item.unit or written or "", "", (label,))
    alone = Kind(OWN_KIND, "", (column,), ())
    header = next(
        (
            h
            for h in sheet.headers
            if key(item.name) in (key(h), key(sheet.labels[h])) or find_column(h, alone)
        ),
        None,
    )
    if isinstance(item.example, str) or (item.example is None and header and not sheet.is_numeric(header)):
        return replace(column, text=True)
    if header and not column.unit:
        return replace(column, unit=sheet.parsed(header, None, sheet.units.get(header)).unit or "")
    return column


def _merit(sheet: Sheet, kind: Kind, options: ReadOptions) -> tuple[bool, int, bool]:
    """Whether the sheet may be of this kind, its columns less those it lacks, and whether it lacks none."""
    found = set(candidates(sheet, kind, options))
    others = {column.name for name in KINDS if name != kind.name for column in get_kind(name).columns}
    given = {match.column.name for name in options.constants if (match := find_column(name, kind))}
    met = sum(any(name in found | given for name in names) for names in kind.required)
    special = _special_reader(kind.name)
    if special is not None and hasattr(special, "recognises") and special.recognises(sheet):
        return True, max(len(found), len(kind.required)), True
    others -= {column.name for column in kind.columns if column.filled}  # elsewhere it is only a remark
    distinctive = [name for name in found - others if (column := kind.column(name)) and not column.text]
    is_likely = (
        bool(distinctive)
        and len(found) >= 2
        and 2 * met >= len(kind.required)
        and met >= min(2, len(kind.required))
    )
    return is_likely, len(found) - (len(kind.required) - met), met == len(kind.required)


def _is_record(sheet: Sheet, options: ReadOptions) -> bool:
    """Numbers against a column of time that mostly runs forwards."""
    if options.record:
        return True
    if len(sheet) < _FEWEST_SAMPLES or sum(map(sheet.is_numeric, sheet.headers)) < 2:
        return False
    for header in sheet.headers:
        label = key(renamed(sheet, header, options) or sheet.labels[header])
        is_draught = label == "t" and sheet.units.get(header) not in ("s", "ms", "sec", None)
        if label in _TIME_LABELS and not is_draught and sheet.is_numeric(header):
            steps = np.diff(pd.Series(sheet.numbers(header)[0][:10_000]).dropna())
            return bool(len(steps)) and bool(
                np.mean(np.isclose(steps, np.median(steps), rtol=0.5) & (steps > 0)) > 0.8
            )
    return any(
        key(sheet.labels[header]) in _TIME_LABELS
        and sheet.text(header).head(_FEWEST_SAMPLES).str.contains(_SUBSECOND).all()
        for header in sheet.headers
    )
