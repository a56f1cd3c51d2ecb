"""A concept's motions, from its own hull, and the comfort of its passengers."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from ferrylab.design.assessment.evidence import Evidence
from ferrylab.design.assessment.parts import Part
from ferrylab.design.assessment.tank_motions import TankTest, tank_test_for
from ferrylab.design.assessment.terms import with_value
from ferrylab.design.forms import Form, doubts_in_words, ratios_to_first, stage_of
from ferrylab.design.ride import Ride, Rows
from ferrylab.design.ship import Ship
from ferrylab.errors import InputError
from ferrylab.naval.constants import GRAVITY_M_S2
from ferrylab.naval.froude import unit_speed_m_s
from ferrylab.naval.hull.body import Hull
from ferrylab.naval.motions.comfort import PASSENGER_LIMIT_M_S2
from ferrylab.naval.motions.sections import PANELS, HeavingSections, panelled
from ferrylab.naval.motions.strip import STRIPS, StripTheory, outside_range, strip_outlines
from ferrylab.naval.motions.waves import SEA_STATES

_SEAS = {number: SEA_STATES[number] for number in (4, 5, 6)}
_COARSE = {"strips": 12, "panels": 5}  # within about a point of sickness, at a quarter of the cost
_COARSE_BANDS = 50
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
    rows = [row | {"in_domain": basis.in_domain} for row in basis.ride.comfort(ship.speed_m_s, _SEAS)]
    assumptions = [basis.source, *_SEAS_ASSUMED, _masses_assumed(ship)]
    if rides := _neighbours(ship, basis):
        others = np.array([ride.sickness_pct(ship.speed_m_s, _SEAS) for ride in rides])
        spread = _shifted_alike(np.array([row["msi_pct"] for row in rows]), others)
        for row, sick in zip(rows, spread.T.tolist(), strict=True):
            row |= {"msi_lower_pct": min(*sick, row["msi_pct"]), "msi_upper_pct": max(*sick, row["msi_pct"])}
        assumptions.append(f"the spread is for {doubts_in_words(ship.assumed)}: state them to remove it")
    figures = _amidships(rows) | {"comfort_in_domain": basis.in_domain, "comfort_source": basis.source}
    warnings = [
        *basis.tank.warnings,
        *(f"{breach}: confirm the motions by a tank test" for breach in basis.breaches),
    ]
    return Part(pd.DataFrame(rows), figures, assumptions, warnings, cautions=_too_severe(rows))


def climate_of(ship: Ship, sources: Evidence, lines: Hull | None = None) -> Part:
    """How much of the time the passenger limit holds in the ship's ``wave_climate``, and at what speed."""
    if not ship.wave_climate or isinstance(basis := _basis(ship, sources, lines), str):
        return Part()
    table, figures = basis.ride.in_climate(ship.speed_m_s, ship.wave_climate)
    if rides := _neighbours(ship, basis):
        own, *others = (
            ride.worst_acceleration_m_s2(ship.speed_m_s, ship.wave_climate) for ride in (basis.ride, *rides)
        )
        within = own * ratios_to_first(np.array(others)) <= PASSENGER_LIMIT_M_S2
        shares = (within @ table["share_pct"].to_numpy()).tolist()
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
        body = lines or Form.of(ship)
        hull, theory = body.hull if isinstance(body, Form) else body, _theory(ship, body)
    except InputError as error:
        return re.sub(r"\. (\w)", lambda found: f"; {found[1].lower()}", str(error))
    froude = ship.speed_m_s / unit_speed_m_s(theory.length_m)
    tank = tank_test_for(ship, hull, froude, sources)
    source = f"strip theory on {stage_of(lines)}"
    if tank.correction:
        source += f", corrected by the tests of {tank.correction.hull}"
    breaches = [] if tank.correction and tank.in_domain else outside_range(body, ship.spacing_m, [froude])
    form = body if isinstance(body, Form) else None
    return _Basis(Ride(theory, ship.lpp_m, tank.correction), form, tank, source, breaches)


def _theory(ship: Ship, hull: Hull | Form, strips: int = STRIPS, panels: int = PANELS) -> StripTheory:
    return _loaded(hull, ship.kg_m, ship.pitch_gyradius_m, ship.spacing_m, strips, panels)


@lru_cache(maxsize=64)
def _loaded(
    hull: Hull | Form, kg_m: float, gyradius_m: float, spacing_m: float, strips: int, panels: int
) -> StripTheory:
    if isinstance(hull, Form):
        shape = hull.shape
        flatter = round(hull.beam_m / hull.draught_m / (shape.beam_m / shape.draught_m), 12)
        sections = _solved(shape.hull, flatter, strips, panels).scaled(hull.draught_m / shape.draught_m)
    else:
        sections = _solved(hull, 1.0, strips, panels)
    loading = {"kg_m": kg_m, "gyradius_m": gyradius_m, "spacing_m": spacing_m}
    return StripTheory.on(sections, hull.length_m, hull.draught_m, **loading)


@lru_cache(maxsize=256)
def _solved(hull: Hull, wider: float, strips: int, panels: int) -> HeavingSections:
    """Variants of one shape and one B/T share their sections."""
    outlines = _outlines(hull, strips)
    return HeavingSections.solve(panelled(wider * outlines.real + 1j * outlines.imag, panels))


_outlines = lru_cache(maxsize=256)(strip_outlines)


def _neighbours(ship: Ship, basis: _Basis) -> list[Ride]:
    forms = basis.form.neighbours(ship.assumed) if basis.form else []
    return [replace(basis.ride, theory=_theory(ship, form, **_COARSE), bands=_COARSE_BANDS) for form in forms]


def _shifted_alike(own_pct: np.ndarray, neighbours_pct: np.ndarray) -> np.ndarray:
    """The ship's sickness with its accelerations in the neighbours' ratios, which shift its probit."""
    own, others = (ndtri(np.clip(pct / 100, 1e-15, 1 - 1e-15)) for pct in (own_pct, neighbours_pct))
    return 100 * ndtr(own + others[1:] - others[0])


def _amidships(rows: Rows) -> dict[str, Any]:
    return {
        f"msi_sea_state_{row['sea_state']}_{column.removeprefix('msi_')}": row[column]
        for column in rows[0]
        if column.startswith("msi_")
        for row in rows
        if row["position"] == "centre"
    }


def _masses_assumed(ship: Ship) -> str:
    names = (name for name in ("kg_m", "pitch_gyradius_m") if name in ship.assumed)
    words = " and ".join(with_value(name, float(f"{ship.assumed[name]:.3g}")) for name in names)
    return f"the loading has {words}" if words else ""


def _too_severe(rows: Rows) -> list[str]:
    severe = [row["sea_state"] for row in rows if row["rms_acceleration_m_s2"] > GRAVITY_M_S2 / 3]
    if not severe:
        return []
    return [
        f"from sea state {min(severe)} the accelerations peak above gravity, where linear theory fails: "
        "read them as a call to slow down"
    ]
