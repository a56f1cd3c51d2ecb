"""A concept in shallow water: its squat, its clearance and its speed limit."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ferrylab.design.assessment.evidence import Evidence
from ferrylab.design.assessment.parts import Part
from ferrylab.design.forms import Form, doubts_in_words, ratios_to_first, stage_of
from ferrylab.design.ship import Ship
from ferrylab.design.slender import body_of
from ferrylab.design.squat import completed, passage_of, squat_by_formula
from ferrylab.errors import InputError
from ferrylab.naval.hull.body import Hull
from ferrylab.naval.shallow_water.limits import METHODS, TUCK
from ferrylab.naval.shallow_water.tuck import SlenderBody

Columns = dict[str, np.ndarray]
_OF_THE_FAIRWAY = ("shallow_speed_kn", "channel_width_m", "bank_slope", "required_clearance_m")
_READ = (
    *("method", "squat_m", "clearance_m", "in_range", "note", "depth_froude", "critical_speed_kn"),
    *("required_clearance_m", "speed_limit_kn", "speed_limit_in_range"),
)


def squat_of(ship: Ship, sources: Evidence, lines: Hull | None = None) -> Part:
    """Of one ship. ``assess`` takes many at once."""
    return squat_of_each([ship], [lines])[0]


def squat_of_each(ships: Sequence[Ship], lines: Sequence[Hull | None]) -> list[Part]:
    """A part for each ship, which has no figures without a water depth."""
    forms = {row: _bodies(ship, lines[row]) for row, ship in enumerate(ships) if ship.water_depth_m}
    parts = [Part(warnings=_unused(ship)) for ship in ships]
    for has_body in (True, False):
        rows = [row for row, bodies in forms.items() if bool(bodies) == has_body]
        answers = _answers([ships[row] for row in rows], [forms[row] for row in rows]) if rows else ()
        for row, answer in zip(rows, answers, strict=True):
            parts[row] = _part(ships[row], lines[row], *answer)
    return parts


def _answers(ships: list[Ship], forms: list[list[SlenderBody]]) -> Iterator[tuple[pd.DataFrame, np.ndarray]]:
    """Each ship's squat by method, and by Tuck's theory for each of its forms. All have forms, or none."""
    cases = pd.DataFrame(
        {**ship.particulars, "speed_kn": _speed_kn(ship), "block_coefficient": ship.block_coefficient}
        for ship in ships
    )
    counts, spreads = list(map(len, forms)), np.empty(0)
    if any(forms):
        table = squat_by_formula(cases, bodies=lambda _: SlenderBody.for_cases([own for own, *_ in forms]))
        passage = passage_of(completed(cases).loc[cases.index.repeat(counts)])
        with np.errstate(invalid="ignore"):
            spreads = SlenderBody.for_cases([body for bodies in forms for body in bodies]).squat_m(passage)
    else:
        table = squat_by_formula(cases)
    tables = (rows for _, rows in table.groupby(level=0))
    return zip(tables, np.split(spreads, np.cumsum(counts)[:-1]), strict=True)


def _speed_kn(ship: Ship) -> float:
    return ship.speed_kn if ship.shallow_speed_kn is None else ship.shallow_speed_kn


def _part(ship: Ship, lines: Hull | None, table: pd.DataFrame, spread: np.ndarray) -> Part:
    """The worst of the methods that are in range. With none in range, the worst of all, and a warning."""
    by_method: Columns = {name: table[name].to_numpy() for name in _READ}
    figures, speed = _worst(by_method, lines), _speed_kn(ship)
    required = by_method["required_clearance_m"][0]
    place = "a canal" if ship.channel_width_m else "open water"
    assumptions = [f"{speed:g} kn in {place} {ship.water_depth_m:g} m deep, keeping {required:.3g} m clear"]
    if len(spread):
        theory = by_method["method"] == TUCK
        for name in ("squat_m", "sinkage_fore_m", "sinkage_aft_m"):
            figures[f"tuck_{name}"] = table[name].to_numpy()[theory][0]
        assumptions.append(f"Tuck's theory is on {stage_of(lines)}")
    if len(spread) > 1 and np.isfinite(figures["tuck_squat_m"]):
        spread = spread[0] * ratios_to_first(spread[1:])
        figures |= {"tuck_squat_lower_m": spread.min(), "tuck_squat_upper_m": spread.max()}
        assumptions[-1] += f", and its spread is for {doubts_in_words(ship.assumed)}"
    warnings = _squat_warnings(by_method, figures, speed, ship.n_hulls)
    touches = bool(figures["clearance_m"] < required)
    decisive = [f"the clearance of {figures['clearance_m']:.2f} m is less than required: slow down"] * touches
    if np.isnan(figures["squat_m"]) or np.isnan(figures["speed_limit_kn"]):
        decisive, warnings = [*decisive, *warnings], []
    return Part(table, figures, assumptions, [*_unused(ship), *warnings], decisive)


def _unused(ship: Ship) -> list[str]:
    """What is stated of the fairway but lacks the figure that it goes with."""
    if not ship.water_depth_m:
        stated = [name for name in _OF_THE_FAIRWAY if name in ship.stated]
        return [f"not computed, though {stated[0]} is stated: give water_depth_m"] if stated else []
    if ship.stated.get("bank_slope") and not ship.channel_width_m:
        return ["bank_slope is not used, so this is open water: give channel_width_m"]
    return []


def _worst(table: Columns, lines: Hull | None) -> dict[str, Any]:
    answers, limits = (table[flag] | ~table[flag].any() for flag in ("in_range", "speed_limit_in_range"))
    squats = table["squat_m"][answers]
    method = None if np.isnan(squats).all() else table["method"][answers][np.nanargmax(squats)]
    return {
        "squat_m": np.fmax.reduce(squats),
        "clearance_m": np.fmin.reduce(table["clearance_m"][answers]),
        "squat_in_range": bool(table["in_range"].any()),
        "squat_source": method and _source(method, lines),
        "speed_limit_kn": np.fmin.reduce(table["speed_limit_kn"][limits]),
        "speed_limit_in_range": bool(table["speed_limit_in_range"].any()),
    }


def _bodies(ship: Ship, lines: Hull | None) -> list[SlenderBody]:
    """The ship's form, and then its neighbours while that is assumed."""
    if ship.n_hulls > 2:
        return []
    if lines:
        return [SlenderBody.of(lines, ship.spacing_m, ship.lpp_m)]
    try:
        form = Form.of(ship)
        return [body_of(ship, one) for one in (form, *form.neighbours(ship.assumed))]
    except InputError:  # comfort needs the same hull, and names the particular that is at fault
        return []


