"""Which column of the catalogue a name stands for, and in which unit."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from ferrylab.io.catalogue import KINDS, get_kind
from ferrylab.io.catalogue.column import Column, Kind
from ferrylab.io.tables.headers import key, split_brackets, split_suffix
from ferrylab.io.values import units
from ferrylab.io.values.quantity import without_footnote
from ferrylab.io.values.slope import is_slope_unit

# Words in brackets that describe a column, where a unit might have been expected.
_QUALIFIERS = {
    *("design", "summer", "moulded", "molded", "mld", "scantling", "extreme", "overall", "mean", "total"),
    *("max", "maximum", "service", "trial", "installed", "mcr", "100mcr", "measured", "main", "loaded"),
}
# Abbreviations that name a column by themselves, as in "Length (LBP)".
_SYMBOLS = {"loa", "lpp", "lbp", "dwt", "cb"}
EACH = re.compile(r"[, ]*\b(each|per engine)\b|/engine\b", re.IGNORECASE)
NAMED_BY_USER, CANONICAL, STEM = range(3)  # ranks; aliases follow in their order
_FOOTNOTED = 100  # such a header ranks after all others
UNFIT = 2


class Match(NamedTuple):
    """``unit`` is None where neither the header, a units row nor a setting gives one."""

    header: str
    column: Column
    unit: str | None
    rank: int = NAMED_BY_USER
    is_unit_a_setting: bool = False


def find_column(name: str, kind: Kind, unit: str | None = None) -> Match | None:
    """The column that a header or a setting names. ``unit`` chooses between speed_kn and speed_m_s."""
    match = _find_as_written(name, kind, unit)
    if (match is None or misfit(match.unit, match.column) == UNFIT) and (plain := _unmarked(name)) != name:
        found = _find_as_written(plain, kind, unit)
        return found._replace(header=name, rank=found.rank + _FOOTNOTED) if found else match
    return match


def _unmarked(header: str) -> str:
    """A header without its footnote mark. V² and Fr³ are powers."""
    plain = without_footnote(header)
    return header if len(plain) < 3 and header[-1:] in "²³" and plain != "GT" else plain


def _find_as_written(name: str, kind: Kind, unit: str | None) -> Match | None:
    if exact := kind.column(name):
        return Match(name, exact, _unit_in_name(exact), CANONICAL)
    for label, written in _readings(name):
        if not (known := _names(kind).get(key(label))):
            continue
        column, rank = min(known, key=lambda entry: (misfit(unit or written, entry[0]), entry[1]))
        is_bracketed = split_brackets(name)[1] is not None
        if written is None or (is_bracketed and is_remark(written, column)):
            return Match(name, column, _unit_in_name(column) if rank == CANONICAL else None, rank)
        # A wrong unit in brackets still names the column, so that it is refused and not overlooked.
        if is_bracketed or (not column.text and misfit(written, column) != UNFIT):
            return Match(name, column, written, rank)
    return None


def rival_units(match: Match, kind: Kind) -> list[str]:
    """The units of all columns that a header without a unit could be: "Speed" may be in kn or m/s."""
    entries = _names(kind).get(key(split_brackets(match.header)[0]), [])
    is_open = match.unit is None and match.rank != NAMED_BY_USER
    return list(dict.fromkeys(column.unit for column, _ in entries)) if is_open else []


def setting_for(settings: dict[str, str], *names: str) -> str | None:
    """The entry under the first of ``names`` that has one, spelled exactly or else in any case."""
    if not settings:
        return None
    loose = {name.strip().casefold(): value for name, value in settings.items()}
    entries = [settings.get(name) for name in names] + [loose.get(name.casefold()) for name in names]
    return next((entry for entry in entries if entry is not None), None)


@lru_cache(maxsize=8192)
def is_known_header(header: str) -> bool:
    return any(key(label) in _all_names() for label, _ in _readings(_unmarked(header)))


def is_remark(text: str, column: Column) -> bool:
    """Whether words that stand where a unit might only describe the column, as in "Draught (design)"."""
    if column.text or units.factor(text, column.unit) is not None:
        return column.text
    is_another_name = key(text) in map(key, (_stem(column), *column.aliases))
    return key(text) in _QUALIFIERS or (not units.find(text) and (is_another_name or not column.unit))


def misfit(unit: str | None, column: Column) -> int:
    """0 for the column's own unit, 1 for one that converts to it, else ``UNFIT``."""
    size = 1.0 if unit is None else units.factor(unit, column.unit)
    return 0 if size == 1 else 1 if size or (column.slope and is_slope_unit(unit or "")) else UNFIT


def _readings(header: str) -> Iterator[tuple[str, str | None]]:
    """The header whole, then as a label and a unit, with any remark or symbol in brackets set apart."""
    yield header, None
    if EACH.search(header):  # "Power (kW each)" is "Power each" in kW
        label, unit = split_brackets(EACH.sub("", header).replace("()", "").strip())
        yield f"{label} each", unit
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


def _stem(column: Column) -> str:
    """The name without its unit."""
    splits = [label for label, unit in split_suffix(column.name) if units.factor(unit, column.unit) == 1]
    return splits[0] if splits and column.unit else column.name


@lru_cache(maxsize=64)
def _names(kind: Kind) -> dict[str, list[tuple[Column, int]]]:
    names = defaultdict(list)
    for column in kind.columns:
        for rank, name in enumerate((column.name, _stem(column), *column.aliases), CANONICAL):
            names[key(name)].append((column, rank))
    return dict(names)


@cache
def _all_names() -> frozenset[str]:
    return frozenset(name for kind in KINDS for name in _names(get_kind(kind))) | {"time"}
