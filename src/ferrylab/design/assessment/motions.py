"""A concept's motions, from its own hull, and the comfort of its passengers."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from ferrylab.design.assessment.evidence import Evidence
from ferrylab.design.assessment.parts import Part
from ferrylab.design.assessment.tank_motions import TankTest, tank_test_for
from ferrylab.design.forms import Form, doubts_in_words, stage_of
from ferrylab.design.ride import Ride
from ferrylab.design.ship import Ship
from ferrylab.errors import InputError
from ferrylab.naval.constants import GRAVITY_M_S2
from ferrylab.naval.froude import unit_speed_m_s
from ferrylab.naval.hull.body import Hull
from ferrylab.naval.motions.strip import StripTheory, outside_range
from ferrylab.naval.motions.waves import SEA_STATES

_SEAS = {number: SEA_STATES[number] for number in (4, 5, 6)}
_COARSE = {"strips": 12, "panels": 5}  # within about a point of sickness, at a quarter of the cost
_SEAS_ASSUMED = (
    "long-crested JONSWAP head seas in deep water, with the sea states of the open North Atlantic",
    "motions are linear in wave height, with no ride control or roll",
)


@dataclass(frozen=True)
class _Basis:
    """What a concept's motions rest on. ``form`` is None where it has lines."""

    ride: Ride
    form: Form | None
    tank: TankTest
    source: str
    breaches: list[str]

    @property
    def in_domain(self) -> bool:
        return not self.breaches and self.tank.in_domain


def motions_of(ship: Ship, sources: Evidence, lines: Hull | None = None) -> Part:
    """Comfort at the design speed in sea states 4 to 6. ``lines`` are one hull's, at the ship's size."""
    basis = _basis(ship, sources, lines)
    if isinstance(basis, str):
        return Part(warnings=[f"not assessed: {basis}"])
    table = basis.ride.comfort(ship.speed_m_s, _SEAS).assign(in_domain=basis.in_domain)
    assumptions = [basis.source, *_SEAS_ASSUMED, _masses_assumed(ship)]
    if others := basis.form.alternatives(ship.assumed) if basis.form else []:
        rides = (replace(basis.ride, theory=_theory(ship, form.hull, **_COARSE)) for form in others)
        sick = [table["msi_pct"], *(ride.sickness_pct(ship.speed_m_s, _SEAS) for ride in rides)]
        table = table.assign(msi_lower_pct=np.min(sick, axis=0), msi_upper_pct=np.max(sick, axis=0))
        assumptions.append(f"the spread is for {doubts_in_words(ship.assumed)}: state them to remove it")
    figures = _amidships(table) | {"comfort_in_domain": basis.in_domain, "comfort_source": basis.source}
    warnings = [
        *basis.tank.warnings,
        *(f"{breach}: confirm the motions by a tank test" for breach in basis.breaches),
    ]
    return Part(table, figures, assumptions, warnings, cautions=_too_severe(table))


def climate_of(ship: Ship, sources: Evidence, lines: Hull | None = None) -> Part:
    """How much of the time the passenger limit holds in the ship's ``wave_climate``, and at what speed."""
    if not ship.wave_climate or isinstance(basis := _basis(ship, sources, lines), str):
        return Part()
    table, figures = basis.ride.in_climate(ship.speed_m_s, ship.wave_climate)
    if others := basis.form.alternatives(ship.assumed) if basis.form else []:
        rides = (replace(basis.ride, theory=_theory(ship, form.hull, **_COARSE)) for form in others)
        shares = [figures["time_within_limit_pct"]]
        shares += [ride.time_within_limit_pct(ship.speed_m_s, ship.wave_climate) for ride in rides]
        figures |= {"time_within_limit_lower_pct": min(shares), "time_within_limit_upper_pct": max(shares)}
    assumption = (
        "every sea is met head on, and the limit is NORDFORSK's 0.05 g RMS over the middle half of the length"
    )
    return Part(table, figures, [assumption])


def _basis(ship: Ship, sources: Evidence, lines: Hull | None) -> _Basis | str:
    """Or the reason why there is none."""
    if ship.n_hulls > 2 or re.search("swath", str(ship.stated.get("hull_type")), re.IGNORECASE):
        return "the strip theory here does not cover a trimaran or a SWATH, so its motions need a tank test"
    try:
        form = None if lines else Form.of(ship)
        hull = lines or Form.of(ship).hull
        theory = _theory(ship, hull)
    except InputError as error:
        return re.sub(r"\. (\w)", lambda found: f"; {found[1].lower()}", str(error))
    froude = ship.speed_m_s / unit_speed_m_s(theory.length_m)
    tank = tank_test_for(ship, hull, froude, sources)
    source = f"strip theory on {stage_of(lines)}"
    if tank.correction:
        source += f", corrected by the tests of {tank.correction.hull}"
    breaches = [] if tank.correction and tank.in_domain else outside_range(hull, ship.spacing_m, [froude])
    return _Basis(Ride(theory, ship.lpp_m, tank.correction), form, tank, source, breaches)


def _theory(ship: Ship, hull: Hull, **resolution: int) -> StripTheory:
    return _solved(
        hull, kg_m=ship.kg_m, gyradius_m=ship.pitch_gyradius_m, spacing_m=ship.spacing_m, **resolution
    )


@lru_cache(maxsize=32)
def _solved(hull: Hull, **loading: Any) -> StripTheory:
    """A sweep of speeds or of engines solves its hull once."""
    return StripTheory.of(hull, **loading)


def _amidships(table: pd.DataFrame) -> dict[str, Any]:
    rows = table[table["position"] == "centre"]
    return {
        f"msi_sea_state_{sea}_{column.removeprefix('msi_')}": value
        for column in table.columns[table.columns.str.startswith("msi_")]
        for sea, value in zip(rows["sea_state"], rows[column], strict=True)
    }


def _masses_assumed(ship: Ship) -> str:
    names = (name for name in ("kg_m", "pitch_gyradius_m") if name in ship.assumed)
    words = " and ".join(f"{name} {ship.assumed[name]:.3g}" for name in names)
    return f"the loading has {words}" if words else ""


def _too_severe(table: pd.DataFrame) -> list[str]:
    severe = table.loc[table["rms_acceleration_m_s2"] > GRAVITY_M_S2 / 3, "sea_state"]
    if severe.empty:
        return []
    return [
        f"from sea state {severe.min()} the accelerations peak above gravity, where linear theory fails: "
        "read them as a call to slow down"
    ]
