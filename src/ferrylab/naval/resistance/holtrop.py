"""Calm-water resistance of a displacement monohull from its particulars.

Holtrop and Mennen (1982), *International Shipbuilding Progress* 29(335), and Holtrop (1984), the same
journal, 31(363). The short names are the papers'. Every figure may be an array, and arrays broadcast.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from ferrylab.naval.constants import GRAVITY_M_S2, SEA_WATER, Water
from ferrylab.naval.froude import unit_speed_m_s
from ferrylab.naval.resistance.friction import ittc57_friction

Year = Literal[1982, 1984]

# The ro-ro ships and car ferries behind the regression.
RANGE = {"Froude number": (0.0, 0.35), "C_P": (0.55, 0.67), "L/B": (5.3, 8.0), "B/T": (3.2, 4.0)}


@dataclass(frozen=True)
class Form:
    """``length_m`` is the waterline length, and ``lcb_pct`` counts forward of its middle.

    ``stern_shape`` is C_stern, ``appendage_factor`` 1 + k2, ``form_factor`` k1, and ``trim_m`` is by the
    stern. ``entrance_angle_deg`` is the half angle. What is NaN comes from the papers' regressions.
    """

    length_m: Any
    beam_m: Any
    draught_m: Any
    volume_m3: Any
    midship_coefficient: Any
    waterplane_coefficient: Any
    lcb_pct: Any
    bulb_area_m2: Any = 0.0
    bulb_centre_m: Any = 0.0
    transom_area_m2: Any = 0.0
    stern_shape: Any = 0.0
    appendage_area_m2: Any = 0.0
    appendage_factor: Any = 1.5
    wetted_area_m2: Any = np.nan
    entrance_angle_deg: Any = np.nan
    form_factor: Any = np.nan
    trim_m: Any = 0.0

    @cached_property
    def block_coefficient(self) -> Any:
        return np.divide(self.volume_m3, self.length_m * self.beam_m * self.draught_m)

    @cached_property
    def prismatic_coefficient(self) -> Any:
        return self.block_coefficient / self.midship_coefficient

    @cached_property
    def run_m(self) -> Any:
        """L_R, the length of the run."""
        cp = self.prismatic_coefficient
        return self.length_m * (1 - cp + 0.06 * cp * self.lcb_pct / (4 * cp - 1))

    @cached_property
    def shell_m2(self) -> Any:
        """The bare hull's wetted area, as given or estimated."""
        cb, cm, slim = self.block_coefficient, self.midship_coefficient, self.beam_m / self.draught_m
        shape = 0.453 + 0.4425 * cb - 0.2862 * cm - 0.003467 * slim + 0.3696 * self.waterplane_coefficient
        box = self.length_m * (2 * self.draught_m + self.beam_m)
        return _given_or(self.wetted_area_m2, box * np.sqrt(cm) * shape + 2.38 * self.bulb_area_m2 / cb)

    @property
    def fore_draught_m(self) -> Any:
        return self.draught_m - self.trim_m / 2

    @property
    def bulb_height_m(self) -> Any:
        """h_B. The regressions hold up to 0.6 of the draught, and are singular at two thirds."""
        return np.minimum(self.bulb_centre_m, 0.6 * self.fore_draught_m)


class Resistance(NamedTuple):
    """Newtons. ``viscous_pressure`` is k1 times the friction, and ``allowance`` is for roughness and air."""

    friction: Any
    viscous_pressure: Any
    wave: Any
    bulb: Any
    transom: Any
    appendages: Any
    allowance: Any

    @property
    def bare_hull(self) -> Any:
        """What a smooth model without appendages has."""
        return self.friction + self.viscous_pressure + self.wave + self.bulb + self.transom

    @property
    def total(self) -> Any:
        return self.bare_hull + self.appendages + self.allowance


