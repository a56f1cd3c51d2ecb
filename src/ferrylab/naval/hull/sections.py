"""The immersed sections of a hull, as cubics in depth, and their exact integrals."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import csr_array
from scipy.special import gammainc

from ferrylab.naval.hull.fairing import fair_slopes, hermite

_VALUES_PER_CHUNK = 1_000_000


@dataclass(frozen=True, eq=False)
class Sections:
    """Cubic pieces of ``count`` sections, by station and then from the keel up.

    A piece's top lies ``depth`` below the waterline. Its half-breadth is the sum of
    ``coefficients[n] * s**n``, where s runs from 0 at the top to 1 a distance ``height`` below.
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
        """Fair points that are sorted by station and then upwards. Those above water shape the curve too."""
        rises = (np.diff(station) == 0) & (np.diff(depth) < 0)
        lower = np.flatnonzero(rises)
        widths, gain = depth[lower] - depth[lower + 1], np.diff(half_breadth)[lower]
        first = np.diff(lower, prepend=-2) > 1 if smooth else np.ones(len(lower), dtype=bool)
        start, end = fair_slopes(widths, gain / widths, first)
        # A section that touches the centre plane does not cross it.
        start[(half_breadth[lower] == 0) & (start < 0)] = end[(half_breadth[lower + 1] == 0) & (end > 0)] = 0
        a, b, c = hermite(gain, start * widths, end * widths)
        # Cut each piece at the waterline, then expand it about its top, where the waves weigh most.
        cut = np.clip(depth[lower] / widths, 0, 1)
        a, b, c = a * cut, b * cut**2, c * cut**3
        about_top = np.array([half_breadth[lower] + a + b + c, -(a + 2 * b + 3 * c), b + 3 * c, -c])
        wet = cut > 0
        top = np.maximum(depth[lower + 1], 0)
        return cls(count, station[lower][wet], top[wet], (widths * cut)[wet], about_top[:, wet])

    @property
    def areas(self) -> np.ndarray:
        """Area of each section, both sides."""
        means = (1 / np.arange(1, 5)) @ self.coefficients
        return 2 * np.bincount(self.station, means * self.height, self.count)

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


def _moments(depth: np.ndarray, height: np.ndarray, decay: np.ndarray) -> np.ndarray:
    """∫ sⁿ exp(−decay · depth) over each band for n = 0 to 3, stacked. Recurring downwards is stable."""
    fall = np.maximum(np.outer(height, decay), 1e-30)
    at_bottom = np.exp(-fall)
    moments = [6 * gammainc(4, fall) / (fall * fall) ** 2]
    for power in (3, 2, 1):
        moments.insert(0, (fall * moments[0] + at_bottom) / power)
    at_top = height[:, None] * np.exp(-np.outer(depth, decay))
    return np.vstack([at_top * moment for moment in moments])
