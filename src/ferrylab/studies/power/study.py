"""The power study: what installed power does a Ro-Pax ferry need?"""

from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import Field

from ferrylab.design.rules.eexi import EexiRules, compare_with_reported, screen_fleet
from ferrylab.errors import InputError
from ferrylab.formula.expression import column
from ferrylab.io.catalogue.fleet import KIND
from ferrylab.io.table import Table
from ferrylab.io.writing import write_csv
from ferrylab.models.selection.comparison import Comparison
from ferrylab.models.selection.problem import Problem
from ferrylab.studies.context import Context, StudySettings
from ferrylab.studies.file_names import FLEET_FILE
from ferrylab.studies.power import recipes
from ferrylab.studies.power.accuracy import error_by_kind
from ferrylab.studies.power.paper import run_paper_protocol
from ferrylab.studies.power.preparation import (
    POWER,
    Funnel,
    Preparation,
    can_be_completed,
    is_complete,
    missing_inputs,
)
from ferrylab.studies.power.report import eexi_section, fleet_section, funnel_section
from ferrylab.studies.regression import compare_and_describe
from ferrylab.studies.result import Grid, Paragraph, Section, StudyResult

_FLEET_COLUMNS = [
    "name",
    "year_built",
    "lpp_m",
    "loa_m",
    "beam_m",
    "draught_m",
    "dwt_t",
    "gt",
    "gt_kind",
    "speed_kn",
    POWER,
]


class Settings(StudySettings):
    folds: int = Field(5, ge=2, description="Folds by ship class")
    eexi_filter: bool = Field(
        True, description="Leave ships that fail EEXI out of training; the paper keeps only those that comply"
    )
    eexi_form: Literal["auto", "regulation", "paper"] = Field(
        "auto", description="regulation, paper for its simplified form, or auto to follow the protocol"
    )
    eexi_speed: Literal["listed", "approximate"] = Field(
        "listed", description=EexiRules.model_fields["speed"].description
    )
    outlier_alpha: float = Field(
        0.05,
        ge=0,
        lt=1,
        description="Level of the outlier tests, over the whole fleet; 0 keeps every ship",
    )
    use_build_year: bool = Field(True, description="Let the models use year_built where most ships have one")
    use_flag: bool = Field(True, description="Let the models tell Japanese ships apart, if there are enough")
    use_incomplete_ships: bool = Field(
        True, description="Train on ships that lack only deadweight or draught, which are estimated"
    )
    repeats: int = Field(10, ge=1, description="Random splits in the paper protocol")

    @property
    def eexi_rules(self) -> EexiRules:
        paper = self.eexi_form == "paper" or (self.eexi_form, self.protocol) == ("auto", "paper")
        return EexiRules(form="paper" if paper else "regulation", speed=self.eexi_speed)


def run(context: Context, settings: Settings) -> StudyResult:
    table = context.tables["fleet"]
    screen = screen_fleet(table.frame, settings.eexi_rules)
    ships, funnel = select_ships(table, screen, settings)
    usable = ships[is_complete(ships)]
    write_csv(context.folder / FLEET_FILE, usable.reindex(columns=_FLEET_COLUMNS))
    if settings.protocol == "paper":
        result = run_paper_protocol(context, _preparation(settings)(ships), settings.repeats)
        explanation = "As in the paper, every step is taken once, before the ships are split."
    else:
        result = _compare(context, settings, ships)
        explanation = (
            f"All {len(usable)} complete ships are scored. The EEXI filter and the outlier tests thin "
            "only the training rows, anew in each fold. The counts here are those of the final models."
        )
    reported = compare_with_reported(table.frame, screen)
    result.metrics |= {f"eexi_reported_{name}": value for name, value in reported.items()}
    result.sections[:0] = [
        funnel_section(funnel, context.folder, explanation),
        fleet_section(ships, _preparation(settings), context.folder),
        eexi_section(table.frame, screen, context.folder),
    ]
    return result


def select_ships(table: Table, screen: pd.DataFrame, settings: Settings) -> tuple[pd.DataFrame, Funnel]:
    """The ships that are scored or may be trained on, with their EEXI status, and the funnel."""
    fleet = table.frame.assign(eexi_status=screen["eexi_status"], eexi_reason=screen["reason"])
    funnel, gaps = Funnel(table), missing_inputs(fleet)
    funnel.remove("incomplete", gaps[gaps != ""])
    chosen = gaps == ""
    _require_enough(
        table, int(chosen.sum()), "have length, beam, draught, deadweight, speed_kn and power", "Add ships"
    )
    preparation = _preparation(settings)
    if preparation.completes:
        funnel.take_back("completed for training", gaps[can_be_completed(gaps)])
        chosen |= can_be_completed(gaps)
    ships = fleet[chosen]
    removals = preparation.removals(ships)
    for step, reasons in removals.items():
        funnel.remove(step, reasons)
    left = len(ships) - sum(map(len, removals.values()))
    _require_enough(
        table,
        left,
        "pass the filters",
        "Add ships, or set eexi_filter: false or outlier_alpha: 0 in params.yaml",
    )
    return ships, funnel


