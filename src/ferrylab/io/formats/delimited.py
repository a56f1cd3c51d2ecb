"""Splitting lines of text into cells."""

import csv
import io
import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ferrylab.errors import InputError
from ferrylab.io.formats.cells import Cell, Piece, Row

SPACES = " "
ALIGNED = "  "  # columns stand two or more spaces apart, so a cell may hold single ones
_DIGITS = re.compile(r"\s*[+-]?[.,]?\d[\d.,\s]*")
# A unit in brackets stays with the word before it, unless the whole line is units.
_WORD = re.compile(r'"([^"]*)"|([^\s\[(]\S*(?:\s[\[(][^\])]*[\])])?|\[[^\]]*\]|\S+)')


def split_rows(text: str, separator: str, first_line: int, file: str) -> list[Row]:
    """The lines that are not blank, as trimmed cells."""
    if separator in (SPACES, ALIGNED):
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
    if separator == ALIGNED:
        return list(re.split(r"\s{2,}|\t", line))
    if not any(sign in line for sign in '"(['):
        return list(line.split())
    return [quoted or bare for quoted, bare in _WORD.findall(line)]


def _refuse_runaway_quote(record: list[str], separator: str, file: str, line: int) -> None:
    """A cell of several lines is ordinary, but not one that has swallowed whole rows."""
    for cell in record:
        for part in cell.split("\n")[1:]:
            inside = part.split(separator)
            if (
                len(inside) >= max(3, len(record))
                and sum(bool(_DIGITS.fullmatch(cell)) for cell in inside) >= 2
            ):
                raise InputError(
                    f"{file}, row {line}: the quotation mark before {cell[:30]!r} is not closed on its row. "
                    "Close it or remove it."
                )


def split_regular(text: str, separator: str, width: int, decimal: str | None) -> list[Piece] | None:
    """The columns of a block whose every line is one row of ``width`` cells; None for any other block.

    With ``decimal``, the cells must be plain numbers, and no text is kept.
    """
    data = text.encode()
    if separator in (SPACES, ALIGNED):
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
