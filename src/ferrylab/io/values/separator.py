"""Which character separates the cells of a text file."""

import re
from collections import Counter

from ferrylab.errors import InputError
from ferrylab.io.formats.cells import COMMENT_SIGNS
from ferrylab.io.formats.delimited import ALIGNED, SPACES, split_rows
from ferrylab.io.values.quantity import is_number

_SEPARATORS = ("\t", ";", ",", "|", SPACES, ALIGNED)
_SAMPLE_LINES = 120
_UNPARTED = re.compile(r'"[,;|]"|^[,;|]"')  # quoted cells that another separator would have parted
_STATED_SEPARATOR = re.compile(r'"?sep=(.)"?$', re.IGNORECASE | re.MULTILINE)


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
    weight = (1.2 if has_header else 1) * (0.9 if separator in (SPACES, ALIGNED) else 1)
    parted = sum(not any(_UNPARTED.search(str(cell)) for cell in cells) for cells in rows) / len(rows)
    return regularity * (numbers + 0.1) * weight * parted
