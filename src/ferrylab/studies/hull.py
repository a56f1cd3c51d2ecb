"""The hull study: surrogates of Michell's integral, the form of least resistance, and the tank's check."""

import numpy as np
import pandas as pd

from ferrylab.errors import InputError
from ferrylab.formula import Input, column
from ferrylab.io.writing import write_csv
from ferrylab.models.comparison import Comparison, Problem
from ferrylab.models.recipe import Recipe
from ferrylab.naval.hull_family import VARIABLES, least_breadth_factor
from ferrylab.naval.resistance import resistance_curve
from ferrylab.report.plotting import save_figure
from ferrylab.studies.context import Context
from ferrylab.studies.families import make_estimator, standard_recipes
from ferrylab.studies.hull_optimum import write_optimum
from ferrylab.studies.hull_plots import plot_convergence
from ferrylab.studies.hull_search import DesignTask, Optimum, search
from ferrylab.studies.hull_surrogates import sample_designs, search_on_surrogate
from ferrylab.studies.hull_tank import HIGH_SPEED_FROUDE, compare_with_tank
from ferrylab.studies.hull_task import Settings, design_task, parent_craft
from ferrylab.studies.regression import compare_and_describe
from ferrylab.studies.result import Block, Paragraph, Picture, Section, StudyResult

__all__ = ["Settings", "run"]

_QUICK_SAMPLES, _QUICK_STEPS = 160, 400
# The paper's settings. Its swarm stopped after 1215 iterations; it sets no limit to growth.
_PAPER_NETWORKS = {
    "RBF": {"n_neurons": 6, "max_iter": 3000},
    "FRBF": {"n_neurons": 6, "max_neurons": 12, "max_iter": 3000},
    "PSO-FRBF": {"n_neurons": 6, "max_neurons": 12, "max_iter": 1215, "n_particles": 100},
}


def run(context: Context, settings: Settings) -> StudyResult:
    parent = parent_craft(context.tables, settings)
    task = design_task(parent, settings)
    if np.array_equal(task.low, task.high):
        raise InputError("The hull study's bounds fix every variable. Leave at least one a range.")
    designs = sample_designs(
        task, min(settings.samples, _QUICK_SAMPLES) if context.quick else settings.samples, context.seed
    )
    # The search goes first: it is what finds bounds or speeds that cannot be met.
    optimum, surrogate_error = _search(context, settings, task, designs)
    result = _compare_surrogates(context, settings, task, designs, parent.name)
    section = write_optimum(context.folder, parent.name, task, optimum, settings.search_on)
    if surrogate_error is not None:
        result.metrics["search_surrogate_error_pct"] = surrogate_error
        text = (
            f"That surrogate misses the test designs' wave resistance by {surrogate_error:.2g} % on average."
        )
        section.blocks.insert(1, Paragraph(text=text))
    _add_optimum(result, task, optimum, section)
    _add_tank(result, context, settings, {parent.name: parent.hull.draught_m})
    return result


def _search(
    context: Context, settings: Settings, task: DesignTask, designs: np.ndarray
) -> tuple[Optimum, float | None]:
    steps = min(settings.annealing_steps, _QUICK_STEPS) if context.quick else settings.annealing_steps
    if settings.search_on == "integral":
        return search(task, steps=steps, seed=context.seed), None
    network = make_estimator("PSO-FRBF", context.seed, context.quick)
    return search_on_surrogate(task, designs, network, steps, context.seed)


def _compare_surrogates(
    context: Context, settings: Settings, task: DesignTask, designs: np.ndarray, parent: str
) -> StudyResult:
    samples = pd.DataFrame(designs, columns=list(VARIABLES))
    samples["cw"] = task.family.wave_coefficients(designs, settings.sample_froude)
    tested, paper = np.arange(len(samples)) >= len(samples) // 2, settings.protocol == "paper"
    write_csv(
        context.folder / "samples.csv",
        samples.assign(use=np.where(tested, "test", "train"), origin="computed"),
    )
    inputs = [
        Input(name, "m" if name.endswith("_m") else "", example=(low + high) / 2)
        for name, low, high in zip(VARIABLES, task.low, task.high, strict=True)
        if high > low
    ]
    folds = 2 if paper or context.quick else 5
    problem = Problem(samples, "cw", inputs, metric="mape_pct", folds=folds, test_rows=tested)
    scope = (
        f"The surrogates give Cw at Fr {settings.sample_froude:g} for variations of one parent ({parent}). "
        "Their samples are computed by Michell's integral: their error is against theory, not a tank."
    )
    recipes = _recipes(context, [item.name for item in inputs], paper)
    comparison, result = compare_and_describe(context, problem, recipes, "Hull", [scope])
    result.sections.insert(1, _networks_section(context, comparison, designs))
    if paper:
        result.candidate = None
    return result


