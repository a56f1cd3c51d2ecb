"""The sheets of an xls workbook, as Excel wrote them until 2003."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from ferrylab.errors import InputError
from ferrylab.io import limits
from ferrylab.io.formats.workbook import (
    SAVE_AS_CSV,
    Grid,
    Stored,
    Worksheet,
    formatted,
    raised,
    refusing_damage,
)

_RAISED_FONT = 1


@contextmanager
def open_xls(path: Path, file: str) -> Iterator[list[Worksheet]]:
    import xlrd  # most files are text

    limits.check_bytes(file, "its size", path.stat().st_size, limits.XLS_BYTES, SAVE_AS_CSV)
    with refusing_damage(file, "xls"):
        try:
            book = xlrd.open_workbook(
                file_contents=path.read_bytes(), formatting_info=True, ragged_rows=True, logfile=io.StringIO()
            )
        except xlrd.XLRDError as error:
            if "encrypted" not in str(error) and "find workbook" not in str(error):
                raise
            raise InputError(
                f"{file}: it has a password, or is an Office document but no workbook. "
                "Save the table without a password, as xlsx or CSV."
            ) from error
        yield [Worksheet(s.name, not s.visibility, partial(_read, s, file)) for s in book.sheets()]


def _read(sheet: Any, file: str, last_line: int | None) -> Grid:
    grid = Grid(file)
    for row in range(min(sheet.nrows, last_line or sheet.nrows)):
        grid.add(row + 1, [_stored(sheet, row, column) for column in range(sheet.row_len(row))])
    grid.merged = [
        (range(top + 1, end + 1), range(left, right)) for top, end, left, right in sheet.merged_cells
    ]
    return grid


def _stored(sheet: Any, row: int, column: int) -> Stored:
    import xlrd

    book, cell = sheet.book, sheet.cell(row, column)
    match cell.ctype:
        case xlrd.XL_CELL_NUMBER:
            style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return formatted(float(cell.value), (style and style.format_str) or "")
        case xlrd.XL_CELL_TEXT:
            return _text(cell.value, sheet.rich_text_runlist_map.get((row, column), []), book.font_list)
        case xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        case xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        case xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
    return ""


def _text(text: str, runs: list[tuple[int, int]], fonts: list[Any]) -> str:
    """``runs`` give the position at which each font starts."""
    end = len(text)
    for start, font in reversed(runs):
        if font < len(fonts) and fonts[font].escapement == _RAISED_FONT:
            text = text[:start] + raised(text[start:end]) + text[end:]
        end = start
    return text.strip()
