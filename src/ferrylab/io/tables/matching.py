"""Which header of a file is which column of the catalogue."""

from collections import defaultdict

from ferrylab.errors import InputError
from ferrylab.io.catalogue.column import Kind
from ferrylab.io.options import ReadOptions
from ferrylab.io.tables.names import NAMED_BY_USER, STEM, Match, find_column, is_remark, misfit, setting_for
from ferrylab.io.tables.sheet import Sheet


def match_headers(sheet: Sheet, kind: Kind, options: ReadOptions) -> dict[str, Match]:
    """For each canonical column that the sheet has, its best header, in the order of the file."""
    return {name: _best(sheet.file, rivals) for name, rivals in candidates(sheet, kind, options).items()}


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
    if match is None:
        return None
    if declared is not None and is_remark(declared, match.column):
        declared = None
    given = (chosen, setting_for(options.units, match.column.name), declared, match.unit)
    unit = next((unit for unit in given if unit is not None), None)
    return Match(header, match.column, unit, NAMED_BY_USER if target else match.rank)


def _best(file: str, rivals: list[Match]) -> Match:
    def merit(match: Match) -> tuple[int, int]:
        return match.rank, misfit(match.unit, match.column)

    best, *others = sorted(rivals, key=merit)
    if others and merit(others[0]) == merit(best) and not (best.column.text and best.rank > STEM):
        raise InputError(
            f"{file}: both {best.header!r} and {others[0].header!r} could be {best.column.name}. "
            f"Choose with --column '{best.header}={best.column.name}' (columns in params.yaml)."
        )
    return best
