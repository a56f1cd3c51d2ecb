"""Wigley's parabolic hull."""

import numpy as np
from numpy.typing import ArrayLike

from ferrylab.naval.hull.body import Hull


def wigley_half_breadth_m(
    x_m: ArrayLike, z_m: ArrayLike, length_m: float, beam_m: float, draught_m: float
) -> np.ndarray:
    """y = B/2 · (1 − (2x/L)²) · (1 − (d/T)²), with x from midship, z up from the keel and depth d = T − z."""
    along, down = 2 * np.asarray(x_m) / length_m, 1 - np.asarray(z_m) / draught_m
    return beam_m / 2 * (1 - along**2) * (1 - down**2)


def wigley_hull(
    length_m: float = 2.0,
    beam_m: float = 0.2,
    draught_m: float = 0.125,
    stations: int = 61,
    heights: int = 11,
) -> Hull:
    """The hull as a table. Stations close up towards the ends, where a modification varies fastest."""
    even = np.linspace(-1, 1, stations)[:, None]
    x, z = length_m / 4 * (even + np.sin(np.pi / 2 * even)), np.linspace(0, draught_m, heights)
    return Hull.from_offsets(x, z, wigley_half_breadth_m(x, z, length_m, beam_m, draught_m), draught_m)
