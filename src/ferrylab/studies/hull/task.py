"""The hull study's settings, and the design task that they describe."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, ConfigDict, Field, NonNegativeFloat, PositiveFloat, model_validator

from ferrylab.design.craft import Craft, choose_hull, craft_of
from ferrylab.errors import InputError
from ferrylab.io.table import Table
from ferrylab.naval.constants import KNOT_M_S
from ferrylab.naval.froude import unit_speed_m_s
from ferrylab.naval.hull.family import VARIABLES
from ferrylab.naval.hull.wigley import wigley_hull
from ferrylab.studies.context import StudySettings
from ferrylab.studies.hull.search import DesignTask

_FROUDES, _WEIGHTS = [0.10, 0.15, 0.20, 0.25], [0.1, 0.2, 0.5, 0.2]  # the paper's eq. 20


def _ordered(bounds: list[float]) -> list[float]:
    if len(bounds) != 2 or bounds[0] > bounds[1]:
        raise ValueError("give a lower and an upper bound, in that order")
    return bounds


Range = Annotated[list[float], AfterValidator(_ordered)]


class Settings(StudySettings):
    model_config = ConfigDict(allow_inf_nan=False)

    parent: str | None = Field(
        None, description="Offsets in data/ to improve, by hull or file name; null for Wigley's"
    )
    draught_m: PositiveFloat | None = Field(
        None, description="Draught of those offsets, if not their draught_m"
    )
    water: Literal["sea", "fresh"] | None = Field(
        None, description="null: as the offsets say, else sea; Wigley's is fresh"
    )
    form_factor: float | None = Field(
        None, ge=0, lt=1, description="k in (1 + k) CF; null for the viscous pressure term"
    )
    froudes: list[PositiveFloat] = Field(
        _FROUDES, min_length=1, description="Speeds, as the parent's Froude numbers"
    )
    speeds_kn: list[PositiveFloat] = Field([], description="Speeds in knots, in place of froudes")
    weights: list[NonNegativeFloat] = Field(
        [], description="One for each speed; [] is 0.1, 0.2, 0.5, 0.2 for the default speeds, else equal"
    )
    variation_pct: float = Field(20.0, ge=0, lt=100, description="How far length, beam and draught may move")
    a_range: Range = Field(
        [0.0, 0.2], description="Bounds of the nine shape variables; below 0 fills the ends out"
    )
    bounds: dict[str, Range] = Field(
        {}, description="Bounds of single variables, such as {length_m: [100, 120]}"
    )
    volume_loss_pct: float = Field(
        0.6, ge=0, lt=100, description="Most of the parent's volume that may be lost"
    )
    search_on: Literal["integral", "surrogate"] = Field("integral", description="integral, or surrogate")
    annealing_steps: int = Field(4000, ge=1, description="Moves of the simulated annealing")
    samples: int = Field(
        800, ge=60, le=100_000, description="Designs computed for the surrogates; half train them"
    )
    sample_froude: float = Field(0.2, ge=0.01, le=5, description="Froude number of the surrogates' Cw")
    tank_form_factor: float = Field(0.0, ge=0, lt=1, description="k for the comparison with tank resistance")

    @model_validator(mode="after")
    def _agree(self) -> Self:
        count = len(self.speeds_kn or self.froudes)
        if self.weights and (len(self.weights) != count or not sum(self.weights)):
            raise ValueError(f"weights needs one value for each of the {count} speeds, not all zero")
        if unknown := [name for name in self.bounds if name not in VARIABLES]:
            raise ValueError(f"bounds has {', '.join(unknown)}; the variables are {', '.join(VARIABLES)}")
        if any(self.bounds[name][0] <= 0 for name in VARIABLES[:3] if name in self.bounds):
            raise ValueError("the bounds of length_m, beam_m and draught_m must be above zero")
        return self


def parent_craft(tables: Mapping[str, Table], settings: Settings) -> Craft:
    if settings.parent is None:
        return Craft("Wigley hull", wigley_hull(), water="fresh")
    if "offsets" not in tables:
        raise InputError(
            f"The hull study's parent is {settings.parent!r}, but data/ holds no offsets. Add them, or set "
            "parent to null."
        )
    return craft_of(*choose_hull(tables["offsets"].frame, settings.parent, "parent"), settings.draught_m)


def design_task(parent: Craft, settings: Settings) -> DesignTask:
    hull = parent.hull
    speeds = np.multiply(settings.speeds_kn, KNOT_M_S)
    if not settings.speeds_kn:
        speeds = np.multiply(settings.froudes, unit_speed_m_s(hull.length_m))
    usual = _WEIGHTS if settings.froudes == _FROUDES and not settings.speeds_kn else [1.0] * len(speeds)
    weights = np.array(settings.weights or usual)
    spread = 1 + np.array([-1, 1]) * settings.variation_pct / 100
    ranges = [
        *np.outer([hull.length_m, hull.beam_m, hull.draught_m], spread).round(12),
        *[settings.a_range] * 9,
    ]
    low, high = np.array([settings.bounds.get(*entry) for entry in zip(VARIABLES, ranges, strict=True)]).T
    if parent.spacing_m and high[1] >= parent.spacing_m:
        raise InputError(
            f"{parent.name}: a beam of {high[1]:.4g} m would join hulls {parent.spacing_m:.4g} m apart. "
            "Lower the upper bound of beam_m."
        )
    conditions = parent.conditions(water=settings.water, form_factor=settings.form_factor)
    limits = (low, high, settings.volume_loss_pct / 100)
    return DesignTask(
        hull, conditions, speeds, weights / weights.sum(), *limits, settings.protocol != "paper"
    )
