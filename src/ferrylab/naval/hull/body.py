"""The immersed body that a table of offsets describes."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PchipInterpolator, make_interp_spline

from ferrylab.errors import InputError
from ferrylab.naval.hull.fairing import slope_matrices
from ferrylab.naval.hull.hydrostatics import Hydrostatics, hydrostatics_of
from ferrylab.naval.hull.sections import Sections
from ferrylab.naval.hull.stations import as_drawn, baseline_above_appendage, in_stations, keel_line

MAX_STATIONS = 1000
_PANELS = 200  # round the girth and, at least, along the length, for the wetted area
_SAME_HEIGHT = 1e-9  # of the draught
_REACHES_WATERLINE = 2e-3  # of the draught: a top this close below the waterline is rounding
_NEAR_BASELINE = 0.05  # of the draught
_CLOSED = 0.2  # of a section's greatest half-breadth
CENTRE_PLANE_NOISE = 2e-3  # of the greatest half-breadth: a point may lie this far across


@dataclass(frozen=True, eq=False)
class Hull:
    """One hull, symmetric about its centre plane. Build it with ``Hull.from_offsets``.

    The points are in order of station and then of girth, and ``z_m`` is the height above the baseline.
    ``smooth`` fairs them with cubics; otherwise they are joined by straight lines, as chines need.
    A blunt bow is closed. A blunt stern is left open, as a dry transom, unless ``closed_transom`` is set.
    x may run either way: the form tells which end is the bow, unless ``bow_at_high_x`` does.
    """

    x_m: np.ndarray
    z_m: np.ndarray
    half_breadth_m: np.ndarray
    draught_m: float
    smooth: bool = True
    closed_transom: bool = False
    bow_at_high_x: bool | None = None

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
        bow_at_high_x: bool | None = None,
        baseline_z_m: float | None = None,
        in_girth_order: bool = False,
    ) -> Self:
        """Take points in any order and from any origin, or arrays that broadcast to a grid.

        z runs upwards, and the draught counts from ``baseline_z_m``, by default ``baseline_height``.
        With ``in_girth_order`` each station's points are taken exactly as they come.
        """
        arrays = np.broadcast_arrays(*(np.asarray(v, dtype=float) for v in (x_m, z_m, half_breadth_m)))
        x, z, y = (array.ravel() for array in arrays)
        _check_points(x, z, y, draught_m)
        x, z, y = (as_drawn if in_girth_order else in_stations)(x, z, y)
        z = z - (baseline_height(x, z, y, draught_m) if baseline_z_m is None else baseline_z_m)
        if z.max() < draught_m * (1 - _REACHES_WATERLINE):
            raise InputError(
                f"the offsets reach {z.max():g} m above the keel, short of the draught of {draught_m:g} m. "
                "Check the draught and the units, or add higher offsets."
            )
        z = np.where(np.abs(z - draught_m) < _SAME_HEIGHT * draught_m, draught_m, z)
        hull = cls(x, z, y, float(draught_m), smooth, closed_transom, bow_at_high_x)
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

    def through(self, x_m: np.ndarray, z_m: np.ndarray, half_breadth_m: np.ndarray, draught_m: float) -> Self:
        """A hull of this one's settings through other points, in girth order and above the same baseline."""
        x, z, y = as_drawn(x_m, z_m, half_breadth_m)
        z = np.where(np.abs(z - draught_m) < _SAME_HEIGHT * draught_m, draught_m, z)
        return replace(self, x_m=x, z_m=z, half_breadth_m=y, draught_m=float(draught_m))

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

    @cached_property
    def hydrostatics(self) -> Hydrostatics:
        """The waterline, the coefficients of form, the centres, the metacentre and the bulb."""
        form = (self.beam_m, self.draught_m, self.smooth, self.bow_at_high_x)
        return hydrostatics_of(self.stations_m, self.sections, *form)

    @property
    def section_areas_m2(self) -> np.ndarray:
        """Immersed area at each of ``stations_m``."""
        return self.sections.areas

    @property
    def waterline_breadths_m(self) -> np.ndarray:
        """Breadth of the waterplane at each of ``stations_m``: zero over a submerged bulb."""
        return self.sections.waterline_breadths()

    def contours(self, per_piece: int = 4) -> list[np.ndarray]:
        """For each of ``stations_m``, rows of half-breadth and depth [m] along the immersed girth.

        A contour starts on the centre plane. One without area has no rows.
        """
        lines = self.sections.outlines(per_piece if self.smooth else 1)
        lines = [line[np.abs(np.diff(line, prepend=np.inf)) > 1e-9 * self.beam_m] for line in lines]
        return [np.column_stack([line.real, line.imag]) for line in lines]

    @property
    def transom_area_m2(self) -> float:
        """Immersed area of the stern's last section."""
        return float(self.sections.areas[0 if self.hydrostatics.bow_at_high_x else -1])

    @cached_property
    def closed_ends(self) -> np.ndarray:
        """For the first and the last station, whether a flat face closes the hull there."""
        blunt = self.sections.areas[[0, -1]] > 1e-9 * self.midship_area_m2
        if self.closed_transom or not blunt.any():
            return blunt
        return blunt & (np.arange(2) == self.hydrostatics.bow_at_high_x)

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
        """Stations that stop below the waterline without closing. They are carried up as a vertical side.

        Those that stop on the flat of side, between complete stations, leave no doubt and are not listed.
        """
        short = self._is_open_top & (self.z_m < self.draught_m * (1 - _REACHES_WATERLINE))
        complete = self.x_m[self._is_top & ~short]
        between = (self.x_m > complete.min(initial=np.inf)) & (self.x_m < complete.max(initial=-np.inf))
        share = self.half_breadth_m / (self.beam_m / 2)
        return self.x_m[short & (share > 0.01) & ~(between & (share > 0.99))]

    def girth_mesh(self, panels: int) -> tuple[np.ndarray, np.ndarray]:
        """Half-breadths and depths [m] at equal steps of girth from keel to waterline, a row a station."""
        mesh = np.outer(1j * self._immersed[2], np.linspace(1, 0, panels + 1))
        for index, points in enumerate(self.sections.outlines(8 if self.smooth else 1)):
            if len(points):
                girth = np.concatenate([[0], np.cumsum(np.abs(points[1:] - points[:-1]))])
                mesh[index] = np.interp(np.arange(panels + 1) * (girth[-1] / panels), girth, points)
        return mesh.real, mesh.imag

    @property
    def _is_top(self) -> np.ndarray:
        return np.diff(self.x_m, append=np.inf) > 0

    @property
    def _is_open_top(self) -> np.ndarray:
        """The last point of each section that does not close, as a bulb does, towards the centre plane."""
        y, station = self.half_breadth_m, np.cumsum(self._is_top) - self._is_top
        widest = np.zeros(station[-1] + 1)
        np.maximum.at(widest, station, y)
        closing = (y < _CLOSED * widest[station]) & (np.diff(y, prepend=0) < -np.diff(self.z_m, prepend=0))
        return self._is_top & (y > 0) & ~closing

    @cached_property
    def _immersed(self) -> tuple[np.ndarray, Sections, np.ndarray]:
        """Stations, their sections and the depth of the keel at each."""
        x, station = np.unique(self.x_m, return_inverse=True)
        depth, y = self.draught_m - self.z_m, self.half_breadth_m
        short = np.flatnonzero(self._is_open_top & (depth > 0))
        added = ((station, station[short]), (depth, 0), (y, y[short]))
        station, depth, y = (np.insert(values, short + 1, extra) for values, extra in added)
        if not (np.maximum(depth[:-1], depth[1:]) > 0)[(np.diff(station) == 0) & (np.diff(depth) != 0)].any():
            raise InputError(_NO_BODY)
        sections = Sections.through(station, depth, y, len(x), self.smooth)
        x, keel, start = _between_ends(x, -keel_line(station, -depth, y), sections.areas > 0)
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


