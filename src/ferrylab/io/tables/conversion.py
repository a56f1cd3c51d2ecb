"""From a sheet to a table under the catalogue's names and units."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ferrylab.errors import InputError
from ferrylab.io.catalogue.column import Column, Kind
from ferrylab.io.formats.cells import Piece
from ferrylab.io.options import ReadOptions
from ferrylab.io.table import OWN_KIND, SOURCE_FILE, SOURCE_ROW, Table
from ferrylab.io.tables.headers import key, snake_case
from ferrylab.io.tables.matching import candidates, match_headers, renamed
from ferrylab.io.tables.names import Match, find_column, rival_units
from ferrylab.io.tables.sheet import Sheet
from ferrylab.io.values import units
from ferrylab.io.values.number_column import marks_for, parse_column


def sheet_to_table(sheet: Sheet, kind: Kind, options: ReadOptions, require: bool = True) -> Table:
    """Every row of the sheet. Columns that the kind does not know are kept, under snake_case names.

    With ``require``, a missing column or a table without rows is an InputError.
    """
    table = sheet.new_table(kind.name, options)
    matches = match_headers(sheet, kind, options)
    by_header = {match.header: match for match in matches.values()}
    taken = {*(column.name for column in kind.columns), SOURCE_FILE, SOURCE_ROW}
    columns = {}
    for header in sheet.headers:
        if match := by_header.get(header):
            columns[match.column.name] = _known_column(sheet, match, kind, table)
        else:
            name = _free_name(renamed(sheet, header, options) or _extra_name(sheet, header), taken)
            columns[name] = _extra_column(sheet, header, table)
    table.frame = with_sources(pd.DataFrame(columns, copy=False), sheet)
    table.notes += _reading_notes(sheet, kind, matches, options)
    table.problems.sort(key=lambda problem: problem.row or 0)
    fill_constants(table, kind, options)
    if require:
        require_columns(table, kind, sheet.headers)
        require_rows(sheet)
    return table


def with_sources(frame: pd.DataFrame, sheet: Sheet) -> pd.DataFrame:
    return frame.assign(
        **{SOURCE_FILE: pd.Series(sheet.file, range(len(sheet)), "str"), SOURCE_ROW: sheet.rows}
    )


def require_rows(sheet: Sheet) -> None:
    if not len(sheet):
        raise InputError(f"{sheet.file}: the table is empty: it has a header but no rows.")


def require_columns(table: Table, kind: Kind, headers: Sequence[str] = ()) -> None:
    if missing := [names for names in kind.required if not any(name in table.frame for name in names)]:
        raise missing_columns(table, missing, headers)


def missing_columns(table: Table, missing: list[tuple[str, ...]], headers: Sequence[str] = ()) -> InputError:
    found = headers or [name for name in table.frame if name not in (SOURCE_FILE, SOURCE_ROW)]
    return InputError(
        f"{', '.join(table.origins) or 'The table'}: missing column {'; '.join(map(' or '.join, missing))}, "
        f"which a {table.kind} table needs. Its columns are {', '.join(found[:40])}. "
        f"Name one with --column 'HEADER={missing[0][0]}', or give every row a value with "
        f"--set {missing[0][0]}=VALUE (columns and constants in params.yaml)."
    )


def fill_constants(table: Table, kind: Kind, options: ReadOptions) -> None:
    """Put each constant into the rows that lack a value, but not over a cell that could not be read."""
    frame = table.frame
    for given, value in options.constants.items():
        match = None if given in frame and not kind.column(given) else find_column(given, kind)
        name = match.column.name if match else given
        constant = _constant(given, value, match, ", ".join(table.origins), options)
        if name not in frame or frame[name].isna().all():
            frame[name] = pd.Series(np.nan, frame.index, "str" if isinstance(constant, str) else float)
        if isinstance(constant, str) == pd.api.types.is_numeric_dtype(frame[name]):
            raise InputError(
                f"{', '.join(table.origins)}: the constant {given}={value!r} does not fit that column."
            )
        unreadable = [problem.row for problem in table.problems if problem.column in (name, "")]
        frame[name] = frame[name].mask(frame[name].isna() & ~frame[SOURCE_ROW].isin(unreadable), constant)


def _constant(
    name: str, value: float | str, match: Match | None, file: str, options: ReadOptions
) -> float | str:
    if match and match.column.text:
        text = value if isinstance(value, str) else f"{value:.15g}"
        return _spellings(match.column).get(key(text), text)
    unit, scale = None, 1.0
    if match:
        unit = match.column.unit
        scale = units.require_factor(match.unit or unit, unit, f"{file}, constant {name}")
    parsed = parse_column([Piece.of([value])], marks_for("."), unit, scale)
    if match and np.isnan(parsed.values[0]):
        reason = parsed.faults[0][1] if parsed.faults else "is not a number"
        raise InputError(f"{file}: the constant {name}={value!r} {reason}.")
    return value if np.isnan(parsed.values[0]) else float(parsed.values[0])


def _known_column(sheet: Sheet, match: Match, kind: Kind, table: Table) -> np.ndarray | pd.Series:
    header, column = match.header, match.column
    if column.text and column.name in kind.identity and sheet.is_numeric(header):
        return _bare_digits(sheet.text(header))
    if column.text:
        return _as_choices(sheet.text(header), column)
    parsed = sheet.parsed(header, column, match.unit)
    table.problems += sheet.problems_of(parsed, column.name)
    if match.unit is None and parsed.without_unit and column.unit:
        choices = units.alternatives(column.unit) if column.needs_unit else rival_units(match, kind)
        if column.needs_unit or len(choices) > 1:
            raise InputError(
                f"{sheet.file}, column {header!r}: it has no unit, and could be in {' or '.join(choices)}. "
                f"Write '{header} ({column.unit})', or use --unit '{header}={column.unit}' "
                "(units in params.yaml)."
            )
    given = {*parsed.cell_units, *([match.unit] if match.unit and parsed.without_unit else [])}
    if converted := sorted(unit for unit in given if units.factor(unit, column.unit) != 1):
        table.notes.append(
            f"{sheet.file}: converted {header!r} from {', '.join(converted)} to {column.unit or 'a ratio'}."
        )
    return parsed.values


def _bare_digits(cells: pd.Series) -> pd.Series:
    """An IMO number that a spreadsheet wrote as 9,364,722 or 9364722.0."""
    is_formatted = cells.str.fullmatch(r"\d{1,3}([,.' ]\d{3}){2}([.,]0+)?|\d{5,}[.,]0+")
    if not is_formatted.any():
        return cells
    return cells.mask(is_formatted, cells.str.replace(r"[.,]0{1,2}$|\D", "", regex=True))


def _spellings(column: Column) -> dict[str, str]:
    return {key(choice): choice for choice in column.choices} | {key(a): b for a, b in column.synonyms}


def _as_choices(cells: pd.Series, column: Column) -> pd.Series:
    """Cells in the catalogue's spelling. One that is no choice stays as it is, for the checks to find."""
    if not (spellings := _spellings(column)):
        return cells
    return cells.map({cell: spellings.get(key(cell), cell) for cell in cells.dropna().unique()}).astype("str")


