"""Tuck's theory in the squat study: for each run on its own hull, and as a formula for new cases."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ferrylab.design.slender import FromLines, craft_named, from_particulars
from ferrylab.design.squat import Bodies, completed, passage_of
from ferrylab.errors import InputError
from ferrylab.formula.expression import column, total
from ferrylab.io.table import Table
from ferrylab.naval.shallow_water import tuck
from ferrylab.studies.squat.models import PASSAGE, TUCK_COLUMN, WALLS


@dataclass(frozen=True)
class Theory:
    """``runs`` have Tuck's squat in ``TUCK_COLUMN``, and ``remarks`` say where the hulls came from.

    ``expression`` takes that column where a case has it, and else the form of the most tested hull.
    """

    runs: pd.DataFrame
    expression: Any
    remarks: list[str]


def theory_of(runs: pd.DataFrame, offsets: Table | None = None) -> Theory:
    """A hull's form is that of the ``offsets`` with its name, or else that of its particulars."""
    squat, bodies, remarks = pd.Series(np.nan, runs.index), {}, []
    for name, own in runs.groupby("hull", sort=False):
        source, remark = _source(str(name), own, offsets)
        bodies[name] = source(own)
        squat[own.index] = bodies[name].squat_m(passage_of(completed(own)))
        remarks += [remark] if remark else []
    most = runs.hull.value_counts().idxmax()
    own, given = runs[runs.hull == most], column(TUCK_COLUMN)
    tested = _expression(bodies[most], (own.beam_m / own.draught_m).to_numpy())
    return Theory(
        runs.assign(**{TUCK_COLUMN: squat}), np.where(given > 0, given, tested).named("Tuck"), remarks
    )


def _source(name: str, runs: pd.DataFrame, offsets: Table | None) -> tuple[Bodies, str]:
    try:
        return FromLines(craft_named(offsets, name, runs.draught_m.median())), ""
    except InputError as error:
        return from_particulars, f"Tuck's theory takes the form of {name} from its particulars: {error}"


def _expression(body: tuck.SlenderBody, beam_over_draught: np.ndarray) -> Any:
    """Between the hull's deepest and lightest tested draught, its form changes linearly."""
    responses = [
        tuck.water_response(k, PASSAGE, WALLS).named(f"water_{number}")
        for number, k in enumerate(tuck.WAVE_NUMBERS, 1)
    ]
    deep, light = beam_over_draught.argmin(), beam_over_draught.argmax()
    span = np.ptp(beam_over_draught)
    share = np.clip((PASSAGE.beam_m / PASSAGE.draught_m - beam_over_draught[deep]) / (span or 1.0), 0, 1)

    def coefficient(weights: np.ndarray) -> Any:
        at_deep, at_light = (
            total(weight * response for weight, response in zip(weights[:, run], responses, strict=True))
            for run in (deep, light)
        )
        return at_deep + share.named("lightness") * (at_light - at_deep) if span else at_deep

    bow, stern = (
        coefficient(end).named(name) for end, name in zip(body.weights, ("C_bow", "C_stern"), strict=True)
    )
    return tuck.unit_sinkage_m(PASSAGE, WALLS).named("unit_sinkage") * np.maximum(bow, stern)
