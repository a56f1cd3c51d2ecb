"""One column of a sheet as the column of the catalogue that it was matched to."""

import re
from dataclasses import replace
from typing import TypeAlias

import numpy as np
import pandas as pd

from ferrylab.errors import InputError
from ferrylab.io.catalogue.column import Column, Kind
from ferrylab.io.table import SOURCE_FILE, SOURCE_ROW, Problem, Table
from ferrylab.io.tables.checks import describe, find_problems
from ferrylab.io.tables.constants import spellings
from ferrylab.io.tables.headers import key
from ferrylab.io.tables.matching import measures_something_else
from ferrylab.io.tables.names import NAMED_BY_USER, Match, rival_units
from ferrylab.io.tables.proportions import Figures, proven_reading
from ferrylab.io.tables.sheet import Sheet
from ferrylab.io.values import units
from ferrylab.io.values.number_column import Parsed
from ferrylab.io.values.slope import run_of
from ferrylab.io.values.year import year_of

Cells: TypeAlias = np.ndarray | pd.Series


def known_columns(sheet: Sheet, matches: dict[str, Match], kind: Kind, table: Table) -> dict[str, Cells]:
    """By canonical name. Columns in which 20.000 may be twenty thousand come last, so the rest can tell."""
    waiting = [
        matches[column.name]
        for column in kind.columns
        if column.name in matches and _may_hide_thousands(sheet, matches[column.name])
    ]
    columns = {name: _read(sheet, m, kind, table) for name, m in matches.items() if m not in waiting}
    for match in waiting:
        parsed = _in_proportion(sheet, match, Figures(columns, kind), table)
        columns[match.column.name] = _numbers(sheet, match, kind, table, parsed)
    return columns


def extra_column(sheet: Sheet, header: str, table: Table) -> Cells:
    """A column that no study asked for sets no row aside: what is odd in it becomes a note."""
    if not sheet.is_numeric(header):
        return sheet.text(header)
    try:
        values, unreadable = sheet.numbers(header)
    except InputError as doubt:
        table.notes.append(f"{doubt} The column is kept as text.")
        return sheet.text(header)
    if unreadable:
        table.notes.append(
            f"{sheet.file}, column {header!r}: {len(unreadable)} cell(s) hold no number and are left empty, "
            f"such as {unreadable[0].value!r} in row {unreadable[0].row}."
        )
    return values


def without_unfit_spares(
    sheet: Sheet, matches: dict[str, Match], kind: Kind, table: Table
) -> dict[str, Match]:
    """One bad cell puts a whole spare column in doubt, unless the user said which column it is."""
    kept = dict(matches)
    for name, match in matches.items():
        if name in kind.spare and match.rank != NAMED_BY_USER and (fault := _fault(sheet, match, kind)):
            del kept[name]
            table.warnings.append(f"{fault.removesuffix('.')}. So {match.header!r} is kept, but not used.")
    return kept


def _fault(sheet: Sheet, match: Match, kind: Kind) -> str:
    name, trial = match.column.name, Table(kind.name, pd.DataFrame())
    if measures_something_else(match):
        return f"{sheet.file}, column {match.header!r}: {name} cannot be in {match.unit}"
    try:
        cells = known_columns(sheet, {name: match}, kind, trial)
    except InputError as error:
        return str(error)
    trial.frame = pd.DataFrame(cells).assign(**{SOURCE_FILE: sheet.file, SOURCE_ROW: sheet.rows})
    problems = trial.problems or find_problems(trial, replace(kind, columns=(match.column,), orders=()))
    return describe(problems[0]) if problems else ""


def _read(sheet: Sheet, match: Match, kind: Kind, table: Table) -> Cells:
    header, column = match.header, match.column
    if column.text and column.name in kind.identity and sheet.is_numeric(header):
        return _bare_digits(sheet.text(header))
    if column.text:
        return _as_choices(sheet.text(header), column)
    if column.slope:
        return _slopes(sheet, match, table)
    parsed = sheet.parsed(header, column, match.unit)
    if column.year:
        _take_years_of_dates(parsed)
    return _numbers(sheet, match, kind, table, parsed)


def _take_years_of_dates(parsed: Parsed) -> None:
    for position, (cell, _) in list(parsed.faults.items()):
        if year := year_of(cell):
            parsed.values[position] = year
            del parsed.faults[position]


