"""Which header of a file is which column of the catalogue."""

import re
from collections import defaultdict

from ferrylab.errors import InputError
from ferrylab.io.catalogue.column import Kind
from ferrylab.io.options import ReadOptions
from ferrylab.io.table import Table
from ferrylab.io.tables.headers import key
from ferrylab.io.tables.names import (
    CANONICAL,
    NAMED_BY_USER,
    STEM,
    UNFIT,
    Match,
    find_column,
    is_remark,
    misfit,
    setting_for,
)
from ferrylab.io.tables.sheet import Sheet
from ferrylab.io.values import units
from ferrylab.io.values.quantity import without_footnote

_MOULDED = re.compile(r"mou?lded|\bmld\b|scantling", re.IGNORECASE)
_HULL_SIZES = ("loa_m", "lpp_m", "beam_m", "draught_m")


def match_headers(sheet: Sheet, kind: Kind, options: ReadOptions) -> dict[str, Match]:
    """For each canonical column that the sheet has, its best header, in the order of the file."""
    found = candidates(sheet, kind, options)
    return {name: _best(sheet.file, rivals, name in kind.spare) for name, rivals in found.items()}


def settled_matches(sheet: Sheet, kind: Kind, options: ReadOptions, table: Table) -> dict[str, Match]:
    """As ``match_headers``, without the headers that mean something else here. ``table`` gets the remarks."""
    matches = match_headers(sheet, kind, options)
    given = {match.column.name for name in options.constants if (match := find_column(name, kind))}
    for name, match in list(matches.items()):
        other = _other_meaning(sheet, match)
        if name in given and (other or measures_something_else(match)):
            del matches[name]
            table.notes.append(
                f"{sheet.file}: {name} is the constant given, and not the column {match.header!r}"
                + f", which is taken as {other}" * bool(other)
                + "."
            )
        elif other:
            table.warnings += _doubt(sheet, match, other, matches)
    return matches


def measures_something_else(match: Match) -> bool:
    """Whether a header's unit shows that it is not the column, as in "MCR (%)"."""
    is_unit = match.unit is not None and units.find(match.unit) is not None and not match.column.text
    return is_unit and match.rank > CANONICAL and misfit(match.unit, match.column) == UNFIT


def candidates(sheet: Sheet, kind: Kind, options: ReadOptions) -> dict[str, list[Match]]:
    """Every header that could be each canonical column."""
    found = defaultdict(list)
    for header in sheet.headers:
        if match := _match(sheet, header, kind, options):
            found[match.column.name].append(match)
    return found


def renamed(sheet: Sheet, header: str, options: ReadOptions) -> str | None:
    """The name that the ``columns`` setting gives a header."""
    return setting_for(options.columns, header, sheet.labels[header])


def _match(sheet: Sheet, header: str, kind: Kind, options: ReadOptions) -> Match | None:
    """The unit comes from a setting, else from a units row, else from the header."""
    target = renamed(sheet, header, options)
    name, declared = (
        (target, sheet.units.get(header))
        if target
        else (sheet.written(header), sheet.stated_units.get(header))
    )
    chosen = setting_for(options.units, header, sheet.labels[header])
    match = find_column(name, kind, chosen or declared)
    if match is None or (match.column.two_meanings and not target and _MOULDED.search(name)):
        return None
    if declared is not None and is_remark(declared, match.column):
        declared = None
    given = (chosen, setting_for(options.units, match.column.name), declared, match.unit)
    unit = next((unit for unit in given if unit is not None), None)
    return Match(header, match.column, unit, NAMED_BY_USER if target else match.rank, any(given[:2]))


def _best(file: str, rivals: list[Match], is_spare: bool) -> Match:
    def merit(match: Match) -> tuple[bool, int, int]:
        return measures_something_else(match), match.rank, misfit(match.unit, match.column)

    best, *others = sorted(rivals, key=merit)
    any_will_do = is_spare or (best.column.text and best.rank > STEM)
    if others and merit(others[0]) == merit(best) and not any_will_do:
        raise InputError(
            f"{file}: both {best.header!r} and {others[0].header!r} could be {best.column.name}. "
            f"Choose with --column '{best.header}={best.column.name}' (columns in params.yaml)."
        )
    return best


def _other_meaning(sheet: Sheet, match: Match) -> str | None:
    label = key(without_footnote(re.split(r"[(\[]", sheet.labels[match.header])[0]))
    return None if match.rank == NAMED_BY_USER else dict(match.column.two_meanings).get(label)


def _doubt(sheet: Sheet, match: Match, other: str, matches: dict[str, Match]) -> list[str]:
    """Refuse a header with two meanings that stands among the hull's sizes; warn where nothing tells."""
    sizes = [matches[name].header for name in _HULL_SIZES if name in matches]
    if len(sizes) < 2 or any(name.startswith("sinkage") for name in matches):
        return []  # tank runs
    name, places = match.column.name, [sheet.headers.index(header) for header in sizes]
    is_among_sizes = min(places) < sheet.headers.index(match.header) < max(places)
    varies = (sheet.text(match.header).groupby([sheet.text(size) for size in sizes]).nunique() > 1).any()
    remedy = (
        f"If it is the {match.column.meaning.lower()}, say so with --column '{match.header}={name}'. "
        f"If not, add a column {name} or use --set {name}=VALUE (columns and constants in params.yaml)."
    )
    if is_among_sizes and not varies:
        raise InputError(
            f"{sheet.file}: {match.header!r} may be {other}, among whose sizes it stands. {remedy}"
        )
    is_symbol = sheet.labels[match.header].islower() and len(sheet.labels[match.header]) == 1
    if is_symbol or (varies and not is_among_sizes):
        return []
    return [f"{sheet.file}: {match.header!r} is read as {name}, but may be {other}. {remedy}"]
