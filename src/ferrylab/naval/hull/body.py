"""The immersed body that a table of offsets describes."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PchipInterpolator, make_interp_spline

from ferrylab.errors import InputError
from ferrylab.naval.hull.fairing import slope_matrices
from ferrylab.naval.hull.sections import Sections

MAX_STATIONS = 1000
_PANELS = 200  # round the girth and, at least, along the length, for the wetted area
_SAME_STATION = 1e-4  # of the length
_SAME_HEIGHT = 1e-9  # of the draught
_REACHES_WATERLINE = 1e-3  # of the draught: a top this close below the waterline is rounding
_NEAR_BASELINE = 0.05  # of the draught


@dataclass(frozen=True, eq=False)
class Hull:
    """One hull, symmetric about its centre plane. Build it with ``Hull.from_offsets``.

    The points are sorted by station and then upwards, and ``z_m`` is the height above the keel.
    ``smooth`` fairs them with cubics; otherwise they are joined by straight lines, as chines need.
    A blunt end is left open, as a dry transom, unless ``closed_transom`` is set. Of two blunt ends
    the larger is the transom, so x may run either way.
    """

    x_m: np.ndarray
    z_m: np.ndarray
    half_breadth_m: np.ndarray
    draught_m: float
    smooth: bool = True
    closed_transom: bool = False

    @classmethod
    def from_offsets(
        cls,
        x_m: ArrayLike,
        z_m: ArrayLike,
        half_breadth_m: ArrayLike,
        draught_m: float,
        *,
        smooth: bool = True,
        closed_transom: bool = False,
    ) -> Self:
        """Take points in any order and from any origin, or arrays that broadcast to a grid.

        z runs upwards, and the draught counts from ``keel_height``.
        """
        arrays = np.broadcast_arrays(*(np.asarray(v, dtype=float) for v in (x_m, z_m, half_breadth_m)))
        x, z, y = (array.ravel() for array in arrays)
        _check_points(x, z, y, draught_m)
        z = z - keel_height(z, draught_m)
        if z.max() < draught_m * (1 - _REACHES_WATERLINE):
            raise InputError(
                f"the offsets reach {z.max():g} m above the keel, short of the draught of {draught_m:g} m. "
                "Check the draught and the units, or add higher offsets."
            )
        z = np.where(np.abs(z - draught_m) < _SAME_HEIGHT * draught_m, draught_m, z)
        x, z, y = _in_section_order(_snapped(x), z, y)
        hull = cls(x, z, y, float(draught_m), smooth, closed_transom)
        hull._check_body()
        return hull

    def scaled(self, length_m: float, beam_m: float, draught_m: float) -> Self:
        """The same form, stretched to other main dimensions."""
        return replace(
            self,
            x_m=self.x_m * (length_m / self.length_m),
            z_m=self.z_m / self.draught_m * draught_m,
            half_breadth_m=self.half_breadth_m * (beam_m / self.beam_m),
            draught_m=draught_m,
        )

    @property
    def stations_m(self) -> np.ndarray:
        """The immersed stations, from one end of the immersed body to the other."""
        return self._immersed[0]

    @property
    def sections(self) -> Sections:
        return self._immersed[1]

    @property
    def length_m(self) -> float:
        """Immersed length."""
        return float(np.ptp(self.stations_m))

    @cached_property
    def beam_m(self) -> float:
        """Greatest immersed breadth at a station."""
        return 2 * float(self.sections.sample(4)[1].max())

    @property
    def volume_m3(self) -> float:
        return float(self.length_weights @ self.sections.areas)

    @property
    def block_coefficient(self) -> float:
        return self.volume_m3 / (self.length_m * self.beam_m * self.draught_m)

    @property
    def midship_area_m2(self) -> float:
        """Area of the largest section."""
        return float(self.sections.areas.max())

    @property
    def transom_area_m2(self) -> float:
        return float(self.sections.areas[[0, -1]].max())

    @cached_property
    def closed_ends(self) -> np.ndarray:
        """For the first and the last station, whether a flat face closes the hull there."""
        areas = self.sections.areas[[0, -1]]
        blunt = areas > 1e-9 * self.midship_area_m2
        return blunt if self.closed_transom else blunt & (np.arange(2) != areas.argmax())

    @cached_property
    def wetted_area_m2(self) -> float:
        """Area of the shell at rest, with a flat bottom and closed ends, without an open transom."""
        y, depth = self.girth_mesh(_PANELS)
        intervals = len(y) - 1
        between = np.linspace(0, intervals, intervals * (1 + _PANELS // intervals) + 1)
        x = np.interp(between, np.arange(len(y)), self.stations_m)
        loft = PchipInterpolator if self.smooth else partial(make_interp_spline, k=1)
        y, depth = loft(self.stations_m, np.array([y, depth]), axis=1)(x)
        return float(shell_area(x, y, depth) + self.closed_ends @ self.sections.areas[[0, -1]])

    @cached_property
    def lengthwise_slopes(self) -> tuple[np.ndarray, np.ndarray]:
        """Matrices from the secants between stations to the slopes at each interval's start and end.

        The curve of areas decides where the hull is straight and where a spline would ring.
        """
        widths = np.diff(self.stations_m)
        if not self.smooth:
            return np.eye(len(widths)), np.eye(len(widths))
        return slope_matrices(widths, np.diff(self.sections.areas) / widths)

    @cached_property
    def length_weights(self) -> np.ndarray:
        """Weights that integrate values at the stations over the length, exactly for the faired curve."""
        widths = np.diff(self.stations_m)
        start, end = self.lengthwise_slopes
        on_rises = widths**2 / 12 @ (start - end) / widths
        return np.convolve(widths, [0.5, 0.5]) - np.diff(on_rises, prepend=0, append=0)

    @property
    def short_stations_m(self) -> np.ndarray:
        """Stations that stop below the waterline without closing. They are carried up as a vertical side."""
        short = self.z_m < self.draught_m * (1 - _REACHES_WATERLINE)
        return self.x_m[self._is_top & short & (self.half_breadth_m > 0)]

    def girth_mesh(self, panels: int) -> tuple[np.ndarray, np.ndarray]:
        """Half-breadths and depths [m] at equal steps of girth from keel to waterline, a row a station."""
        depths, breadths = self.sections.sample(8)
        solid = np.abs(breadths).max(axis=1) > 0
        bounds = np.searchsorted(self.sections.station[solid], np.arange(self.sections.count + 1))
        outline = (breadths + 1j * depths)[solid]
        mesh = np.outer(1j * self._immersed[2], np.linspace(1, 0, panels + 1))
        for index in np.flatnonzero(np.diff(bounds)):
            points = outline[bounds[index] : bounds[index + 1]].ravel()
            points = np.concatenate([[1j * points[0].imag], points])
            girth = np.concatenate([[0], np.cumsum(np.abs(points[1:] - points[:-1]))])
            mesh[index] = np.interp(np.arange(panels + 1) * (girth[-1] / panels), girth, points)
        return mesh.real, mesh.imag

    @property
    def _is_top(self) -> np.ndarray:
        return np.diff(self.x_m, append=np.inf) > 0

    @cached_property
    def _immersed(self) -> tuple[np.ndarray, Sections, np.ndarray]:
        """Stations, their sections and the depth of the keel at each."""
        x, station = np.unique(self.x_m, return_inverse=True)
        depth, y = self.draught_m - self.z_m, self.half_breadth_m
        short = np.flatnonzero(self._is_top & (depth > 0) & (y > 0))
        added = ((station, station[short]), (depth, 0), (y, y[short]))
        station, depth, y = (np.insert(values, short + 1, extra) for values, extra in added)
        if not (depth[:-1][np.diff(station) == 0] > 0).any():
            raise InputError(_NO_BODY)
        sections = Sections.through(station, depth, y, len(x), self.smooth)
        x, keel, start = _between_ends(x, _keel_depths(station, depth, y), sections.areas > 0)
        kept = (sections.station >= start) & (sections.station < start + len(x))
        pieces = (sections.station[kept] - start, sections.depth[kept], sections.height[kept])
        return x, Sections(len(x), *pieces, sections.coefficients[:, kept]), keel

    def _check_body(self) -> None:
        count = int(self._is_top.sum())
        if count > MAX_STATIONS or 1.5 * count > len(self.x_m):
            raise InputError(
                f"the {len(self.x_m)} offsets lie at {count} different x. Give them by station: several "
                f"heights at each x, and at most {MAX_STATIONS} stations."
            )
        if len(self.stations_m) < 2:
            raise InputError(_NO_BODY)


_NO_BODY = (
    "the offsets enclose no volume below the waterline. Give two or more stations, with half-breadths "
    "above zero at two or more heights, and check the draught."
)


def keel_height(z_m: np.ndarray, draught_m: float) -> float:
    """The z that the draught counts from: the lowest point, or zero if that lies just below it."""
    lowest = float(z_m.min())
    return 0.0 if 0 <= lowest < _NEAR_BASELINE * draught_m <= z_m.max() - 0.95 * draught_m else lowest


def shell_area(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> float:
    """Area of both sides of a mesh with a row for each station ``x``, from its panels' diagonals."""
    y1, y2 = y[1:, 1:] - y[:-1, :-1], y[1:, :-1] - y[:-1, 1:]
    z1, z2 = z[1:, 1:] - z[:-1, :-1], z[1:, :-1] - z[:-1, 1:]
    across = (x[1:] - x[:-1])[:, None] ** 2 * ((y1 - y2) ** 2 + (z1 - z2) ** 2)
    return float(np.sqrt(across + (y1 * z2 - y2 * z1) ** 2).sum())