def _numbers(sheet: Sheet, match: Match, kind: Kind, table: Table, parsed: Parsed) -> np.ndarray:
    header, column = match.header, match.column
    table.problems += sheet.problems_of(parsed, column.name)
    if match.unit is None and parsed.without_unit and column.unit:
        choices = units.alternatives(column.unit) if column.needs_unit else rival_units(match, kind)
        if column.needs_unit or len(choices) > 1:
            raise InputError(
                f"{sheet.file}, column {header!r}: it has no unit, and could be in {' or '.join(choices)}. "
                f"Say which, as in '{header} (UNIT)' or --unit '{header}=UNIT' (units in params.yaml)."
            )
    given = {*parsed.cell_units, *([match.unit] if match.unit and parsed.without_unit else [])}
    if converted := sorted(unit for unit in given if units.factor(unit, column.unit) != 1):
        table.notes.append(
            f"{sheet.file}: converted {header!r} from {', '.join(converted)} to {column.unit or 'a ratio'}."
        )
    others = sorted(unit for unit in parsed.cell_units if units.factor(unit, match.unit or unit) != 1)
    if others and match.is_unit_a_setting and not parsed.without_unit:
        table.warnings.append(
            f"{sheet.file}, column {header!r}: the unit {match.unit} had no effect, since every cell has its "
            f"own, such as {others[0]}."
        )
    if parsed.footnoted:
        table.notes.append(
            f"{sheet.file}, column {header!r}: footnote marks are passed over, as in {parsed.footnoted[0]!r}."
        )
    return parsed.values


def _may_hide_thousands(sheet: Sheet, match: Match) -> bool:
    column = match.column
    return bool(column.proportions) and column.bounds[1] > 1000 and sheet.has_open_decimal(match.header)


def _in_proportion(sheet: Sheet, match: Match, others: Figures, table: Table) -> Parsed:
    """The column as the file's notation has it, unless the ships' other figures prove the other reading."""
    header, column, unit = match.header, match.column, match.unit
    try:
        usual = sheet.parsed(header, column, unit)
        is_doubted = any("ambiguous" in reason for _, reason in usual.faults.values())
        if not is_doubted and (others.verdict(column, usual.values) >= 0).all():
            return usual
    except InputError:
        usual = None
    readings = sheet.parsed(header, column, unit, "."), sheet.parsed(header, column, unit, ",")
    is_open = np.abs(readings[0].values - readings[1].values) > 0
    proven = proven_reading(readings, column, others)
    if proven is None:
        return usual or sheet.parsed(header, column, unit)
    first = int(np.argmax(is_open))
    table.notes.append(
        f"{sheet.file}, row {sheet.rows[first]}, column {header!r}: {sheet.text(header)[first]!r} is read as "
        f"{proven.values[first]:g} {column.unit}, and others like it, as only that fits the ship."
    )
    return proven


def _slopes(sheet: Sheet, match: Match, table: Table) -> np.ndarray:
    cells = sheet.text(match.header)
    runs, heading = {}, f"{match.header} {sheet.stated_units.get(match.header, '')}"
    for cell in cells.dropna().unique():
        try:
            runs[cell] = run_of(cell, match.unit, heading)
        except ValueError as fault:
            rows = sheet.rows[cells == cell].tolist()
            table.problems += [Problem(sheet.file, row, match.column.name, cell, str(fault)) for row in rows]
    changed = [cell for cell, run in runs.items() if np.isfinite(run) and f"{run:g}" != cell]
    if changed:
        table.notes.append(
            f"{sheet.file}, column {match.header!r}: {changed[0]!r} is read as a run of "
            f"{runs[changed[0]]:.3g} for each metre of rise."
        )
    steep = [cell for cell, run in runs.items() if 0 < run < 1 and re.fullmatch(r"0?[.,]\d+", cell)]
    if steep and match.unit is None and "gradient" in heading.lower():
        table.warnings.append(
            f"{sheet.file}, column {match.header!r}: {steep[0]!r} is read as the run for each metre of rise, "
            f"a steep bank. If it is the rise for each metre of run, write {100 * runs[steep[0]]:g} %."
        )
    return np.array(cells.map(runs), float)


def _bare_digits(cells: pd.Series) -> pd.Series:
    """An IMO number that a spreadsheet wrote as 9,364,722 or 9364722.0."""
    is_formatted = cells.str.fullmatch(r"\d{1,3}([,.' ]\d{3}){2}([.,]0+)?|\d{5,}[.,]0+")
    if not is_formatted.any():
        return cells
    return cells.mask(is_formatted, cells.str.replace(r"[.,]0{1,2}$|\D", "", regex=True))


def _as_choices(cells: pd.Series, column: Column) -> pd.Series:
    """Cells in the catalogue's spelling. One that is no choice stays as it is, for the checks to find."""
    if not (known := spellings(column)):
        return cells
    return cells.map({cell: known.get(key(cell), cell) for cell in cells.dropna().unique()}).astype("str")
