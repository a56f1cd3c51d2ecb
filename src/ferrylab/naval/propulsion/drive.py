"""Propellers behind a hull: the power that they take, and the choice of one for a design speed."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ferrylab.naval.constants import SEA_WATER, Water
from ferrylab.naval.propulsion.factors import Interaction, interaction, rotative_efficiency
from ferrylab.naval.propulsion.wageningen import AREA_RATIOS, PITCH_RATIOS, Propeller, keller_area_ratio
from ferrylab.naval.resistance.holtrop import Form, Resistance, Year

SHAFT_EFFICIENCY = 0.99
GEAR_EFFICIENCY = 0.98
_PITCH_STEPS = 19
_TIP_CLEARANCE_M = 0.2  # above the keel


class Drive(NamedTuple):
    """``efficiency`` is η_D: effective over delivered power."""

    wake: Any
    thrust_deduction: Any
    revolutions_hz: Any
    open_water_efficiency: Any
    efficiency: Any
    shaft_power_kw: Any


class Load(NamedTuple):
    """What one hull asks of its propellers at some speeds."""

    form: Form
    screws: Any
    speed_m_s: Any
    resistance: Resistance
    water: Water = SEA_WATER
    year: Year = 1984
    open_stern: Any = False

    @property
    def stern_screws(self) -> Any:
        """1 where the single-screw regressions apply. One screw under an open stern counts as twin."""
        return np.where(self.open_stern, 2, self.screws)

    def behind(self, diameter_m: Any) -> Interaction:
        parts, wetted = self.resistance, self.form.shell_m2 + self.form.appendage_area_m2
        viscous_n = parts.friction + parts.viscous_pressure + parts.appendages + parts.allowance
        viscous = viscous_n / (self.water.density_kg_m3 / 2 * self.speed_m_s**2 * wetted)
        return interaction(self.form, diameter_m, self.stern_screws, viscous, self.year)

    def thrust_n(self, behind: Interaction) -> Any:
        """Of each propeller."""
        return self.resistance.total / ((1 - behind.thrust_deduction) * self.screws)


def drive(load: Load, propeller: Propeller) -> Drive:
    """Self-propulsion with fixed pitch."""
    behind = load.behind(propeller.diameter_m)
    inflow = load.speed_m_s * (1 - behind.wake)
    advance = propeller.advance_ratio(load.thrust_n(behind), inflow, load.water.density_kg_m3)
    open_water = propeller.efficiency(advance)
    rotative = rotative_efficiency(load.form, load.stern_screws, propeller.pitch_ratio, propeller.area_ratio)
    efficiency = open_water * rotative * (1 - behind.thrust_deduction) / (1 - behind.wake)
    shaft_kw = load.resistance.total * load.speed_m_s / (1000 * efficiency * SHAFT_EFFICIENCY)
    return Drive(*behind, inflow / (advance * propeller.diameter_m), open_water, efficiency, shaft_kw)


def needed_area_ratio(load: Load, diameter_m: Any, blades: Any = 4) -> Any:
    """Keller's blade area. Above the series' greatest, the propeller is too small for its thrust."""
    depth = np.maximum(load.form.draught_m + load.form.trim_m / 2 - diameter_m / 2 - _TIP_CLEARANCE_M, 0)
    thrust = load.thrust_n(load.behind(diameter_m))
    return keller_area_ratio(thrust, diameter_m, depth, load.stern_screws, blades, load.water.density_kg_m3)


def best_propeller(load: Load, diameter_m: Any, blades: Any = 4) -> Propeller:
    """Keller's blade area, and the pitch of the series that takes the least power, at any rate of turning."""
    area = np.clip(needed_area_ratio(load, diameter_m, blades), *AREA_RATIOS)
    pitches = np.linspace(*PITCH_RATIOS, _PITCH_STEPS)
    trial = Propeller(diameter_m, pitches.reshape(-1, *[1] * area.ndim), area, blades)
    return replace(trial, pitch_ratio=pitches[np.argmax(drive(load, trial).efficiency, axis=0)])