def _recipes(context: Context, variables: list[str], paper: bool) -> list[Recipe]:
    """Every family learns ln Cw, which makes its errors relative. The paper's networks learn Cw itself."""
    features = {name: column(name) for name in variables}
    if not paper:
        return standard_recipes(features, context.seed, context.quick, transform="log")
    networks = [
        Recipe(name, make_estimator(name, context.seed, context.quick, **sizes), features)
        for name, sizes in _PAPER_NETWORKS.items()
    ]
    return [*networks, Recipe("linear", make_estimator("linear"), features, role="baseline")]


def _networks_section(context: Context, comparison: Comparison, designs: np.ndarray) -> Section:
    problem = comparison.problem
    trials = {trial.recipe.name: trial for trial in comparison.trials if trial.recipe.name in _PAPER_NETWORKS}
    errors = {
        name: 100 * np.abs(t.held_out / problem.measured - 1)[problem.scored] for name, t in trials.items()
    }
    crossed = sum(least_breadth_factor(design) < 0 for design in designs)
    text = f"{len(designs)} computed samples fill the bounds by a Sobol sequence; the first half trains."
    if crossed:
        text += (
            f" In {crossed} the sides cross somewhere: they teach the surrogates, but cannot win the search."
        )
    blocks: list[Block] = [Paragraph(text=text)]
    if trials:
        ranking = ", ".join(
            f"{name} {errors[name].mean():.2g} %" for name in sorted(errors, key=lambda n: errors[n].mean())
        )
        losses = {name: trial.fitted.estimator.loss_curve_ for name, trial in trials.items()}
        learns = "ln Cw" if next(iter(trials.values())).recipe.transform == "log" else "Cw"
        save_figure(plot_convergence(losses, errors, learns), context.folder / "convergence.png")
        blocks += [
            Paragraph(text=f"Mean test error, best first: {ranking}. The paper ranks PSO-FRBF, FRBF, RBF."),
            Picture(
                path="convergence.png", caption="Convergence in training, and errors on the test samples."
            ),
        ]
    return Section(title="The radial-basis networks", blocks=blocks)


def _add_optimum(result: StudyResult, task: DesignTask, optimum: Optimum, section: Section) -> None:
    length, beam, draught = optimum.design[:3]
    change = "cuts" if optimum.cut_pct >= 0 else "raises"
    result.headline += (
        f" The best form (L {length:.4g}, B {beam:.4g}, T {draught:.4g} m) {change} weighted resistance by "
        f"{abs(optimum.cut_pct):.1f} %."
    )
    result.metrics |= {
        "resistance_n": optimum.resistance_n,
        "parent_resistance_n": optimum.parent_resistance_n,
        "resistance_cut_pct": optimum.cut_pct,
        "volume_change_pct": 100 * optimum.volume_change,
    }
    result.limits.append(
        "The optimum is by thin-ship theory in deep calm water, at the design speeds only. Stability, trim "
        "and build cost are not weighed."
    )
    drift_pct = 100 * (task.recomputed_n(task.family.parent) / optimum.parent_resistance_n - 1)
    if abs(drift_pct) > 1:
        result.limits.append(
            f"The parent has few stations: filling its gaps alone moves resistance by {drift_pct:+.1f} %, "
            "which is part of the change. Add stations."
        )
    if not task.hold_speeds:
        result.limits.append("At fixed Froude numbers a shorter hull sails slower, and wins for that reason.")
    curve = resistance_curve(optimum.hull, task.speeds_for(optimum.hull.length_m), task.conditions)
    result.limits += [f"In the optimum, {warning}" for warning in curve.warnings]
    section.blocks.append(Paragraph(text=" ".join(curve.notes)))
    result.sections.insert(0, section)


def _add_tank(
    result: StudyResult, context: Context, settings: Settings, draughts_m: dict[str, float]
) -> None:
    tank = compare_with_tank(context.tables, context.folder, settings.tank_form_factor, draughts_m)
    if tank.blocks:
        title = "Resistance against the tank" if len(tank.runs) else "Resistance of the offsets"
        result.sections.insert(1, Section(title=title, blocks=tank.blocks))
    result.metrics |= tank.metrics
    if tank.metrics:
        worst = tank.metrics.get("tank_worst_high_speed_error_pct")
        fast = "" if worst is None else f", and by at most {worst:.1f} % from Fr {HIGH_SPEED_FROUDE}"
        result.limits.append(
            f"Against the tank's runs, total resistance is off by {tank.metrics['tank_mean_error_pct']:.0f} % "
            f"on average{fast}."
        )
    if "problem" in tank.runs and (left := int((tank.runs["problem"] != "").sum())):
        result.limits.append(
            f"{left} tank runs could not be compared: tank_comparison.csv gives the reasons."
        )
