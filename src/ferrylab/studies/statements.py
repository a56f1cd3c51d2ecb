"""What a comparison found, in sentences."""

import numpy as np

from ferrylab.formula.expression import Expr
from ferrylab.formula.notation import Notation, with_unit
from ferrylab.formula.program import Formula
from ferrylab.models.selection.comparison import Band, Comparison
from ferrylab.models.selection.problem import Problem
from ferrylab.models.selection.simplest import NEARLY, Simplest
from ferrylab.report.text import readable

METRIC_NAMES = {"rmse": "RMS error", "mae": "mean absolute error", "mape_pct": "mean error"}
STANDINGS = (
    "A model is worse if it loses to the champion in more groups than chance allows (signed ranks, 5 %), "
    "or has twice its error. Where there is no clear gap, other data could turn the order."
)


def champion_in_words(comparison: Comparison) -> str:
    name, members = comparison.champion.recipe.name, comparison.members
    return f"{name} ({'; '.join(trial.recipe.name for trial in members)})" if len(members) > 1 else name


def stated_error(comparison: Comparison) -> str:
    """The champion's error and interval, as measured on rows that its selection never saw."""
    problem, verdict = comparison.problem, comparison.verdict
    band = band_in_words(problem, comparison.band(comparison.champion))
    return (
        f"{errors_in_words(problem, verdict.metrics)} on {len(verdict.predicted)} rows that neither fitting "
        f"nor selection saw. The 90 % interval is {band}; "
        f"such intervals held {verdict.metrics['coverage_pct']:.0f} % of those rows."
    )


def errors_in_words(problem: Problem, metrics: dict[str, float]) -> str:
    """With the standard error, if ``metrics`` hold one."""
    absolute = "mae" if problem.metric == "mape_pct" else problem.metric
    amount = f"{_figures(metrics[absolute], 3)} {problem.unit}".strip()
    uncertainty = metrics.get(f"{problem.metric}_se", np.nan)
    doubt = f"standard error {_figures(uncertainty, 2)}" if np.isfinite(uncertainty) else ""
    if problem.metric == "mape_pct":
        return f"Mean error {metrics['mape_pct']:.3g} % ({amount}{doubt and f'; {doubt} points'})"
    name = METRIC_NAMES[absolute]
    return f"{name[0].upper()}{name[1:]} {amount}{doubt and f' ({doubt})'}"


def band_in_words(problem: Problem, band: Band) -> str:
    if band.spread is None:
        return band.interval.describe(problem.unit)
    rows = problem.table[problem.folded]
    scatter, spread = Formula.of(problem.scatter, problem.inputs), band.spread(rows)
    values, name = scatter(rows), Notation().write(scatter.result)
    low, high = np.nanargmin(values), np.nanargmax(values)
    # The spread is level beyond each end.
    first, last = values[spread == spread[low]].max(), values[spread == spread[high]].min()
    return (
        f"{band.interval.describe(problem.unit, spread[low])} up to {name} {first:.3g}, going to "
        f"{band.interval.describe(problem.unit, spread[high])} from {last:.3g}"
    )


def simplest_error(problem: Problem, simplest: Simplest) -> str:
    return f"{errors_in_words(problem, simplest.metrics)} on rows that neither fitting nor selection saw."


def simplest_in_words(comparison: Comparison, simplest: Simplest) -> str:
    problem, formula, notation = comparison.problem, simplest.formula, Notation()
    own, champions = simplest.metrics[problem.metric], comparison.verdict.metrics[problem.metric]
    exact = problem.judge().error(problem.measured * (1 + 1e-8))
    gap = ""
    if own > max(NEARLY * champions, exact):
        ratio = own / max(champions, exact)
        gap = f" That is {ratio:.3g} times the champion's error."
    equations = [
        f"{notation.step(label).text} = {_in_brief(step)}"
        for label, step in [(formula.name, formula.result), *formula.steps.items()]
    ]
    units = {formula.name: formula.unit} | {item.name: item.unit for item in formula.numeric_inputs}
    unclear = [f"{name} in {unit}" for name, unit in units.items() if not _names_its_unit(name, unit)]
    return (
        f"Simplest formula: {equations[0]}{', where ' * (len(equations) > 1)}{'; '.join(equations[1:])}"
        f"{', with ' * bool(unclear)}{', '.join(unclear)}. {errors_in_words(problem, simplest.metrics)}.{gap}"
    )


def _in_brief(step: Expr) -> str:
    """A sum of a text's spellings is told by the first."""
    if step.op == "add" and all(t.op == "is" and t.args[0] == step.args[0].args[0] for t in step.args):
        return f"1 if {Notation().write(step.args[0])}, else 0"
    return Notation().write(step)


def _names_its_unit(name: str, unit: str) -> bool:
    """As ``beam_m`` and ``Beam (m)`` do."""
    return with_unit(name, unit) == name or name.lower().endswith("_" + unit.lower().replace("/", "_"))


def _figures(value: float, count: int) -> str:
    return readable(float(f"{value:.{count}g}"))
