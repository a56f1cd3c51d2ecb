"""Sections one after another: a line with the x and the number of points, then that many of y and z."""

import re
from pathlib import Path

import numpy as np

from ferrylab.errors import InputError
from ferrylab.io import limits
from ferrylab.io.formats.cells import Body
from ferrylab.io.formats.contents import Contents
from ferrylab.io.options import ReadOptions

SECTION_BYTES = 20_000_000
_NUMBER = rb"[-+]?\d+\.?\d*(?:[eE][-+]?\d+)?"
_HEADING = re.compile(rb"\s*(%b)[,\s]+(\d+)[,\s]+[A-Za-z]\S*\s*" % _NUMBER)
_POINT = re.compile(rb"\s*(%b)[,\s]+(%b)\s*" % (_NUMBER, _NUMBER))


def recognises(path: Path, head: bytes) -> bool:
    first, *lines = head.split(b"\n")[:4]
    return len(lines) == 3 and bool(_HEADING.fullmatch(first)) and all(map(_POINT.fullmatch, lines))


def read(path: Path, file: str, options: ReadOptions) -> Contents:
    limits.check_bytes(file, "its size", path.stat().st_size, SECTION_BYTES, "Keep fewer points a section.")
    rows, x, left = [], 0.0, 0
    for number, line in enumerate(path.read_bytes().splitlines(), 1):
        if left and (point := _POINT.fullmatch(line)):
            rows.append((number, x, float(point[1]), float(point[2])))
            left -= 1
        elif not left and (heading := _HEADING.fullmatch(line)):
            x, left = float(heading[1]), int(heading[2])
        elif line.strip():
            wanted = "a point's y and z" if left else "a section's x, number of points and name"
            raise InputError(
                f"{file}, row {number}: {wanted} should stand here. Correct it, or the count above."
            )
    if left:
        raise InputError(f"{file}: it is cut short: the section at x = {x:g} lacks {left} points.")
    lines, *columns = np.array(rows).T
    return Contents(["x", "y", "z"], Body.of_columns(columns, lines.astype(int)), kind="offsets")