def _check_points(x: np.ndarray, z: np.ndarray, y: np.ndarray, draught_m: float) -> None:
    if not 0 < draught_m < np.inf:
        raise InputError(f"the draught is {draught_m:g} m. Give a draught above zero.")
    if not len(x):
        raise InputError(_NO_BODY)
    if not np.isfinite([x, z, y]).all():
        raise InputError("the offsets hold a value that is not a finite number. Remove that point.")
    if y.min() < -1e-9 * np.abs(y).max():
        raise InputError(f"a half-breadth is {y.min():g} m. Give one side of the hull, as positive numbers.")


def _snapped(x: np.ndarray) -> np.ndarray:
    """Give points whose x differ only by rounding the same station."""
    values, index = np.unique(x, return_inverse=True)
    apart = np.diff(values, prepend=-np.inf) > _SAME_STATION * np.ptp(values)
    return values[apart][np.cumsum(apart) - 1][index]


def _in_section_order(x: np.ndarray, z: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, ...]:
    """Sort by station and height, without repeats. A level step runs the way that the section goes on."""
    points = np.array([x, z, np.maximum(y, 0)])[:, np.lexsort((y, z, x))]
    x, z, y = points[:, np.diff(points, prepend=np.inf).any(axis=0)]
    edges = np.flatnonzero(np.diff([x, z], prepend=np.inf, append=np.inf).any(axis=0))
    for step in np.flatnonzero(np.diff(edges) > 1):
        low, high = edges[step], edges[step + 1]
        below = y[low - 1] if low and x[low - 1] == x[low] else 0
        above = y[high] if high < len(x) and x[high] == x[low] else 0
        if below > above:
            y[low:high] = y[low:high][::-1]
    return x, z, y


