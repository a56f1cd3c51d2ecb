"""Fair curves through offsets: cubic splines that keep straight runs straight and do not ring.

Curves are given by their intervals: ``widths``, ``secants`` (rise over width) and ``first``, which
marks each interval that starts a new curve, so that all the sections of a hull are faired in one solve.
A fair curve is then the cubic Hermite with the returned slopes. Any parabola is reproduced exactly.
"""

import numpy as np
from scipy.linalg import solve_banded

_LONG_FLAT = 1.5  # a level interval this many times its neighbours' width is a parallel body, not a crest
_SLIGHT = 0.005  # a slope or a bend under this share of the next one is noise on a straight run
_UNEVEN = 20  # an interval this many times shorter than the next says nothing of that one's slope


def fair_slopes(widths: np.ndarray, secants: np.ndarray, first: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The slope at the start and at the end of each interval."""
    first = _split_at_straight_runs(widths, secants, first)
    start, end = _spline_slopes(widths, secants[:, None], first)
    return _limited(start[:, 0], end[:, 0], widths, secants, first)


def slope_matrices(widths: np.ndarray, guide: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Matrices that take any curve's secants to its start and end slopes.

    They fair the curve whose secants are ``guide`` as ``fair_slopes`` does, and treat every other
    curve alike. Being linear, they commute with integration over depth.
    """
    unit = np.eye(len(widths))
    first = _split_at_straight_runs(widths, guide, np.arange(len(widths)) == 0)
    free = _spline_slopes(widths, unit, first)
    held = _limited(free[0] @ guide, free[1] @ guide, widths, guide, first)
    for matrix, slopes, step, at_end in zip(free, held, (1, -1), (first, _shifted(first, -1)), strict=True):
        beside = (unit + _shifted(unit, step) * ~at_end[:, None]) * guide
        changed = np.abs(matrix @ guide - slopes) > 1e-9 * np.abs(guide).max()
        share = slopes / np.maximum(beside @ guide, np.finfo(float).tiny)
        matrix[changed] = (beside * share[:, None])[changed]
    return free


def hermite(rise: np.ndarray, start: np.ndarray, end: np.ndarray) -> tuple[np.ndarray, ...]:
    """Coefficients of s, s² and s³ on 0 ≤ s ≤ 1, from the rise and the two slopes in s."""
    return start, 3 * rise - 2 * start - end, start + end - 2 * rise


def _shifted(values: np.ndarray, step: int) -> np.ndarray:
    """``np.roll`` along the first axis, at a tenth of its cost on short arrays."""
    return np.concatenate([values[-step:], values[:-step]])


def _split_at_straight_runs(widths: np.ndarray, secants: np.ndarray, first: np.ndarray) -> np.ndarray:
    """Make a curve of its own of each interval that is level, or in line with its neighbour."""
    last = _shifted(first, -1)
    before, after = _shifted(secants, 1), _shifted(secants, -1)
    rounding = 1e-9 * np.abs(secants) @ widths / widths.sum()
    bend = np.where(first, 0, np.abs(secants - before))
    next_bend = np.maximum(_shifted(bend, 1) * ~_shifted(first, 1), _shifted(bend, -1))
    slight_bend = _SLIGHT * np.minimum(next_bend, np.abs(secants))
    in_line = ~first & (bend <= rounding + slight_bend)
    tolerance = rounding + _SLIGHT * np.maximum(np.abs(before) * ~first, np.abs(after) * ~last)
    uneven = np.abs(np.log(widths / _shifted(widths, 1))) > np.log(_UNEVEN)
    short = widths <= _LONG_FLAT * np.maximum(_shifted(widths, 1), _shifted(widths, -1))
    crest = ~first & ~last & (before > tolerance) & (after < -tolerance) & short
    straight = in_line | _shifted(in_line, -1) | ((np.abs(secants) <= tolerance) & ~crest)
    return first | uneven | straight | _shifted(straight, 1)


def _spline_slopes(
    widths: np.ndarray, secants: np.ndarray, first: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Slopes of not-a-knot splines, for each column of ``secants``."""
    curve = np.cumsum(first) - 1
    size = np.bincount(curve)[curve]
    node = np.arange(len(widths)) + curve
    bands = np.zeros((3, node[-1] + 2))
    right = np.zeros((node[-1] + 2, secants.shape[1]))

    inner = np.flatnonzero(~first)
    row, before, after = node[inner], widths[inner - 1], widths[inner]
    share = before / (before + after)
    bands[2, row - 1], bands[1, row], bands[0, row + 1] = 1 - share, 2, share
    right[row] = 3 * ((1 - share[:, None]) * secants[inner - 1] + share[:, None] * secants[inner])

    for at_end, step in ((first, 1), (_shifted(first, -1), -1)):
        own = np.flatnonzero(at_end)
        other = (own + step) % len(widths)
        row, share = node[own] + (step < 0), widths[own] / (widths[own] + widths[other])
        cubic = size[own] > 2  # two intervals make a parabola, and one a line
        bands[1, row] = np.where(cubic, 1 - share, 1)
        bands[1 - step, row + step] = size[own] > 1
        right[row] = np.where(cubic, (2 + share) * (1 - share), size[own])[:, None] * secants[own]
        right[row] += (cubic * share**2)[:, None] * secants[other]
    slopes = solve_banded((1, 1), bands, right, check_finite=False)
    return slopes[node], slopes[node + 1]


def _limited(
    start: np.ndarray, end: np.ndarray, widths: np.ndarray, secants: np.ndarray, first: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Hold slopes to what the points support: monotone runs stay monotone, and convex ones do not wave.

    The bound of three times the lesser secant is Hyman's (1983). It is eased beside a smooth crest,
    after Dougherty, Edelman and Hyman (1989).
    """
    last = _shifted(first, -1)
    before, width_before = _shifted(secants, 1), _shifted(widths, 1)
    bend = np.where(first, 0, (secants - before) / (widths + width_before))
    bend_before, bend_after = _shifted(bend, 1), _shifted(bend, -1)
    parabolas = np.array(
        [before + bend_before * width_before, before + bend * width_before, secants - bend_after * widths]
    )
    agreed = np.clip(0, parabolas.min(axis=0), parabolas.max(axis=0))
    reach = np.maximum(3 * np.minimum(np.abs(before), np.abs(secants)), 1.5 * np.abs(agreed))
    lesser, greater = np.minimum(before, secants), np.maximum(before, secants)
    inflects = (bend * bend_before < 0) | (bend * bend_after < 0)
    slack = np.where(inflects, 0.25 * np.minimum(np.abs(before), np.abs(secants)), 0)
    joint = np.clip(np.clip(start, lesser - slack, greater + slack), -reach, reach)
    low, high = np.minimum(0, 3 * secants), np.maximum(0, 3 * secants)
    return (
        np.where(first, np.clip(start, low, high), joint),
        np.where(last, np.clip(end, low, high), _shifted(joint, -1)),
    )
