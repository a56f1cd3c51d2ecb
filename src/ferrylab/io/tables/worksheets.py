"""Which sheet of a workbook holds the table."""

from pathlib import Path

from ferrylab.errors import InputError
from ferrylab.io.formats.cells import Row
from ferrylab.io.formats.workbook import Worksheet, read_xlsx
from ferrylab.io.tables.names import is_known_header
from ferrylab.io.values.quantity import is_number

_SETTING = "--sheet (sheet in params.yaml)"


def read_worksheet(path: Path, file: str, wanted: str | None) -> tuple[list[Row], list[str]]:
    """The rows that are not blank, all of one length, and a note if there was a choice of sheets."""
    return read_xlsx(path, file, lambda sheets: _choose_sheet(sheets, file, wanted))


def _choose_sheet(sheets: list[Worksheet], file: str, wanted: str | None) -> tuple[str, list[str]]:
    names = [sheet.name for sheet in sheets]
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
    cells = sheet.first_cells()
    has_numbers = sum(map(is_number, cells)) >= 3
    known = {cell for cell in cells if isinstance(cell, str) and is_known_header(cell)}
    return has_numbers and len(known) >= 3, has_numbers, sheet.is_visible and bool(cells), bool(cells)
