"""The rows of one worksheet of an xlsx workbook."""

import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from ferrylab.errors import InputError
from ferrylab.io import limits
from ferrylab.io.formats.cells import Cell, Row

_SAVE_AS_CSV = "Save the sheet as CSV or Parquet."


class Worksheet(NamedTuple):
    """``first_cells`` reads the filled cells of the first rows, by which a sheet is chosen."""

    name: str
    is_visible: bool
    first_cells: Callable[[], list[Cell]]


Chooser = Callable[[list[Worksheet]], tuple[str, list[str]]]


def read_xlsx(path: Path, file: str, choose: Chooser) -> tuple[list[Row], list[str]]:
    """The chosen sheet's rows that are not blank, all of one length, and the notes of the choice."""
    try:
        has_formulas = _inspect(path, file)
        with _opened(path, values=True) as book:
            name, notes = choose([_worksheet(sheet, file) for sheet in book.worksheets])
            rows = _rows(book[name], file)
        if has_formulas:
            with _opened(path, values=False) as book:
                rows = _with_uncalculated(rows, _rows(book[name], file))
    except (InputError, OSError):
        raise
    except Exception as error:  # a damaged workbook can fail anywhere in zipfile, XML or openpyxl
        raise InputError(f"{file}: it is not a readable xlsx workbook ({error}). Save it again.") from error
    width = max((len(cells) for cells in rows.values()), default=0)
    limits.check_count(file, "cells", width * len(rows), limits.WORKBOOK_CELLS, _SAVE_AS_CSV)
    padded = (Row(line, cells + [""] * (width - len(cells))) for line, cells in sorted(rows.items()))
    return [row for row in padded if any(cell != "" for cell in row.cells)], notes


def _inspect(path: Path, file: str) -> bool:
    """Refuse a workbook that is too large once unpacked; tell whether a formula lacks its stored result."""
    with zipfile.ZipFile(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
        limits.check_bytes(file, "its unpacked size", size, limits.WORKBOOK_UNPACKED_BYTES, _SAVE_AS_CSV)
        if "[Content_Types].xml" not in archive.namelist():
            raise InputError(
                f"{file}: it is an archive, but no xlsx workbook. Save the table as xlsx or CSV."
            )
        sheets = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
        return any(
            end in xml for xml in sheets for end in (b"</f></c>", b"</f><v/>", b"</f><v />", b"</f><v></v>")
        )


@contextmanager
def _opened(path: Path, values: bool) -> Iterator[Any]:
    import openpyxl  # slow to import, and most files are text

    with path.open("rb") as stream, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions that it skips
        book = openpyxl.load_workbook(stream, read_only=True, data_only=values, keep_links=False)
        try:
            yield book
        finally:
            book.close()


def _worksheet(sheet: Any, file: str) -> Worksheet:
    def first_cells() -> list[Cell]:
        return [cell for row in _rows(sheet, file, last_row=60).values() for cell in row if cell != ""]

    return Worksheet(sheet.title, sheet.sheet_state == "visible", first_cells)


def _rows(sheet: Any, file: str, last_row: int | None = None) -> dict[int, list[Cell]]:
    sheet.reset_dimensions()  # writers often state a wrong size
    rows, count = {}, 0
    for line, values in enumerate(sheet.iter_rows(max_row=last_row, values_only=True), 1):
        count += max(1, len(values))
        limits.check_count(file, "cells", count, limits.WORKBOOK_CELLS, _SAVE_AS_CSV)
        cells = [_cell(value) for value in values]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            rows[line] = cells
    return rows


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).strip()


def _with_uncalculated(
    values: dict[int, list[Cell]], formulas: dict[int, list[Cell]]
) -> dict[int, list[Cell]]:
    """A formula that was never calculated shows as its text, so that it cannot pass for an empty cell."""
    for line, cells in formulas.items():
        known = values.get(line, [])
        known = known + [""] * (len(cells) - len(known))
        values[line] = [
            cell if value == "" and '""' not in str(cell) else value
            for value, cell in zip(known, cells, strict=False)
        ]
    return values
