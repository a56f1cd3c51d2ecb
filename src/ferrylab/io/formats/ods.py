"""The sheets of an OpenDocument workbook.

The XML is read here because the libraries for it drop what tells a unit or a footnote from a digit.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from ferrylab.errors import InputError
from ferrylab.io import limits
from ferrylab.io.formats.workbook import (
    Formatted,
    Grid,
    Stored,
    Worksheet,
    check_unpacked_size,
    raised,
    refusing_damage,
)

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
_SHOWN = re.compile(r"(\d+ ?[x×](?= ?\d)|[^\W\d][^\d\s]*)?\s*[-−]?(\d[\d.,'\s]*?)\s*([^\d\s.,].*)?")


@contextmanager
def open_ods(path: Path, file: str) -> Iterator[list[Worksheet]]:
    with refusing_damage(file, "ods"), ZipFile(path) as archive:
        check_unpacked_size(archive, file)
        manifest = "META-INF/manifest.xml"
        if "encrypted-package" in archive.namelist() or (
            manifest in archive.namelist() and b"encryption-data" in archive.read(manifest)
        ):
            raise InputError(f"{file}: it has a password. Save it without one.")
        reader = _Reader(file)
        for part in ("styles.xml", "content.xml"):
            if part == "content.xml" or part in archive.namelist():
                with archive.open(part) as stream:
                    reader.read(stream)
        yield reader.sheets


class _Reader:
    def __init__(self, file: str) -> None:
        self.sheets: list[Worksheet] = []
        self._grid, self._line = Grid(file), 1
        self._raised_styles: set[str | None] = set()
        self._hidden_styles: set[str | None] = set()

    def read(self, stream: IO[bytes]) -> None:
        for _, element in iterparse(stream):
            if element.tag == f"{_TABLE}table-row":
                self._add_row(element)
                element.clear()
            elif element.tag == f"{_TABLE}table":
                self._close_sheet(element)
            elif element.tag == f"{_STYLE}style":
                self._add_style(element)

    def _add_style(self, style: Element) -> None:
        for part in style:
            if re.match(r"super|0*[1-9]", part.get(f"{_STYLE}text-position", "")):
                self._raised_styles.add(style.get(f"{_STYLE}name"))
            if part.get(f"{_TABLE}display") == "false":
                self._hidden_styles.add(style.get(f"{_STYLE}name"))

    def _close_sheet(self, table: Element) -> None:
        grid, is_visible = self._grid, table.get(f"{_TABLE}style-name", "") not in self._hidden_styles
        self.sheets.append(Worksheet(table.get(f"{_TABLE}name", ""), is_visible, lambda _: grid))
        self._grid, self._line = Grid(grid.file), 1
        table.clear()

    def _add_row(self, row: Element) -> None:
        """Empty cells and rows are repeated to the sheet's edge, so only filled ones are written out."""
        cells: list[Stored] = []
        position = 0
        for element in row:
            cell, copies = self._stored(element), _count(element, "columns-repeated")
            if cell != "":
                limits.check_count(self._grid.file, "columns", position + copies, limits.COLUMNS, "Split it.")
                cells += [""] * (position - len(cells)) + [cell] * copies
                down, across = _count(element, "rows-spanned"), _count(element, "columns-spanned")
                if down * across > 1:
                    self._grid.merged.append(
                        (range(self._line, self._line + down), range(position, position + across))
                    )
            position += copies
        copies = _count(row, "rows-repeated")
        if cells:
            self._grid.count(copies * len(cells))
            self._grid.rows |= {self._line + copy: list(cells) for copy in range(copies)}
        self._line += copies

    def _stored(self, cell: Element) -> Stored:
        if cell.tag != f"{_TABLE}table-cell":
            return ""
        text = "\n".join(map(self._text, cell.findall(f"{_TEXT}p"))).strip()
        kind, value = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_OFFICE}value")
        if value is not None and kind != "string" and not re.fullmatch(r"#[A-Z].*|Err:\d+", text):
            number = float(value)
            return Formatted(number, 100 * number, "%") if kind == "percentage" else _as_shown(number, text)
        if kind in ("date", "time"):  # shown, they could pass for numbers or ratios
            return cell.get(f"{_OFFICE}{kind}-value", text)
        formula = cell.get(f"{_TABLE}formula", "")
        if formula and not text and kind != "string" and '""' not in formula:
            return formula.removeprefix("of:")  # never calculated, so it must not pass for an empty cell
        return text or cell.get(f"{_OFFICE}string-value", "")

    def _text(self, element: Element) -> str:
        if element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
            return " "
        text = (element.text or "") + "".join(self._text(part) + (part.tail or "") for part in element)
        return raised(text) if element.get(f"{_TEXT}style-name", "") in self._raised_styles else text


def _count(element: Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}", 1)))


def _as_shown(number: float, text: str) -> Stored:
    """A number with the words around it on the screen, where it may be shown in thousands."""
    if not (found := _SHOWN.fullmatch(text)) or not (found[1] or found[3]):
        return number
    digits = re.sub(r"['\s]", "", found[2])
    whole = int(re.sub("[.,]", "", digits))
    decimals = len(re.split("[.,]", digits)[-1]) if re.search("[.,]", digits) else 0
    for shown in (number, number / 1e3, number / 1e6):
        if any(abs(abs(shown) * 10**places - whole) <= 0.501 for places in (decimals, 0)):
            return Formatted(number, shown, found[3] or "", found[1] or "")
    return number