def _source(method: str, lines: Hull | None) -> str:
    return f"Tuck's theory on {stage_of(lines)}" if method == TUCK else f"{METHODS[method].title}'s formula"


def _squat_warnings(table: Columns, figures: dict[str, Any], speed_kn: float, hulls: int) -> list[str]:
    warnings, in_range = [], table["method"][table["in_range"]].tolist()
    if np.isnan(figures["squat_m"]):
        warnings.append(
            f"no answer at {speed_kn:g} kn ({table['note'][0]}): check water_depth_m and shallow_speed_kn"
        )
    elif hulls > 1:
        warnings.append(
            "the formulas are for monohulls, so none is in range and the figures are the worst of all: "
            "confirm them by a model test"
        )
    elif not in_range:
        warnings.append(
            f"no formula is in range at {speed_kn:g} kn (depth Froude number "
            f"{table['depth_froude'][0]:.2f}), so the figure is the largest of all: keep a wide margin"
        )
    elif in_range == [TUCK]:
        warnings.append(
            "only Tuck's theory is in range, and under power it has been 40 % too low: add a margin"
        )
    if np.isnan(figures["speed_limit_kn"]):
        warnings.append("no speed keeps the required clearance: reduce the draught, or find deeper water")
    elif np.isclose(table["critical_speed_kn"], figures["speed_limit_kn"]).any():
        warnings.append(
            "the speed limit is one formula's critical speed, where squat soars: keep well below it"
        )
    elif not figures["speed_limit_in_range"] and hulls == 1:
        warnings.append(
            f"the speed limit of {figures['speed_limit_kn']:.1f} kn is rough, as no formula is in range "
            "there: keep well below it"
        )
    return warnings
