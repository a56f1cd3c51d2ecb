"""The squat study: how far a hull sinks in shallow water, learned from tank runs."""

from collections.abc import Sequence

import pandas as pd
from pydantic import Field

from ferrylab.design.particulars import LPP_ASSUMPTION
from ferrylab.design.squat import completed, passage_of
from ferrylab.errors import InputError
from ferrylab.io.table import SOURCE_FILE, SOURCE_ROW, Table
from ferrylab.io.writing import write_csv
from ferrylab.models.selection.comparison import Comparison
from ferrylab.naval.shallow_water.limits import METHODS
from ferrylab.report.plotting import save_figure
from ferrylab.studies.context import Context, StudySettings
from ferrylab.studies.regression import compare_and_describe
from ferrylab.studies.result import Block, Grid, Paragraph, Picture, Section, StudyResult
from ferrylab.studies.squat.campaign import synthetic_campaign
from ferrylab.studies.squat.figures import network_sections
from ferrylab.studies.squat.models import (
    AMPLE_CONDITIONS,
    TUCK,
    TUCK_COLUMN,
    fixed_recipes,
    is_scale_free,
    learned_recipes,
    squat_problem,
    varied_set_up,
)
from ferrylab.studies.squat.paper import run_paper_protocol
from ferrylab.studies.squat.plots import plot_squat_curves
from ferrylab.studies.squat.runs import (
    SINKAGE,
    at_ship_scale,
    describe_first,
    pooled_spread_pct,
    spread_within,
    usable_runs,
)
from ferrylab.studies.squat.theory import theory_of

_FEWEST_CONDITIONS = 5
_FEWEST_HULLS_TO_FOLD = 3


class Settings(StudySettings):
    extra_inputs: list[str] = Field(
        [], description="Further numeric columns to learn from, such as lateral_position_m"
    )
    use_set_up: bool = Field(
        True, description="Learn from lateral position and propeller rate where the runs vary them"
    )
    folds: int = Field(5, ge=2, description="Folds: by hull from three hulls on, else by depth and speed")
    ship_lpp_m: float = Field(
        150.0, gt=0, description="Length of the ship that the report scales the runs to"
    )
    synthetic: bool = Field(
        False, description="Use a generated campaign over the paper's test matrix, not data/"
    )


def run(context: Context, settings: Settings) -> StudyResult:
    table = synthetic_campaign(context.seed) if settings.synthetic else context.tables["squat"]
    runs, set_aside = usable_runs(table.frame, settings.extra_inputs)
    _require_enough(runs, set_aside)
    synthetic = _has_origin(table, runs, "synthetic")
    title, limits = "Squat" + " (synthetic data)" * synthetic, _limits(table, runs, settings)
    if settings.protocol == "paper":
        comparison, result = run_paper_protocol(context, runs, settings.extra_inputs, title, limits)
    else:
        comparison, result = _run_recommended(context, runs, settings, title, limits)
    if synthetic:
        result.headline = f"Synthetic data. {result.headline}"
    if settings.synthetic:
        result.data_origin = "synthetic"
        result.candidate = None
    result.sections = [
        _runs_section(context, runs, set_aside),
        *result.sections,
        _curves_section(context, comparison),
        *network_sections(context.folder, comparison),
        _ship_section(context, runs, settings.ship_lpp_m),
    ]
    return result


def _require_enough(runs: pd.DataFrame, set_aside: pd.DataFrame) -> None:
    count = runs.condition.nunique()
    if count < _FEWEST_CONDITIONS:
        lost = f" {len(set_aside)} runs were set aside. {describe_first(set_aside)}" if len(set_aside) else ""
        raise InputError(
            f"The squat study needs runs at {_FEWEST_CONDITIONS} conditions of depth and speed or more, and "
            f"has {count}. Add runs to data/.{lost}"
        )


