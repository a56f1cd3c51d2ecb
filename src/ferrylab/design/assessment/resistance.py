"""A concept's hull, from its files or its tank model, and the resistance of that hull."""

from collections.abc import Mapping
from functools import cache

import numpy as np
import pandas as pd

from ferrylab.design.assessment.compliance import DESIGN, SPEEDS_PCT, PowerCurves
from ferrylab.design.assessment.evidence import Evidence
from ferrylab.design.assessment.parts import Part
from ferrylab.design.craft import WATERS, Craft, by_hull, craft_of
from ferrylab.design.particulars import length_m, n_hulls, numbers, stated_hulls, stated_volume_m3
from ferrylab.design.powering.attachments import Attachments, attachments_of, particulars_of
from ferrylab.design.powering.corrections import Towed
from ferrylab.design.powering.ships import Powering, powering_of
from ferrylab.naval.constants import KNOT_M_S
from ferrylab.naval.froude import unit_speed_m_s

_SHOWN = np.isin(SPEEDS_PCT, np.arange(60, 125, 5))
_SIMILAR = 0.1
_SAME_FROUDE = 0.005
_AS_COMPUTED = ("speed_kn", "froude", "wave_resistance_n", "friction_resistance_n")


def powering_for(concepts: pd.DataFrame, sources: Evidence) -> Powering:
    """With the files that the concepts name, and their tank models.

    A tank model of the concept's proportions is its hull. Any other with as many hulls is a parent.
    """
    found = attachments_of(concepts, sources.offsets_file)
    if "tank_model" in concepts and sources.tank_offsets is not None:
        hulls = by_hull(sources.tank_offsets)
        spellings = {name.casefold(): name for name in hulls}
        model = cache(lambda name, draught: craft_of(name, hulls[name], draught))
        draughts = np.nan_to_num(numbers(concepts, "offsets_draught_m"))
        for row, named in enumerate(concepts["tank_model"]):
            if name := spellings.get(str(named).casefold()):
                craft = model(name, None if row in found.hulls else draughts[row] or None)
                _add_tank_model(found, row, concepts.iloc[[row]], craft, sources.tank_runs)
    return powering_of(concepts, found)


def resistance_in(powering: Powering, curves: PowerCurves, row: int) -> Part:
    """The smooth bare hull. The tank's figures, within its Froude numbers, stand beside the theory's."""
    if powering.reasons[row]:
        return Part()
    curve = {name: values[row] for name, values in curves.figures.items()}
    theory = curve["friction_resistance_n"] + curve["pressure_resistance_n"] + curve["wave_resistance_n"]
    corrected, kw_per_n = theory + curve["tank_correction_n"], curve["speed_kn"] * KNOT_M_S / 1000
    table = {name: curve[name] for name in _AS_COMPUTED}
    table |= {"total_resistance_n": theory, "effective_power_kw": theory * kw_per_n}
    if tank := powering.curves.tank.get(row):
        tested = np.abs(curve["froude"] - curve["froude"].clip(*tank.froude[[0, -1]])) < _SAME_FROUDE
        table["tank_resistance_n"] = np.where(tested, corrected, np.nan)
    figures = {"resistance_n": corrected[DESIGN], "effective_power_kw": (corrected * kw_per_n)[DESIGN]}
    return Part(pd.DataFrame({name: values[_SHOWN] for name, values in table.items()}), figures)


def _add_tank_model(
    found: Attachments, row: int, ship: pd.DataFrame, model: Craft, runs: pd.DataFrame
) -> None:
    hull, hulls = model.hull, 2 if model.spacing_m else 1
    own = particulars_of(hull, hulls) | {"lpp_m": hull.length_m, "draught_m": hull.draught_m}
    own["beam_m"] = hull.beam_m + model.spacing_m
    is_open = np.isnan(stated_hulls(ship)[0]) and n_hulls(ship)[0] == 1
    if row not in found.hulls and _is_like(ship, own) and (is_open or n_hulls(ship)[0] == hulls):
        ship = ship.assign(hull_type="catamaran" if hulls == 2 else "monohull")
        found.add_hull(row, ship, model)
    runs = runs[runs["hull"] == model.name]
    if runs.empty:
        return
    if row in found.towed or n_hulls(ship)[0] != hulls:
        why = "tank_resistance comes first" if row in found.towed else "it has another number of hulls"
        found.notes[row].append(f"the resistance of {model.name} is not used, as {why}")
        return
    speed = runs["froude"].to_numpy(float) * unit_speed_m_s(hull.length_m)
    water = WATERS[model.water or "fresh"]
    source = f"the towing tests of {model.name}"
    tested = pd.DataFrame([own | {"water_depth_m": np.fmin.reduce(numbers(runs, "water_depth_m"))}])
    found.towed[row] = Towed(source, tested, speed, runs["measured_n"].to_numpy(float), water, hull)


def _is_like(ship: pd.DataFrame, model: Mapping[str, float]) -> bool:
    scale = length_m(ship)[0] / model["lpp_m"]
    ratios = [numbers(ship, name)[0] / (scale * model[name]) for name in ("beam_m", "draught_m")]
    ratios.append(stated_volume_m3(ship)[0] / (scale**3 * model["volume_m3"]))
    return not (np.abs(np.array(ratios) - 1) > _SIMILAR).any()