def _extra_name(sheet: Sheet, header: str) -> str:
    name, unit = (
        snake_case(header),
        snake_case(sheet.stated_units.get(header, "").replace("°", "deg").replace("%", "pct")),
    )
    return f"{name}_{unit}" if unit and not name.endswith(f"_{unit}") else name or "column"


def _free_name(name: str, taken: set[str]) -> str:
    free, copies = name, 1
    while free in taken:
        copies += 1
        free = f"{name}_{copies}"
    taken.add(free)
    return free


def _extra_column(sheet: Sheet, header: str, table: Table) -> np.ndarray | pd.Series:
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


def _reading_notes(sheet: Sheet, kind: Kind, matches: dict[str, Match], options: ReadOptions) -> list[str]:
    """The choices that the reader made: among rival headers, and of units that the file leaves unsaid."""
    notes, found = [], candidates(sheet, kind, options)
    for name, rivals in found.items():
        if others := [repr(match.header) for match in rivals if match.header != matches[name].header]:
            notes.append(
                f"{sheet.file}: {name} is read from {matches[name].header!r}, not {', '.join(others)}."
            )
    unsaid = [
        m
        for m in matches.values()
        if m.unit is None and m.column.unit and key(m.header) != key(m.column.unit)
    ]
    if unsaid:
        taken = ", ".join(f"{match.header!r} in {match.column.unit}" for match in unsaid)
        notes.append(f"{sheet.file}: numbers without a unit are taken as {taken}.")
    rivals_seen = {match.header for rivals in found.values() for match in rivals}
    unknown = [repr(h) for h in sheet.headers if h not in rivals_seen and not renamed(sheet, h, options)]
    if unknown and kind.name != OWN_KIND:
        notes.append(
            f"{sheet.file}: kept as extra columns, not being in the catalogue: {', '.join(unknown[:20])}."
        )
    known = {name.casefold() for name in (*sheet.headers, *sheet.labels.values(), *matches)}
    if unused := [
        name for name in (*options.columns, *options.units) if name.strip().casefold() not in known
    ]:
        notes.append(f"{sheet.file}: it has no column {', '.join(map(repr, unused))}, which a setting names.")
    return notes
