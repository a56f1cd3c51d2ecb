"""Ratios and coefficients of a ship's installed power. They take numbers, arrays or expressions."""

from typing import Any

from ferrylab.naval.constants import GRAVITY_M_S2, KNOT_M_S
from ferrylab.naval.froude import unit_speed_m_s


def length_froude_number(speed_kn: Any, lpp_m: Any) -> Any:
    """V / sqrt(g·Lpp)."""
    return speed_kn * KNOT_M_S / unit_speed_m_s(lpp_m)


def hull_ratios(
    lpp_m: Any, beam_m: Any, draught_m: Any, dwt_t: Any, speed_kn: Any, volume_m3: Any
) -> dict[str, Any]:
    """The five inputs of Vesović and Mijatović, section 4.2, who take water to weigh 1 t/m³."""
    return {
        "length_over_beam": lpp_m / beam_m,
        "beam_over_draught": beam_m / draught_m,
        "deadweight_ratio": dwt_t / volume_m3,
        "slenderness": lpp_m / volume_m3 ** (1 / 3),
        "froude_number": length_froude_number(speed_kn, lpp_m),
    }


def power_per_coefficient_kw(volume_m3: Any, speed_kn: Any) -> Any:
    """The power at which C_D = 1000·P / (ρ·g·∇·V) is 1.

    Vesović and Mijatović give no units. P in kW, ρ = 1 and V in m/s match the range that they print.
    """
    return GRAVITY_M_S2 * KNOT_M_S / 1000 * volume_m3 * speed_kn
