"""The optional parts of an assessment: shallow water, resistance and comfort, for one concept each.

A concept is a mapping of the columns that it has a value for, with ``lpp_m`` and ``volume_m3`` filled in.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ferrylab.errors import InputError
from ferrylab.naval.constants import GRAVITY_M_S2, KNOT_M_S
from ferrylab.naval.friction import ittc57_friction
from ferrylab.report.text import readable
from ferrylab.studies.assessment.sources import Sources
from ferrylab.studies.hull.offsets import Craft, by_hull, craft_of, read_craft
from ferrylab.studies.seakeeping.comfort import assess_comfort
from ferrylab.studies.squat.cases import squat_by_formula

Concept = Mapping[str, Any]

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


@dataclass(frozen=True)
class Part:
    """``figures`` join the concept's summary row, and ``table`` holds the detail."""

    table: pd.DataFrame | None = None
    figures: dict[str, Any] = field(default_factory=dict)
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def squat_part(concept: Concept, sources: Sources) -> Part:
    """The worst of the formulas that are in range. With none in range, the worst of all, and a warning."""
    if "water_depth_m" not in concept:
        return Part()
    speed = concept.get("shallow_speed_kn", concept["speed_kn"])
    block = concept["volume_m3"] / (concept["lpp_m"] * concept["beam_m"] * concept["draught_m"])
    table = squat_by_formula(pd.DataFrame([{**concept, "speed_kn": speed, "block_coefficient": block}]))
    answers, limits = (
        table[table[flag]] if table[flag].any() else table for flag in ("in_range", "speed_limit_in_range")
    )
    figures = {
        "squat_m": answers["squat_m"].max(),
        "clearance_m": answers["clearance_m"].min(),
        "squat_in_range": bool(table["in_range"].any()),
        "speed_limit_kn": limits["speed_limit_kn"].min(),
        "speed_limit_in_range": bool(table["speed_limit_in_range"].any()),
    }
    required = table["required_clearance_m"].iloc[0]
    place = "a canal" if "channel_width_m" in concept else "open water"
    assumption = (
        f"{speed:g} kn in {place} {concept['water_depth_m']:g} m deep, keeping {required:.3g} m clear"
    )
    return Part(table, figures, [assumption], _squat_warnings(table, figures, speed))


def _squat_warnings(table: pd.DataFrame, figures: dict[str, Any], speed_kn: float) -> list[str]:
    warnings = []
    if np.isnan(figures["squat_m"]):
        warnings.append(f"no answer at {speed_kn:g} kn: {table['note'].iloc[0]}")
    elif not figures["squat_in_range"]:
        warnings.append(
            f"no formula is in range at {speed_kn:g} kn (depth Froude number "
            f"{table['depth_froude'].iloc[0]:.2f}), so the figure is the largest of them all"
        )
    if figures["clearance_m"] < table["required_clearance_m"].iloc[0]:
        warnings.append(f"the clearance of {figures['clearance_m']:.2f} m is less than required: slow down")
    if np.isnan(figures["speed_limit_kn"]):
        warnings.append("no speed keeps the required clearance")
    elif np.isclose(table["critical_speed_kn"], figures["speed_limit_kn"]).any():
        warnings.append("the speed limit is the critical speed itself: keep well below it")
    elif not figures["speed_limit_in_range"]:
        warnings.append("no formula is in range at its speed limit, so the figure is the lowest of them all")
    return warnings


def resistance_part(concept: Concept, sources: Sources) -> Part:
    """From the concept's offsets, or else from those of its tank model, scaled by length alone."""
    if "offsets" in concept:
        return _resistance(concept, *_stretched(concept, sources))
    if "tank_model" not in concept:
        return Part()
    hulls = {} if sources.tank_offsets is None else by_hull(sources.tank_offsets)
    name = next((name for name in hulls if name.casefold() == concept["tank_model"].casefold()), None)
    if name is None:
        return Part(
            assumptions=[f"none is given, since the hull study has no offsets of {concept['tank_model']}"]
        )
    model = craft_of(name, hulls[name], concept.get("offsets_draught_m"))
    ship = model.scaled((concept["lpp_m"], None, None))
    part = _resistance(concept, ship, ship.spacing_m)
    runs = sources.tank_runs[sources.tank_runs["hull"] == name]
    if part.table is not None and len(runs):
        part.table["tank_resistance_n"] = _from_the_tank(model, ship, runs, part.table["froude"].to_numpy())
        part.assumptions.append("the tank's resistance is scaled by Froude's method and ITTC-57")
        if np.isfinite(measured := part.table.loc[_SPEEDS_PCT == 100, "tank_resistance_n"].item()):
            part.figures.update(_at_design_speed(concept, measured))
            part.assumptions.append("the figure at the design speed is the tank's")
    return part


