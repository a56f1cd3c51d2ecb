"""The hulls that twelve variables make of a parent, after Hou, Jiang and Shi (2017).

A design is L, B, T and A₁₁, A₁₂ … A₃₃. The parent is stretched to L, B and T, and its half-breadths
are multiplied by (their eq. 15)

    w = 1 − Σₘ Σₙ Aₘₙ · sin(π·u^(m+2)) · sin(π·v^(n+2)),

where u runs from 0 at midship to 1 at either end, and v from 0 at the waterline to 1 at the keel.
Offsets are linear in A, so wave resistance is a quadratic form in it.
"""

from copy import copy
from typing import NamedTuple, Self

import numpy as np
from scipy.interpolate import BarycentricInterpolator

from ferrylab.naval.hull.body import Hull, shell_area, shell_panels
from ferrylab.naval.hull.fairing import hermite
from ferrylab.naval.hull.lackenby import lackenby
from ferrylab.naval.hull.sections import Sections
from ferrylab.naval.resistance.michell import WaveIntegral

VARIABLES = ("length_m", "beam_m", "draught_m", *(f"a{m}{n}" for m in "123" for n in "123"))
_HEIGHTS = 32  # at least this many intervals over the draught resolve the modification
_WIDEST_GAP = 0.055  # between stations, of the length: the usual twenty intervals pass
_GIRTH_PANELS = 32


class Particulars(NamedTuple):
    volume_m3: float
    wetted_area_m2: float
    midship_area_m2: float


def _modes(position: np.ndarray) -> np.ndarray:
    """1 and the three sines, along a new last axis."""
    sines = np.sin(np.pi * np.clip(position, 0, 1)[..., None] ** np.arange(3, 6))
    return np.concatenate([np.ones_like(sines[..., :1]), sines], axis=-1)


def _mixture(design: np.ndarray) -> np.ndarray:
    """w as weights on (depthwise mode, lengthwise mode), for one design or a row of each."""
    mixture = np.zeros((*design.shape[:-1], 4, 4))
    mixture[..., 0, 0] = 1
    mixture[..., 1:, 1:] = -design[..., 3:].reshape(*design.shape[:-1], 3, 3).swapaxes(-1, -2)
    return mixture


_CHECKED_MODES = _modes(np.linspace(0.5, 1, 101))


def least_breadth_factor(design: np.ndarray) -> float:
    """The least w over the hull. Below zero, the sides cross."""
    return float((_CHECKED_MODES @ _mixture(design) @ _CHECKED_MODES.T).min())


