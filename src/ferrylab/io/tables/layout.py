"""Finding the table on a page: title, header, units row, data, and which way it runs."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import takewhile, zip_longest

import numpy as np

from ferrylab.errors import InputError
from ferrylab.io import limits
from ferrylab.io.formats.cells import COMMENT_SIGNS, Cell, Row, shown
from ferrylab.io.options import ReadOptions
from ferrylab.io.tables.headers import key, split_brackets
from ferrylab.io.tables.names import is_known_header
from ferrylab.io.values import units
from ferrylab.io.values.quantity import is_missing, is_number, is_word, parse

_SAMPLE_ROWS = 200


@dataclass
class Layout:
    """``headers`` is empty for a file without any. ``units`` runs beside it where there is a units row."""

    headers: list[str]
    width: int
    data: list[Row]
    units: list[str] = field(default_factory=list)
    title: list[str] = field(default_factory=list)
    is_transposed: bool = False

    @property
    def is_grid(self) -> bool:
        return 2 * sum(map(is_number, self.headers)) > len(self.headers)


def find_layout(rows: list[Row], file: str, options: ReadOptions) -> Layout:
    if not rows:
        raise InputError(f"{file}: it is empty. It needs a header and at least one row.")
    limits.check_count(file, "columns", max(len(row.cells) for row in rows), limits.COLUMNS, "Is it a table?")
    if options.layout == "columns" or (options.layout is None and _runs_in_columns(rows[:_SAMPLE_ROWS])):
        title, turned = _transpose(rows)
        layout = _by_rows(turned)
        layout.title, layout.is_transposed = title + layout.title, True
        return layout
    return _by_rows(rows)


def is_comment(row: Row, width: int) -> bool:
    """A line that starts like a comment, and is not just a ship named "#1"."""
    if not _starts_as_comment(row):
        return False
    return len(row.cells) != width or _filled(row) == 1 or shown(row.cells[0]).startswith(("# ", "% ", "// "))


def line_text(row: Row) -> str:
    return " ".join(shown(cell) for cell in row.cells if cell != "")


def _filled(row: Row) -> int:
    return sum(cell != "" for cell in row.cells)


def _starts_as_comment(row: Row) -> bool:
    first = row.cells[0]
    return (
        isinstance(first, str) and first.startswith(COMMENT_SIGNS) and not re.fullmatch(r"#\d+|#N/A", first)
    )


def _by_rows(rows: list[Row]) -> Layout:
    numeric = _numeric_columns(rows[:_SAMPLE_ROWS])
    position = _header_position(rows[:_SAMPLE_ROWS], numeric)
    if position is None:
        return _without_header(rows)
    title, headers = rows[:position], _header_cells(rows[position])
    if title and _is_upper_header(title[-1], rows[position]):
        headers, title = _joined(title[-1], headers), title[:-1]
    below = list(takewhile(lambda row: _belongs_to_header(row, numeric), rows[position + 1 : position + 5]))
    units_row = next((row for row in below if _is_units_row(row, numeric)), None)
    if below and below[0] is not units_row and _is_upper_header(rows[position], below[0]):
        headers = _joined(rows[position], _header_cells(below[0]))
    stated = [_bare_unit(shown(cell)) for cell in units_row.cells] if units_row else []
    data = rows[position + 1 + len(below) :]
    width = _width(headers, data[:_SAMPLE_ROWS])
    return Layout((headers + [""] * width)[:width], width, data, stated, list(map(line_text, title)))


def _belongs_to_header(row: Row, numeric: list[int]) -> bool:
    """A row under the header that holds units, a rule, or a word over every numeric column."""
    if _is_units_row(row, numeric) or re.fullmatch(r"[-=_+: ]*(---|===)[-=_+: ]*", line_text(row)):
        return True
    cells = _under(row, numeric)
    return len(cells) > 1 and all(cell == "" or is_word(cell) for cell in cells) and _covers(row, numeric)


def _bare_unit(cell: str) -> str:
    text = cell.removeprefix("#").strip()
    return text[1:-1].strip() if (text[:1], text[-1:]) in (("[", "]"), ("(", ")")) else text


def _header_cells(row: Row) -> list[str]:
    """A header that is written as a comment may end in a remark in brackets, which is no column."""
    headers = [shown(cell) for cell in row.cells]
    if not _starts_as_comment(row):
        return headers
    headers[0] = headers[0].lstrip("#%/ ") or headers[0]
    text = "\0".join(headers)
    return re.sub(r"[\s\0]*\((?:[^()\s\0]+[\s\0]+){3}[^()]*\)\0*$", "", text).split("\0")


def _width(headers: list[str], data: list[Row]) -> int:
    """A separator at the end of the header makes a column only if the rows have one too."""
    named = max(i for i, header in enumerate(headers) if header) + 1
    used = max(
        (i + 1 for row in data for i, cell in enumerate(row.cells) if i >= named and cell != ""), default=0
    )
    return max(named, min(used, len(headers)))


def _without_header(rows: list[Row]) -> Layout:
    """The data starts at the first row with over half as many numbers as any, and is as wide as most rows."""
    sample = rows[:_SAMPLE_ROWS]
    start = _first_full_row(sample) or 0
    widths = Counter(len(row.cells) for row in sample[start:])
    return Layout([], widths.most_common(1)[0][0], rows[start:], title=list(map(line_text, rows[:start])))


def _first_full_row(rows: list[Row]) -> int | None:
    counts = [0 if _starts_as_comment(row) else sum(map(is_number, row.cells)) for row in rows]
    return next((i for i, count in enumerate(counts) if 2 * count > max(counts)), None)


def _header_position(rows: list[Row], numeric: list[int]) -> int | None:
    """Of the rows of words above the data, the best known to the catalogue, then the fullest and last."""
    if not numeric:
        return max(range(min(len(rows), 30)), key=lambda i: (_known(rows[i].cells), _filled(rows[i]), -i))
    first_data = next((i for i, row in enumerate(rows) if _is_data(row, numeric)), len(rows))
    if first_data < len(rows) - 1 and _is_grid_header(rows[first_data], rows[first_data + 1], numeric):
        return first_data
    above = [i for i in range(first_data) if _covers(rows[i], numeric)]
    named = [i for i in above if not (i - 1 in above and _is_units_row(rows[i], numeric))]
    return max(
        named, key=lambda i: (_known(rows[i].cells), sum(map(is_word, rows[i].cells)), i), default=None
    )


def _numeric_columns(rows: list[Row]) -> list[int]:
    """Columns where, from the first full row of numbers on, numbers are no fewer than words."""
    start = _first_full_row(rows)
    if start is None:
        return []
    columns = enumerate(zip_longest(*(row.cells for row in rows[start:]), fillvalue=""))
    return [i for i, cells in columns if sum(map(is_number, cells)) >= max(1, sum(map(is_word, cells)))]


def _under(row: Row, columns: list[int]) -> list[Cell]:
    return [row.cells[i] for i in columns if i < len(row.cells)]


def _is_data(row: Row, numeric: list[int]) -> bool:
    is_full = 2 * sum(map(is_number, _under(row, numeric))) > len(numeric)
    return is_full and not _starts_as_comment(row) and not _is_units_row(row, numeric)


def _covers(row: Row, numeric: list[int]) -> bool:
    """Whether a row has words over at least half of the numeric columns."""
    words = sum(map(is_word, _under(row, numeric)))
    return 2 * words >= len(numeric) and (_filled(row) > 1 or numeric == [0])


def _is_grid_header(row: Row, below: Row, numeric: list[int]) -> bool:
    """A corner without a number, then stations or waterlines in order."""
    corner = numeric[0]
    if corner >= min(len(row.cells), len(below.cells)) or is_number(row.cells[corner]):
        return False
    values = [min(parse(shown(cell))[0].readings.values()) for cell in row.cells if is_number(cell)]
    steps = set(np.sign(np.diff(values)))
    return steps in ({1}, {-1}) and any(map(is_number, below.cells[corner : corner + 2]))


def _is_unit(cell: str) -> bool:
    return _bare_unit(cell) != cell.removeprefix("#").strip() or units.find(_bare_unit(cell)) is not None


def _is_units_row(row: Row, numeric: list[int]) -> bool:
    """Whether at least half of what stands over the numeric columns is units, and nothing is a number."""
    cells = [shown(cell) for cell in _under(row, numeric) if shown(cell) != "1"]
    stated = [cell for cell in cells if not is_missing(cell)]
    if any(is_number(cell) and not _is_unit(cell) for cell in stated):
        return False
    return bool(stated) and 2 * sum(map(_is_unit, stated)) >= len(stated)


def _known(cells: Sequence[Cell]) -> int:
    return len({cell for cell in cells if isinstance(cell, str) and is_known_header(cell)})


def _is_upper_header(upper: Row, lower: Row) -> bool:
    """Whether two rows make one header, as "Sinkage" does over "fore" and "aft"."""
    if upper.line != lower.line - 1 or _filled(upper) < 2 or any(map(is_number, upper.cells)):
        return False
    joined = _joined(upper, [shown(cell) for cell in lower.cells])
    return _known(joined) > max(_known(upper.cells), _known(lower.cells))


def _joined(upper: Row, headers: list[str]) -> list[str]:
    joined, group = [], ""
    for above, header in zip_longest(map(shown, upper.cells), headers, fillvalue=""):
        group = above or group
        both = f"{group} {header}".strip() if header else above
        joined.append(both if not header or is_known_header(both) else header)
    return joined


def _runs_in_columns(rows: list[Row]) -> bool:
    """Whether the names of the quantities stand down the first column."""
    start = min(next(i for i, cell in enumerate(row.cells) if cell != "") for row in rows)
    body = [row for row in rows if _filled(row) > 1 and len(row.cells) > start]
    labels = [row.cells[start] for row in body if row.cells[start] != ""]
    if (
        len(labels) < 2
        or len(set(labels)) < 0.8 * len(labels)
        or sum(map(is_word, labels)) < 0.8 * len(labels)
    ):
        return False
    across = max(_known(row.cells[start + 1 :]) for row in body[:30])
    names = [label for label in labels if len(key(shown(label))) > 1]
    if _known(names) >= 2 and _known(labels) > across + 1:
        return True
    with_unit = [label for label in labels if (unit := split_brackets(shown(label))[1]) and units.find(unit)]
    return across == 0 and len(with_unit) >= max(2, len(labels) / 2)


def _transpose(rows: list[Row]) -> tuple[list[str], list[Row]]:
    """The title, and the columns as rows under their column numbers."""
    start = next((i for i, row in enumerate(rows) if _filled(row) > 1 or _known(row.cells)), 0)
    columns = zip_longest(*(row.cells for row in rows[start:]), fillvalue="")
    turned = [Row(number, list(cells)) for number, cells in enumerate(columns, 1)]
    return [line_text(row) for row in rows[:start]], [row for row in turned if _filled(row)]
