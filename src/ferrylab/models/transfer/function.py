"""A ship's heave or pitch as a rational function of s, per metre of wave amplitude."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce
from typing import TYPE_CHECKING, Any

import numpy as np

from ferrylab.formula.expression import as_expr

if TYPE_CHECKING:
    from scipy import signal

# In very long waves a ship rides the surface: it heaves with the wave, and there is no slope to pitch to.
STATIC_GAIN = {"heave": 1.0, "pitch": 0.0}


@dataclass(frozen=True)
class TransferFunction:
    """Coefficients in s (rad/s of encounter), highest power first. Time goes as e^(+iωt)."""

    motion: str
    numerator: tuple[float, ...]
    denominator: tuple[float, ...]

    @classmethod
    def monic(cls, motion: str, numerator: Any, denominator: Any, unit_rad_s: float = 1) -> TransferFunction:
        """From polynomials in s/``unit_rad_s``, with the denominator's leading coefficient made 1."""
        top, bottom = (p / unit_rad_s ** np.arange(len(p))[::-1] for p in (numerator, denominator))
        return cls(motion, tuple((top / bottom[0]).tolist()), tuple((bottom / bottom[0]).tolist()))

    def __call__(self, encounter_frequency_rad_s: Any) -> np.ndarray:
        """The complex response."""
        s = 1j * np.asarray(encounter_frequency_rad_s, dtype=float)
        # NumPy's complex division rounds x/x, but not 1/1: this keeps the gain at zero frequency exact.
        static = self.denominator[-1] or 1.0
        return np.polyval(np.divide(self.numerator, static), s) / np.polyval(
            np.divide(self.denominator, static), s
        )

    @property
    def order(self) -> tuple[int, int]:
        """The degrees (m, n) of the numerator and the denominator."""
        return len(self.numerator) - 1, len(self.denominator) - 1

    @property
    def poles(self) -> np.ndarray:
        return np.sort_complex(np.roots(self.denominator))

    @property
    def zeros(self) -> np.ndarray:
        return np.sort_complex(np.roots(self.numerator))

    @property
    def is_stable(self) -> bool:
        return bool((self.poles.real < 0).all())

    def scaled(self, length_ratio: float) -> TransferFunction:
        """For a hull ``length_ratio`` times as long, at the same Froude number.

        By Froude's law frequencies fall with the root of the ratio, and pitch per metre of wave with
        the ratio itself.
        """
        gain = 1 / length_ratio if self.motion == "pitch" else 1.0
        numerator = gain * np.array(self.numerator)
        return self.monic(self.motion, numerator, np.array(self.denominator), length_ratio**-0.5)

    def to_scipy(self) -> signal.TransferFunction:
        """The same system for ``scipy.signal``, whose ``to_ss`` and ``to_zpk`` give the other forms."""
        from scipy import signal

        return signal.TransferFunction(self.numerator, self.denominator)

    def amplitude_and_phase(self, frequency_rad_s: Any) -> tuple[Any, Any]:
        """Amplitude, and phase in degrees, in real arithmetic: the frequency may be an ``Expr``."""
        a, b = _real_and_imaginary(self.numerator, frequency_rad_s, "numerator")
        c, d = _real_and_imaginary(self.denominator, frequency_rad_s, "denominator")
        return np.sqrt((a**2 + b**2) / (c**2 + d**2)), np.arctan2(b * c - a * d, a * c + b * d) * (
            180 / np.pi
        )

    def describe(self) -> str:
        """The fraction, its poles and its zeros, for fixed-width type."""
        top, bottom = _polynomial_text(self.numerator), _polynomial_text(self.denominator)
        fraction = [f"{self.motion}(s) = N(s) / D(s)", f"N(s) = {top}", f"D(s) = {bottom}"]
        roots = [f"poles: {roots_text(self.poles)}", f"zeros: {roots_text(self.zeros)}"]
        return "\n".join(line.rstrip() for line in [*fraction, "", *roots])

    def to_dict(self) -> dict[str, Any]:
        return {"motion": self.motion, "numerator": [*self.numerator], "denominator": [*self.denominator]}

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> TransferFunction:
        return cls(saved["motion"], tuple(saved["numerator"]), tuple(saved["denominator"]))


def roots_text(roots: np.ndarray) -> str:
    """Real roots, and each conjugate pair once."""
    upper = roots[roots.imag >= 0]
    return ", ".join(f"{root.real:.4g}" + (f" ± {root.imag:.4g}j" if root.imag else "") for root in upper)


def _real_and_imaginary(coefficients: tuple[float, ...], frequency: Any, label: str) -> tuple[Any, Any]:
    """A polynomial at s = iω: its even powers are real and its odd powers imaginary."""
    rising, square = coefficients[::-1], frequency**2
    even, odd = (
        reduce(lambda rest, c: c - square * rest, part[::-1]) for part in (rising[::2], rising[1::2])
    )
    if isinstance(frequency, np.ndarray | float | int):
        return even, odd * frequency
    return as_expr(even).named(f"{label}_real"), (odd * frequency).named(f"{label}_imaginary")


def _polynomial_text(coefficients: tuple[float, ...]) -> str:
    terms = []
    for power, value in reversed(list(enumerate(reversed(coefficients)))):
        factor = "" if abs(value) == 1 and power else f"{abs(value):.6g}"
        variable = {0: "", 1: "s"}.get(power, f"s^{power}")
        if value:
            terms.append(("- " if value < 0 else "+ ") + f"{factor} {variable}".strip())
    return " ".join(terms).removeprefix("+ ") or "0"
