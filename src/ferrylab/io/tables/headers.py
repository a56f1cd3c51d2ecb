"""Header text: its plain form, and the unit written in it."""

import re
import unicodedata
from functools import lru_cache

from ferrylab.io.values import units
from ferrylab.io.values.quantity import without_footnote

_BRACKETED = re.compile(r"(.*\S)\s*(?:\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\))[\s*:]*", re.DOTALL)
_BEFORE_UNIT = re.compile(r"\s+in\s+|\s*[,/]\s*|[\s_-]+", re.IGNORECASE)
_LONGEST_HEADER = 200


def snake_case(header: str) -> str:
    letters = (c for c in unicodedata.normalize("NFKD", header) if not unicodedata.combining(c))
    return re.sub(r"[\W_]+", "_", "".join(letters).casefold().replace("%", " pct")).strip("_")


@lru_cache(maxsize=8192)
def key(header: str) -> str:
    """What is left of a header when case, accents and punctuation do not count."""
    return snake_case(header).replace("_", "")


def split_brackets(header: str) -> tuple[str, str | None]:
    """ "Lpp (m)" gives ("Lpp", "m"). What stands in the brackets need not be a known unit."""
    match = _BRACKETED.fullmatch(header) if len(header) <= _LONGEST_HEADER else None
    if not match:
        return header, None
    inside = match[2] if match[2] is not None else match[3]
    return match[1].rstrip(" _,"), re.sub(r"^in\s+", "", inside.strip())


def split_suffix(header: str) -> list[tuple[str, str]]:
    """Each way to read "speed_m_s" or "Lpp in ft" as a label and a known unit, the longest unit first."""
    gaps = _BEFORE_UNIT.finditer(header[:_LONGEST_HEADER])
    splits = [(header[: gap.start()], header[gap.end() :]) for gap in gaps]
    splits = [(label, re.sub(r"[\s_]+(?:per[\s_]+)?", "/", unit)) for label, unit in splits]
    return [(label, unit) for label, unit in splits if label and unit and units.find(unit)]


def split_unit(header: str) -> tuple[str, str | None]:
    """A header's label and unit, where no catalogue says what the column holds.

    Outside brackets, a ratio such as "B/T" or a name such as "gauge 1" is not taken for a unit.
    """
    label, unit = split_brackets(header)
    if (plain := without_footnote(header)) != header and split_brackets(plain)[1] is not None:
        label, unit = split_brackets(plain)
    if unit is not None:
        return label, unit
    for label, unit in split_suffix(header):
        is_ratio = header[len(label)] == "/" and len(label) <= 2
        is_symbol = len(unit) == 1 and unit not in "msNnt°%"
        if not is_ratio and not is_symbol and unit.casefold() not in ("ratio", "in", "ch", "none"):
            return label, unit
    return header, None
