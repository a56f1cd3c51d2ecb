"""A hull from main particulars: good for motions and squat, with no bulb, skeg or immersed transom."""

from functools import cache, cached_property

import numpy as np
from scipy.optimize import brentq
from scipy.special import beta

from ferrylab.errors import InputError
from ferrylab.naval.hull.body import Hull

_STATIONS_A_HALF = 20
_POINTS = 13
_FULLEST_END, _FINE_END, _HOLLOWEST_END = 0.992, 0.45, 0.3  # coefficients of a half body
_FULLEST = 0.98  # a fuller curve is taken as this
_V_SECTION, _BOX_SECTION = 0.5, 0.995  # area over breadth and depth


def hull_from_particulars(
    length_m: float,
    beam_m: float,
    draught_m: float,
    volume_m3: float,
    *,
    midship_coefficient: float,
    waterplane_coefficient: float,
    lcb_pct: float,
    lcf_pct: float,
) -> Hull:
    """One hull or demihull that meets these particulars, with x forward from its stern.

    The length is the waterline's, and the centres are in per cent of it, forward of its middle. Section area
    and waterline breadth each fall as (1 − |u|^p)^q from their greatest value, in each half body its own way.
    Sections are superellipses, from a V to a box, and the keel rises where that keeps them so.
    """
    block = volume_m3 / (length_m * beam_m * draught_m)
    _check(block, midship_coefficient, waterplane_coefficient)
    areas = _Curve("lcb_pct", block / midship_coefficient, lcb_pct)
    breadths = _Curve("lcf_pct", waterplane_coefficient, lcf_pct)
    u = _stations(areas.peak, breadths.peak)
    area, breadth = midship_coefficient * areas.at(u), breadths.at(u)
    fullness = np.divide(area, breadth, out=np.full_like(u, _V_SECTION), where=breadth > 0)
    # Abaft the largest section a ship loses area by raising its bottom as much as by turning to a V.
    least = np.where(u < areas.peak, (fullness + midship_coefficient) / 2, 0).clip(_V_SECTION, _BOX_SECTION)
    depth = np.minimum(fullness / least, 1)
    across, down = _sections(fullness / depth)
    return Hull.from_offsets(
        length_m / 2 * (u[:, None] + 1),
        draught_m * (1 - depth[:, None] * down),
        beam_m / 2 * breadth[:, None] * across,
        draught_m,
        smooth=False,
        bow_at_high_x=True,
        baseline_z_m=0.0,
        in_girth_order=True,
    )


def _check(block: float, midship: float, waterplane: float) -> None:
    for name, value in (("midship_coefficient", midship), ("waterplane_coefficient", waterplane)):
        if not block < value <= 1:
            raise InputError(
                f"{name} is {value:.3g}, but a hull with a block coefficient of {block:.3g} on its "
                "waterline needs one above that, and 1 at most. Correct it, or the displacement."
            )


def furthest_centre_pct(coefficient: float) -> float:
    """How far from the middle the centre of a curve with this prismatic or waterplane coefficient can lie."""
    return _Curve("", coefficient, 0.0).furthest_pct