def _stretched(concept: Concept, sources: Sources) -> tuple[Craft, float]:
    """The offsets at the concept's size, and the spacing of its hulls."""
    path, options = sources.offsets_file(concept["offsets"])
    beam = concept.get("demihull_beam_m", concept["beam_m"])
    size = concept["lpp_m"], beam, concept["draught_m"]
    craft = read_craft(path, concept.get("offsets_draught_m"), scale_to=size, options=options)
    if "demihull_beam_m" in concept and 2 * beam >= concept["beam_m"]:
        raise InputError(f"two hulls of demihull_beam_m {beam:g} do not fit in beam_m, the overall beam.")
    return craft, concept["beam_m"] - beam


def _resistance(concept: Concept, craft: Craft, spacing_m: float) -> Part:
    speeds = concept["speed_kn"] * KNOT_M_S * _SPEEDS_PCT / 100
    curve = craft.curve(speeds, craft.conditions(spacing_m, "sea", concept.get("form_factor", 0.0)))
    design = curve.table[_SPEEDS_PCT == 100].iloc[0]
    own = {"beam_m": design["beam_m"] + spacing_m, **design[["draught_m", "volume_m3"]]}
    unlike = [
        f"{name} {readable(value)} against {readable(concept[name])}"
        for name, value in own.items()
        if abs(value / concept[name] - 1) > _SIMILAR
    ]
    warnings = (
        [f"the hull is over {100 * _SIMILAR:g} % off the concept: {', '.join(unlike)}"] if unlike else []
    )
    figures = _at_design_speed(concept, design["total_resistance_n"])
    assumptions = ["bare hull in deep calm water, by Michell's integral", *curve.notes]
    return Part(curve.table[_RESISTANCE_COLUMNS], figures, assumptions, [*curve.warnings, *warnings])


def _at_design_speed(concept: Concept, resistance_n: float) -> dict[str, float]:
    return {
        "resistance_n": resistance_n,
        "effective_power_kw": resistance_n * concept["speed_kn"] * KNOT_M_S / 1000,
    }


def _from_the_tank(model: Craft, ship: Craft, runs: pd.DataFrame, froude: np.ndarray) -> np.ndarray:
    """The ship's resistance, with the model's residuary coefficient. NaN at untested Froude numbers."""

    def unit_force_and_friction(craft: Craft, water: str | None, froude: Any) -> tuple[Any, Any]:
        conditions = craft.conditions(water=water)
        speed = froude * np.sqrt(GRAVITY_M_S2 * craft.hull.length_m)
        force = conditions.water.density_kg_m3 / 2 * speed**2 * conditions.hulls * craft.hull.wetted_area_m2
        return force, ittc57_friction(speed * craft.hull.length_m / conditions.water.viscosity_m2_s)

    measured = runs.groupby("froude")["measured_n"].mean()
    tested = measured.index.to_numpy()
    force, friction = unit_force_and_friction(model, model.water or "fresh", tested)
    residuary = np.interp(froude, tested, measured.to_numpy() / force - friction, np.nan, np.nan)
    force, friction = unit_force_and_friction(ship, "sea", froude)
    return force * (residuary + friction)


def comfort_part(concept: Concept, sources: Sources) -> Part:
    if "tank_model" not in concept:
        return Part()
    if not sources.transfer_functions.is_file():
        return Part(warnings=["not assessed: `ferrylab run --study seakeeping` fits the tank models first"])
    speed = concept["speed_kn"] * KNOT_M_S
    try:
        comfort = assess_comfort(sources.transfer_functions, concept["tank_model"], concept["lpp_m"], speed)
    except InputError as error:
        # A model may have been towed in calm water only.
        if concept["tank_model"].casefold() not in {
            str(hull).casefold() for hull in sources.tank_runs["hull"]
        }:
            raise
        return Part(warnings=[f"not assessed: {error}"])
    amidships = comfort.table[comfort.table["position"] == "centre"]
    figures = {f"msi_sea_state_{row.sea_state}_pct": row.msi_pct for row in amidships.itertuples()}
    return Part(
        comfort.table,
        figures | {"comfort_in_domain": comfort.in_domain},
        comfort.assumptions,
        comfort.warnings,
    )
