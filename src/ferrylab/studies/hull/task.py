"""The hull study's settings, and the design task that they describe."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, ConfigDict, Field, NonNegativeFloat, PositiveFloat, model_validator

from ferrylab.design.craft import Craft, choose_hull, craft_of, require_whole
from ferrylab.errors import InputError
from ferrylab.io.table import SOURCE_FILE, Table
from ferrylab.naval.constants import KNOT_M_S
from ferrylab.naval.froude import unit_speed_m_s
from ferrylab.naval.hull.family import VARIABLES
from ferrylab.naval.hull.wigley import wigley_hull
from ferrylab.naval.resistance.curve import is_thin
from ferrylab.studies.context import StudySettings
from ferrylab.studies.hull.search import DesignTask

_FROUDES, _WEIGHTS = [0.10, 0.15, 0.20, 0.25], [0.1, 0.2, 0.5, 0.2]  # the paper's eq. 20
_VARIATION = (0.03, 1.0)  # of the prismatic coefficient, and of the LCB in per cent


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
    method: Literal["michell", "holtrop"] | None = Field(
        None, description="Judge of a design; null: Holtrop for a full monohull, else Michell"
    )
    prismatic_change: float | None = Field(
        None, ge=0, le=0.1, description="Lackenby: how far C_P may move; null: up to 0.03"
    )
    lcb_change_pct: float | None = Field(
        None, ge=0, le=5, description="Lackenby: how far the LCB may move; null: up to 1"
    )
    gm_loss_m: NonNegativeFloat = Field(
        0.0, description="Most of the parent's metacentric height that may be lost"
    )
    allow_hollows: bool = Field(
        False, description="Whether sections may get necks or hollows that the parent lacks"
    )
    search_on: Literal["integral", "surrogate"] | None = Field(
        None, description="integral, or surrogate; null: the surrogate in the paper protocol only"
    )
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
        if self.search_on == "surrogate" and self.method == "holtrop":
            raise ValueError("the surrogates are of Michell's integral: with holtrop, set search_on to null")
        return self

    @property
    def searched_on(self) -> str:
        by_network = self.protocol == "paper" and self.method != "holtrop"
        return self.search_on or ("surrogate" if by_network else "integral")


def parent_craft(tables: Mapping[str, Table], settings: Settings) -> Craft:
    if settings.parent is None:
        return Craft("Wigley hull", wigley_hull(), water="fresh")
    if "offsets" not in tables:
        raise InputError(
            f"The hull study's parent is {settings.parent!r}, but data/ holds no offsets. Add them, or set "
            "parent to null."
        )
    name, rows = choose_hull(tables["offsets"].frame, settings.parent, "parent")
    require_whole(tables["offsets"].problems, rows[SOURCE_FILE].unique())
    return craft_of(name, rows, settings.draught_m)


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
    paper = settings.protocol == "paper"
    task = DesignTask(hull, conditions, speeds, weights / weights.sum(), *limits, not paper)
    task = replace(
        task,
        allow_hollows=settings.allow_hollows or paper,
        # A catamaran's stability comes from its spacing, which stays.
        gm_loss_m=None if paper or parent.spacing_m else settings.gm_loss_m,
        method=settings.method or _method(task, settings),
    )
    return replace(task, variation=_variation(task, settings))


def _method(task: DesignTask, settings: Settings) -> Literal["michell", "holtrop"]:
    """Holtrop's method judges a hull that is too full for thin-ship theory, if it can take it."""
    if task.hold_speeds and settings.searched_on == "integral" and not is_thin(task.parent):
        with suppress(InputError):
            replace(task, method="holtrop").recomputed_n(task.parent)
            return "holtrop"
    return "michell"


def _variation(task: DesignTask, settings: Settings) -> tuple[float, float]:
    """What the user asks for, or else as much of the usual as the parent's ends can take.

    The paper has no such variation.
    """
    given = settings.prismatic_change, settings.lcb_change_pct
    for share in (1.0, 0.5, 0.25, 0.0) if task.hold_speeds else (0.0,):
        fullness, centre = (
            share * usual if own is None else own for own, usual in zip(given, _VARIATION, strict=True)
        )
        try:
            for signs in product((1, -1), repeat=2):
                task.family.varied(signs[0] * fullness, signs[1] * centre)
            break
        except InputError as error:
            if not share:
                raise InputError(f"The hull study's prismatic_change and lcb_change_pct: {error}") from None
    return fullness, centre