def baseline_height(x_m: np.ndarray, z_m: np.ndarray, half_breadth_m: np.ndarray, draught_m: float) -> float:
    """As ``keel_height``, for points in stations, but not counting a dome or skeg below the keel."""
    keel = baseline_above_appendage(x_m, z_m, half_breadth_m, draught_m)
    return keel_height(z_m, draught_m) if keel is None else keel


def shell_area(x: np.ndarray, y: np.ndarray, z: np.ndarray, is_shell: np.ndarray | None = None) -> float:
    """Area of both sides of a mesh with a row for each station ``x``, from its panels' diagonals.

    ``is_shell`` marks the panels that count: by default, the mesh's own ``shell_panels``.
    """
    y1, y2 = y[1:, 1:] - y[:-1, :-1], y[1:, :-1] - y[:-1, 1:]
    z1, z2 = z[1:, 1:] - z[:-1, :-1], z[1:, :-1] - z[:-1, 1:]
    across = (x[1:] - x[:-1])[:, None] ** 2 * ((y1 - y2) ** 2 + (z1 - z2) ** 2)
    is_shell = shell_panels(y, z) if is_shell is None else is_shell
    return float((np.sqrt(across + (y1 * z2 - y2 * z1) ** 2) * is_shell).sum())


def shell_panels(y: np.ndarray, z: np.ndarray) -> np.ndarray:
    """Panels that lie in the centre plane or the waterplane are gaps in a section, and no shell."""
    solid = _any_corner(y > 1e-9 * y.max())
    is_stem = ~solid.any(axis=1, keepdims=True)
    return (solid | is_stem) & _any_corner(z != 0)


def _any_corner(marks: np.ndarray) -> np.ndarray:
    along = marks[1:] | marks[:-1]
    return along[:, 1:] | along[:, :-1]


def _check_points(x: np.ndarray, z: np.ndarray, y: np.ndarray, draught_m: float) -> None:
    if not 0 < draught_m < np.inf:
        raise InputError(f"the draught is {draught_m:g} m. Give a draught above zero.")
    if not len(x):
        raise InputError(_NO_BODY)
    if not np.isfinite([x, z, y]).all():
        raise InputError("the offsets hold a value that is not a finite number. Correct that point.")
    if y.min() < -CENTRE_PLANE_NOISE * np.abs(y).max():
        raise InputError(f"a half-breadth is {y.min():g} m. Give one side of the hull, as positive numbers.")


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