def _keel_depths(station: np.ndarray, depth: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Depth at which each section starts. A lone point marks the profile; a column of zeros gives NaN."""
    lone = np.bincount(station)[station] == 1
    opens = (np.diff(station, append=-1) == 0) & (np.roll(y, -1) > 0)
    keel = np.full(station[-1] + 1, np.nan)
    marks = lone | opens | (y > 0)
    np.fmax.at(keel, station[marks], depth[marks])
    return keel


def _between_ends(x: np.ndarray, keel: np.ndarray, solid: np.ndarray) -> tuple[np.ndarray, np.ndarray, int]:
    """The immersed stations, their keel depths and the index of the first.

    The body ends at a column of zeros, or where the profile rises through the waterline.
    """
    if not solid.any():
        raise InputError(_NO_BODY)
    x, keel, wet = x.copy(), keel.copy(), np.flatnonzero(keel > 0)
    start, stop = max(wet[0] - 1, 0), min(wet[-1] + 1, len(x) - 1)
    for end, inner in ((start, wet[0]), (stop, wet[-1])):
        if keel[end] < 0:
            share = max(keel[inner] / (keel[inner] - keel[end]), 0.01)
            x[end] = x[inner] + share * (x[end] - x[inner])
    known = ~np.isnan(keel)
    keel = np.interp(x, x[known], np.maximum(keel[known], 0))
    return x[start : stop + 1], keel[start : stop + 1], start
