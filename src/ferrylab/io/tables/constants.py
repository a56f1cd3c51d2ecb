"""Values that a setting gives for the rows that lack one."""

from difflib import get_close_matches

import numpy as np
import pandas as pd

from ferrylab.errors import InputError
from ferrylab.io.catalogue.column import Column, Kind
from ferrylab.io.formats.cells import Piece, shown
from ferrylab.io.options import ReadOptions
from ferrylab.io.table import SOURCE_ROW, Table
from ferrylab.io.tables.headers import key
from ferrylab.io.tables.names import Match, find_column, is_known_header
from ferrylab.io.values import units
from ferrylab.io.values.number_column import marks_for, parse_column
from ferrylab.io.values.slope import run_of


def fill_constants(table: Table, kind: Kind, options: ReadOptions) -> None:
    """Put each constant into the rows that lack a value, but not over a cell that could not be read."""
    frame, files = table.frame, ", ".join(table.origins)
    for given, value in options.constants.items():
        match = None if given in frame and not kind.column(given) else find_column(given, kind)
        name = match.column.name if match else given
        constant = _constant(given, value, match, files)
        if name not in frame and not match and kind.columns:
            _report_unknown(table, kind, given)
        if name not in frame or frame[name].isna().all():
            frame[name] = pd.Series(np.nan, frame.index, "str" if isinstance(constant, str) else float)
        if isinstance(constant, str) == pd.api.types.is_numeric_dtype(frame[name]):
            raise InputError(f"{files}: the constant {given}={value!r} does not fit that column.")
        unreadable = [problem.row for problem in table.problems if problem.column in (name, "")]
        is_gap = frame[name].isna() & ~frame[SOURCE_ROW].isin(unreadable)
        if not is_gap.any() and (own := _first_other(frame[name], constant)) is not None:
            table.warnings.append(
                f"{files}: {given}={shown(value)} had no effect, since every row has its own {name}, such "
                f"as {shown(own)}. A constant fills only empty cells: change the file to use it."
            )
        frame[name] = frame[name].mask(is_gap, constant)


def spellings(column: Column) -> dict[str, str]:
    """The choice that each way of writing it stands for."""
    return {key(choice): choice for choice in column.choices} | {key(a): b for a, b in column.synonyms}


def nearest_column(name: str, kind: Kind) -> str:
    near = get_close_matches(name.lower(), [column.name for column in kind.columns], 1)
    return f" Did you mean {near[0]}?" if near else ""


def _first_other(cells: pd.Series, constant: float | str) -> float | str | None:
    cells = cells.dropna()
    others = cells[cells != constant if isinstance(constant, str) else ~np.isclose(cells, constant)]
    return others.iloc[0] if len(others) else None


def _report_unknown(table: Table, kind: Kind, name: str) -> None:
    """One pattern in params.yaml may serve several kinds, so a column of another kind is no slip."""
    near = "" if is_known_header(name) and "_" in name else nearest_column(name, kind)
    (table.warnings if near or not is_known_header(name) else table.notes).append(
        f"{', '.join(table.origins)}: the constant {name} is no column of {kind.name} tables, so it has no "
        f"effect unless a study names it as an input.{near}"
    )


def _constant(name: str, value: float | str, match: Match | None, file: str) -> float | str:
    if match and match.column.text:
        return spellings(match.column).get(key(shown(value)), shown(value))
    if match and match.column.slope:
        try:
            return run_of(shown(value), match.unit, name)
        except ValueError as fault:
            raise InputError(f"{file}: the constant {name}={value!r} {fault}.") from None
    unit, scale = None, 1.0
    if match:
        unit = match.column.unit
        scale = units.require_factor(match.unit or unit, unit, f"{file}, constant {name}")
    parsed = parse_column([Piece.of([value])], marks_for("."), unit, scale)
    if match and np.isnan(parsed.values[0]):
        reason = parsed.faults[0][1] if parsed.faults else "is not a number"
        raise InputError(f"{file}: the constant {name}={value!r} {reason}.")
    return value if np.isnan(parsed.values[0]) else float(parsed.values[0])