def holtrop_resistance(form: Form, speed_m_s: Any, water: Water = SEA_WATER, year: Year = 1984) -> Resistance:
    """The parts of the resistance in deep water. NaN for a form that the regressions cannot take."""
    speed, density = np.asarray(speed_m_s, dtype=float), water.density_kg_m3
    with np.errstate(all="ignore"):
        pressure = density / 2 * speed**2
        friction = pressure * ittc57_friction(speed * form.length_m / water.viscosity_m2_s)
        weight = density * GRAVITY_M_S2 * form.volume_m3
        return Resistance(
            friction * form.shell_m2,
            friction * form.shell_m2 * form_factor(form, year),
            weight * _wave_over_weight(form, speed / unit_speed_m_s(form.length_m), year),
            density * GRAVITY_M_S2 * _bulb_m3(form, speed),
            pressure * _transom_m2(form, speed),
            friction * form.appendage_area_m2 * form.appendage_factor,
            pressure * (form.shell_m2 + form.appendage_area_m2) * correlation_allowance(form),
        )


def form_factor(form: Form, year: Year = 1984) -> Any:
    """k1 in (1 + k1)·C_F."""
    length, cp, deep = form.length_m, form.prismatic_coefficient, form.draught_m / form.length_m
    if year == 1982:
        shallow = 48.20 * np.maximum(deep - 0.02, 0) ** 2.078 + 0.479948
        c12 = np.where(deep > 0.05, deep**0.2228446, shallow)
        fullness = (0.95 - cp) ** -0.521448 * (1 - cp + 0.0225 * form.lcb_pct) ** 0.6906
        total = (1 + 0.003 * form.stern_shape) * (
            0.93 + c12 * (form.beam_m / form.run_m) ** 0.92497 * fullness
        )
    else:
        proportions = (form.beam_m / length) ** 1.06806 * deep**0.46106 * (length / form.run_m) ** 0.121563
        fullness = (length**3 / form.volume_m3) ** 0.36486 * (1 - cp) ** -0.604247
        total = 0.93 + 0.487118 * (1 + 0.011 * form.stern_shape) * proportions * fullness
    return _given_or(form.form_factor, total - 1)


def correlation_allowance(form: Form) -> Any:
    """C_A, for a new ship's roughness and still air. Leave it out for a model."""
    shallow = 0.04 - np.minimum(form.fore_draught_m / form.length_m, 0.04)
    light = 0.003 * np.sqrt(form.length_m / 7.5) * form.block_coefficient**4 * _bulb_relief(form) * shallow
    return 0.006 * (form.length_m + 100) ** -0.16 - 0.00205 + light


def entrance_angle_deg(form: Form) -> Any:
    """i_E, the half angle of the waterline at the bow."""
    exponent = (
        (form.length_m / form.beam_m) ** 0.80856
        * (1 - form.waterplane_coefficient) ** 0.30484
        * (1 - form.prismatic_coefficient - 0.0225 * form.lcb_pct) ** 0.6367
        * (form.run_m / form.beam_m) ** 0.34574
        * (100 * form.volume_m3 / form.length_m**3) ** 0.16302
    )
    return _given_or(form.entrance_angle_deg, 1 + 89 * np.exp(-exponent))


def range_figures(form: Form, speed_m_s: Any) -> dict[str, Any]:
    """The figures that ``RANGE`` bounds."""
    return {
        "Froude number": speed_m_s / unit_speed_m_s(form.length_m),
        "C_P": form.prismatic_coefficient,
        "L/B": form.length_m / form.beam_m,
        "B/T": form.beam_m / form.draught_m,
    }


def excess(value: Any, low: float, high: float) -> Any:
    """How far a figure lies above (positive) or below its range, as a share of the limit. 0 within it."""
    share = value / np.clip(value, low, high) - 1
    return np.where(np.abs(share) < 0.005, 0.0, share)  # the limits are printed to two figures


def outside_range(name: str, value: float, low: float, high: float) -> str:
    """In words, for a figure whose ``excess`` is not 0."""
    side, limit = ("above", high) if value > high else ("below", low)
    return f"{name} {value:.3g} is {100 * abs(value / limit - 1):.0f} % {side} {limit:g}"


