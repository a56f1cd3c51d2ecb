"""From a sheet to a table under the catalogue's names and units."""

from collections.abc import Collection, Iterator, Sequence

import pandas as pd

from ferrylab.errors import InputError
from ferrylab.io.catalogue.agreement import disagreements
from ferrylab.io.catalogue.column import Kind
from ferrylab.io.catalogue.conditions import mixed_conditions
from ferrylab.io.options import ReadOptions
from ferrylab.io.table import OWN_KIND, SOURCE_FILE, SOURCE_ROW, Table
from ferrylab.io.tables.advice import offers, overlooked
from ferrylab.io.tables.columns import extra_column, known_columns, without_unfit_spares
from ferrylab.io.tables.constants import fill_constants, nearest_column
from ferrylab.io.tables.derived.engines import settle_engine_power
from ferrylab.io.tables.derived.resistance import settle_resistance
from ferrylab.io.tables.headers import key, snake_case
from ferrylab.io.tables.matching import candidates, measures_something_else, renamed, settled_matches
from ferrylab.io.tables.names import CANONICAL, NAMED_BY_USER, Match
from ferrylab.io.tables.proportions import unusual_figures
from ferrylab.io.tables.sheet import Sheet


def sheet_to_table(sheet: Sheet, kind: Kind, options: ReadOptions, require: bool = True) -> Table:
    """Every row of the sheet. Columns that the kind does not know are kept, under snake_case names.

    With ``require``, a missing column or a table without rows is an InputError.
    """
    table = sheet.new_table(kind.name, options)
    matches = without_unfit_spares(sheet, settled_matches(sheet, kind, options, table), kind, table)
    names = {match.header: name for name, match in matches.items()}
    free = [header for header in sheet.headers if header not in names]
    _refuse_other_quantities(sheet, matches, free)
    known = known_columns(sheet, matches, kind, table)
    taken = {*(column.name for column in kind.columns), SOURCE_FILE, SOURCE_ROW}
    columns = {}
    for header in sheet.headers:
        if header in names:
            columns[names[header]] = known[names[header]]
        else:
            name = _free_name(renamed(sheet, header, options) or _extra_name(sheet, header), taken)
            columns[name] = extra_column(sheet, header, table)
    table.frame = with_sources(pd.DataFrame(columns, copy=False), sheet)
    _report_choices(sheet, kind, matches, options, table)
    fill_constants(table, kind, options)
    settle_engine_power(sheet, matches, kind, table)
    settle_resistance(sheet.file, kind, table)
    table.problems.sort(key=lambda problem: problem.row or 0)
    if require:
        _require_with_offers(table, kind, sheet, free)
        require_rows(sheet)
        table.warnings += overlooked(sheet, kind, list(table.frame), free)
    table.warnings += [*unusual_figures(table.frame, kind), *mixed_conditions(table.frame, kind)]
    table.warnings += disagreements(table.frame, kind)
    return table


def with_sources(frame: pd.DataFrame, sheet: Sheet) -> pd.DataFrame:
    return frame.assign(
        **{SOURCE_FILE: pd.Series(sheet.file, range(len(sheet)), "str"), SOURCE_ROW: sheet.rows}
    )


def require_rows(sheet: Sheet) -> None:
    if not len(sheet):
        raise InputError(f"{sheet.file}: the table is empty: it has a header but no rows.")


def require_columns(table: Table, kind: Kind, headers: Sequence[str] = ()) -> None:
    if missing := _missing(table, kind):
        raise missing_columns(table, missing, headers)


def missing_columns(
    table: Table, missing: list[tuple[str, ...]], headers: Sequence[str] = (), offer: str = ""
) -> InputError:
    found = headers or [name for name in table.frame if name not in (SOURCE_FILE, SOURCE_ROW)]
    naming = f"{offer} Or" if offer else f"Name one with --column 'HEADER={missing[0][0]}', or"
    remedy = (
        f"{naming} give every row a value with --set {missing[0][0]}=VALUE "
        "(columns and constants in params.yaml)."
    )
    return InputError(
        f"{', '.join(table.origins) or 'The table'}: missing column {'; '.join(map(' or '.join, missing))}, "
        f"which any {table.kind} table needs. Its columns are {', '.join(found[:40])}. {remedy}"
    )


