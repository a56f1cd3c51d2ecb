"""Released names that the product no longer uses. ``MOVES`` serves each from its old path."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ferrylab.design import ship
from ferrylab.design.assessment.compliance import PowerCurves
from ferrylab.design.assessment.evidence import Evidence
from ferrylab.design.assessment.motions import motions_of
from ferrylab.design.assessment.parts import Part
from ferrylab.design.assessment.resistance import powering_for, resistance_in
from ferrylab.design.assessment.shallow_water import squat_of
from ferrylab.design.comfort import (
    Comfort,
    ShipResponses,
    comfort_of,
    nearest_speed,
    of_hull,
    ships_of,
    speed_warnings,
)
from ferrylab.models.transfer.response import load_responses
from ferrylab.naval.froude import unit_speed_m_s
from ferrylab.naval.motions.waves import SeaState

Concept = Mapping[str, Any]
Ship = ShipResponses

_FASTER_SPEEDS = 61  # of a curve: 100 to 160 % of the design speed


def squat_part(concept: Concept, sources: Evidence) -> Part:
    return squat_of(ship.Ship.of(concept), sources) if "water_depth_m" in concept else Part()


def resistance_part(concept: Concept, sources: Evidence) -> Part:
    if "offsets" not in concept and "tank_model" not in concept:
        return Part()
    powering = powering_for(pd.DataFrame([ship.Ship.of(concept).stated]), sources)
    return resistance_in(powering, PowerCurves.of(powering), 0)


def comfort_part(concept: Concept, sources: Evidence) -> Part:
    return motions_of(ship.Ship.of(concept), sources) if "tank_model" in concept else Part()


def assess_comfort(
    path: str | Path,
    hull: str | None,
    lpp_m: float,
    speed_m_s: float,
    sea_states: Iterable[int | SeaState] = (4, 5, 6),
) -> Comfort:
    """Comfort of a ship like the model ``hull`` in transfer_functions.json, at the nearest tested speed."""
    froude = speed_m_s / unit_speed_m_s(lpp_m)
    models = {ship.condition: ship for ship in ships_of(load_responses(path)) if ship.heave is not None}
    tested = nearest_speed(of_hull(list(models), hull, str(path)), froude)
    found = comfort_of(models[tested].scaled_to(lpp_m), sea_states)
    scaling = f"The ship is a {tested.hull} scaled from {tested.lpp_m:g} m to {lpp_m:g} m."
    far = speed_warnings(tested, froude, lpp_m)
    return replace(
        found,
        in_domain=found.in_domain and not far,
        assumptions=[
            scaling,
            f"It sails at the nearest tested speed, Fr {found.froude_length:.3g}.",
            *found.assumptions,
        ],
        warnings=[*far, *found.warnings],
    )


def highest_complying_speeds(curves: pd.DataFrame, screen: pd.DataFrame) -> pd.DataFrame:
    """A concept that fails must slow down under a power limit. One that complies could be built faster:
    its curve is followed up from the design speed until EEXI fails or the model's domain ends."""
    faster = curves[curves["speed_pct"] >= 100]
    shape = len(screen), _FASTER_SPEEDS
    speed, margin, inside = (
        faster[name].to_numpy().reshape(shape) for name in ("speed_kn", "eexi_margin_pct", "in_domain")
    )
    stop = np.cumprod(inside & (margin >= 0), axis=1).sum(axis=1)
    rows, beyond = np.arange(len(screen)), stop.clip(max=shape[1] - 1)
    cause = np.select(
        [stop == shape[1], ~inside[rows, beyond]],
        ["the end of the curve", "the power model's domain"],
        "EEXI",
    )
    complies, limited = screen["eexi_status"] == "complies", screen["speed_at_limit_kn"]
    return pd.DataFrame(
        {
            "highest_complying_speed_kn": limited.mask(complies, speed[rows, (stop - 1).clip(0)]),
            "highest_speed_set_by": np.select([complies, limited.notna()], [cause, "a power limit"], ""),
        }
    )