def _run_recommended(
    context: Context, runs: pd.DataFrame, settings: Settings, title: str, limits: Sequence[str]
) -> tuple[Comparison, StudyResult]:
    group = "hull" if runs.hull.nunique() >= _FEWEST_HULLS_TO_FOLD else "condition"
    folds = min(settings.folds, 3) if context.quick else settings.folds
    set_up = varied_set_up(runs) if settings.use_set_up else []
    theory = theory_of(runs, context.tables.get("offsets"))
    runs, limits = theory.runs, [*limits, *theory.remarks]
    # Per cent, not metres, so that the error and the interval hold at any scale.
    problem = squat_problem(
        runs,
        SINKAGE,
        [*settings.extra_inputs, *set_up],
        unit="m",
        group=group,
        metric="mape_pct",
        folds=folds,
    )
    recipes = [
        *learned_recipes(runs, settings.extra_inputs, set_up, context.seed, context.quick, theory.expression),
        *fixed_recipes(theory=theory.expression),
    ]
    comparison, result = compare_and_describe(context, problem, recipes, title, limits)
    _set_against_formulas(comparison, result)
    result.sections.append(_theory_section(context, runs))
    return comparison, result


def _set_against_formulas(comparison: Comparison, result: StudyResult) -> None:
    ranked = sorted(comparison.trials, key=comparison.score)
    formula = next((t for t in ranked if t.recipe.estimator is None and t.recipe.role == "baseline"), None)
    learned = next(
        (t for t in ranked if t.recipe.estimator is not None and t.recipe.role != "reference"), None
    )
    if formula and learned:
        scores = comparison.score(learned), comparison.score(formula)
        result.metrics |= {"best_learned_mape_pct": scores[0], "best_formula_mape_pct": scores[1]}
        result.headline += (
            f" Out of fold the best learned model, {learned.recipe.name}, misses by {scores[0]:.1f} % and "
            f"the best formula, {formula.recipe.name}, by {scores[1]:.1f} %."
        )
        is_learned = any(trial.recipe.estimator is not None for trial in comparison.members)
        if is_learned and comparison.verdict.metrics["mape_pct"] >= scores[1]:
            result.limits.append(
                f"The lead over {formula.recipe.name} is not established: it is gone once the choice among "
                "the models is counted. More runs would settle it."
            )


def _theory_section(context: Context, runs: pd.DataFrame) -> Section:
    shown = [SOURCE_FILE, SOURCE_ROW, "hull", "depth_ratio", "depth_froude", SINKAGE, TUCK_COLUMN]
    misses = 100 * (runs[TUCK_COLUMN] / runs[SINKAGE] - 1)
    table = runs[shown].assign(tuck_error_pct=misses)
    write_csv(context.folder / "tuck.csv", table)
    text = (
        f"With nothing fitted, Tuck's slender-body theory misses the runs by {misses.abs().mean():.1f} % on "
        f"average, and is too low in {(misses < 0).sum()} of the {len(runs)}. It knows the sections and "
        f"the walls, but no viscosity or propeller. The models on {TUCK} learn the factor by which it is out."
    )
    return Section(title="Tuck's theory", blocks=[Paragraph(text=text), Grid.of(table, "Theory and runs")])


def _has_origin(table: Table, runs: pd.DataFrame, origin: str) -> bool:
    return any(table.origins.get(file) == origin for file in runs[SOURCE_FILE].unique())


def _limits(table: Table, runs: pd.DataFrame, settings: Settings) -> list[str]:
    hulls, conditions = runs.hull.nunique(), runs.condition.nunique()
    remarks = {
        "Some or all of the runs are synthetic: they exercise the method and say nothing of real ships.": (
            _has_origin(table, runs, "synthetic")
        ),
        "Some or all of the runs are computed, not measured.": _has_origin(table, runs, "computed"),
        f"The runs are of {'one hull' if hulls == 1 else 'two hulls'}, and the error is for a new depth or "
        "speed of a tested hull: it does not carry to other hulls. For those, use a model on Tuck, and give "
        f"their own {TUCK_COLUMN} from ferrylab squat --method tuck.": hulls < _FEWEST_HULLS_TO_FOLD,
        f"The error is for a hull that was not tested, given its own {TUCK_COLUMN} from ferrylab squat "
        "--method tuck. Without that, a model on Tuck borrows the nearest tested hull's form.": (
            hulls >= _FEWEST_HULLS_TO_FOLD and settings.protocol != "paper"
        ),
        f"With {conditions} conditions, the stated error depends much on the folds: try other seeds.": (
            conditions < AMPLE_CONDITIONS
        ),
        f"Assumed: {LPP_ASSUMPTION}.": runs.reindex(columns=["lpp_m"]).lpp_m.isna().any(),
        "Froude's law scales the answer to any size of this form, with no correction for viscosity.": True,
        "Extra inputs are used as they stand: give them at the scale of the runs.": not is_scale_free(
            settings.extra_inputs
        ),
    }
    return [text for text, holds in remarks.items() if holds]