class _Curve:
    """Area or breadth over its greatest value, along u from −1 at the stern to 1 at the bow."""

    def __init__(self, name: str, coefficient: float, centre_pct: float) -> None:
        self.coefficient, self.centre = min(coefficient, _FULLEST), centre_pct / 50
        self._filling = _FULLEST_END - self.coefficient
        self._fining = min(self._filling, max(self.coefficient - _FINE_END, self.coefficient / 10))
        self._most = self._filling + max(self.coefficient - self._fining - _HOLLOWEST_END, 0)
        self.furthest_pct = 49.9 * (self._miss(self._most) + self.centre)
        if abs(centre_pct) > 1.001 * self.furthest_pct:
            raise InputError(
                f"{name} is {centre_pct:.3g}, but at a coefficient of {coefficient:.3g} that centre can lie "
                f"only {self.furthest_pct:.2g} % of the length from the middle. Correct it, or give offsets."
            )

    @cached_property
    def _lean(self) -> float:
        return brentq(self._miss, -self._most, self._most, xtol=1e-6)

    @property
    def peak(self) -> float:
        return self._shape(self._lean)[0]

    def _shape(self, lean: float) -> tuple[float, float, float]:
        """The peak's place and the coefficients aft and forward, for a centre that leans forward.

        One half fills as the other fines. Once either has gone far, the peak moves to keep the mean.
        """
        gain = min(abs(lean), self._filling)
        loss = min(gain, self._fining) + (abs(lean) - gain)
        peak = (gain - loss) / (gain + loss) if lean else 0.0
        fine, full = self.coefficient - loss, self.coefficient + gain
        return (peak, fine, full) if lean > 0 else (-peak, full, fine)

    def _miss(self, lean: float) -> float:
        peak, aft, fore = self._shape(lean)
        moment = (1 - peak) ** 2 * _moment(fore) - (1 + peak) ** 2 * _moment(aft)
        return peak + moment / (2 * self.coefficient) - self.centre

    def at(self, u: np.ndarray) -> np.ndarray:
        """Values whose polygon has the coefficient and the centre, which the bare curve's would just miss."""
        peak, aft, fore = self._shape(self._lean)
        is_aft = u < peak
        p, q = np.where(is_aft[:, None], _exponents(aft), _exponents(fore)).T
        drop = 1 - (1 - np.minimum(np.abs(u - peak) / np.where(is_aft, 1 + peak, 1 - peak), 1) ** p) ** q
        weights = np.convolve(np.diff(u), [0.25, 0.25])
        sums = np.array([weights, weights * u])
        modes = drop * (1 - drop) * np.array([is_aft, ~is_aft])
        missing = self.coefficient * np.array([1, self.centre]) - sums @ (1 - drop)
        return 1 - drop + np.linalg.solve(sums @ modes.T, missing).clip(-1, 1) @ modes


@cache
def _coefficient_of_hollowness() -> tuple[np.ndarray, np.ndarray]:
    q = np.geomspace(200, 1, 400)
    return beta(0.5, q + 1) / 2, q


def _exponents(coefficient: float) -> tuple[float, float]:
    """p and q of the half body (1 − u^p)^q with this mean: fuller than a parabola by p, or hollow by q."""
    hollowness = float(np.interp(coefficient, *_coefficient_of_hollowness()))
    return max(coefficient / (1 - coefficient), 2), hollowness


def _moment(coefficient: float) -> float:
    p, q = _exponents(coefficient)
    return beta(2 / p, q + 1) / p


def _stations(*peaks: float) -> np.ndarray:
    """They close up towards the ends, and one lies at each curve's peak."""
    even = np.linspace(-1, 1, 2 * _STATIONS_A_HALF + 1)
    u = 0.1 * even + 0.9 * np.sin(np.pi / 2 * even)
    for peak in peaks:
        u = np.union1d(u[(np.abs(u - peak) > 0.005) | np.isin(u, peaks)], [peak])
    return u


def _superellipse(exponent: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Half-breadth and depth of unit sections from keel to waterline, a row for each exponent."""
    rising = np.sin(np.linspace(0, np.pi / 2, _POINTS)) ** (2 / exponent[:, None])
    return rising, rising[:, ::-1]


@cache
def _fullness_of_exponents() -> tuple[np.ndarray, np.ndarray]:
    exponents = np.geomspace(1, 60, 400)
    across, down = _superellipse(exponents)
    return -np.trapezoid(across, down), exponents


def _sections(fullness: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Unit sections of these area coefficients. One that no box can hold swells below the waterline."""
    across, down = _superellipse(np.interp(np.minimum(fullness, _BOX_SECTION), *_fullness_of_exponents()))
    swell = across * down
    missing = fullness + np.trapezoid(across, down)
    return across - swell * (missing / np.trapezoid(swell, down))[:, None], down
