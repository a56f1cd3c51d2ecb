"""Michell's (1898) wave resistance of a thin ship in deep water, for one hull or two side by side.

    R = 4ρg²/(πU²) ∫₀^∞ λ |A|² dμ,   A = ∬ ∂y/∂x · exp(k₀λ²z + ik₀λx) dx dz,

with k₀ = g/U², μ = tan θ and λ = sec θ for waves that travel at an angle θ to the track. Both
integrals of A are in closed form over the faired offsets, so no wave is too short for the table.
"""

from copy import copy
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline

from ferrylab.errors import InputError
from ferrylab.naval.froude import unit_speed_m_s
from ferrylab.naval.hull.body import Hull
from ferrylab.naval.hull.fairing import hermite
from ferrylab.naval.hull.sections import Sections

FROUDE_RANGE = (0.01, 5.0)
_LOG_DECAYS = np.arange(-8, 14, 0.2)  # ln(k₀λ²T) at which the depth integrals are tabulated
_VALUES_PER_CHUNK = 200_000


def wave_resistance_n(
    hull: Hull, speed_m_s: ArrayLike, density_kg_m3: float, spacing_m: float = 0.0, refinement: float = 1.0
) -> np.ndarray:
    """Wave resistance [N] at each speed, for Froude numbers from 0.01 to 5.

    With ``spacing_m``, the distance between centre planes, it is that of both hulls of a catamaran.
    ``refinement`` multiplies the reach and the density of the wave angles.
    """
    return WaveIntegral.of(hull).resistance_n(speed_m_s, density_kg_m3, spacing_m, refinement)


class WaveIntegral:
    """What the integral needs of a hull at every speed, worked out once.

    ``shapes`` are sets of sections on the hull's stations. They are held on unit length and draught,
    so they serve any stretching of the hull too.
    """

    def __init__(self, hull: Hull, shapes: list[Sections]) -> None:
        self._place(hull)
        decay = np.exp(_LOG_DECAYS)
        table = np.stack([shape.decayed(decay / hull.draught_m) for shape in shapes], axis=1)
        # The factor 1 + decay levels the table off at both ends.
        self._table = CubicSpline(_LOG_DECAYS, table * (1 + decay[:, None, None]) / hull.draught_m)

    @classmethod
    def of(cls, hull: Hull) -> Self:
        return cls(hull, [hull.sections])

    def moved(self, hull: Hull) -> Self:
        """The same shapes on the stations of ``hull``, which are as many."""
        moved = copy(self)
        moved._place(hull)
        return moved

    def _place(self, hull: Hull) -> None:
        self._hull = hull
        self._x = (hull.stations_m - hull.stations_m[0]) / hull.length_m
        self._jumps = _derivative_jumps(np.diff(self._x), *hull.lengthwise_slopes)

    def resistance_n(
        self, speed_m_s: ArrayLike, density_kg_m3: float, spacing_m: float = 0.0, refinement: float = 1.0
    ) -> np.ndarray:
        speeds, length = np.asarray(speed_m_s, dtype=float), self._hull.length_m
        proportions = (self._hull.draught_m / length, spacing_m / length)
        whole = np.ones((len(self._x), 1))
        froudes = speeds.ravel() / unit_speed_m_s(length)
        forms = [self.matrix(whole, froude, *proportions, refinement)[0, 0] for froude in froudes]
        return density_kg_m3 * speeds**2 * np.reshape(forms, speeds.shape)

    def matrix(
        self,
        lengthwise: np.ndarray,
        froude: float,
        draught_ratio: float,
        spacing_ratio: float = 0.0,
        refinement: float = 1.0,
    ) -> np.ndarray:
        """Q [m²] such that R = ρU²·cᵀQc for the hull Σ c[shape, column] · shape · lengthwise[:, column].

        c is flattened by rows. The ratios are to the length.
        """
        if not FROUDE_RANGE[0] * 0.999 <= froude <= FROUDE_RANGE[1] * 1.001:
            raise InputError(
                f"a Froude number is {froude:.3g}, outside {FROUDE_RANGE[0]:g} to {FROUDE_RANGE[1]:g}. "
                "Check the speeds and the hull's length."
            )
        k0 = froude**-2
        blunt = bool(self._hull.closed_ends.any())
        secants, weights = _wave_angles(k0, draught_ratio, spacing_ratio, blunt, refinement)
        chunk = _VALUES_PER_CHUNK // len(self._x)
        parts = (secants[start : start + chunk] for start in range(0, len(secants), chunk))
        waves = np.vstack([self._amplitudes(k0 * s, k0 * draught_ratio * s**2, lengthwise) for s in parts])
        return 4 / np.pi * (k0 * draught_ratio) ** 2 * ((waves.conj().T * weights) @ waves).real

    def _amplitudes(self, wavenumber: np.ndarray, decay: np.ndarray, lengthwise: np.ndarray) -> np.ndarray:
        over_depth = self._table(np.clip(np.log(decay), _LOG_DECAYS[0], _LOG_DECAYS[-1]))
        weights = self._station_weights(wavenumber) / (1 + decay[:, None])
        terms = (weights[:, :, None] * over_depth).reshape(-1, len(self._x))
        real, imaginary = (terms @ lengthwise).reshape(2, len(decay), -1)
        return real + 1j * imaginary

    def _station_weights(self, wavenumber: np.ndarray) -> np.ndarray:
        """Real and imaginary weights that turn values f at the stations into ∫ f′(x)·exp(ikx) dx.

        Integrating a piecewise cubic by parts leaves only the jumps in its derivatives.
        """
        # One tangent of the half angle costs less than a cosine and a sine.
        tangent, per_k = np.tan(np.outer(wavenumber / 2, self._x)), 1 / wavenumber[:, None]
        doubled = 2 / (1 + tangent * tangent)
        waves = np.array([doubled - 1, doubled * tangent])
        slope, bend, twist = (waves @ jump for jump in self._jumps)
        odd = (slope - twist * per_k**2) * per_k
        on_rises = bend * -(per_k**2)
        on_rises[0] -= odd[1]
        on_rises[1] += odd[0]
        first, last = self._hull.closed_ends
        padded = np.concatenate([first * waves[..., :1], on_rises, last * waves[..., -1:]], axis=-1)
        return padded[..., :-1] - padded[..., 1:]


