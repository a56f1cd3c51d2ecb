"""A concept in shallow water: its squat, its clearance and its speed limit."""

from typing import Any

import numpy as np
import pandas as pd

from ferrylab.design.assessment.evidence import Evidence
from ferrylab.design.assessment.parts import Part
from ferrylab.design.forms import Form, doubts_in_words, stage_of
from ferrylab.design.ship import Ship
from ferrylab.design.slender import body_of
from ferrylab.design.squat import completed, passage_of, squat_by_formula
from ferrylab.errors import InputError
from ferrylab.naval.hull.body import Hull
from ferrylab.naval.shallow_water.limits import METHODS, TUCK
from ferrylab.naval.shallow_water.tuck import SlenderBody


def squat_of(ship: Ship, sources: Evidence, lines: Hull | None = None) -> Part:
    """The worst of the methods that are in range. With none in range, the worst of all, and a warning."""
    if ship.water_depth_m is None:
        return Part()
    speed = ship.speed_kn if ship.shallow_speed_kn is None else ship.shallow_speed_kn
    case = pd.DataFrame(
        [{**ship.particulars, "speed_kn": speed, "block_coefficient": ship.block_coefficient}]
    )
    bodies = _bodies(ship, lines)
    table = squat_by_formula(case, bodies=(lambda _: bodies[0]) if bodies else None)
    answers, limits = (
        table[table[flag]] if table[flag].any() else table for flag in ("in_range", "speed_limit_in_range")
    )
    figures = {
        "squat_m": answers["squat_m"].max(),
        "clearance_m": answers["clearance_m"].min(),
        "squat_in_range": bool(table["in_range"].any()),
        "squat_source": _source(answers, lines),
        "speed_limit_kn": limits["speed_limit_kn"].min(),
        "speed_limit_in_range": bool(table["speed_limit_in_range"].any()),
    }
    required = table["required_clearance_m"].iloc[0]
    place = "a canal" if ship.channel_width_m else "open water"
    assumptions = [f"{speed:g} kn in {place} {ship.water_depth_m:g} m deep, keeping {required:.3g} m clear"]
    if bodies:
        theory = table[table["method"] == TUCK].iloc[0]
        figures |= {f"tuck_{name}": theory[name] for name in ("squat_m", "sinkage_fore_m", "sinkage_aft_m")}
        assumptions.append(f"Tuck's theory is on {stage_of(lines)}")
    if len(bodies) > 1 and np.isfinite(figures["tuck_squat_m"]):
        spread = SlenderBody.for_cases(bodies).squat_m(passage_of(completed(case)))
        figures |= {"tuck_squat_lower_m": spread.min(), "tuck_squat_upper_m": spread.max()}
        assumptions[-1] += f", and its spread is for {doubts_in_words(ship.assumed)}"
    warnings = _squat_warnings(table, figures, speed, ship.n_hulls)
    touches = bool(figures["clearance_m"] < required)
    decisive = [f"the clearance of {figures['clearance_m']:.2f} m is less than required: slow down"] * touches
    return Part(table, figures, assumptions, warnings, decisive)


def _bodies(ship: Ship, lines: Hull | None) -> list[SlenderBody]:
    """The ship's form, and then those that it could be while its form is assumed."""
    if ship.n_hulls > 2:
        return []
    if lines:
        return [SlenderBody.of(lines, ship.spacing_m, ship.lpp_m)]
    try:
        form = Form.of(ship)
        return [body_of(ship, one) for one in (form, *form.alternatives(ship.assumed))]
    except InputError:  # comfort needs the same hull, and names the particular that is at fault
        return []


def _source(answers: pd.DataFrame, lines: Hull | None) -> str | None:
    worst = answers.dropna(subset="squat_m").nlargest(1, "squat_m")["method"]
    if worst.empty:
        return None
    name = worst.item()
    return f"Tuck's theory on {stage_of(lines)}" if name == TUCK else f"{METHODS[name].title}'s formula"


def _squat_warnings(table: pd.DataFrame, figures: dict[str, Any], speed_kn: float, hulls: int) -> list[str]:
    warnings, in_range = [], table.loc[table["in_range"], "method"].tolist()
    if np.isnan(figures["squat_m"]):
        warnings.append(
            f"no answer at {speed_kn:g} kn ({table['note'].iloc[0]}): check the speed and the depth"
        )
    elif hulls > 1:
        warnings.append(
            "the formulas are for monohulls, so none is in range and the figures are the worst of all: "
            "confirm them by a model test"
        )
    elif not in_range:
        warnings.append(
            f"no formula is in range at {speed_kn:g} kn (depth Froude number "
            f"{table['depth_froude'].iloc[0]:.2f}), so the figure is the largest of all: keep a wide margin"
        )
    elif in_range == [TUCK]:
        warnings.append(
            "only Tuck's theory is in range, and under power it has been 40 % too low: add a margin"
        )
    if np.isnan(figures["speed_limit_kn"]):
        warnings.append("no speed keeps the required clearance: reduce the draught, or find deeper water")
    elif np.isclose(table["critical_speed_kn"], figures["speed_limit_kn"]).any():
        warnings.append("the speed limit is the critical speed itself: keep well below it")
    elif not figures["speed_limit_in_range"] and hulls == 1:
        warnings.append(
            "no formula is in range at its speed limit, which is the lowest of them all: keep below it"
        )
    return warnings