class HullFamily:
    """Fast particulars and wave resistance of any design.

    ``spacing_m`` makes each design the demihull of a catamaran whose centre planes stay that far apart.
    Particulars are always those of one hull, and wave resistance that of the whole craft.
    """

    def __init__(self, parent: Hull, spacing_m: float = 0.0) -> None:
        self.parent_design = np.array([parent.length_m, parent.beam_m, parent.draught_m, *np.zeros(9)])
        parent = _with_gaps_filled(parent)
        self.parent, self.spacing_m = parent, spacing_m
        station, depth, y = _refined_points(parent)
        modes = _modes(depth / parent.draught_m).T
        count = parent.sections.count
        shapes = [Sections.through(station, depth, y * mode, count, parent.smooth) for mode in modes]
        self._integral = WaveIntegral(parent, shapes)
        self._lengthwise = self._modes_along(parent.stations_m)
        self._areas = np.array([shape.areas for shape in shapes]).T
        self._moments = np.array([shape.depth_moments for shape in shapes]).T
        self._mesh = parent.girth_mesh(_GIRTH_PANELS)
        # Every design keeps the parent's panels. To drop those where its sides cross would put steps in Cw.
        self._is_shell = shell_panels(*self._mesh)
        self._mesh_modes = _modes(self._mesh[1] / parent.draught_m)
        # The coarse mesh gives the change in wetted area, and the parent its level.
        self._area_correction = 1.0
        self._area_correction = parent.wetted_area_m2 / self.particulars(self.parent_design).wetted_area_m2

    def varied(self, prismatic_change: float, lcb_change_pct: float) -> Self:
        """The family of the parent after Lackenby's variation. Only the stations move, so it is quick."""
        family = copy(self)
        family.parent = lackenby(self.parent, prismatic_change, lcb_change_pct)
        family.parent_design = np.append(family.parent.length_m, self.parent_design[1:])
        family._integral = self._integral.moved(family.parent)
        family._lengthwise = family._modes_along(family.parent.stations_m)
        return family

    def breadth_factors(self, design: np.ndarray, depths: np.ndarray) -> np.ndarray:
        """w at depths that are shares of the draught: a row a depth, a column a station."""
        return _modes(depths) @ _mixture(design) @ self._lengthwise.T

    def kb_and_bm_m(self, design: np.ndarray) -> tuple[float, float]:
        """Of one hull. The modification leaves the waterplane as it is."""
        length, beam, draught = design[:3] / self.parent_design[:3]
        form, volume = self.parent.hydrostatics, self.volume_m3(design)
        moments = (self._moments * (self._lengthwise @ _mixture(design).T)).sum(axis=1)
        depth = self.parent.length_weights @ moments * length * beam * draught**2 / volume
        return design[2] - depth, form.bm_m * form.volume_m3 * length * beam**3 / volume

    def hull(self, design: np.ndarray) -> Hull:
        """The design as a table of offsets. Above the waterline the parent is only stretched."""
        parent = self.parent
        station, depth, y = _refined_points(parent)
        dry = parent.z_m > parent.draught_m
        lone = ~np.isin(parent.x_m, parent.stations_m[station]) & ~dry
        x = np.concatenate([parent.stations_m[station], parent.x_m[dry | lone]])
        z = np.concatenate([parent.draught_m - depth, parent.z_m[dry | lone]])
        y = np.concatenate([y, parent.half_breadth_m[dry | lone]])
        factor = ((_modes(1 - z / parent.draught_m) @ _mixture(design)) * self._modes_along(x)).sum(axis=1)
        length, beam, _ = design[:3] / self.parent_design[:3]
        z = z / parent.draught_m * design[2]
        return parent.through(x * length, z, np.maximum(y * factor, 0) * beam, design[2])

    def volume_m3(self, design: np.ndarray) -> float:
        areas = (self._areas * (self._lengthwise @ _mixture(design).T)).sum(axis=1)
        return float(self.parent.length_weights @ areas * np.prod(design[:3] / self.parent_design[:3]))

    def particulars(self, design: np.ndarray) -> Particulars:
        length, beam, draught = design[:3] / self.parent_design[:3]
        depthwise = self._lengthwise @ _mixture(design).T
        areas = beam * draught * (self._areas * depthwise).sum(axis=1)
        y = beam * self._mesh[0] * (self._mesh_modes @ depthwise[:, :, None])[..., 0]
        shell = shell_area(length * self.parent.stations_m, y, draught * self._mesh[1], self._is_shell)
        wetted = self._area_correction * (shell + self.parent.closed_ends @ areas[[0, -1]])
        return Particulars(length * self.parent.length_weights @ areas, wetted, areas.max())

    def wave_matrix(self, length_m: float, draught_m: float, froude: float) -> np.ndarray:
        """The quadratic form that ``wave_area_m2`` takes. It serves every B and A."""
        return self._integral.matrix(
            self._lengthwise, froude, draught_m / length_m, self.spacing_m / length_m
        )

    def wave_area_m2(self, design: np.ndarray, matrix: np.ndarray) -> np.ndarray:
        """Wave resistance over ½ρU², which is Cw·S. Designs and matrices broadcast."""
        mixture = _mixture(design).reshape(*design.shape[:-1], 16)
        form = ((matrix @ mixture[..., None])[..., 0] * mixture).sum(axis=-1)
        return 2 * (design[..., 1] / self.parent_design[1]) ** 2 * form

    def wave_areas_m2(self, designs: np.ndarray, froude: float) -> np.ndarray:
        """``wave_area_m2`` of many designs at one Froude number.

        For single hulls, and for catamarans of one length, the form then depends on T/L alone. It does so
        smoothly, so a few integrals serve them all.
        """
        ratios = np.log(designs[:, 2] / designs[:, 0])
        count = 6 + int(4 * np.ptp(ratios))
        length = designs[0, 0]
        if self.spacing_m and np.ptp(designs[:, 0]) > 0:
            matrices = np.array([self.wave_matrix(design[0], design[2], froude) for design in designs])
            return self.wave_area_m2(designs, matrices)
        if np.ptp(ratios) < 1e-9:
            return self.wave_area_m2(designs, self.wave_matrix(length, designs[0, 2], froude))
        nodes = ratios.min() + np.ptp(ratios) * np.sin(np.linspace(0, np.pi / 2, count)) ** 2
        matrices = np.array([self.wave_matrix(length, length * np.exp(node), froude) for node in nodes])
        return self.wave_area_m2(designs, BarycentricInterpolator(nodes, matrices, rng=0)(ratios))

    def wave_coefficients(self, designs: np.ndarray, froude: float) -> np.ndarray:
        """Cw of each row of ``designs``, on its own wetted area."""
        wetted = np.array([self.particulars(design).wetted_area_m2 for design in designs])
        return self.wave_areas_m2(designs, froude) / (wetted * (2 if self.spacing_m else 1))

    def _modes_along(self, x_m: np.ndarray) -> np.ndarray:
        return _modes(np.abs(2 * (x_m - self.parent.stations_m[0]) / self.parent.length_m - 1))


