"""Each concept's design space: its variants, assessed as any other concepts are."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ferrylab.design.assessment.concepts import Assessment, assess, summary_table
from ferrylab.design.assessment.evidence import Evidence
from ferrylab.design.particulars import numbers
from ferrylab.design.sweep.axes import Axis, check_size
from ferrylab.design.sweep.variants import Variants, variants_of
from ferrylab.errors import InputError
from ferrylab.io.kinds.concepts import CONCEPT
from ferrylab.io.table import SOURCE_FILE, SOURCE_ROW, Table
from ferrylab.io.tables.checks import find_problems

SEASICK, WITHIN_LIMIT = "msi_sea_state_5_pct", "time_within_limit_pct"
PASSES = ("complies", "exempt")


@dataclass(frozen=True)
class Space:
    """The ``concept`` as it was stated, and its ``variants``, whose figures include the varied values."""

    concept: Assessment
    axes: Sequence[Axis]
    variants: list[Assessment]
    notes: list[str]
    warnings: list[str]

    @property
    def comfort(self) -> str:
        """The column by which comfort is judged: on the concept's route if it has one."""
        return WITHIN_LIMIT if "wave_climate" in self.concept.given else SEASICK

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each variant, with ``required_power_kw``, the margin and ``comfort`` as floats."""
        table = summary_table(self.variants)
        figures = ("required_power_kw", "compliance_margin_pct", self.comfort)
        return table.assign(**{name: numbers(table, name) for name in figures})


def sweep(
    table: Table, sources: Evidence, axes: Sequence[Axis], constant_displacement: bool = False
) -> list[Space]:
    """The design space of each concept of ``read_concepts``."""
    check_size(axes, len(table.frame))
    spaces, numbered = [], 0
    for row, concept in enumerate(assess(table, sources)):
        if concept.ship is None:
            raise InputError(
                f"{concept.figures['name']} cannot be varied: {concept.figures['reason']}. Correct it first."
            )
        stated = table.frame.iloc[[row]].assign(name=concept.figures["name"])
        variants = variants_of(stated, concept, axes, constant_displacement)
        assessed = _assessed(variants, table, sources, axes, numbered)
        notes = [*variants.notes, *_without_effect(assessed, axes)]
        spaces.append(Space(concept, axes, assessed, notes, variants.warnings))
        _mark_unbeaten(spaces[-1])
        numbered += len(assessed)
    return spaces


def unbeaten(power: np.ndarray, discomfort: np.ndarray) -> np.ndarray:
    """Those that no other matches on both counts and betters on one. One that lacks a figure is not."""
    matched = (power <= power[:, None]) & (discomfort <= discomfort[:, None])
    bettered = (power < power[:, None]) | (discomfort < discomfort[:, None])
    return ~(matched & bettered).any(axis=1) & np.isfinite(power + discomfort)


def _assessed(
    variants: Variants, table: Table, sources: Evidence, axes: Sequence[Axis], numbered: int
) -> list[Assessment]:
    frame = variants.frame.assign(**{SOURCE_ROW: numbered + 1 + np.arange(len(variants.frame))})
    frame[SOURCE_FILE] = "the variants of " + frame[SOURCE_FILE]
    unchecked = replace(table, frame=frame, problems=[])
    assessed = assess(replace(unchecked, problems=find_problems(unchecked, CONCEPT)), sources)
    shown = frame[[SOURCE_ROW, *(axis.name for axis in axes), *variants.changed]]
    for one, values in zip(assessed, shown.to_dict("records"), strict=True):
        one.varied = {"variant": values.pop(SOURCE_ROW), **values}
        if "volume_m3" in variants.changed and one.ship and not one.lines:
            one.varied["block_coefficient"] = one.ship.block_coefficient
    return assessed


def _mark_unbeaten(space: Space) -> None:
    figures = pd.DataFrame([one.figures for one in space.variants])
    power = numbers(figures, "required_power_kw")
    discomfort = numbers(figures, space.comfort) * (-1 if space.comfort == WITHIN_LIMIT else 1)
    allowed = np.where(figures["compliance"].isin(PASSES), power, np.nan)
    marks = zip(unbeaten(power, discomfort).tolist(), unbeaten(allowed, discomfort).tolist(), strict=True)
    for one, (of_all, of_complying) in zip(space.variants, marks, strict=True):
        one.figures |= {"unbeaten": of_all, "unbeaten_complying": of_complying}


def _without_effect(variants: list[Assessment], axes: Sequence[Axis]) -> list[str]:
    """An axis may lack what it needs, as a canal's width lacks a depth."""
    figures = pd.DataFrame([one.figures for one in variants]).select_dtypes("number").fillna(0)
    grid = figures.to_numpy(float).reshape(*(int(axis.count) for axis in axes), -1)
    return [
        f"{axis.name} changes no figure of this concept"
        for place, axis in enumerate(axes)
        if axis.count > 1 and np.allclose(grid, grid.take([0], place), rtol=1e-9, atol=0)
    ]
