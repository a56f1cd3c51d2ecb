"""Splitting lines of text into cells."""

import csv
import io
import re
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ferrylab.errors import InputError
from ferrylab.io.cells import COMMENT_SIGNS, Cell, Piece, Row, is_number

SPACES = " "
_ALIGNED = "  "  # columns stand two or more spaces apart, so a cell may hold single ones
_SEPARATORS = ("\t", ";", ",", "|", SPACES, _ALIGNED)
_SAMPLE_LINES = 120
_STATED_SEPARATOR = re.compile(r'"?sep=(.)"?$', re.IGNORECASE | re.MULTILINE)
# A unit in brackets stays with the word before it, unless the whole line is units.
_WORD = re.compile(r'"([^"]*)"|([^\s\[(]\S*(?:\s[\[(][^\])]*[\])])?|\[[^\]]*\]|\S+)')


def choose_separator(text: str) -> str:
    """The separator that gives lines of one length and the most cells that are numbers."""
    if stated := _STATED_SEPARATOR.match(text):
        return stated[1]
    lines = [line for line in text[:200_000].split("\n") if line.strip()]
    lines = [line for line in lines if not line.startswith(COMMENT_SIGNS)] or lines
    sample = "\n".join(lines[:_SAMPLE_LINES])
    return max(_SEPARATORS, key=lambda separator: _merit(sample, separator))


def _merit(sample: str, separator: str) -> float:
    try:
        rows = [row.cells for row in split_rows(sample, separator, 1, "")]
    except InputError:  # an open quotation mark is reported once the separator is known
        return _merit(sample.replace('"', ""), separator) if '"' in sample else 0
    widths = Counter(len(cells) for cells in reversed(rows) if len(cells) > 1)
    if not widths:
        return 0.01 if separator == "," else 0
    width, count = widths.most_common(1)[0]
    filled = [cell for cells in rows if len(cells) > 1 for cell in cells if cell != ""]
    regularity = (count + widths.total()) / (2 * len(rows))
    numbers = sum(map(is_number, filled)) / max(1, len(filled))
    has_header = any(len(cells) == width and not any(map(is_number, cells)) for cells in rows)
    weight = (1.2 if has_header else 1) * (0.9 if separator in (SPACES, _ALIGNED) else 1)
    return regularity * (numbers + 0.1) * weight


def split_rows(text: str, separator: str, first_line: int, file: str) -> list[Row]:
    """The lines that are not blank, as trimmed cells."""
    if separator in (SPACES, _ALIGNED):
        lines = enumerate(text.split("\n"), first_line)
        return [Row(number, _split_at_spaces(line, separator)) for number, line in lines if line.strip()]
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows, line = [], first_line
    try:
        for record in reader:
            cells: list[Cell] = [cell.strip() for cell in record]
            if any(cells):
                rows.append(Row(line, cells))
            if first_line + reader.line_num > line + 1:
                _refuse_runaway_quote(record, separator, file, line)
            line = first_line + reader.line_num
    except csv.Error as error:
        raise InputError(f"{file}, row {line}: {error}. Is a quotation mark left open?") from error
    return rows


def _split_at_spaces(line: str, separator: str) -> list[Cell]:
    line = re.sub(r"^\s*([#%]+|//)\s+", r"\1", line).strip()
    if separator == _ALIGNED:
        return list(re.split(r"\s{2,}|\t", line))
    if not any(sign in line for sign in '"(['):
        return list(line.split())
    return [quoted or bare for quoted, bare in _WORD.findall(line)]


def _refuse_runaway_quote(record: list[str], separator: str, file: str, line: int) -> None:
    """A cell of several lines is ordinary, but not one that has swallowed whole rows."""
    for cell in record:
        for part in cell.split("\n")[1:]:
            inside = part.split(separator)
            if len(inside) >= max(3, len(record)) and sum(map(is_number, inside)) >= 2:
                raise InputError(
                    f"{file}, row {line}: the quotation mark before {cell[:30]!r} is not closed on its row. "
                    "Close it or remove it."
                )


def split_regular(text: str, separator: str, width: int, decimal: str | None) -> list[Piece] | None:
    """The columns of a block whose every line is one row of ``width`` cells; None for any other block.

    With ``decimal``, the cells must be plain numbers, and no text is kept.
    """
    data = text.encode()
    if separator in (SPACES, _ALIGNED):
        if decimal is None:
            return None
        data, separator = _single_spaced(data), SPACES
    table = _read_arrow(data, separator, width, decimal)
    if table is None or table.num_rows != data.count(b"\n") + (not data.endswith(b"\n")):
        return None
    if decimal:
        return [Piece(None, np.array(column)) for column in table.columns[:width]]
    return [Piece(pc.utf8_trim_whitespace(column.combine_chunks()), None) for column in table.columns[:width]]


def _read_arrow(data: bytes, separator: str, width: int, decimal: str | None) -> pa.Table | None:
    first_line = data[: data.find(b"\n")]
    has_trailing = first_line.endswith(separator.encode()) and first_line.count(separator.encode()) == width
    types = dict.fromkeys(map(str, range(width)), pa.float64() if decimal else pa.string())
    types |= {"trailing": pa.null()} if has_trailing else {}
    try:
        return pyarrow.csv.read_csv(
            pa.BufferReader(data),
            pyarrow.csv.ReadOptions(column_names=list(types), use_threads=False, block_size=len(data) + 1),
            pyarrow.csv.ParseOptions(delimiter=separator),
            pyarrow.csv.ConvertOptions(column_types=types, decimal_point=decimal or "."),
        )
    except pa.ArrowInvalid:
        return None


def _single_spaced(data: bytes) -> bytes:
    codes = np.frombuffer(data.replace(b"\t", b" "), np.uint8)
    is_space = codes == ord(" ")
    follows_gap = np.concatenate([[True], is_space[:-1] | (codes[:-1] == ord("\n"))])
    return codes[~(is_space & follows_gap)].tobytes().replace(b" \n", b"\n")