def _with_gaps_filled(parent: Hull) -> Hull:
    """Add stations where they are too far apart to carry a modification, as over a parallel body.

    A new section is blended from its neighbours, then widened to lie on the parent's curve of areas.
    """
    x, areas, widths = parent.stations_m, parent.sections.areas, np.diff(parent.stations_m)
    parts = np.ceil(widths / (_WIDEST_GAP * parent.length_m)).astype(int)
    if parts.max() == 1:
        return parent
    mesh = np.stack(parent.girth_mesh(2 * _GIRTH_PANELS), axis=1)
    start, end = (matrix @ (np.diff(areas) / widths) * widths for matrix in parent.lengthwise_slopes)
    cubics = np.array([areas[:-1], *hermite(np.diff(areas), start, end)]).T
    points = [np.array([parent.x_m, parent.z_m, parent.half_breadth_m])]
    for gap, share in ((gap, part / count) for gap, count in enumerate(parts) for part in range(1, count)):
        y, depth = (1 - share) * mesh[gap] + share * mesh[gap + 1]
        y, z = np.maximum(y, 0), parent.draught_m * (1 - (depth / parent.draught_m).round(6))
        blended, wanted = 2 * np.trapezoid(y, z), cubics[gap] @ share ** np.arange(4)
        if blended > 0 and wanted > 0:
            points.append(np.array([np.full_like(z, x[gap] + share * widths[gap]), z, y * wanted / blended]))
    x, z, y = np.hstack(points)
    return parent.through(x, z, y, parent.draught_m)


def _refined_points(parent: Hull) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Station, depth and half-breadth of the parent's immersed points, with more on its faired sections."""
    sections = parent.sections
    steps = np.ceil(_HEIGHTS * sections.height / parent.draught_m - 1e-9).clip(2).astype(int)
    piece = np.repeat(np.arange(len(steps)), steps + 1)
    s = (np.cumsum(steps + 1)[piece] - 1 - np.arange(len(piece))) / steps[piece]
    begins, s = s == 1, np.where(sections.falls[piece], 1 - s, s)
    y = np.abs(np.polynomial.polynomial.polyval(s, sections.coefficients[:, piece], tensor=False))
    station, depth = sections.station[piece], sections.depth[piece] + s * sections.height[piece]
    # Pieces meet at their ends: keep such a point once, and both sides of a level step at one depth.
    joins = np.flatnonzero(begins[1:] & (np.diff(station) == 0)) + 1
    joins = joins[np.abs(depth[joins] - depth[joins - 1]) < 1e-9 * parent.draught_m]
    depth[joins] = depth[joins - 1]
    kept = np.ones(len(y), dtype=bool)
    kept[joins] = np.abs(y[joins] - y[joins - 1]) > 1e-9 * parent.beam_m
    return station[kept], depth[kept], np.where(y > 1e-12 * parent.beam_m, y, 0)[kept]
