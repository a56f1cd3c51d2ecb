"""A bank's slope, however it is written, as its horizontal run for each unit of rise."""

import math
import re

from ferrylab.io.values import units
from ferrylab.io.values.quantity import is_missing, parse, without_footnote

_SIDE = r"([vh])? ?(\d+(?:[.,]\d+)?) ?([vh])?"
_RATIO = re.compile(rf"{_SIDE} ?(?::|/|in|on|to) ?{_SIDE}")
_ORDER = re.compile(r"\b(v|vert\w*|rise|h|hor\w*|run) ?[:/] ?(?:v|vert\w*|rise|h|hor\w*|run)\b")


def is_slope_unit(unit: str) -> bool:
    return any(units.factor(unit, target) for target in ("", "rad"))


def run_of(cell: str, unit: str | None = None, header: str = "") -> float:
    """3, 1:3, 1/3, 1 in 3, 3H:1V, 33.3 % and 18.4° are all 3. Raises ValueError with the reason.

    ``unit`` serves a bare number, and ``header`` may say which way a ratio runs, as in "Slope (H:V)".
    """
    text = " ".join(without_footnote(cell).lower().split())
    if is_missing(text):
        return math.nan
    if text in ("vertical", "wall"):
        return 0.0
    order = _ORDER.search(header.lower())
    first = ("v" if order[1][0] == "v" or order[1] == "rise" else "h") if order else None
    if ratio := _RATIO.fullmatch(text):
        return _of_ratio(ratio, first)
    terms = parse(text)
    unit = (terms[0].unit if terms else "") or unit or ""
    if len(terms) != 1 or terms[0].multiple or not is_slope_unit(unit):
        raise ValueError("is no slope; write it as 3, 1:3, 33 % or 18°")
    number = min(terms[0].readings.values())
    if to_radians := units.factor(unit, "rad"):
        return round(_quotient(math.cos(number * to_radians), math.sin(number * to_radians)), 12) + 0.0
    size = units.factor(unit, "") or 1
    return number if size == 1 and first != "v" else _quotient(1, number * size)


def _of_ratio(ratio: re.Match[str], first: str | None) -> float:
    left, right = (float(ratio[group].replace(",", ".")) for group in (2, 5))
    first = ratio[1] or ratio[3] or {"v": "h", "h": "v"}.get(ratio[4] or ratio[6]) or first
    if first is None and left != 1:
        raise ValueError(
            f"may be run to rise or rise to run; write {left:g}H:{right:g}V or {left:g}V:{right:g}H"
        )
    return _quotient(left, right) if first == "h" else _quotient(right, left)


def _quotient(run: float, rise: float) -> float:
    if rise <= 0:
        raise ValueError("does not rise; write 'vertical' for a wall, or leave the channel's width empty")
    return run / rise
