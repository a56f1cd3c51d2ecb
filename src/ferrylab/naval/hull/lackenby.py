"""Lackenby's variation of fullness and centre of buoyancy (Trans. INA 92, 1950).

The sections keep their shapes and move along the ship. In each half body ξ runs from 0 where the parallel
body stops to 1 at the end of the waterline, and a station moves by c·ξ(1 − ξ) of that length. This is his
shift for an unchanged parallel body. The ends and the main dimensions stay.
"""

from dataclasses import replace

import numpy as np

from ferrylab.errors import InputError
from ferrylab.naval.hull.body import Hull

_PARALLEL = 0.998  # of the largest section
_ITERATIONS = 3


def lackenby(hull: Hull, prismatic_change: float, lcb_change_pct: float) -> Hull:
    """The hull with its prismatic coefficient raised, and its LCB moved forward by per cent of the waterline.

    Valid until stations would cross, which is an InputError: as a rule up to about 0.05 and 2 %.
    """
    if not (prismatic_change or lcb_change_pct):
        return hull
    form = hull.hydrostatics
    volume = form.volume_m3 * (1 + prismatic_change / form.prismatic_coefficient)
    centre = form.lcb_x_m + lcb_change_pct / 100 * (form.fore_x_m - form.aft_x_m)
    x, areas = hull.stations_m, hull.section_areas_m2
    moves = _unit_moves(hull, x)
    by_volume = np.trapezoid(areas, moves)
    by_moment = np.trapezoid(areas * (x - centre), moves) + np.trapezoid(areas * moves, x)
    refusal = InputError(
        f"the hull's ends are too short to change its prismatic coefficient by {prismatic_change:+.3g} and "
        f"its LCB by {lcb_change_pct:+.3g} %: stations would cross. Ask for less."
    )
    if (np.abs(by_volume) < 1e-6 * volume).any():
        raise refusal
    varied, amounts = replace(hull, bow_at_high_x=form.bow_at_high_x), np.zeros(2)
    for _ in range(_ITERATIONS):
        misses = volume - form.volume_m3, (centre - form.lcb_x_m) * form.volume_m3
        amounts += np.linalg.solve([by_volume, by_moment], misses)
        if (np.diff(x + amounts @ moves) < 0.1 * np.diff(x)).any():
            raise refusal
        varied = replace(varied, x_m=hull.x_m + amounts @ _unit_moves(hull, hull.x_m))
        form = varied.hydrostatics
    return varied


def _unit_moves(hull: Hull, x: np.ndarray) -> np.ndarray:
    """How far each x moves [m] for c = 1, a row for each half body."""
    form, areas = hull.hydrostatics, hull.section_areas_m2
    parallel = hull.stations_m[areas >= _PARALLEL * areas.max()][[0, -1]]
    moves = []
    for shoulder, end in zip(parallel, sorted((form.aft_x_m, form.fore_x_m)), strict=True):
        share = np.clip((x - shoulder) / ((end - shoulder) or np.inf), 0, 1)
        moves.append((end - shoulder) * share * (1 - share))
    return np.array(moves)
