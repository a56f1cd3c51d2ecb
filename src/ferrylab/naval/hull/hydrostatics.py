"""Hydrostatics of one upright hull, from its sections."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PPoly

from ferrylab.naval.hull.fairing import fair_slopes, hermite
from ferrylab.naval.hull.sections import Sections

_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(5)
_ENTRANCE = (0.01, 0.05)  # of the waterline length abaft the stem, which leaves out its rounding
_SLIVER = 6e-3  # of the beam: a narrower waterline is the joint between a bulb and the flare above it
_BULB_SWELL = 1.1  # a bulb is this much wider than the hull above it


@dataclass(frozen=True)
class Hydrostatics:
    """Coefficients are on the waterline length, the greatest immersed breadth and the draught.

    ``*_x_m`` are in the hull's own x. ``lcb_pct`` and ``lcf_pct`` are per cent of the waterline length,
    forward of its middle. Heights are above the baseline. The bulb is the section at the waterline's
    forward end, and ``bm_m`` is transverse.
    """

    waterline_length_m: float
    waterline_beam_m: float
    aft_x_m: float
    fore_x_m: float
    volume_m3: float
    waterplane_area_m2: float
    block_coefficient: float
    midship_coefficient: float
    prismatic_coefficient: float
    waterplane_coefficient: float
    lcb_x_m: float
    lcf_x_m: float
    lcb_pct: float
    lcf_pct: float
    kb_m: float
    bm_m: float
    longitudinal_bm_m: float
    bulb_area_m2: float
    bulb_centre_m: float
    half_entrance_angle_deg: float

    @property
    def km_m(self) -> float:
        """Height of the transverse metacentre."""
        return self.kb_m + self.bm_m

    @property
    def bow_at_high_x(self) -> bool:
        return self.fore_x_m > self.aft_x_m


def hydrostatics_of(
    x: np.ndarray,
    sections: Sections,
    beam_m: float,
    draught_m: float,
    smooth: bool,
    bow_at_high_x: bool | None,
) -> Hydrostatics:
    """``x`` holds the sections' stations. Without ``bow_at_high_x`` the form tells which end is the bow."""
    areas, moments, breadths = sections.areas, sections.depth_moments, sections.waterline_breadths()
    at = (x[:-1, None] + np.diff(x)[:, None] * (1 + _GAUSS_NODES) / 2).ravel()
    weights = np.outer(np.diff(x) / 2, _GAUSS_WEIGHTS).ravel()
    area, waterline = faired(x, areas, smooth), faired(x, breadths, smooth)
    volume, waterplane = float(weights @ area(at)), float(weights @ waterline(at))
    lcb = float(weights @ (at * area(at))) / volume
    lcf = float(weights @ (at * waterline(at))) / waterplane if waterplane > 0 else lcb
    if bow_at_high_x is None:
        # A stern is the blunter end, and is fuller at the waterline than below it.
        bow_at_high_x = bool((lcb - lcf) / np.ptp(x) + 0.2 * (areas[0] - areas[-1]) / areas.max() > -1e-4)
    aft, fore = _waterline_ends(x, breadths, areas, draught_m)[:: 1 if bow_at_high_x else -1]
    length = abs(fore - aft)
    cubes = faired(x, np.cbrt(sections.waterline_breadths(power=3)), smooth)(at) ** 3
    entrance = waterline(fore + (aft - fore) * np.array(_ENTRANCE)) / 2
    bulb_area, bulb_depth = _bulb(x, sections, fore, 1 if bow_at_high_x else -1)
    return Hydrostatics(
        waterline_length_m=length,
        waterline_beam_m=float(breadths.max()),
        aft_x_m=aft,
        fore_x_m=fore,
        volume_m3=volume,
        waterplane_area_m2=waterplane,
        block_coefficient=volume / (length * beam_m * draught_m),
        midship_coefficient=float(areas.max()) / (beam_m * draught_m),
        prismatic_coefficient=volume / (length * float(areas.max())),
        waterplane_coefficient=waterplane / (length * beam_m),
        lcb_x_m=lcb,
        lcf_x_m=lcf,
        lcb_pct=100 * (lcb - (aft + fore) / 2) / (fore - aft),
        lcf_pct=100 * (lcf - (aft + fore) / 2) / (fore - aft),
        kb_m=draught_m - float(weights @ faired(x, moments, smooth)(at)) / volume,
        bm_m=float(weights @ cubes) / 3 / volume,
        longitudinal_bm_m=float(weights @ ((at - lcf) ** 2 * waterline(at))) / volume,
        bulb_area_m2=bulb_area,
        bulb_centre_m=max(draught_m - bulb_depth, 0.0) if bulb_area else 0.0,
        half_entrance_angle_deg=_entrance_angle_deg(entrance, length),
    )


def faired(x: np.ndarray, values: np.ndarray, smooth: bool = True) -> PPoly:
    """The fair curve through values at the stations."""
    widths, rises = np.diff(x), np.diff(values)
    first = np.arange(len(widths)) == 0 if smooth else np.ones(len(widths), dtype=bool)
    start, end = fair_slopes(widths, rises / widths, first)
    powers = np.array([values[:-1], *hermite(rises, start * widths, end * widths)])
    return PPoly((powers / widths ** np.arange(4)[:, None])[::-1], x)


def _waterline_ends(
    x: np.ndarray, breadths: np.ndarray, areas: np.ndarray, draught_m: float
) -> tuple[float, float]:
    """Over a bulb the waterline ends between two stations, where its last stretch points."""
    wet = np.flatnonzero(breadths > _SLIVER * breadths.max())
    if len(wet) < 2:
        return float(x[0]), float(x[-1])
    ends = []
    for last, step, end in ((wet[0], -1, x[0]), (wet[-1], 1, x[-1])):
        if not (areas > 4 * breadths * draught_m)[last::step].any():  # nothing swells below what is left
            ends.append(float(end))
            continue
        fall = (breadths[last - step] - breadths[last]) / abs(x[last] - x[last - step])
        gap = abs(x[np.clip(last + step, 0, len(x) - 1)] - x[last])
        ends.append(float(x[last] + step * (min(gap, breadths[last] / fall) if fall > 0 else gap)))
    return ends[0], ends[1]


def _entrance_angle_deg(half_breadths: np.ndarray, length_m: float) -> float:
    """The waterline's slope over the entrance, or that of its chord from the stem if the bow is blunt."""
    slope = (half_breadths[1] - half_breadths[0]) / (_ENTRANCE[1] - _ENTRANCE[0])
    chord = half_breadths[1] / _ENTRANCE[1]
    return float(np.degrees(np.arctan((slope if slope > chord / 2 else chord) / length_m)))


def _bulb(x: np.ndarray, sections: Sections, fore: float, forwards: int) -> tuple[float, float]:
    """Area and depth of the centre of the section at ``fore``, if the bow swells below the waterline."""
    near = (forwards * (x - fore) > -0.03 * np.ptp(x)) & (sections.areas > 0)
    widest = np.zeros(sections.count)
    np.maximum.at(widest, sections.station, 2 * sections.sample(2)[1].max(axis=1))
    area = float(np.interp(fore, x, sections.areas))
    swells = (widest > _BULB_SWELL * sections.waterline_breadths())[near].any()
    if not swells or area < 1e-3 * sections.areas.max():
        return 0.0, 0.0
    return area, float(np.interp(fore, x, sections.depth_moments)) / area
