"""Tuck's theory in the squat study: for each run on its own hull, and as a formula for new cases."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ferrylab.design.slender import FromLines, craft_named, from_particulars
from ferrylab.design.squat import Bodies, completed, passage_of
from ferrylab.errors import InputError
from ferrylab.formula.expression import column, total
from ferrylab.formula.program import Formula
from ferrylab.io.table import Table
from ferrylab.naval.shallow_water import tuck
from ferrylab.naval.shallow_water.squat import Passage
from ferrylab.studies.squat.models import OPEN_WATER_M, PASSAGE, TUCK_COLUMN, WALLS

_SAME_SQUAT = 0.05


@dataclass(frozen=True)
class Theory:
    """``runs`` have Tuck's squat in ``TUCK_COLUMN``, and ``remarks`` say where the hulls came from.

    ``expression`` takes that column where a case has it, and else the form of the tested hull that is nearest
    in proportions.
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
    given, tested = column(TUCK_COLUMN), _on_nearest_hull(runs, bodies)
    misses = np.abs(Formula.of(tested)(completed(runs).clip(upper=OPEN_WATER_M)) / squat - 1)
    remarks += [
        f"For {name} give {TUCK_COLUMN} from ferrylab squat --method tuck with each case to predict. Its "
        f"proportions do not tell its form, and without that column a model on Tuck is up to {miss:.0%} out."
        for name, miss in misses.groupby(runs.hull, sort=False).max().items()
        if miss > _SAME_SQUAT
    ]
    return Theory(
        runs.assign(**{TUCK_COLUMN: squat}), np.where(given > 0, given, tested).named("Tuck"), remarks
    )


def _source(name: str, runs: pd.DataFrame, offsets: Table | None) -> tuple[Bodies, str]:
    try:
        return FromLines(craft_named(offsets, name, runs.draught_m.median())), ""
    except InputError as error:
        return from_particulars, f"Tuck's theory takes the form of {name} from its particulars: {error}"


def _on_nearest_hull(runs: pd.DataFrame, bodies: Mapping[Any, tuck.SlenderBody]) -> Any:
    """Tuck's squat as an expression. Of hulls that are equally near, the most tested one counts."""
    responses = [
        tuck.water_response(k, PASSAGE, WALLS).named(f"water_{number}")
        for number, k in enumerate(tuck.WAVE_NUMBERS, 1)
    ]
    coefficient = least = None
    for name in runs.hull.value_counts().index:
        own = passage_of(completed(runs[runs.hull == name]))
        theirs, distance = _coefficient(bodies[name], own, responses), _distance(own)
        if least is None:
            coefficient, least = theirs, distance
        else:
            coefficient, least = np.where(distance < least, theirs, coefficient), np.minimum(distance, least)
    return tuck.unit_sinkage_m(PASSAGE, WALLS).named("unit_sinkage") * coefficient


def _distance(tested: Passage) -> Any:
    """How far a case's proportions lie outside those of one hull's runs."""
    return total(
        (case / np.clip(case, own.min(), own.max()) - 1) ** 2
        for case, own in zip(_proportions(PASSAGE), _proportions(tested), strict=True)
    ).named("unlikeness")


def _proportions(passage: Passage) -> tuple[Any, ...]:
    return passage.block_coefficient, passage.lpp_m / passage.beam_m, passage.beam_m / passage.draught_m


def _coefficient(body: tuck.SlenderBody, tested: Passage, responses: Sequence[Any]) -> Any:
    """At the deeper end. Between the deepest and lightest tested draught, the form changes linearly."""
    beam_over_draught = tested.beam_m / tested.draught_m
    deep, light = beam_over_draught.argmin(), beam_over_draught.argmax()
    span = np.ptp(beam_over_draught)
    share = np.clip((PASSAGE.beam_m / PASSAGE.draught_m - beam_over_draught[deep]) / (span or 1.0), 0, 1)

    def at_one_end(weights: np.ndarray) -> Any:
        at_deep, at_light = (
            total(weight * response for weight, response in zip(weights[:, run], responses, strict=True))
            for run in (deep, light)
        )
        return at_deep + share.named("lightness") * (at_light - at_deep) if span else at_deep

    bow, stern = (
        at_one_end(end).named(name) for end, name in zip(body.weights, ("C_bow", "C_stern"), strict=True)
    )
    return np.maximum(bow, stern)
