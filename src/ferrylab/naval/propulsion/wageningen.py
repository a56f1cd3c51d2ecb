"""Open-water thrust and torque of the Wageningen B-series (Oosterveld and van Oossanen, 1975).

The polynomials hold for 2 to 7 blades, area ratios of 0.30 to 1.05 and pitch ratios of 0.5 to 1.4, without
cavitation. Every figure may be an array, and arrays broadcast.
"""

import json
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files
from typing import Any

import numpy as np

from ferrylab.naval.constants import GRAVITY_M_S2

PITCH_RATIOS = (0.5, 1.4)
AREA_RATIOS = (0.30, 1.05)
_ROUGHNESS_M = 30e-6
_AIR_LESS_VAPOUR_PA = 99047.0
_NEWTON_STEPS = 6


@dataclass(frozen=True)
class Propeller:
    """``full_scale`` corrects the blades' drag, as Holtrop does, from the series' Re of 2·10⁶."""

    diameter_m: Any
    pitch_ratio: Any
    area_ratio: Any
    blades: Any = 4
    full_scale: bool = True

    def thrust_coefficient(self, advance: Any) -> Any:
        """K_T = T/(ρn²D⁴) at the advance ratio J = V_A/(nD)."""
        return _cubic(self._thrust, advance)

    def torque_coefficient(self, advance: Any) -> Any:
        """K_Q = Q/(ρn²D⁵)."""
        return _cubic(self._torque, advance)

    def efficiency(self, advance: Any) -> Any:
        return advance * self.thrust_coefficient(advance) / (2 * np.pi * self.torque_coefficient(advance))

    def advance_ratio(self, thrust_n: Any, advance_m_s: Any, density_kg_m3: float) -> Any:
        """The J at which it gives this thrust: the root of K_T(J) = load·J² below the first zero of K_T."""
        load = thrust_n / (density_kg_m3 * (self.diameter_m * advance_m_s) ** 2)
        k0, k1, k2, k3 = self._thrust
        slope = k0 / (1.05 * self.pitch_ratio)  # of a straight line that K_T nearly follows
        advance = 2 * k0 / (slope + np.sqrt(slope**2 + 4 * load * k0))
        for _ in range(_NEWTON_STEPS):
            miss = _cubic([k0, k1, k2 - load, k3], advance)
            advance = advance - miss / (k1 + advance * (2 * (k2 - load) + 3 * k3 * advance))
        return advance

    @property
    def drag_relief(self) -> Any:
        """ΔC_D of the section at 0.75 R."""
        thickness = (0.0185 - 0.00125 * self.blades) * self.diameter_m / self._chord_m
        return (2 + 4 * thickness) * (
            0.003605 - (1.89 + 1.62 * np.log10(self._chord_m / _ROUGHNESS_M)) ** -2.5
        )

    @property
    def _chord_m(self) -> Any:
        return 2.073 * self.area_ratio * self.diameter_m / self.blades

    @cached_property
    def _thrust(self) -> list[Any]:
        return self._in_advance_ratio("thrust", 0.3 * self.pitch_ratio)

    @cached_property
    def _torque(self) -> list[Any]:
        return self._in_advance_ratio("torque", -0.25)

    def _in_advance_ratio(self, quantity: str, relief: Any) -> list[Any]:
        """The coefficients of J⁰ to J³."""
        cubic: list[Any] = [0.0] * 4
        for coefficient, j, pitch, area, blades in _terms()[quantity]:
            cubic[j] = (
                cubic[j] + coefficient * self.blades**blades * self.area_ratio**area * self.pitch_ratio**pitch
            )
        if self.full_scale:
            cubic[0] = cubic[0] + relief * self.drag_relief * self._chord_m * self.blades / self.diameter_m
        return cubic


def keller_area_ratio(
    thrust_n: Any, diameter_m: Any, shaft_depth_m: Any, screws: Any, blades: Any, density_kg_m3: float
) -> Any:
    """The least A_E/A_0 that keeps one propeller clear of harmful cavitation, by Keller's rule."""
    pressure = _AIR_LESS_VAPOUR_PA + density_kg_m3 * GRAVITY_M_S2 * shaft_depth_m
    return np.where(screws == 1, 0.2, 0.1) + (1.3 + 0.3 * blades) * thrust_n / (diameter_m**2 * pressure)


def _cubic(coefficients: list[Any], x: Any) -> Any:
    return coefficients[0] + x * (coefficients[1] + x * (coefficients[2] + x * coefficients[3]))


@cache
def _terms() -> dict[str, Any]:
    return json.loads((files(__package__) / "wageningen_b.json").read_text(encoding="utf-8"))
