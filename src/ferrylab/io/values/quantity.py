"""One cell of text as a number: decimal marks, thousands separators, units and missing marks."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from ferrylab.io.formats.cells import MISSING_TEXT, Cell
from ferrylab.io.formats.workbook import RAISED_SIGNS
from ferrylab.io.values import units

_MISSING_NUMBER = {
    *MISSING_TEXT,
    ".",
    "...",
    "none",
    "unknown",
    "missing",
    "tbd",
    "tba",
    "n.d.",
    "k.a.",
    "<na>",
}
_LONGEST_CELL = 120

_DIGITS = r"(?:\d{1,3}(?:[ ']\d{3})+(?!\d)(?:[.,]\d+)?|\d[\d.,]*|[.,]\d+)"
_TERM = re.compile(
    rf"(?:(?P<count>\d{{1,2}}) ?[x×*] ?)?(?P<sign>[+-]?) ?(?P<digits>{_DIGITS})(?P<power>[ed][+-]?\d+)?"
    r" ?(?P<unit>[^\d\s.,+×*-][^+×*]*?)??(?: ?[x×*] ?(?P<times>\d{1,2}))?",
    re.IGNORECASE | re.ASCII,
)
_FEET_AND_INCHES = re.compile(r"(\d+) ?(?:'|ft)[ -]?(\d{1,2}(?:\.\d+)?) ?(?:\"|''|in)", re.IGNORECASE)
_RESTATED = re.compile(r"(.+?) ?\(([^()]+)\)")
_MARK = rf"[{RAISED_SIGNS}]+\)?|[*†‡§]+\)?|\(\*+\)|\[(?:\d{{1,3}}|[a-f]|(?:note|nb|n) \d+|citation needed)\]"
_LAST_MARK = re.compile(rf"(?<=\S) ?(?:{_MARK})$")
_POWER = re.compile(r"(?<![\d.,])(?:10[⁻⁰¹²³⁴-⁹]+|\d[²³])$")
_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'", "′": "'", "”": '"', "º": "°"})
# For each decimal mark, the digits that can be written with it. The second form is the Indian lakh.
_WRITTEN_WITH = {
    mark: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}})(?:[{mark}]\d*)?"
    )
    for mark, group in (".,", ",.")
}


class Term(NamedTuple):
    """``multiple`` times a number, whose value with each possible decimal mark is in ``readings``."""

    readings: dict[str, float]
    separator: str
    unit: str
    multiple: int | None

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.readings.values())) > 1


def is_missing(cell: str) -> bool:
    return without_footnote(cell.strip()).casefold() in _MISSING_NUMBER


def without_footnote(text: str) -> str:
    """Text without the marks at its end, such as ¹, * or [1]. The powers in m² and 10³ are none."""
    while len(text) <= _LONGEST_CELL and (mark := _LAST_MARK.search(text)):
        last_word = re.split(r"[\d\s(\[]+", text)[-1]
        is_unit = mark[0][0] in "²³⁻" and last_word != mark[0] and units.find(last_word)
        if is_unit or _POWER.search(text):
            break
        text = text[: mark.start()]
    return text


def starts_with_footnote(text: str) -> bool:
    return bool(re.match(rf"{_MARK}|\(?\d\)", text))


@lru_cache(maxsize=65536)
def parse(cell: str) -> tuple[Term, ...]:
    """The terms of "4.5", "1 200 t" or "2 x 8000 + 2 x 6000 kW". Empty if the cell is no quantity."""
    cell = without_footnote(cell)
    if len(cell) > _LONGEST_CELL or re.search(rf"\d ?[{RAISED_SIGNS}]|\d[¼-¾]", cell):
        return ()
    text = " ".join(unicodedata.normalize("NFKC", cell.translate(_SIGNS)).split()).removeprefix("'")
    if imperial := _FEET_AND_INCHES.fullmatch(text):
        feet = int(imperial[1]) + float(imperial[2]) / 12
        return (Term({".": feet, ",": feet}, "", "ft", None),)
    if restated := _RESTATED.fullmatch(text):
        return _without_restatement(parse(restated[1]), parse(restated[2].split(";")[0]))
    terms = [_term(part.strip()) for part in re.split(r"(?<=[^eEdD])\+", text)]
    if not all(terms):
        return ()
    found = [term for term in terms if term]
    return tuple(term._replace(unit=term.unit or found[-1].unit) for term in found)


def _without_restatement(first: tuple[Term, ...], second: tuple[Term, ...]) -> tuple[Term, ...]:
    """ "120 m (394 ft)" says one thing twice, but "120 m (135 m)" does not."""
    if not first or not second or not first[0].unit or first[0].unit == second[0].unit:
        return ()
    return first if units.factor(second[0].unit, first[0].unit) else ()


def _term(text: str) -> Term | None:
    match = _TERM.fullmatch(text)
    if not match or (match["count"] and match["times"]):
        return None
    unit = match["unit"] or ""
    if unit and not units.find(unit):
        return None
    digits = re.sub("[ ']", "", match["digits"])
    power = "e" + match["power"][1:] if match["power"] else ""
    is_grouped = bool(power) or digits != match["digits"]
    readings = {
        mark: float(match["sign"] + digits.replace(group, "").replace(mark, ".") + power)
        for mark, group in (".,", ",.")
        if _WRITTEN_WITH[mark].fullmatch(digits) and not (is_grouped and group in digits)
    }
    count = match["count"] or match["times"]
    separator = next((mark for mark in ".," if mark in digits), "")
    return Term(readings, separator, unit, int(count) if count else None) if readings else None


def decimal_mark(cell: str) -> str | None:
    """The decimal mark that a cell proves: "4,5" and "1.200.000" prove a comma, "4.100" proves nothing."""
    return next((next(iter(term.readings)) for term in parse(cell) if len(term.readings) == 1), None)


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(parse(cell))


def is_word(cell: Cell) -> bool:
    """Text that is neither a quantity nor a mark for a missing one."""
    return isinstance(cell, str) and not is_missing(cell) and not parse(cell)
