"""After reading: can these points be a hull? Turn them the right way up, and name what is wrong."""

import numpy as np
import pandas as pd

from ferrylab.errors import InputError
from ferrylab.io.kinds.lines.settings import flag
from ferrylab.io.table import SOURCE_ROW, Problem, Table
from ferrylab.naval.hull.plausibility import (
    has_two_sides,
    lies_off_centre,
    strays,
    tapers_in_height_only,
    uprightness,
    wild_breadths,
)
from ferrylab.naval.hull.stations import Points

UNIT_FLAGS = "--unit x_m=UNIT --unit z_m=UNIT --unit half_breadth_m=UNIT"
_UPSIDE_DOWN, _DOUBTFUL = -0.5, -0.15
_LENGTH_OVER_BEAM = (1.2, 100.0)
_BEAM_OVER_DEPTH = (0.05, 60.0)


def wild_cells(rows: pd.DataFrame, file: str, cells: pd.DataFrame | None) -> list[Problem]:
    """``cells`` holds the ``header`` and ``text`` of each point of a grid."""
    x, z, y = (rows[name].to_numpy() for name in ("x_m", "z_m", "half_breadth_m"))
    lines, problems = rows[SOURCE_ROW].to_numpy(), []
    for index, (low, high) in wild_breadths(x, z, y).items():
        place = ("half_breadth_m", f"{y[index]:g}") if cells is None else cells.loc[rows.index[index]]
        reason = f"does not fit the hull: it gives {y[index]:.4g} m where the offsets round it give "
        header, text = place
        problems.append(Problem(file, int(lines[index]), header, text, f"{reason}{low:.4g} to {high:.4g} m"))
    if cells is None:
        alone, deep = strays(x, z, y)
        problems += [Problem(file, int(lines[i]), "x_m", f"{x[i]:g}", "belongs to no station") for i in alone]
        problems += [
            Problem(file, int(lines[i]), "z_m", f"{z[i]:g}", "lies far below the hull") for i in deep
        ]
    return problems


def points_downwards(points: Points, file: str, table: Table, up: str | None, axis: str = "z") -> bool:
    """Whether the heights count downwards: as the user says, or else as the form does."""
    score, other = uprightness(points), f"-{axis}"
    if up is not None:
        if (-score if up.startswith("-") else score) < _UPSIDE_DOWN:
            table.warnings.append(
                f"{file}: with {up} upwards the hull narrows towards its top. Is it upside down?"
            )
        return up.startswith("-")
    if _UPSIDE_DOWN <= score < _DOUBTFUL:
        raise InputError(
            f"{file}: the hull may be upside down, since much of it narrows towards high {axis}. Say which "
            f"way is up, with {flag('up', other)} or --up {axis}."
        )
    if score < _UPSIDE_DOWN:
        table.warnings.append(
            f"{file}: the hull is upside down as it stands, so {axis} is taken to point downwards. Confirm "
            f"that with {flag('up', other)}, or overrule it with --up {axis}."
        )
    return score < _UPSIDE_DOWN


def check_centre_plane(points: Points, file: str, table: Table) -> None:
    """A catamaran's offsets are often measured from the middle of the craft."""
    if not lies_off_centre(points):
        return
    remedy = (
        "Give one side, measured from the hull's own centre plane, and for a catamaran --spacing (constant "
        "centre_spacing_m in params.yaml)."
    )
    if has_two_sides(points):
        raise InputError(f"{file}: the points are both sides of a hull that lies off y = 0. {remedy}")
    table.warnings.append(
        f"{file}: no half-breadth is below {points[2].min():.4g} m, so the hull is taken as solid between "
        f"its sides, like a barge. Is it not? {remedy}"
    )


def check_proportions(points: Points, file: str, up: str | None) -> None:
    x, z, y = points
    length, beam, depth = float(np.ptp(x)), 2 * float(y.max()), float(np.ptp(z))
    if not (length and beam and depth):
        return  # no volume: building the hull says so
    fits = _LENGTH_OVER_BEAM[0] <= length / beam <= _LENGTH_OVER_BEAM[1] and depth < length
    if not (fits and _BEAM_OVER_DEPTH[0] <= beam / depth <= _BEAM_OVER_DEPTH[1]):
        raise InputError(
            f"{file}: no hull is {length:.4g} m long, {beam:.4g} m wide and {depth:.4g} m deep. Name the "
            f"unit of each axis ({UNIT_FLAGS}). Check whether the stations are only numbers (--length), and "
            "whether two axes are exchanged (--column, --up)."
        )
    if up is None and tapers_in_height_only(points):
        raise InputError(
            f"{file}: the hull keeps its breadth to both ends and loses its height, so it is transposed or "
            "upside down. Check which column is the height and which the half-breadth (--column), or give "
            "--up."
        )