def _wave_over_weight(form: Form, froude: Any, year: Year) -> Any:
    length, beam, draught, cp = form.length_m, form.beam_m, form.draught_m, form.prismatic_coefficient
    slenderness = length / np.cbrt(form.volume_m3)
    c5 = 1 - 0.8 * form.transom_area_m2 / (beam * draught * form.midship_coefficient)
    c15 = np.clip(-1.69385 + (slenderness - 8) / 2.36, -1.69385, 0)
    lam = 1.446 * cp - 0.03 * np.minimum(length / beam, 12)

    def wave(c: Any, m: Any, fn: Any) -> Any:
        hump = cp**2 * np.exp(-0.1 / fn**2) if year == 1982 else 0.4 * np.exp(-0.034 * fn**-3.29)
        return c * _bulb_relief(form) * c5 * np.exp(m * fn**-0.9 + c15 * hump * np.cos(lam / fn**2))

    if year == 1982:
        return wave(*_slow_constants(form), froude)
    c17 = 6919.3 * form.midship_coefficient**-1.3346 * slenderness ** (-3 * 2.00977)
    c17 = c17 * np.power(length / beam - 2, 1.40692)
    m3 = -7.2035 * (beam / length) ** 0.326869 * (draught / beam) ** 0.605375
    slow, fast = (
        wave(*_slow_constants(form), np.minimum(froude, 0.4)),
        wave(c17, m3, np.maximum(froude, 0.55)),
    )
    return np.where(froude <= 0.4, slow, slow + np.minimum((froude - 0.4) / 0.15, 1) * (fast - slow))


def _slow_constants(form: Form) -> tuple[Any, Any]:
    """c1 and m1."""
    length, wide, cp = form.length_m, form.beam_m / form.length_m, form.prismatic_coefficient
    c7 = np.where(wide < 0.11, 0.229577 * wide**0.33333, np.where(wide < 0.25, wide, 0.5 - 0.0625 / wide))
    c1 = 2223105 * c7**3.78613 * (form.draught_m / form.beam_m) ** 1.07961
    c16 = np.where(cp < 0.8, 8.07981 * cp - 13.8673 * cp**2 + 6.984388 * cp**3, 1.73014 - 0.7067 * cp)
    m1 = (
        0.0140407 * length / form.draught_m
        - 1.75254 * np.cbrt(form.volume_m3) / length
        - 4.79323 * wide
        - c16
    )
    return c1 * (90 - entrance_angle_deg(form)) ** -1.37565, m1


def _bulb_relief(form: Form) -> Any:
    """c2, the share of the wave resistance that a bulb leaves."""
    depth = 0.31 * np.sqrt(form.bulb_area_m2) + form.fore_draught_m - form.bulb_height_m
    return np.exp(-1.89 * np.sqrt(0.56 * form.bulb_area_m2**1.5 / (form.beam_m * form.draught_m * depth)))


def _bulb_m3(form: Form, speed: np.ndarray) -> Any:
    """R_B over ρg: the pressure drag of a bulb near the surface."""
    size = np.sqrt(form.bulb_area_m2)
    emergence = 0.56 * size / (form.fore_draught_m - 1.5 * form.bulb_height_m)
    immersion = np.maximum(form.fore_draught_m - form.bulb_height_m - 0.25 * size, 0)
    froude = speed / np.sqrt(GRAVITY_M_S2 * immersion + 0.15 * speed**2)
    return 0.11 * np.exp(-3 / emergence**2) * froude**3 * size**3 / (1 + froude**2)


def _transom_m2(form: Form, speed: np.ndarray) -> Any:
    """R_TR over the dynamic pressure. It vanishes once the transom runs dry."""
    depth = 2 * form.transom_area_m2 / (form.beam_m * (1 + form.waterplane_coefficient))
    return form.transom_area_m2 * 0.2 * np.maximum(1 - 0.2 * speed / unit_speed_m_s(depth), 0)


def _given_or(given: Any, estimate: Any) -> Any:
    return np.where(np.isnan(given), estimate, given)[()]
