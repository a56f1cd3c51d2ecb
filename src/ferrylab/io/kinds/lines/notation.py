"""The traditional notations of a table of offsets: AP and FP, half stations, feet-inches-eighths, WL 3."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

COUNTED = re.compile(r"\b(stations?|stn|sta|st|sec|sections?|ord|ordinates?|fr|frames?)(no|nr|number)?\b")
_FEET_INCHES_EIGHTHS = re.compile(r"(\d{1,3}) ?[-–] ?(0?\d|1[01]) ?[-–] ?([0-7]) ?([+-]?)")
_FEET_INCHES = re.compile(r"""(\d+(?:\.\d+)?) ?['′][ -]*(\d+(?:\.\d+)?)?(?:[ -](\d+)/(\d+))? ?(?:["″]|'')?""")
_NUMBER = re.compile(r"(-?)(?:(?:(\d+)[ -])?(\d+)/([1-9]\d*)|(\d+(?:[.,]\d+)?|\.\d+))")
_HEIGHT = r"w\.?l\.?|water ?lines?|z|height"
_ALONG = r"x|stn?\.?|sta\.?|station|sec\.?|section|ord\.?|ordinate|fr\.?|frame|#"
_LABEL = re.compile(
    rf"(?:(?P<word>{_HEIGHT}|{_ALONG}) ?(?:no\.?|nr\.?)?[ _=:]*)?(?P<number>[-\d.].*?)"
    rf"[ _(\[]*(?P<unit>mm|cm|m|ft|in)?[)\]]? ?(?P<after>{_HEIGHT})?"
)
_NAMES = {
    "AP": r"a\.? ?p\.?|aft perp\w*\.?",
    "FP": r"f\.? ?p\.?|for\w* perp\w*\.?",
    "midship": r"a?mid ?(?:ships?)?|m\.?s\.?|[⊗⦻]",
    "baseline": r"keel|base ?(?:line)?|b\.?l\.?",
    "DWL": r"[dlc]\.?w\.?l\.?",
}
_NAME = re.compile(
    "|".join(rf"[(\[]?(?<![a-z])(?P<{name}>{form})(?![a-z])[)\]]?" for name, form in _NAMES.items())
)


class Label(NamedTuple):
    """What heads a row or column. A label such as AP has a ``name`` and, at first, no value."""

    value: float
    unit: str | None = None
    word: str = ""
    name: str = ""

    @property
    def is_height(self) -> bool:
        return self.name in ("baseline", "DWL") or bool(re.fullmatch(_HEIGHT, self.word))

    @property
    def is_station(self) -> bool:
        return self.name in ("AP", "FP", "midship") or bool(re.fullmatch(_ALONG, self.word))


def feet(text: str) -> float:
    """5-10-7 or 5'-10 7/8", 3.5' or 6" in feet, else NaN. A sign after the eighths is 1/16 inch."""
    if match := _FEET_INCHES_EIGHTHS.fullmatch(text):
        eighths = int(match[3]) + {"+": 0.5, "-": -0.5, "": 0}[match[4]]
        return int(match[1]) + (int(match[2]) + eighths / 8) / 12
    if match := _FEET_INCHES.fullmatch(_with_plain_fractions(text)):
        part = int(match[3]) / max(int(match[4]), 1) if match[3] else 0
        return float(match[1]) + (float(match[2] or 0) + part) / 12
    if text.endswith(('"', "″")):
        return _number(_with_plain_fractions(text[:-1]).strip()) / 12
    return np.nan


def label(text: str, number: float = np.nan) -> Label | None:
    """``number`` is what the text is as a plain number in the file's notation, if it is one."""
    text = _with_plain_fractions(text).casefold().replace("−", "-").strip()
    named = _NAME.search(text)
    name = (named.lastgroup or "") if named else ""
    text = _NAME.sub("", text, count=1).strip(" /=:") if named else text
    if named and (not text or re.fullmatch(_ALONG, text)):
        return Label(0.0 if name == "baseline" else np.nan, name=name)
    if not (match := _LABEL.fullmatch(text)):
        return Label(number) if np.isfinite(number) else None
    word, unit = match["word"] or match["after"] or "", match["unit"]
    if np.isfinite(length := feet(match["number"].removeprefix("-") if word else match["number"])):
        return Label(length, "ft", word, name)
    value = number if np.isfinite(number) and not unit and "/" not in text else _number(match["number"])
    return Label(value, unit, word, name) if np.isfinite(value) else None


def without_hyphens(labels: Sequence[Label], texts: Sequence[str]) -> list[Label]:
    """In WL-0, WL-1, WL-2 the stroke joins, and is no minus sign."""
    worded = [text for item, text in zip(labels, texts, strict=True) if item.word and not item.name]
    if worded and all(re.match(r"[^\W\d_xzXZ][^\W\d]+\.?-\d", text) for text in worded):
        return [item._replace(value=abs(item.value)) for item in labels]
    return list(labels)


def placed(labels: Sequence[Label]) -> np.ndarray:
    """The labels' values, with a place for each bare name that its neighbours imply.

    A perpendicular is station 0, 10 or 20 if that is next in line, and otherwise one step on.
    """
    values = np.array([item.value for item in labels])
    known = np.flatnonzero(np.isfinite(values))
    if len(known) < 2:
        return values
    steps = np.diff(values[known]) / np.diff(known)
    for index in np.flatnonzero(np.isnan(values)):
        after = int(np.searchsorted(known, index))
        near = known[min(after, len(known) - 1)]
        guess = values[near] + steps[np.clip(after - 1, 0, len(steps) - 1)] * (index - near)
        sides = values[known[max(after - 1, 0) : after + 1]]
        reach = values[near] + np.sign(guess - values[near]) * 1.001 * np.abs(steps).max()
        low, high = sorted(sides if len(sides) == 2 else (values[near], reach))
        values[index] = next((round_ for round_ in (0, 10, 20) if low < round_ < high), guess)
    return values


def _number(text: str) -> float:
    if not (match := _NUMBER.fullmatch(text)):
        return np.nan
    size = (
        float(match[5].replace(",", ".")) if match[5] else int(match[2] or 0) + int(match[3]) / int(match[4])
    )
    return -size if match[1] else size


def _with_plain_fractions(text: str) -> str:
    spaced = re.sub(r"(?<=\d)([¼-¾⅐-⅞])", r" \1", text)
    return re.sub("[¼-¾⅐-⅞]", lambda m: unicodedata.normalize("NFKC", m[0]).replace("⁄", "/"), spaced)


def counts_stations(header: str) -> bool:
    """Whether a header is Station, Frame no. or the like, and nothing more."""
    return bool(COUNTED.fullmatch(re.sub(r"[\W_]+", "", header.casefold())))