def _derivative_jumps(widths: np.ndarray, start: np.ndarray, end: np.ndarray) -> list[np.ndarray]:
    """Matrices from the rises between stations to the jumps in f′, f″ and f‴ at the stations."""
    a, b, c = hermite(np.eye(len(widths)), start, end)
    h = widths[:, None]
    sides = ((a, a + 2 * b + 3 * c), (2 * b / h, (2 * b + 6 * c) / h), (6 * c / h**2, 6 * c / h**2))
    none = np.zeros((1, len(widths)))
    return [(np.vstack([after, none]) - np.vstack([none, before])) / widths for after, before in sides]


def _wave_angles(
    k0: float, draught: float, spacing: float, blunt: bool, refinement: float
) -> tuple[np.ndarray, np.ndarray]:
    """Nodes λ and weights for ∫ λ|A|² dμ on a hull of unit length.

    The integrand is even and analytic in μ, so the midpoint rule converges geometrically once its step
    resolves the beat of bow against stern, and of one hull against the other. The nodes reach to where
    the waves are short beside both length and draught.
    """
    reach = refinement * max(10, np.sqrt(150 / (k0 * draught)), 80 / k0)
    step = 2 * np.pi / (refinement * (1.1 * k0 + 14) + 2.2 * k0 * spacing * reach)
    tangents = np.arange(step / 2, reach, step)
    secants = np.sqrt(1 + tangents**2)
    weights = step * secants * _tail_window(tangents / reach, 3 if blunt else 5)
    if spacing:
        weights *= 4 * np.cos(k0 * spacing * secants * tangents / 2) ** 2
    return secants, weights


def _tail_window(position: np.ndarray, power: int) -> np.ndarray:
    """Weights that fade out smoothly at 1, with a hump that makes up for a tail that falls as μ^−power."""
    fade = np.cos(np.pi * np.maximum(position - 0.5, 0)) ** 2
    return fade * (1 + _HUMPS[power] * (1 - fade))


def _hump(power: int) -> float:
    position = np.linspace(0.5, 1, 1001)
    fade, tail = np.cos(np.pi * (position - 0.5)) ** 2, position**-power
    missing = 2 ** (power - 1) / (power - 1) - np.trapezoid(fade * tail, position)
    return float(missing / np.trapezoid(fade * (1 - fade) * tail, position))


_HUMPS = {power: _hump(power) for power in (3, 5)}