def _runs_section(context: Context, runs: pd.DataFrame, set_aside: pd.DataFrame) -> Section:
    write_csv(context.folder / "runs.csv", runs)
    write_csv(context.folder / "runs_set_aside.csv", set_aside)
    summary = (
        f"{len(runs)} runs at {runs.condition.nunique()} conditions of hull, depth and speed, with h/T from "
        f"{runs.depth_ratio.min():.2f} to {runs.depth_ratio.max():.2f} and depth Froude numbers from "
        f"{runs.depth_froude.min():.2f} to {runs.depth_froude.max():.2f}. Squat is the sinkage of the "
        "deeper end. The runs of a condition, repeats included, stay in one fold."
    )
    blocks: list[Block] = [Paragraph(text=summary), *_spread_blocks(context, runs)]
    if len(set_aside):
        blocks.append(Grid.of(set_aside, "Runs that the study cannot use"))
    return Section(title="Runs", blocks=blocks)


def _spread_blocks(context: Context, runs: pd.DataFrame) -> list[Block]:
    repeats, conditions = spread_within(runs, "repeat"), spread_within(runs, "condition")
    write_csv(context.folder / "repeats.csv", repeats)
    blocks: list[Block] = [
        Paragraph(text="No run is repeated, so the scatter of the measurement is not known.")
    ]
    if len(repeats):
        text = f"Repeated runs scatter by {pooled_spread_pct(repeats):.1f} % (pooled standard deviation)."
        blocks = [Paragraph(text=text), Grid.of(repeats, "Repeated runs")]
    if runs.condition.nunique() < runs.repeat.nunique():
        text = (
            f"Runs of one condition scatter by {pooled_spread_pct(conditions):.1f} %, since their set-up "
            "differs in other ways. No model of C_B, δ and Fn_h alone can follow that."
        )
        blocks += [Paragraph(text=text), Grid.of(conditions, "Conditions with several runs")]
    return blocks


def _curves_section(context: Context, comparison: Comparison) -> Section:
    save_figure(plot_squat_curves(comparison), context.folder / "squat_curves.png")
    passage = passage_of(completed(comparison.problem.table))
    coverage = pd.DataFrame(_coverage(method.title, method.breaches(passage)) for method in METHODS.values())
    caption = (
        "The runs, the formulas and the best model, as finally fitted, for a towed run on the centre line."
    )
    return Section(
        title="Squat against speed",
        blocks=[
            Picture(path="squat_curves.png", caption=caption),
            Grid.of(coverage, "Each formula is scored on all runs, also those outside its published range"),
        ],
    )


def _coverage(formula: str, breaches: list[list[str]]) -> dict[str, object]:
    example = next(("; ".join(found) for found in breaches if found), "")
    return {"formula": formula, "runs_in_range": breaches.count([]), "first_run_outside": example}


def _ship_section(context: Context, runs: pd.DataFrame, ship_lpp_m: float) -> Section:
    scaled = at_ship_scale(runs, ship_lpp_m)
    write_csv(context.folder / "runs_at_ship_scale.csv", scaled)
    caption = f"The runs scaled by Froude's law to a ship of {ship_lpp_m:g} m between perpendiculars"
    return Section(title="At ship scale", blocks=[Grid.of(scaled, caption)])
