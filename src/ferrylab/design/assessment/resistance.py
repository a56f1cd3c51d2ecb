"""A concept's resistance, from its offsets or its tank model."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ferrylab.design.assessment.evidence import Evidence
from ferrylab.design.assessment.parts import Part
from ferrylab.design.craft import Craft, by_hull, craft_of, read_craft
from ferrylab.design.ship import Ship
from ferrylab.errors import InputError
from ferrylab.io.options import ReadOptions
from ferrylab.naval.froude import unit_speed_m_s
from ferrylab.naval.resistance.friction import ittc57_friction
from ferrylab.report.text import readable

_SPEEDS_PCT = np.arange(60, 125, 5)
_SIMILAR = 0.1
_RESISTANCE_COLUMNS = [
    "speed_kn",
    "froude",
    "wave_resistance_n",
    "friction_resistance_n",
    "total_resistance_n",
    "effective_power_kw",
]


def resistance_of(ship: Ship, sources: Evidence) -> Part:
    """From the concept's offsets, or else from those of its tank model, scaled by length alone."""
    if ship.offsets:
        return _resistance(ship, *_stretched(ship, *sources.offsets_file(ship.offsets)))
    if ship.tank_model is None:
        return Part()
    hulls = {} if sources.tank_offsets is None else by_hull(sources.tank_offsets)
    name = next((name for name in hulls if name.casefold() == ship.tank_model.casefold()), None)
    if name is None:
        return Part(assumptions=[f"none is given, since the hull study has no offsets of {ship.tank_model}"])
    model = craft_of(name, hulls[name], ship.offsets_draught_m)
    scaled = model.scaled((ship.lpp_m, None, None))
    part = _resistance(ship, scaled, scaled.spacing_m)
    runs = sources.tank_runs[sources.tank_runs["hull"] == name]
    if part.table is not None and len(runs):
        part.table["tank_resistance_n"] = _from_the_tank(model, scaled, runs, part.table["froude"].to_numpy())
        part.assumptions.append("the tank's resistance is scaled by Froude's method and ITTC-57")
        if np.isfinite(measured := part.table.loc[_SPEEDS_PCT == 100, "tank_resistance_n"].item()):
            part.figures.update(_at_design_speed(ship, measured))
            part.assumptions.append("the figure at the design speed is the tank's")
    return part


def _stretched(ship: Ship, path: Path, options: ReadOptions) -> tuple[Craft, float]:
    """The offsets at the concept's size, and the spacing of its hulls."""
    beam = ship.demihull_beam_m or ship.beam_m
    size = ship.lpp_m, beam, ship.draught_m
    craft = read_craft(path, ship.offsets_draught_m, scale_to=size, options=options)
    if ship.demihull_beam_m and 2 * beam >= ship.beam_m:
        raise InputError(f"two hulls of demihull_beam_m {beam:g} do not fit in beam_m, the overall beam.")
    return craft, ship.beam_m - beam


def _resistance(ship: Ship, craft: Craft, spacing_m: float) -> Part:
    speeds = ship.speed_m_s * _SPEEDS_PCT / 100
    curve = craft.curve(speeds, craft.conditions(spacing_m, "sea", ship.form_factor))
    design = curve.table[_SPEEDS_PCT == 100].iloc[0]
    own = {"beam_m": design["beam_m"] + spacing_m, **design[["draught_m", "volume_m3"]]}
    unlike = [
        f"{name} {readable(value)} against {readable(getattr(ship, name))}"
        for name, value in own.items()
        if abs(value / getattr(ship, name) - 1) > _SIMILAR
    ]
    warnings = (
        [f"the hull is over {100 * _SIMILAR:g} % off the concept: {', '.join(unlike)}"] if unlike else []
    )
    figures = _at_design_speed(ship, design["total_resistance_n"])
    assumptions = ["bare hull in deep calm water, by Michell's integral", *curve.notes]
    return Part(curve.table[_RESISTANCE_COLUMNS], figures, assumptions, [*curve.warnings, *warnings])


def _at_design_speed(ship: Ship, resistance_n: float) -> dict[str, float]:
    return {
        "resistance_n": resistance_n,
        "effective_power_kw": resistance_n * ship.speed_m_s / 1000,
    }


def _from_the_tank(model: Craft, ship: Craft, runs: pd.DataFrame, froude: np.ndarray) -> np.ndarray:
    """The ship's resistance, with the model's residuary coefficient. NaN at untested Froude numbers."""

    def unit_force_and_friction(craft: Craft, water: str | None, froude: Any) -> tuple[Any, Any]:
        conditions = craft.conditions(water=water)
        speed = froude * unit_speed_m_s(craft.hull.length_m)
        force = conditions.water.density_kg_m3 / 2 * speed**2 * conditions.hulls * craft.hull.wetted_area_m2
        return force, ittc57_friction(speed * craft.hull.length_m / conditions.water.viscosity_m2_s)

    measured = runs.groupby("froude")["measured_n"].mean()
    tested = measured.index.to_numpy()
    force, friction = unit_force_and_friction(model, model.water or "fresh", tested)
    residuary = np.interp(froude, tested, measured.to_numpy() / force - friction, np.nan, np.nan)
    force, friction = unit_force_and_friction(ship, "sea", froude)
    return force * (residuary + friction)
