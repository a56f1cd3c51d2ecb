"""Which sheet of a workbook holds the table, and its cells as the user sees them."""

import re
from contextlib import AbstractContextManager
from pathlib import Path
from zipfile import ZipFile

from ferrylab.errors import InputError
from ferrylab.io import limits
from ferrylab.io.formats.cells import Cell, Row
from ferrylab.io.formats.foreign import refuse_archive
from ferrylab.io.formats.ods import open_ods
from ferrylab.io.formats.workbook import (
    SAVE_AS_CSV,
    Formatted,
    Stored,
    Worksheet,
    check_unpacked_size,
    refusing_damage,
)
from ferrylab.io.formats.xls import open_xls
from ferrylab.io.formats.xlsx import open_xlsx
from ferrylab.io.tables.names import is_known_header
from ferrylab.io.values import units
from ferrylab.io.values.quantity import is_number

_COUNT = re.compile(r"\d+ ?[x×]")
_OF_SEVERAL = re.compile(r"[x×] ?\d+\)?$|\beach\b|\bper engine")
_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
WORKBOOK_SIGNATURES = (_ZIP, _XLS)
_SETTING = "--sheet (sheet in params.yaml)"
_LINES_TO_CHOOSE_BY = 60


def read_worksheet(path: Path, file: str, wanted: str | None) -> tuple[list[Row], list[str]]:
    """The rows that are not blank, all of one length, and notes on the choice of sheet and merged cells."""
    with _open(path, file) as sheets:
        name, notes = _choose_sheet(sheets, file, wanted)
        grid = next(sheet for sheet in sheets if sheet.name == name).read(None)
    width = max(map(len, grid.rows.values()), default=0)
    limits.check_count(file, "cells", width * len(grid.rows), limits.WORKBOOK_CELLS, SAVE_AS_CSV)
    rows = {line: [*map(_cell, cells), *[""] * (width - len(cells))] for line, cells in grid.rows.items()}
    if spread := [lines[0] for lines, columns in grid.merged if _spread(rows, lines, columns)]:
        notes.append(
            f"{file}: a merged cell counts for each row or column it spans, as in row {min(spread)}."
        )
    return [Row(line, cells) for line, cells in sorted(rows.items()) if any(c != "" for c in cells)], notes


def _open(path: Path, file: str) -> AbstractContextManager[list[Worksheet]]:
    with path.open("rb") as stream:
        if stream.read(4) == _XLS:
            return open_xls(path, file)
    with refusing_damage(file, "ods" if path.suffix.lower() == ".ods" else "xlsx"), ZipFile(path) as archive:
        check_unpacked_size(archive, file)
        names = archive.namelist()
        if "mimetype" in names and b"opendocument.spreadsheet" in archive.read("mimetype"):
            return open_ods(path, file)
    refuse_archive(names, file)
    return open_xlsx(path, file)


def _cell(stored: Stored) -> Cell:
    """A unit in a cell's format counts as one in its text."""
    if not isinstance(stored, Formatted):
        return stored
    count = stored.prefix if _COUNT.fullmatch(stored.prefix) else ""
    unit = stored.suffix or _leading_unit(stored.prefix)
    is_unit = units.find(unit) not in (None, units.find(""))
    if not (is_unit or count or _OF_SEVERAL.search(unit)):
        return stored.number
    digits = f"{stored.shown:.15g}"
    could_be_thousands = len(digits.partition(".")[2]) == 3
    return f"{count} {digits}{'0' * could_be_thousands} {unit}".strip()


def _leading_unit(prefix: str) -> str:
    """As in "PS 4000". Other letters before a number, such as T or ch, are mostly a label."""
    unit = units.find(prefix)
    return prefix if unit and unit.si in ("W", "m/s") and prefix.lower() not in ("w", "ch", "ms") else ""


def _spread(rows: dict[int, list[Cell]], lines: range, columns: range) -> bool:
    """Copy a merged cell into the rows of numbers that it spans. Titles and headers stay as they are."""
    first = rows.get(lines[0], [])
    cell = first[columns[0]] if columns[0] < len(first) else ""
    if cell == "" or not any(map(is_number, first)) or sum(other != "" for other in first) < 2:
        return False
    across = range(columns[0], min(columns.stop, len(first))) if is_number(cell) else columns[:1]
    spanned = [rows[line] for line in lines[: len(rows)] if any(map(is_number, rows.get(line, [])))]
    for cells in spanned:
        cells[across.start : across.stop] = [cell] * len(across)
    return len(spanned) * len(across) > 1


def _choose_sheet(sheets: list[Worksheet], file: str, wanted: str | None) -> tuple[str, list[str]]:
    names = [sheet.name for sheet in sheets]
    if not names:
        raise InputError(f"{file}: it is empty. It needs a sheet with a header and at least one row.")
    if wanted is not None:
        for name in names:
            if name.strip().casefold() == wanted.strip().casefold():
                return name, []
        raise InputError(f"{file}: it has no sheet {wanted!r}. Its sheets are {', '.join(map(repr, names))}.")
    if len(names) == 1:
        return names[0], []
    merits = {sheet.name: _merit(sheet) for sheet in sheets}
    best = [name for name in names if merits[name] == max(merits.values())]
    if len(best) > 1 and any(merits[best[0]][:2]):
        raise InputError(
            f"{file}: the sheets {', '.join(map(repr, best))} each hold a table. Choose with {_SETTING}."
        )
    others = [repr(name) for name in names if name != best[0] and merits[name][-1]]
    note = f"{file}: read the sheet {best[0]!r}, not {', '.join(others)}. Choose another with {_SETTING}."
    return best[0], [note] if others else []


def _merit(sheet: Worksheet) -> tuple[bool, ...]:
    """Whether a sheet holds known headers, holds numbers, is visible, and holds anything."""
    rows = sheet.read(_LINES_TO_CHOOSE_BY).rows
    cells = [_cell(c) for line, row in rows.items() if line <= _LINES_TO_CHOOSE_BY for c in row if c != ""]
    has_numbers = sum(map(is_number, cells)) >= 3
    known = {cell for cell in cells if isinstance(cell, str) and is_known_header(cell)}
    return has_numbers and len(known) >= 3, has_numbers, sheet.is_visible and bool(cells), bool(cells)
