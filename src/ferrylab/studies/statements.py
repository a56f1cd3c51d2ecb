"""What a comparison found, in sentences."""

import textwrap
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ferrylab.formula.brief import brief_text
from ferrylab.formula.notation import Notation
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
_FEW_GROUPS = 10
_DOMINANT = 0.75  # of the summed losses
_NEGLIGIBLE, _HARDLY_BETTER = 0.01, 0.95  # times a constant's error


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
        + "".join(f" {doubt}" for doubt in _doubts(comparison))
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
    """Its error, and then the formula on lines of its own."""
    problem = comparison.problem
    own, champions = simplest.metrics[problem.metric], comparison.verdict.metrics[problem.metric]
    exact = problem.judge().error(problem.measured * (1 + 1e-8))
    gap = ""
    if own > max(NEARLY * champions, exact):
        gap = f", {own / max(champions, exact):.3g} times the champion's"
    formula = textwrap.indent(brief_text(simplest.formula, problem.glossary), "  ")
    return f"Simplest formula. {errors_in_words(problem, simplest.metrics)}{gap}:\n{formula}"


def _doubts(comparison: Comparison) -> Iterator[str]:
    """Why the stated error may not mean what it seems to."""
    problem = comparison.problem
    judge, deals = replace(problem.judge(), rows=problem.scored), comparison.unseen
    measured, groups = problem.measured[problem.scored], len(np.unique(problem.groups[problem.scored]))
    constant = min(
        judge.error(np.full(len(problem.table), value)) for value in (measured.mean(), np.median(measured))
    )
    share = judge.largest_share(list(deals))
    error = comparison.verdict.metrics[problem.metric]
    if share > _DOMINANT and groups >= _FEW_GROUPS and error > _NEGLIGIBLE * constant:
        median = f"{_figures(np.median(np.abs(deals[:, problem.scored] - measured)), 3)} {problem.unit}"
        culprit = "row" if groups == len(measured) else "group"
        yield f"One {culprit} makes {100 * share:.0f} % of that error; the median miss is {median.strip()}."
    elif error > _HARDLY_BETTER * constant:
        yield f"A constant does about as well: these inputs tell little or nothing of {problem.target}."
    if groups < _FEW_GROUPS and groups < len(measured):
        yield f"With only {groups} groups, a new one may miss by much more."


def _figures(value: float, count: int) -> str:
    return readable(float(f"{value:.{count}g}"))
