"""What xlsx, xls and ods workbooks have in common: sheets, raised text and number formats."""

import operator
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple
from zipfile import ZipFile

from ferrylab.errors import InputError
from ferrylab.io import limits

SAVE_AS_CSV = "Save the sheet as CSV or Parquet."
RAISED_SIGNS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ"
_RAISED = str.maketrans("0123456789-()abcdefghijklmnoprstuvwxyz", RAISED_SIGNS, ", ")
_FORMAT_PART = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general|e[+-]|.', re.IGNORECASE)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)(-?\d+\.?\d*)\]")
_TESTS = {
    **{"<": operator.lt, "<=": operator.le, "=": operator.eq},
    **{">": operator.gt, ">=": operator.ge, "<>": operator.ne},
}


class Formatted(NamedTuple):
    """A number that its format shows as ``shown``, between ``prefix`` and ``suffix``: 0.15 as 15 and "%"."""

    number: float
    shown: float
    suffix: str
    prefix: str = ""


Stored = str | float | Formatted


@dataclass
class Grid:
    """A sheet's filled rows by line, and the lines and column positions of its merged cells."""

    file: str
    rows: dict[int, list[Stored]] = field(default_factory=dict)
    merged: list[tuple[range, range]] = field(default_factory=list)
    _cells: int = 0

    def add(self, line: int, cells: list[Stored]) -> None:
        self.count(max(1, len(cells)))
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            self.rows[line] = cells

    def count(self, cells: int) -> None:
        self._cells += cells
        limits.check_count(self.file, "cells", self._cells, limits.WORKBOOK_CELLS, SAVE_AS_CSV)


class Worksheet(NamedTuple):
    """``read`` takes the last line that is wanted, or None for the whole sheet."""

    name: str
    is_visible: bool
    read: Callable[[int | None], Grid]


@contextmanager
def refusing_damage(file: str, form: str) -> Iterator[None]:
    try:
        yield
    except (InputError, PermissionError):
        raise
    except Exception as error:  # a damaged workbook can fail anywhere in its archive, XML or library
        raise InputError(f"{file}: it is not a readable {form} workbook ({error}). Save it again.") from error


def check_unpacked_size(archive: ZipFile, file: str) -> None:
    size = sum(member.file_size for member in archive.infolist())
    limits.check_bytes(file, "its unpacked size", size, limits.WORKBOOK_UNPACKED_BYTES, SAVE_AS_CSV)


def raised(text: str) -> str:
    """Text that is set above the line, in characters that say so: a raised 1 cannot pass for a digit."""
    if text.strip() == "o":
        return "°"
    return text if text.lstrip().startswith("[") else text.lower().translate(_RAISED)


def formatted(number: float, code: str) -> Stored:
    """A number under one of Excel's format codes, such as ``0.0 "kn"`` or ``0%``."""
    for condition, scale, suffix, prefix in _sections(code):
        if condition is None or _TESTS[condition[0]](number, condition[1]):
            return Formatted(number, number * scale, suffix, prefix) if suffix or prefix else number
    return number


@lru_cache(maxsize=1024)
def _sections(code: str) -> list[tuple[tuple[str, float] | None, float, str, str]]:
    """The condition, scale, closing text and opening text of each part between semicolons."""
    sections: list[list[str]] = [[]]
    for part in _FORMAT_PART.findall(code):
        if part == ";":
            sections.append([])
        else:
            sections[-1].append(part)
    return [(_condition(parts), *_scale_and_texts(parts)) for parts in sections]


def _condition(parts: list[str]) -> tuple[str, float] | None:
    return next(((found[1], float(found[2])) for found in map(_CONDITION.fullmatch, parts) if found), None)


def _scale_and_texts(parts: list[str]) -> tuple[float, str, str]:
    """A bare % shows a hundred times the number, and each comma after the digits a thousandth."""
    digits = [i for i, part in enumerate(parts) if part.lower() in ("0", "#", "?", "general")]
    after = parts[digits[-1] + 1 :] if digits else []
    suffix, prefix = (
        "".join(map(_literal, side)).strip() for side in (after, parts[: digits[0]] if digits else [])
    )
    return 100.0 ** parts.count("%") / 1000.0 ** after.count(","), suffix, prefix


def _literal(part: str) -> str:
    if part.startswith("[$"):
        return part[2:-1].partition("-")[0]
    if part[0] in "[_*,.":
        return ""
    return part[1:-1] if part[0] == '"' else part[-1]
