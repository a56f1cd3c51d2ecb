"""The immersed sections of a hull, as cubics in depth, and their exact integrals."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import csr_array
from scipy.special import gammainc

from ferrylab.naval.hull.fairing import fair_slopes, hermite

_VALUES_PER_CHUNK = 1_000_000
_FLAT = 100  # breadth gained over height: a flatter piece is a flat of bottom, and is not faired
_OVERSHOOT = 2e-3  # of the greatest half-breadth: how far a crest may stand outside its two offsets


@dataclass(frozen=True, eq=False)
class Sections:
    """Cubic pieces of ``count`` sections, by station and then along the girth from the keel.

    A piece's top lies ``depth`` below the waterline. Its half-breadth is the sum of
    ``coefficients[n] * s**n``, where s runs from 0 at the top to 1 a distance ``height`` below.
    Where the girth runs downwards, as on the inner side of a skeg, the water is inboard and the
    coefficients are negated. The pieces at one depth then add up to half the hull's thickness there.
    """

    count: int
    station: np.ndarray
    depth: np.ndarray
    height: np.ndarray
    coefficients: np.ndarray

    @classmethod
    def through(
        cls, station: np.ndarray, depth: np.ndarray, half_breadth: np.ndarray, count: int, smooth: bool = True
    ) -> Self:
        """Fair points that are in order of station and girth. Those above water shape the curve too."""
        rises = -np.diff(depth)
        begin = np.flatnonzero((np.diff(station) == 0) & (rises != 0))
        falls, widths, gain = rises[begin] < 0, np.abs(rises[begin]), np.diff(half_breadth)[begin]
        flat = np.abs(gain) > _FLAT * widths
        first = (np.diff(begin, prepend=-2) > 1) | (falls != np.roll(falls, 1)) | flat | np.roll(flat, 1)
        start, end = np.multiply(fair_slopes(widths, gain / widths, first | (not smooth)), widths)
        lower, upper = begin + falls, begin + ~falls
        gain, start, end = np.where(falls, [-gain, -end, -start], [gain, start, end])
        a, b, c = _within_offsets(half_breadth[lower], gain, start, end, _OVERSHOOT * half_breadth.max())
        # Cut each piece at the waterline, then expand it about its top, where the waves weigh most.
        cut = np.clip(depth[lower] / widths, 0, 1)
        a, b, c = a * cut, b * cut**2, c * cut**3
        about_top = np.array([half_breadth[lower] + a + b + c, -(a + 2 * b + 3 * c), b + 3 * c, -c])
        about_top, wet = np.where(falls, -about_top, about_top), cut > 0
        top = np.maximum(depth[upper], 0)
        return cls(count, station[lower][wet], top[wet], (widths * cut)[wet], about_top[:, wet])

    @property
    def areas(self) -> np.ndarray:
        """Area of each section, both sides."""
        means = (1 / np.arange(1, 5)) @ self.coefficients
        return 2 * np.bincount(self.station, means * self.height, self.count)

    @property
    def depth_moments(self) -> np.ndarray:
        """Each section's area times the depth of its centre."""
        means, levers = (1 / np.array([np.arange(1, 5), np.arange(2, 6)])) @ self.coefficients
        moments = self.height * (means * self.depth + levers * self.height)
        return 2 * np.bincount(self.station, moments, self.count)

    @property
    def falls(self) -> np.ndarray:
        """For each piece, whether the girth runs downwards along it."""
        return (1 / np.arange(1, 5)) @ self.coefficients < 0

    def waterline_breadths(self, power: int = 1) -> np.ndarray:
        """Each section's breadth of waterplane, both sides. A ``power`` of 3 gives thrice its inertia."""
        at_surface = np.where(self.depth == 0, self.coefficients[0] ** power, 0)
        return np.maximum(2 * np.bincount(self.station, at_surface, self.count), 0)

    def thickness(self, depths: np.ndarray) -> np.ndarray:
        """The breadth of solid hull, both sides: a row a depth, a column a station."""
        s = (depths[:, None] - self.depth) / self.height
        half = np.polynomial.polynomial.polyval(s, self.coefficients, tensor=False) * ((s >= 0) & (s < 1))
        return 2 * np.array([np.bincount(self.station, row, self.count) for row in half])

    def outlines(self, per_piece: int) -> list[np.ndarray]:
        """Each section as half-breadth + i·depth, along the girth from the centre plane; empty if dry."""
        depths, breadths = self.sample(per_piece)
        points = np.abs(breadths) + 1j * depths
        points = np.where(self.falls[:, None], points[:, ::-1], points)
        solid = np.abs(breadths).max(axis=1) > 0
        bounds = np.searchsorted(self.station[solid], np.arange(1, self.count))
        lines = [pieces.ravel() for pieces in np.split(points[solid], bounds)]
        return [np.concatenate([1j * line[:1].imag, line]) for line in lines]

    def sample(self, per_piece: int) -> tuple[np.ndarray, np.ndarray]:
        """Depths and half-breadths, a row for each piece, from its bottom to its top."""
        s = np.linspace(1, 0, per_piece + 1)
        half_breadths = self.coefficients.T @ s ** np.arange(4)[:, None]
        return self.depth[:, None] + self.height[:, None] * s, half_breadths

    def decayed(self, decay: np.ndarray) -> np.ndarray:
        """∫ half-breadth · exp(−decay · depth) d(depth) in closed form: a row a decay, a column a station."""
        bands, band = np.unique(self.depth + 1j * self.height, return_inverse=True)
        columns = band + len(bands) * np.arange(4)[:, None]
        gather = csr_array(
            (self.coefficients.ravel(), (np.tile(self.station, 4), columns.ravel())),
            shape=(self.count, 4 * len(bands)),
        )
        chunks = np.array_split(decay, min(len(decay), 1 + len(decay) * len(bands) // _VALUES_PER_CHUNK))
        return np.hstack([gather @ _moments(bands.real, bands.imag, chunk) for chunk in chunks]).T


def _within_offsets(
    base: np.ndarray, gain: np.ndarray, start: np.ndarray, end: np.ndarray, allowed: float
) -> np.ndarray:
    """Hermite coefficients, drawn towards monotone until no piece overshoots or crosses the centre plane."""
    bounds = np.minimum(0, 3 * gain), np.maximum(0, 3 * gain)
    free = np.array(hermite(gain, start, end))
    held = np.array(hermite(gain, np.clip(start, *bounds), np.clip(end, *bounds)))
    curve = np.linspace(0, 1, 17)[:, None] ** np.arange(1, 4) @ free
    over, under = curve.max(axis=0) - np.maximum(gain, 0), np.minimum(gain, 0) - curve.min(axis=0)
    room = np.minimum(allowed, base + np.minimum(gain, 0))
    tiny = np.finfo(float).tiny
    share = np.minimum(allowed / np.maximum(over, allowed + tiny), room / np.maximum(under, room + tiny))
    return held + share * (free - held)


def _moments(depth: np.ndarray, height: np.ndarray, decay: np.ndarray) -> np.ndarray:
    """∫ sⁿ exp(−decay · depth) over each band for n = 0 to 3, stacked. Recurring downwards is stable."""
    fall = np.maximum(np.outer(height, decay), 1e-30)
    at_bottom = np.exp(-fall)
    moments = [6 * gammainc(4, fall) / (fall * fall) ** 2]
    for power in (3, 2, 1):
        moments.insert(0, (fall * moments[0] + at_bottom) / power)
    at_top = height[:, None] * np.exp(-np.outer(depth, decay))
    return np.vstack([at_top * moment for moment in moments])
