"""Resistance and power against speed, for many ships at once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from ferrylab.design.particulars import by_text, numbers, with_defaults
from ferrylab.design.powering.bodies import Bodies, blend, bodies_of, column, michell_share
from ferrylab.naval.constants import KNOT_M_S
from ferrylab.naval.hull.body import Hull
from ferrylab.naval.power import length_froude_number
from ferrylab.naval.propulsion.drive import (
    GEAR_EFFICIENCY,
    SHAFT_EFFICIENCY,
    Load,
    best_propeller,
    drive,
    needed_area_ratio,
)
from ferrylab.naval.propulsion.wageningen import Propeller
from ferrylab.naval.resistance.holtrop import Resistance

JET_EFFICIENCY = 0.65  # effective over delivered power: a usual figure from 30 to 40 kn
JET_SPEED_KN = 30.0
# Across these an unstated drive passes from propellers to waterjets, so that the power has no step.
_TO_JETS_KN, _TO_JETS_FROUDE = (26.0, JET_SPEED_KN), (0.4, 0.45)


class Correction(NamedTuple):
    """Measured over computed, at rising Froude numbers. Beyond them the nearest factor holds."""

    source: str
    froude: np.ndarray
    factor: np.ndarray
    warnings: Sequence[str] = ()


@dataclass(frozen=True)
class Curves:
    """``given`` is what was stated or measured, and ``ships`` the same with defaults.

    ``tank`` corrects the bare hull's resistance of the rows that it names, and ``trials`` their brake power.
    ``blade_area`` is the ratio that Keller's rule asks for at the design speed.
    """

    given: pd.DataFrame
    ships: pd.DataFrame
    bodies: Bodies
    jet_share: np.ndarray
    propeller: Propeller
    blade_area: np.ndarray
    tank: Mapping[int, Correction] = field(default_factory=dict)
    trials: Mapping[int, Correction] = field(default_factory=dict)

    @property
    def margin_factor(self) -> np.ndarray:
        """The rating to install over the brake power in calm water."""
        sea, engine = (column(self.ships, f"{name}_margin_pct") / 100 for name in ("sea", "engine"))
        return (1 + sea) / (1 - engine)

    def at(self, speed_kn: np.ndarray) -> dict[str, np.ndarray]:
        """Figures of the whole ship, with a row for each ship and a column for each of its speeds."""
        speed, hulls = speed_kn * KNOT_M_S, self.bodies.hulls
        with np.errstate(all="ignore"):
            parts, froude = self.bodies.resistance(speed), self.bodies.froude(speed)
            correction = parts.bare_hull * (_factors(self.tank, froude) - 1)
            load = _load(self.ships, self.bodies, speed, parts._replace(wave=parts.wave + correction))
            efficiency = blend(drive(load, self.propeller).efficiency, JET_EFFICIENCY, self.jet_share)
            efficiency = efficiency / _factors(self.trials, froude)
            total = hulls * load.resistance.total
            brake = total * speed / (1000 * efficiency * SHAFT_EFFICIENCY * GEAR_EFFICIENCY)
        return {
            "speed_kn": speed_kn,
            "total_resistance_n": total,
            "effective_power_kw": total * speed / 1000,
            "brake_power_kw": brake,
            "required_power_kw": brake * self.margin_factor,
            "froude": froude,
            "friction_resistance_n": hulls * parts.friction,
            "pressure_resistance_n": hulls * (parts.viscous_pressure + parts.bulb + parts.transom),
            "wave_resistance_n": hulls * parts.wave,
            "appendage_resistance_n": hulls * parts.appendages,
            "allowance_resistance_n": hulls * parts.allowance,
            "tank_correction_n": hulls * correction,
            "propulsive_efficiency": efficiency,
        }


def curves_of(
    given: pd.DataFrame,
    files: Mapping[int, Hull] | None = None,
    share: np.ndarray | None = None,
    jets: np.ndarray | None = None,
) -> Curves:
    """Theory alone, with each propeller chosen for ``speed_kn``.

    ``share`` overrules that of Michell's integral, and ``jets`` that of waterjets.
    """
    with np.errstate(all="ignore"):
        ships = with_defaults(given)
        jets = _jet_share(given, ships) if jets is None else jets
        ships["appendage_area_m2"] *= 1 - jets * np.isnan(numbers(given, "appendage_area_m2"))
        bodies = bodies_of(ships, michell_share(ships) if share is None else share, files or {})
        speed, diameter = column(ships, "speed_kn") * KNOT_M_S, column(ships, "propeller_diameter_m")
        load = _load(ships, bodies, speed, bodies.resistance(speed))
        return Curves(
            given,
            ships,
            bodies,
            jets[:, None],
            best_propeller(load, diameter),
            needed_area_ratio(load, diameter),
        )


def _jet_share(given: pd.DataFrame, ships: pd.DataFrame) -> np.ndarray:
    """1 where ``propulsion`` names jets and 0 where a propeller is stated. Otherwise it rises with speed."""
    speed = numbers(ships, "speed_kn")
    froude = length_froude_number(speed, numbers(ships, "lwl_m"))
    fast = np.minimum(np.interp(speed, _TO_JETS_KN, (0, 1)), np.interp(froude, _TO_JETS_FROUDE, (0, 1)))
    screwed = ~np.isnan(numbers(given, "propeller_diameter_m")) | ~np.isnan(numbers(given, "n_screws"))
    named = by_text(given, "propulsion", lambda text: "jet" in text and "pump" not in text) == 1
    return np.select([named, screwed], [1.0, 0.0], np.nan_to_num(fast))


def _load(ships: pd.DataFrame, bodies: Bodies, speed_m_s: np.ndarray, parts: Resistance) -> Load:
    # A demihull's stern is open, like that of a twin-screw ship.
    return Load(
        bodies.form, column(ships, "n_screws") / bodies.hulls, speed_m_s, parts, open_stern=bodies.hulls > 1
    )


def _factors(corrections: Mapping[int, Correction], froude: np.ndarray) -> np.ndarray:
    factors = np.ones(froude.shape)
    for row, correction in corrections.items():
        factors[row] = np.interp(froude[row], correction.froude, correction.factor)
    return factors
