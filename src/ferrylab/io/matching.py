"""Which header of a file is which column of the catalogue."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import TYPE_CHECKING, NamedTuple

from ferrylab.errors import InputError
from ferrylab.io import units
from ferrylab.io.catalogue import KINDS, get_kind
from ferrylab.io.catalogue.column import Column, Kind
from ferrylab.io.headers import key, split_brackets, split_suffix
from ferrylab.io.options import ReadOptions

if TYPE_CHECKING:
    from ferrylab.io.sheet import Sheet

# Words in brackets that describe a column, where a unit might have been expected.
_QUALIFIERS = {
    *("design", "summer", "moulded", "molded", "mld", "scantling", "extreme", "overall", "mean", "total"),
    *("max", "maximum", "service", "trial", "installed", "mcr", "100mcr", "measured", "main", "loaded"),
}
# Abbreviations that name a column by themselves, as in "Length (LBP)".
_SYMBOLS = {"loa", "lpp", "lbp", "dwt", "cb"}
_NAMED_BY_USER, _CANONICAL, _STEM = range(3)  # ranks; aliases follow in their order


class Match(NamedTuple):
    """``unit`` is None where neither the header, a units row nor a setting gives one."""

    header: str
    column: Column
    unit: str | None
    rank: int = _NAMED_BY_USER


def match_headers(sheet: "Sheet", kind: Kind, options: ReadOptions) -> dict[str, Match]:
    """For each canonical column that the sheet has, its best header, in the order of the file."""
    return {name: _best(sheet.file, rivals) for name, rivals in candidates(sheet, kind, options).items()}


def candidates(sheet: "Sheet", kind: Kind, options: ReadOptions) -> dict[str, list[Match]]:
    """Every header that could be each canonical column."""
    found = defaultdict(list)
    for header in sheet.headers:
        if match := _match(sheet, header, kind, options):
            found[match.column.name].append(match)
    return found


def find_column(name: str, kind: Kind, unit: str | None = None) -> Match | None:
    """The column that a header or a setting names. ``unit`` chooses between speed_kn and speed_m_s."""
    if exact := kind.column(name):
        return Match(name, exact, _unit_in_name(exact), _CANONICAL)
    for label, written in _readings(name):
        if not (known := _names(kind).get(key(label))):
            continue
        column, rank = min(known, key=lambda entry: (_misfit(unit or written, entry[0]), entry[1]))
        is_bracketed = split_brackets(name)[1] is not None
        if written is None or (is_bracketed and _is_remark(written, column)):
            return Match(name, column, _unit_in_name(column) if rank == _CANONICAL else None, rank)
        # A wrong unit in brackets still names the column, so that it is refused and not overlooked.
        if is_bracketed or (not column.text and units.factor(written, column.unit)):
            return Match(name, column, written, rank)
    return None


def rival_units(match: Match, kind: Kind) -> list[str]:
    """The units of all columns that a header without a unit could be: "Speed" may be in kn or m/s."""
    entries = _names(kind).get(key(split_brackets(match.header)[0]), [])
    is_open = match.unit is None and match.rank != _NAMED_BY_USER
    return list(dict.fromkeys(column.unit for column, _ in entries)) if is_open else []


def renamed(sheet: "Sheet", header: str, options: ReadOptions) -> str | None:
    """The name that the ``columns`` setting gives a header."""
    return setting_for(options.columns, header, sheet.labels[header])


def setting_for(settings: dict[str, str], *names: str) -> str | None:
    """The entry under the first of ``names`` that has one, spelled exactly or else in any case."""
    if not settings:
        return None
    loose = {name.strip().casefold(): value for name, value in settings.items()}
    entries = [settings.get(name) for name in names] + [loose.get(name.casefold()) for name in names]
    return next((entry for entry in entries if entry is not None), None)


@lru_cache(maxsize=8192)
def is_known_header(header: str) -> bool:
    return any(key(label) in _all_names() for label, _ in _readings(header))


def _match(sheet: "Sheet", header: str, kind: Kind, options: ReadOptions) -> Match | None:
    """The unit comes from a setting, else from a units row, else from the header."""
    target = renamed(sheet, header, options)
    name, declared = (
        (target, sheet.units.get(header))
        if target
        else (sheet.written(header), sheet.stated_units.get(header))
    )
    chosen = setting_for(options.units, header, sheet.labels[header])
    match = find_column(name, kind, chosen or declared)
    if match is None:
        return None
    if declared is not None and _is_remark(declared, match.column):
        declared = None
    given = (chosen, setting_for(options.units, match.column.name), declared, match.unit)
    unit = next((unit for unit in given if unit is not None), None)
    return Match(header, match.column, unit, _NAMED_BY_USER if target else match.rank)


def _best(file: str, rivals: list[Match]) -> Match:
    def merit(match: Match) -> tuple[int, int]:
        return match.rank, _misfit(match.unit, match.column)

    best, *others = sorted(rivals, key=merit)
    if others and merit(others[0]) == merit(best) and not (best.column.text and best.rank > _STEM):
        raise InputError(
            f"{file}: both {best.header!r} and {others[0].header!r} could be {best.column.name}. "
            f"Choose with --column '{best.header}={best.column.name}' (columns in params.yaml)."
        )
    return best


def _readings(header: str) -> Iterator[tuple[str, str | None]]:
    """The header whole, then as a label and a unit, with any remark or symbol in brackets set apart."""
    yield header, None
    label, last = split_brackets(header)
    if last is None:
        yield from split_suffix(header)
        return
    remark, comma, unit = last.partition(",")
    yield label, unit.strip() if comma and key(remark) in _QUALIFIERS else last
    outer, first = split_brackets(label)
    if first is not None and key(first) in _QUALIFIERS:
        yield outer, last
    if key(last) in _QUALIFIERS:
        yield from split_suffix(label) if first is None else [(outer, first)]
    symbol, symbol_unit = (last, None) if first is None else (first, last)
    if key(symbol) in _SYMBOLS:
        yield symbol, symbol_unit


def _unit_in_name(column: Column) -> str | None:
    return column.unit if _stem(column) != column.name else None


def _is_remark(text: str, column: Column) -> bool:
    """Whether words that stand where a unit might only describe the column, as in "Draught (design)"."""
    if column.text or units.factor(text, column.unit) is not None:
        return column.text
    is_another_name = key(text) in map(key, (_stem(column), *column.aliases))
    return key(text) in _QUALIFIERS or (not units.find(text) and (is_another_name or not column.unit))


def _misfit(unit: str | None, column: Column) -> int:
    size = 1.0 if unit is None else units.factor(unit, column.unit)
    return 0 if size == 1 else 1 if size else 2


def _stem(column: Column) -> str:
    """The name without its unit."""
    splits = [label for label, unit in split_suffix(column.name) if units.factor(unit, column.unit) == 1]
    return splits[0] if splits and column.unit else column.name


@lru_cache(maxsize=64)
def _names(kind: Kind) -> dict[str, list[tuple[Column, int]]]:
    names = defaultdict(list)
    for column in kind.columns:
        for rank, name in enumerate((column.name, _stem(column), *column.aliases), _CANONICAL):
            names[key(name)].append((column, rank))
    return dict(names)


@cache
def _all_names() -> frozenset[str]:
    return frozenset(name for kind in KINDS for name in _names(get_kind(kind))) | {"time"}
