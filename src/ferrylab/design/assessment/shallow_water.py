"""A concept in shallow water: its squat, its clearance and its speed limit."""

from typing import Any

import numpy as np
import pandas as pd

from ferrylab.design.assessment.evidence import Evidence
from ferrylab.design.assessment.parts import Part
from ferrylab.design.ship import Ship
from ferrylab.design.squat import squat_by_formula


def squat_of(ship: Ship, sources: Evidence) -> Part:
    """The worst of the formulas that are in range. With none in range, the worst of all, and a warning."""
    if ship.water_depth_m is None:
        return Part()
    speed = ship.speed_kn if ship.shallow_speed_kn is None else ship.shallow_speed_kn
    table = squat_by_formula(
        pd.DataFrame([{**ship.particulars, "speed_kn": speed, "block_coefficient": ship.block_coefficient}])
    )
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
    place = "a canal" if ship.channel_width_m else "open water"
    assumption = f"{speed:g} kn in {place} {ship.water_depth_m:g} m deep, keeping {required:.3g} m clear"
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
