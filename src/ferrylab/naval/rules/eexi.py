"""The Energy Efficiency Existing Ship Index of ro-ro passenger ships, in g CO2/(t·nmi).

The rules are those of MARPOL Annex VI (MEPC.328(76)) and its guidelines (MEPC.350(78), MEPC.364(79)).
docs/eexi.md lists the constants that are not confirmed against the IMO's own text. Every function takes
numbers or arrays.
"""

from typing import Any, NamedTuple

import numpy as np

from ferrylab.naval.constants import KNOT_M_S
from ferrylab.naval.froude import unit_speed_m_s

MIN_GT = 400.0
MIN_DWT_T = 250.0
DEFAULT_SFC_MAIN_G_KWH = 190.0
DEFAULT_SFC_AUX_G_KWH = 215.0
DEFAULT_CARBON_FACTOR = 3.114
PAPER_CARBON_FACTOR = 3.1144

# Tonnes of CO2 for a tonne of fuel.
CARBON_FACTORS = {
    "diesel": 3.206,
    "lfo": 3.151,
    "hfo": 3.114,
    "propane": 3.000,
    "butane": 3.030,
    "ethane": 2.927,
    "lng": 2.750,
    "methanol": 1.375,
    "ethanol": 1.913,
}
# Lower calorific values.
CALORIFIC_VALUES_KJ_KG = {
    "diesel": 42_700.0,
    "lfo": 41_200.0,
    "hfo": 40_200.0,
    "propane": 46_300.0,
    "butane": 45_700.0,
    "ethane": 46_400.0,
    "lng": 48_000.0,
    "methanol": 19_900.0,
    "ethanol": 26_800.0,
}


class IceClass(NamedTuple):
    """f_i is ``constant`` + ``tonnes`` / DWT, and f_m is ``f_m``."""

    constant: float
    tonnes: float
    f_m: float


ICE_CLASSES = {
    "IC": IceClass(1.0041, 58.5, 1.0),
    "IB": IceClass(1.0067, 62.7, 1.0),
    "IA": IceClass(1.0099, 95.1, 1.05),
    "IA Super": IceClass(1.0151, 228.7, 1.05),
}

_LOAD = 0.75
_LOAD_UNDER_LIMIT = 0.83
_REGULATION_KNOT_M_S = 0.5144


def required_eexi(dwt_t: Any) -> Any:
    """The reference line 902.59·min(DWT, 10,000)^-0.381, less 0 to 5 % between 250 and 1,000 t.

    NaN below 250 t, where no value is required.
    """
    reduction = 0.05 * np.clip((dwt_t - MIN_DWT_T) / 750, 0, 1)
    line = 902.59 * np.clip(dwt_t, MIN_DWT_T, 10_000.0) ** -0.381
    return np.where(dwt_t >= MIN_DWT_T, (1 - reduction) * line, np.nan)[()]


def main_engine_power_kw(mcr_kw: Any, mcr_limit_kw: Any = np.nan) -> Any:
    """P_ME: 75 % of the installed power, or 83 % of an overridable limit where that is less."""
    return np.fmin(_LOAD * mcr_kw, _LOAD_UNDER_LIMIT * mcr_limit_kw)


def auxiliary_power_kw(gt: Any) -> Any:
    """P_AE of a ro-ro passenger ship that has no electric power table: 0.866·GT^0.732."""
    return 0.866 * gt**0.732


def general_auxiliary_power_kw(mcr_kw: Any) -> Any:
    """P_AE by the rule for cargo ships, from the unlimited power. It leaves out a ferry's hotel load."""
    return np.minimum(0.05 * mcr_kw, 0.025 * mcr_kw + 250)


def approximate_speed_kn(dwt_t: Any, mcr_kw: Any) -> Any:
    """V_ref,app at 75 % of ``mcr_kw``, for a ro-ro passenger ship with no speed-power curve."""
    average_kn = 4.1140 * dwt_t**0.19863
    average_kw = 9.1338 * dwt_t**0.91116
    return (average_kn - np.minimum(0.05 * average_kn, 1.0)) * np.cbrt(mcr_kw / average_kw)


def limited_speed_kn(speed_kn: Any, mcr_kw: Any, mcr_limit_kw: Any) -> Any:
    """V_ref under a power limit, by the cube law from the speed at 75 % of the installed power."""
    return speed_kn * np.cbrt(main_engine_power_kw(mcr_kw, mcr_limit_kw) / (_LOAD * mcr_kw))


def roro_factor(
    speed_kn: Any, lpp_m: Any, beam_m: Any, draught_m: Any, volume_m3: Any, *, capped: bool = True
) -> Any:
    """f_jRoRo, at most 1. The speed is that at 75 % of the installed power, whatever the limit.

    Equation 7 of Vesović and Mijatović has no cap.
    """
    froude = _REGULATION_KNOT_M_S * speed_kn / unit_speed_m_s(lpp_m)
    proportions = (lpp_m / beam_m) ** 0.75 * (beam_m / draught_m) ** 0.75 * lpp_m / np.cbrt(volume_m3)
    factor = 1 / (froude**2.5 * proportions)
    return np.minimum(factor, 1.0) if capped else factor


def capacity_factor(dwt_t: Any, gt: Any) -> Any:
    """f_cRoPax: ((DWT/GT) / 0.25)^-0.8 where DWT/GT is below 0.25, and 1 from there on."""
    return np.minimum(dwt_t / gt / 0.25, 1.0) ** -0.8


def paper_capacity_factor(dwt_t: Any, gt: Any) -> Any:
    """Equation 8 of Vesović and Mijatović: 6.1 % above the regulation's, and with no threshold."""
    return 0.35 * (dwt_t / gt) ** -0.8


def ice_factor(dwt_t: Any, ice_class: str) -> Any:
    """f_i·f_m for a Finnish-Swedish ice class, one of ``ICE_CLASSES``."""
    constant, tonnes, f_m = ICE_CLASSES[ice_class]
    return (constant + tonnes / dwt_t) * f_m


def attained_eexi(main_g_h: Any, aux_g_h: Any, capacity_t: Any, v_ref_kn: Any) -> Any:
    """CO2 an hour over transport work an hour. Shaft motors and innovative technology are left out.

    ``main_g_h`` is f_j·P_ME·C_F·SFC, ``aux_g_h`` is P_AE·C_F·SFC and ``capacity_t`` is f_i·f_c·f_m·DWT.
    """
    return (main_g_h + aux_g_h) / (capacity_t * v_ref_kn)


def complying_limit_kw(mcr_kw: Any, main_share: Any, aux_share: Any) -> Any:
    """The highest overridable limit at which a failing ship complies, or NaN if none is enough.

    The shares are the two terms of the unlimited ship's index, each over the required value. At a
    fraction u of its speed the cube law makes them main·u² and aux/u, so u is the largest root of
    main·u³ - u + aux = 0. Slowing down spreads the auxiliary load over fewer miles: hence the NaN.
    """
    with np.errstate(invalid="ignore"):
        angle = np.arccos(-1.5 * aux_share * np.sqrt(3 * main_share))
        fraction = 2 * np.cos(angle / 3) / np.sqrt(3 * main_share)
    return np.where(fraction < 1, mcr_kw * fraction**3 * _LOAD / _LOAD_UNDER_LIMIT, np.nan)[()]


def high_speed_threshold_kn(volume_m3: Any) -> Any:
    """The speed from which SOLAS chapter X calls a ship a high-speed craft: 3.7·∇^0.1667 m/s."""
    return 3.7 * volume_m3**0.1667 / KNOT_M_S
