"""From a file of any format to a layout and the cells under it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.compute as pc

from ferrylab.errors import InputError
from ferrylab.io import limits
from ferrylab.io.formats.cells import Body, Piece, Row, shown
from ferrylab.io.formats.contents import HEAD_BYTES, Contents, trade_reader
from ferrylab.io.formats.decoding import choose_encoding, text_blocks
from ferrylab.io.formats.delimited import SPACES, split_regular, split_rows
from ferrylab.io.formats.foreign import refuse_foreign
from ferrylab.io.formats.parquet import read_parquet
from ferrylab.io.options import ReadOptions
from ferrylab.io.table import Problem
from ferrylab.io.tables.headers import key
from ferrylab.io.tables.layout import Layout, find_layout, is_comment, line_text
from ferrylab.io.tables.names import is_known_header
from ferrylab.io.tables.worksheets import WORKBOOK_SIGNATURES, read_worksheet
from ferrylab.io.values.number_column import decimal_evidence, looks_numeric
from ferrylab.io.values.quantity import is_word, starts_with_footnote
from ferrylab.io.values.separator import choose_separator

_SUMMARY_WORDS = {"total", "totals", "grandtotal", "sum", "average", "mean", "median"}


@dataclass
class Page:
    """A table as found. ``separator`` is empty unless the file is text."""

    file: str
    layout: Layout
    body: Body
    separator: str = ""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    kind: str | None = None
    origin: str | None = None
    details: dict[str, Any] = field(default_factory=dict)


def load_page(path: Path, file: str, options: ReadOptions) -> Page:
    """Read a file by what it holds, whatever its extension says."""
    if not path.is_file():
        raise InputError(f"{file}: {'it is not a file' if path.exists() else 'there is no such file'}.")
    with path.open("rb") as stream:
        head = stream.read(HEAD_BYTES)
    reader = trade_reader(path, head)
    if reader is None:
        refuse_foreign(path, head, file)
    limits.check_bytes(
        file, "its size", path.stat().st_size, limits.FILE_BYTES, "Split it into several files."
    )
    if reader:
        return _page_of_contents(reader.read(path, file, options), file)
    if head.startswith(b"PAR1"):
        headers, body = read_parquet(path, file)
        page = Page(file, Layout(headers, len(headers), []), body)
        return _with_unused(page, options, "a Parquet file", "sheet", "encoding", "layout")
    if head.startswith(WORKBOOK_SIGNATURES):
        rows, notes = read_worksheet(path, file, options.sheet)
        return _with_unused(_page_of(rows, file, options, "", notes), options, "a workbook", "encoding")
    return _with_unused(_load_text(path, file, options), options, "a text file", "sheet")


def _with_unused(page: Page, options: ReadOptions, form: str, *settings: str) -> Page:
    """Report the settings that mean nothing to this format. A sheet suggests that another file was meant."""
    for name in settings:
        if (value := getattr(options, name)) is not None:
            remarks = page.warnings if name == "sheet" else page.notes
            remarks.append(f"{page.file}: it is {form}, so the {name} {value!r} had no effect.")
    if options.decimal and not page.separator and not any(map(_has_numbers_as_text, page.body.columns)):
        page.notes.append(f"{page.file}: it stores numbers as numbers, so the decimal mark had no effect.")
    return page


def _has_numbers_as_text(pieces: list[Piece]) -> bool:
    texts = (piece.text for piece in pieces if piece.text is not None)
    return any(pc.any(pc.match_substring_regex(text, r"\d[.,]\d")).as_py() for text in texts)


def _page_of_contents(found: Contents, file: str) -> Page:
    layout = Layout(found.headers, len(found.headers), [], found.units, found.title)
    return Page(
        file, layout, found.body, "", found.notes, found.warnings, found.kind, found.origin, found.details
    )


def _load_text(path: Path, file: str, options: ReadOptions) -> Page:
    """Find the layout in the first block, then pass the other blocks to Arrow wherever they are regular."""
    encoding, notes = choose_encoding(path, file, options.encoding)
    blocks = text_blocks(path, file, encoding)
    first = next(blocks, "").lstrip("\ufeff").rstrip("\x1a")
    separator = choose_separator(first)
    page = _page_of(split_rows(first, separator, 1, file), file, options, separator, notes)
    _add_blocks(page, blocks, first.count("\n") + 1, options)
    return page


def _page_of(rows: list[Row], file: str, options: ReadOptions, separator: str, notes: list[str]) -> Page:
    layout = find_layout(rows, file, options)
    page = Page(file, layout, Body(layout.width), separator, notes)
    data, layout.data = layout.data, []
    _add_rows(page, data)
    return page


def _add_blocks(page: Page, blocks: Iterator[str], line: int, options: ReadOptions) -> None:
    decimal: str | None = None
    for index, block in enumerate(blocks):
        if page.layout.is_transposed:
            raise InputError(
                f"{page.file}: it is too large for one run a column. Save it with one run a row."
            )
        if index == 0:
            decimal = _decimal_if_all_numbers(page, options)
        pieces = split_regular(block, page.separator, page.layout.width, decimal)
        if pieces and not _has_odd_rows(pieces):
            page.body.add(pieces, range(line, line + pieces[0].size))
        else:
            _add_rows(page, split_rows(block, page.separator, line, page.file))
        line += block.count("\n")


def _decimal_if_all_numbers(page: Page, options: ReadOptions) -> str | None:
    """The decimal mark of a file that holds only numbers: its text then need not be kept."""
    if not all(map(looks_numeric, page.body.columns)):
        return None
    marks = sum(map(decimal_evidence, page.body.columns), Counter())
    return options.decimal or (next(iter(marks)) if len(marks) == 1 else None)


def _has_odd_rows(pieces: list[Piece]) -> bool:
    """Whether a block may hold a row of bare separators, a comment or a total."""
    if pieces[0].text is None:
        return bool(
            np.logical_and.reduce(
                [np.isnan(piece.typed) for piece in pieces if piece.typed is not None]
            ).any()
        )
    lengths = sum(pc.binary_length(piece.text).to_numpy() for piece in pieces)
    is_odd = pc.match_substring_regex(pieces[0].text, rf"(?i)^([#%]|//|({'|'.join(_SUMMARY_WORDS)})$)")
    return not np.all(lengths) or bool(pc.any(is_odd).as_py())


def _add_rows(page: Page, rows: list[Row]) -> None:
    width, headers = page.layout.width, page.layout.headers
    skipped = [row for row in rows if is_comment(row, width) or _repeats_header(row, headers)]
    if skipped:
        lines = {row.line for row in skipped}
        rows = [row for row in rows if row.line not in lines]
    while len(rows) > 1 and _is_footnote(rows[-1], rows[-2], width):
        skipped.append(rows.pop())
    if skipped:
        page.notes.append(
            f"{page.file}: skipped {len(skipped)} comment or repeated header line(s), "
            f"such as row {skipped[0].line}: {line_text(skipped[0])[:60]!r}."
        )
    for row in rows:
        _refuse_second_header(row, page.file)
    page.body.add_rows(rows)
    page.body.problems += _misshapen(page, rows)


def _repeats_header(row: Row, headers: list[str]) -> bool:
    return len(headers) > 1 and row.cells[0] == headers[0] and row.cells[: len(headers)] == headers


def _refuse_second_header(row: Row, file: str) -> None:
    """The rows under it would be read in the wrong columns or units."""
    if any(not isinstance(cell, str) or cell[:1].isdigit() for cell in row.cells):
        return
    known = [cell for cell in map(shown, row.cells) if len(cell) > 2 and is_known_header(cell)]
    if len(known) >= 3 and 2 * len(known) >= sum(cell != "" for cell in row.cells):
        raise InputError(
            f"{file}, row {row.line}: a second, different header starts here ({line_text(row)[:60]!r}). "
            "Put each table in a file of its own."
        )


def _is_footnote(row: Row, previous: Row, width: int) -> bool:
    """Text alone in the first cell of a last row, which stands apart or reads as a remark."""
    if width < 3 or not is_word(row.cells[0]) or any(cell != "" for cell in row.cells[1:]):
        return False
    text = shown(row.cells[0])
    return row.line > previous.line + 1 or ": " in text or starts_with_footnote(text) or len(row.cells) == 1


def _misshapen(page: Page, rows: list[Row]) -> Iterator[Problem]:
    """Rows whose cells may stand under the wrong headers, and totals."""
    width = page.layout.width
    may_be_short = _omits_empty_ends(page, rows)
    for row in rows:
        count, fault = len(row.cells), ""
        if count > width and any(cell != "" for cell in row.cells[width:]):
            fault = f"has {count} cells where the table has {width}; quote any cell that holds the separator"
        elif count < width and not may_be_short and not _is_labelled_extra(page, row):
            fault = f"has {count} cells where the table has {width}; it is cut short or lacks a separator"
        elif isinstance(row.cells[0], str) and len(row.cells[0]) < 13 and _is_summary(row.cells[0]):
            fault = "sums up other rows"
        if fault:
            text = (page.separator or " ").join(map(shown, row.cells))
            yield Problem(page.file, row.line, "", text[:80], fault)


def _is_labelled_extra(page: Page, row: Row) -> bool:
    """A row such as a grid's "max beam" line. Its label is reported as a cell that is no number."""
    return page.layout.is_grid and is_word(row.cells[0])


def _is_summary(cell: str) -> bool:
    return cell[:1].isalpha() and key(cell) in _SUMMARY_WORDS


def _omits_empty_ends(page: Page, rows: list[Row]) -> bool:
    """Whether the writer leaves out the empty cells at the end of a row, as some programs and people do."""
    short = [row for row in rows if len(row.cells) < page.layout.width]
    if not short or page.separator == SPACES or any(row.cells[-1] == "" for row in rows):
        return False
    numeric = [looks_numeric(column) for column in page.body.columns]
    return not all(numeric) and (len(short) > 1 or not any(numeric[len(short[0].cells) :]))