def power_problem(ships: pd.DataFrame, settings: Settings) -> tuple[Problem, tuple[float, float] | None]:
    """What every model is judged on, and the span of build years that the models tell apart."""
    years = recipes.year_span(ships) if settings.use_build_year else None
    ours = _preparation(settings)
    problem = recipes.PowerProblem(
        ships.reset_index(drop=True),
        POWER,
        recipes.model_inputs(years, _uses_flag(ships, settings)),
        unit="kW",
        kind="fleet",
        group="ship_class" if "ship_class" in ships else None,
        metric="mape_pct",
        folds=settings.folds,
        extra_rows=~is_complete(ships),
        preparations={
            recipes.FILTERED: ours,
            recipes.PAPER_FILTERED: replace(ours, as_paper=True, completes=False),
        },
        scatter=column("lpp_m"),
        smooth=True,
        glossary=recipes.GLOSSARY,
    )
    return problem, years


def rising_with_speed_pct(comparison: Comparison) -> float:
    """The share of the ships whose predicted power rises at each step from 85 to 115 % of their speed."""
    problem = comparison.problem
    ships = problem.table[problem.scored].head(2000)
    speeds = [ships["speed_kn"] * factor for factor in np.linspace(0.85, 1.15, 13)]
    cases = pd.concat([ships.assign(speed_kn=speed) for speed in speeds])
    curves = comparison.champion.fitted.predict(cases).reshape(len(speeds), -1)
    return 100 * float((np.diff(curves, axis=0) > 0).all(axis=0).mean())


def _compare(context: Context, settings: Settings, ships: pd.DataFrame) -> StudyResult:
    problem, years = power_problem(ships, settings)
    if context.quick:
        problem = replace(problem, folds=min(problem.folds, 3))
    limits = ["The answer is the installed power of such ferries at their listed speed, margins included."]
    if years:
        limits.append(
            "Build years count from {:.0f} to {:.0f}; a ship with none is taken as new.".format(*years)
        )
    entrants = recipes.power_recipes(years, context.seed, context.quick, _uses_flag(ships, settings))
    comparison, result = compare_and_describe(context, problem, entrants, "Installed power", limits)
    _add_error_by_kind(result, comparison, context)
    result.metrics["rising_with_speed_pct"] = rising = rising_with_speed_pct(comparison)
    if rising < 100:
        result.limits.append(
            f"For {100 - rising:.2g} % of the ships, the power dips somewhere within 15 % of their speed."
        )
    return result


def _add_error_by_kind(result: StudyResult, comparison: Comparison, context: Context) -> None:
    kinds = error_by_kind(comparison)
    write_csv(context.folder / "error_by_kind.csv", kinds)
    for key, row in kinds.iterrows():
        result.metrics |= {f"{key}_{name}": row[name] for name in ("mape_pct", "coverage_pct")}
        if key in ("five_inputs", "newer"):
            result.limits.append(
                "For ships {ships}, the mean error is {mape_pct:.3g} % and the interval holds "
                "{coverage_pct:.0f} % of them.".format(**row)
            )
    text = (
        "Each ship is predicted by models that were chosen and fitted without its class. The bias is the "
        "median error, positive where the model asks for too much power. Small counts make rough figures."
    )
    blocks = [Paragraph(text=text), Grid.of(kinds, "Mean error, bias and coverage of the 90 % interval")]
    result.sections.insert(1, Section(title="Error by size and age", blocks=[*blocks]))


def _uses_flag(ships: pd.DataFrame, settings: Settings) -> bool:
    return settings.use_flag and recipes.flag_counts(ships)


def _preparation(settings: Settings) -> Preparation:
    if settings.protocol == "paper":
        return Preparation(
            "not complying" if settings.eexi_filter else "none", settings.outlier_alpha, as_paper=True
        )
    return Preparation(
        "failing" if settings.eexi_filter else "none",
        settings.outlier_alpha,
        as_paper=False,
        completes=settings.use_incomplete_ships,
    )


def _require_enough(table: Table, count: int, condition: str, remedy: str) -> None:
    if count < KIND.min_rows:
        raise InputError(
            f"{', '.join(table.origins) or 'The fleet'}: only {count} ships {condition}, "
            f"and the power study needs {KIND.min_rows}. {remedy}."
        )
