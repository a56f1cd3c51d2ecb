"""Every model family as a surrogate of Cw, on computed samples of the design space."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ferrylab.formula.expression import Expr, column
from ferrylab.formula.program import Input
from ferrylab.io.writing import write_csv
from ferrylab.models.rbf.plain import PlainRBFRegressor
from ferrylab.models.recipe import Recipe
from ferrylab.models.selection.comparison import Comparison
from ferrylab.models.selection.problem import Problem
from ferrylab.naval.hull.family import VARIABLES, least_breadth_factor
from ferrylab.report.plotting import save_figure
from ferrylab.studies.context import Context
from ferrylab.studies.families import make_estimator, standard_recipes
from ferrylab.studies.hull.plots import plot_convergence
from ferrylab.studies.hull.search import DesignTask
from ferrylab.studies.hull.task import Settings
from ferrylab.studies.regression import compare_and_describe
from ferrylab.studies.result import Block, Grid, Paragraph, Picture, Section, StudyResult

# The paper's settings. Its swarm stopped after 1215 iterations; it sets no limit to growth.
_PAPER_NETWORKS: dict[str, dict[str, Any]] = {
    "RBF": {"max_iter": 3000},
    "FRBF": {"max_iter": 3000, "max_neurons": 12},
    "PSO-FRBF": {"max_iter": 1215, "max_neurons": 12, "trainer": "pso"},
}
_PAPER_TABLE = {"RBF": (482, 4.2e-3), "FRBF": (461, 8.7e-7), "PSO-FRBF": (170, 9.9e-8)}  # seconds and MSE
_QUICK_STEPS = 120


def paper_network(name: str, seed: int, quick: bool = False) -> PlainRBFRegressor:
    settings: dict[str, Any] = _PAPER_NETWORKS[name] | ({"max_iter": _QUICK_STEPS} if quick else {})
    return PlainRBFRegressor(**settings, random_state=seed)


def compare_surrogates(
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
    quantities = _quantities(task, paper)
    problem = Problem(
        samples, "cw", inputs, domain=_domain(quantities), metric="mape_pct", folds=folds, test_rows=tested
    )
    scope = (
        f"The surrogates give Cw at Fr {settings.sample_froude:g} for variations of one parent ({parent}). "
        "Their samples are computed by Michell's integral: their error is against theory, not a tank."
    )
    recipes = _recipes(context, quantities, paper)
    context = replace(context, provenance={**context.provenance, "data_origin": "computed"})
    comparison, result = compare_and_describe(context, problem, recipes, "Hull", [scope])
    result.sections.insert(1, _networks_section(context, comparison, designs))
    result.data_origin = "computed"
    if paper:
        result.candidate = None
    return result


def _quantities(task: DesignTask, paper: bool) -> dict[str, Any]:
    """The free variables, or else the proportions: Cw depends on them alone, so they serve any size."""
    free = {
        name: column(name)
        for name, low, high in zip(VARIABLES, task.low, task.high, strict=True)
        if high > low
    }
    if paper:
        return free
    length, beam, draught = (
        free.pop(name, float(low)) for name, low in zip(VARIABLES[:3], task.low, strict=False)
    )
    ratios = {"beam_over_length": beam / length, "draught_over_length": draught / length}
    if task.conditions.spacing_m:
        ratios["spacing_over_length"] = task.conditions.spacing_m / length
    return {name: ratio for name, ratio in ratios.items() if isinstance(ratio, Expr)} | free


def _domain(quantities: dict[str, Any]) -> dict[str, Any]:
    """The domain check judges a positive quantity by its ratios, which would shut out the parent's a = 0."""
    return dict(
        (f"1 + {name}", 1 + value) if name in VARIABLES[3:] else (name, value)
        for name, value in quantities.items()
    )


def _recipes(context: Context, features: dict[str, Any], paper: bool) -> list[Recipe]:
    """Every family learns ln Cw, which makes its errors relative. The paper's networks learn Cw itself."""
    if not paper:
        return standard_recipes(features, context.seed, context.quick, transform="log")
    networks = [
        Recipe(name, paper_network(name, context.seed, context.quick), features) for name in _PAPER_NETWORKS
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
        networks = {name: trial.fitted.estimator for name, trial in trials.items()}
        if all(isinstance(network, PlainRBFRegressor) for network in networks.values()):
            blocks.append(Grid.of(_training_table(networks), "Training, beside the paper's Table 1"))
    return Section(title="The radial-basis networks", blocks=blocks)


def _training_table(networks: dict[str, Any]) -> pd.DataFrame:
    """The seconds are processor time on this machine, so only their ratios compare with the paper's."""
    rows = [
        (
            name,
            len(net.weights_),
            net.n_iter_,
            net.training_seconds_,
            net.loss_curve_[-1],
            *_PAPER_TABLE[name],
        )
        for name, net in networks.items()
    ]
    columns = ["network", "neurons", "steps", "training_s", "training_mse", "paper_training_s", "paper_mse"]
    return pd.DataFrame(rows, columns=columns)