def unused_settings(sheet: Sheet, options: ReadOptions, names: Collection[str] = ()) -> Iterator[str]:
    """A warning for each setting that names neither a header nor one of ``names``."""
    known = {name.casefold() for name in (*sheet.headers, *sheet.labels.values(), *names)}
    for flag, settings in (("column", options.columns), ("unit", options.units)):
        for name, value in settings.items():
            if name.strip().casefold() not in known:
                yield f"{sheet.file}: it has no column {name!r}, so the {flag} {name}={value} had no effect."


def _missing(table: Table, kind: Kind) -> list[tuple[str, ...]]:
    return [names for names in kind.required if not any(name in table.frame for name in names)]


def _require_with_offers(table: Table, kind: Kind, sheet: Sheet, free: list[str]) -> None:
    if missing := _missing(table, kind):
        wanted = [column for names in missing for name in names if (column := kind.column(name))]
        by_meaning = {column.meaning: offer for column in wanted if (offer := offers(sheet, column, free))}
        offer = " ".join(by_meaning.values())
        raise missing_columns(table, missing, sheet.headers, offer)


def _refuse_other_quantities(sheet: Sheet, matches: dict[str, Match], free: list[str]) -> None:
    for match in filter(measures_something_else, matches.values()):
        name = match.column.name
        remedy = offers(sheet, match.column, free) or (
            f"Name the right column with --column 'HEADER={name}', or give a value with --set {name}=VALUE "
            "(columns and constants in params.yaml). If only the unit is wrong, correct it."
        )
        raise InputError(
            f"{sheet.file}, column {match.header!r}: the unit {match.unit!r} cannot be converted to "
            f"{match.column.unit or 'a pure number'}, so this is not {name}. {remedy}"
        )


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


def _report_choices(
    sheet: Sheet, kind: Kind, matches: dict[str, Match], options: ReadOptions, table: Table
) -> None:
    """What the reader chose among rival headers and units left unsaid, and the settings it could not use."""
    found = candidates(sheet, kind, options)
    for name, best in matches.items():
        if others := [match for match in found[name] if match.header != best.header]:
            listed = ", ".join(repr(match.header) for match in others)
            message = f"{sheet.file}: {name} is read from {best.header!r}, not {listed}."
            if any(_is_real_rival(sheet, best, other) for other in others):
                table.warnings.append(f"{message} Choose another with --column 'HEADER={name}'.")
            else:
                table.notes.append(message)
    unsaid = [
        m
        for m in matches.values()
        if m.unit is None and m.column.unit and key(m.header) != key(m.column.unit)
    ]
    if unsaid:
        taken = ", ".join(f"{match.header!r} in {match.column.unit}" for match in unsaid)
        table.notes.append(f"{sheet.file}: numbers without a unit are taken as {taken}.")
    matched = {match.header for rivals in found.values() for match in rivals}
    extras = {header: renamed(sheet, header, options) for header in sheet.headers if header not in matched}
    if (unknown := [repr(h) for h, name in extras.items() if not name]) and kind.name != OWN_KIND:
        table.notes.append(
            f"{sheet.file}: kept as extra columns, not being in the catalogue: {', '.join(unknown[:20])}."
        )
    table.warnings += [
        f"{sheet.file}: {header!r} is renamed {name}, which is no column of {kind.name} tables.{near}"
        for header, name in extras.items()
        if name and (near := nearest_column(name, kind))
    ]
    table.warnings += unused_settings(sheet, options, matches)


def _is_real_rival(sheet: Sheet, best: Match, other: Match) -> bool:
    """Whether another header holds other numbers for the column, and neither the user nor a name decided."""
    is_open = best.rank not in (NAMED_BY_USER, CANONICAL, other.rank) and not best.column.text
    means_another = measures_something_else(other) or best.column.two_meanings
    return is_open and not means_another and not sheet.text(best.header).equals(sheet.text(other.header))
