"""Wake, thrust deduction and relative rotative efficiency, by Holtrop and Mennen (1982) and Holtrop (1984).

More than two screws are taken as twin screws. The short names are the papers'.
"""

from typing import Any, NamedTuple

import numpy as np

from ferrylab.naval.resistance.holtrop import Form, Year


class Interaction(NamedTuple):
    wake: Any
    thrust_deduction: Any


def interaction(form: Form, diameter_m: Any, screws: Any, viscous: Any, year: Year = 1984) -> Interaction:
    """``viscous`` is C_V = (1 + k)·C_F + C_A, with 1 + k averaged over the hull and its appendages."""
    single = _single_screw(form, diameter_m, viscous, year)
    cb, size = form.block_coefficient, diameter_m / np.sqrt(form.beam_m * form.draught_m)
    twin = 0.3095 * cb + 10 * viscous * cb - 0.23 * size, 0.325 * cb - 0.1885 * size
    # Far outside their range the regressions leave what any stern can do.
    return Interaction(
        *(np.where(screws == 1, *pair).clip(0, 0.6) for pair in zip(single, twin, strict=True))
    )


def rotative_efficiency(form: Form, screws: Any, pitch_ratio: Any, area_ratio: Any) -> Any:
    fullness = form.prismatic_coefficient - 0.0225 * form.lcb_pct
    single = 0.9922 - 0.05908 * area_ratio + 0.07424 * fullness
    return np.where(screws == 1, single, 0.9737 + 0.111 * fullness - 0.06325 * pitch_ratio)


def _single_screw(form: Form, diameter: Any, viscous: Any, year: Year) -> tuple[Any, Any]:
    length, beam, stern = form.length_m, form.beam_m, form.stern_shape
    cb, cp, aft = form.block_coefficient, form.prismatic_coefficient, form.draught_m + form.trim_m / 2
    fineness = 1 - (1.45 * cp - 0.315 - 0.0225 * form.lcb_pct)
    wide, deep = np.divide(beam, aft), aft / diameter
    c8 = (
        form.shell_m2
        / (length * diameter)
        * np.where(wide < 5, wide, (7 * wide - 25) / np.maximum(wide - 3, 2))
    )
    c9 = np.where(c8 < 28, c8, 32 - 16 / np.maximum(c8 - 24, 4))
    c11 = np.where(deep < 2, deep, 0.0833333 * deep**3 + 1.33333)
    friction, layer = c9 * viscous * length / aft, c11 * viscous / fineness
    potential, section = np.sqrt(beam / (length * fineness)), beam * form.draught_m
    if year == 1982:
        wake = friction * (0.0661875 + 1.21756 * layer) + 0.24558 * potential
        wake = wake - 0.09726 / (0.95 - cp) + 0.11434 / (0.95 - cb) + stern * (0.75 * viscous + 0.002)
        c10 = np.where(length / beam > 5.2, beam / length, 0.25 - 0.003328402 / (beam / length - 0.134615385))
        deduction = (
            0.001979 * length / (beam * fineness) + 1.0585 * c10 - 0.00524 - 0.1418 * diameter**2 / section
        )
    else:
        full = 0.18567 / (1.3571 - form.midship_coefficient) - 0.71276 + 0.38648 * cp
        c19 = np.where(cp < 0.7, 0.12997 / (0.95 - cb) - 0.11056 / (0.95 - cp), full)
        wake = (1 + 0.015 * stern) * (friction * (0.050776 + 0.93405 * layer) + 0.27915 * potential + c19)
        deduction = 0.25014 * (beam / length) ** 0.28956 * (np.sqrt(section) / diameter) ** 0.2624
        deduction = deduction / (1 - cp + 0.0225 * form.lcb_pct) ** 0.01762
    return wake, deduction + 0.0015 * stern
