"""Which header of a file may be a column that was not found, and how to say so."""

import re
from collections.abc import Collection, Iterator
from difflib import SequenceMatcher

import numpy as np

from ferrylab.errors import InputError
from ferrylab.io.catalogue.column import Column, Kind
from ferrylab.io.tables.headers import key, snake_case
from ferrylab.io.tables.sheet import Sheet
from ferrylab.io.values import units

_MISSPELT = 0.9
_TELLING_UNITS = ("m/s", "W")  # a ship has many lengths and weights, but few speeds and powers
_OTHER_THINGS = re.compile(
    r"aux|thrust|gen(?!eral)|shore|hotel|batter|wind|current|wave|lane|ramp|deck|door|air|net|sway|lim|each"
    r"|mou?lded|mld|ground|(?<!\d)[1-9]\d_pct|ncr|csr"
    r"|(?<![a-z])(ae|per|pto|pti)(?![a-z])"
)


def offers(sheet: Sheet, column: Column, free: Collection[str]) -> str:
    """A sentence on those of the ``free`` headers that may be ``column``. Empty if there are none."""
    found = [header for header in free if _may_be(sheet, header, column)][:4]
    if not found:
        return ""
    meaning = column.meaning[0].lower() + column.meaning[1:].partition(";")[0]
    is_register = column.name == "gt" and re.search("[gb]rt|regist", " ".join(found), re.IGNORECASE)
    return (
        f"If {' or '.join(map(repr, found))} is the {meaning}, say so with "
        f"--column '{found[0] if len(found) == 1 else 'HEADER'}={column.name}' (columns in params.yaml)."
    ) + " Register tons are another measure, and need --set gt_kind=GRT too." * bool(is_register)


def overlooked(sheet: Sheet, kind: Kind, present: Collection[str], free: Collection[str]) -> Iterator[str]:
    """A warning for each optional column that the table goes without, though a header may be it."""
    required = {name for names in kind.required for name in names}
    for column in kind.columns:
        if column.name not in {*present, *required} and (offer := offers(sheet, column, free)):
            yield f"{sheet.file}: no column is read as {column.name}. {offer}"


def _may_be(sheet: Sheet, header: str, column: Column) -> bool:
    if len(column.name) > 7 and SequenceMatcher(None, key(header), key(column.name)).ratio() >= _MISSPELT:
        return True
    if column.resembles and re.fullmatch(column.resembles, snake_case(header)):
        return True
    words, unit = snake_case(sheet.labels[header]), sheet.units.get(header)
    if column.slope:
        return words.endswith(column.cues)
    if not column.cues or not sheet.is_numeric(header) or _OTHER_THINGS.search(snake_case(header)):
        return False
    size = units.factor(unit, column.unit) if unit and units.find(unit) else 1
    is_cued = any(word.endswith(column.cues) for word in re.findall("[a-z]+", words))
    has_telling_unit = bool(unit) and units.to_si(unit or "")[1] in _TELLING_UNITS
    if size is None or not (is_cued or has_telling_unit):
        return False
    try:
        values = size * sheet.numbers(header)[0][:1000]
    except InputError:  # its decimal mark is in doubt until it is known what the column holds
        return True
    low, high = column.bounds
    return bool(2 * ((values >= low) & (values <= high)).sum() > np.isfinite(values).sum())
