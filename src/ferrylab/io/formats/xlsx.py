"""The sheets of an xlsx workbook."""

import html
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from ferrylab.io.formats.workbook import (
    Grid,
    Stored,
    Worksheet,
    check_unpacked_size,
    formatted,
    raised,
    refusing_damage,
)

_NO_RESULT = (b"</f></c>", b"</f><v/>", b"</f><v />", b"</f><v></v>")
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_RAISED_RUN = re.compile(
    rb'(vertAlign val="superscript"(?:[^<]*<(?!/(?:\w+:)?rPr>)){0,30}[^<]*</(?:\w+:)?rPr>'
    rb"\s*<(?:\w+:)?t(?: [^>]*)?>)([^<]+)"
)


@contextmanager
def open_xlsx(path: Path, file: str) -> Iterator[list[Worksheet]]:
    with refusing_damage(file, "xlsx"), ZipFile(path) as archive, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions that it skips
        check_unpacked_size(archive, file)
        content = _with_raised_characters(archive) or path.read_bytes()
        with closing(_load(content, values=True)) as book:
            yield [
                Worksheet(
                    sheet.title, sheet.sheet_state == "visible", partial(_read, sheet, archive, content, file)
                )
                for sheet in book.worksheets
            ]


def _with_raised_characters(archive: ZipFile) -> bytes | None:
    """A copy whose raised runs are in raised characters, as openpyxl's streaming reader joins all runs."""
    texts = [name for name in archive.namelist() if "worksheets/" in name or "sharedstrings" in name.lower()]
    with_runs = {name for name in texts if b'"superscript"' in archive.read(name)}
    if not with_runs:
        return None
    copy = io.BytesIO()
    with ZipFile(copy, "w") as target:
        for name in archive.namelist():
            xml = archive.read(name)
            target.writestr(name, _RAISED_RUN.sub(_raise_run, xml) if name in with_runs else xml)
    return copy.getvalue()


def _raise_run(run: re.Match[bytes]) -> bytes:
    return run[1] + html.escape(raised(html.unescape(run[2].decode()))).encode()


def _load(content: bytes, values: bool) -> Any:
    import openpyxl  # slow to import, and most files are text

    return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values, keep_links=False)


def _read(sheet: Any, archive: ZipFile, content: bytes, file: str, last_line: int | None) -> Grid:
    from openpyxl.utils import range_boundaries

    grid = _grid(sheet, file, last_line)
    if last_line is None:
        xml = archive.read(sheet._worksheet_path)
        for reference in _MERGED.findall(xml):
            left, top, right, bottom = range_boundaries(reference.decode())
            grid.merged.append((range(top, bottom + 1), range(left - 1, right)))
        if any(end in xml for end in _NO_RESULT):
            with closing(_load(content, values=False)) as book:
                _add_uncalculated(grid, _grid(book[sheet.title], file, None))
    return grid


def _grid(sheet: Any, file: str, last_line: int | None) -> Grid:
    sheet.reset_dimensions()  # writers often state a wrong size
    grid = Grid(file)
    for line, cells in enumerate(sheet.iter_rows(max_row=last_line), 1):
        grid.add(line, [_stored(cell) for cell in cells])
    return grid


def _stored(cell: Any) -> Stored:
    value = cell.value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return formatted(float(value), cell.number_format or "") if cell.has_style else float(value)
    return "" if value is None else str(value).strip()


def _add_uncalculated(values: Grid, formulas: Grid) -> None:
    """A formula that was never calculated shows as its text, so that it cannot pass for an empty cell."""
    for line, cells in formulas.rows.items():
        known = values.rows.get(line, [])
        known = known + [""] * (len(cells) - len(known))
        values.rows[line] = [
            cell if value == "" and '""' not in str(cell) else value
            for value, cell in zip(known, cells, strict=False)
        ]
