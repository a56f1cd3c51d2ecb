"""Which of a ship's assumed figures moves its power most."""

import numpy as np
import pandas as pd

from ferrylab.design.particulars import numbers, stated_volume_m3
from ferrylab.design.powering.bodies import column
from ferrylab.design.powering.curves import curves_of
from ferrylab.design.powering.ships import Powering

# The column to state, the doubt in words, and how far a real ship may lie from the default, as a share.
_DOUBTS = {
    "volume_m3": ("block_coefficient", "± 10 %", 0.1),
    "demihull_beam_m": ("demihull_beam_m", "± 20 %", 0.2),
    "lwl_m": ("lwl_m", "± 2 %", 0.02),
    "midship_coefficient": ("midship_coefficient", "± 3 %", 0.03),
    "waterplane_coefficient": ("waterplane_coefficient", "± 5 %", 0.05),
    "lcb_pct": ("lcb_pct", "± 1.5", 0.6),
    "bulb_area_m2": ("bulb_area_m2", "from none to twice the usual", 1.0),
    "transom_area_m2": ("transom_area_m2", "from none to twice the usual", 1.0),
    "appendage_area_m2": ("appendage_area_m2", "± 50 %", 0.5),
    "propeller_diameter_m": ("propeller_diameter_m", "± 10 %", 0.1),
}
# Each variant of a slender hull costs an integral, and these two outweigh the rest.
_OF_SLENDER = ("volume_m3", "demihull_beam_m")


def main_doubts(powering: Powering) -> pd.DataFrame:
    """For each ship, ``most_sensitive_to``, its ``sensitivity_range`` and ``sensitivity_pct``.

    Empty for a ship that assumes none of them, or whose curve rests on measurements.
    """
    curves, names = powering.curves, list(_DOUBTS)
    given, slender = curves.given, curves.bodies.slender[:, 0]
    stated = given.assign(volume_m3=stated_volume_m3(given))
    open_to = [
        np.isnan(numbers(stated, name))
        & (np.nan_to_num(numbers(curves.ships, name)) != 0)
        & (~slender | (name in _OF_SLENDER))
        & (powering.corrected_by == "")
        for name in names
    ]
    doubt, row, sign = np.nonzero(np.array(open_to)[..., None].repeat(2, axis=2))
    changes = np.zeros((len(names), len(given), 2))
    if len(row):
        step = np.array([share for *_, share in _DOUBTS.values()])[doubt] * (2 * sign - 1)
        varied = {
            name: np.where(
                doubt == place, numbers(curves.ships, name)[row] * (1 + step), numbers(given, name)[row]
            )
            for place, name in enumerate(names)
        }
        variants = given.iloc[row].reset_index(drop=True).assign(**varied)
        others = curves_of(variants, share=curves.bodies.michell_share[row, 0], jets=curves.jet_share[row, 0])
        power = others.at(column(variants, "speed_kn"))["brake_power_kw"][:, 0]
        changes[doubt, row, sign] = np.nan_to_num(power / powering.at_design_speed["brake_power_kw"][row] - 1)
    sizes = np.abs(changes).max(axis=2)
    found = pd.DataFrame(
        list(_DOUBTS.values()), columns=["most_sensitive_to", "sensitivity_range", "sensitivity_pct"]
    )
    found = (
        found.iloc[sizes.argmax(axis=0)].set_axis(given.index).assign(sensitivity_pct=100 * sizes.max(axis=0))
    )
    return found.where(found["sensitivity_pct"] > 0)
