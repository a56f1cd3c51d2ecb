"""Measured squat against speed and run by run, beside the models and the formulas."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ferrylab.design.squat import completed, passage_of
from ferrylab.models.selection.comparison import Comparison, Trial
from ferrylab.naval.shallow_water.limits import METHODS
from ferrylab.report.plotting import BLACK, COLOURS, GREY, MARKERS, literal, new_figure
from ferrylab.studies.squat.models import TUCK, TUCK_COLUMN

_MOST_PANELS = 6
_DASHES = ("--", "-.", ":")


def plot_squat_curves(comparison: Comparison) -> Figure:
    """A panel for each of the series with the most runs."""
    runs = comparison.problem.table
    chosen = sorted(runs.series.value_counts().index[:_MOST_PANELS])
    columns = min(len(chosen), 3)
    rows = -(-len(chosen) // columns)
    figure, axes = new_figure(rows, columns, height=1.0 + 2.6 * rows, squeeze=False, sharex=True, sharey=True)
    speeds = np.linspace(0.95 * runs.depth_froude.min(), 1.02 * runs.depth_froude.max(), 60)
    for axis, series in zip(axes.flat, chosen, strict=False):
        _draw_series(axis, comparison, runs[runs.series == series], speeds)
    for axis in axes.flat[len(chosen) :]:
        axis.set_visible(False)
    axes[0, 0].set_ylim(0, 1.15 * runs.s_star.max())
    figure.supxlabel("Depth Froude number, V/√(g·h)", fontsize=9)
    figure.supylabel("S*, squat over depth, m/m", fontsize=9)
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure


def plot_by_run(comparison: Comparison, trials: Sequence[Trial]) -> Figure:
    """Measured and predicted S*, with the runs in their order and any test runs last."""
    problem, (figure, axis) = comparison.problem, new_figure(height=3.2)
    per = problem.table.water_depth_m.to_numpy() if problem.unit else 1.0
    order = np.argsort(problem.scored, kind="stable")
    numbers = np.arange(1, len(order) + 1)
    axis.plot(numbers, (problem.measured / per)[order], "-o", color=BLACK, mfc="white", lw=0.6, label="runs")
    for trial, colour, marker in zip(trials, COLOURS, MARKERS[1:], strict=False):
        predicted = np.where(problem.scored, trial.held_out, trial.fitted.predict(problem.table)) / per
        axis.plot(numbers, predicted[order], marker, color=colour, markersize=3.5, label=trial.recipe.name)
    if training := int((~problem.scored).sum()):
        axis.axvline(training + 0.5, color=GREY, linewidth=0.8)
    axis.set(xlabel="run", ylabel="S*, squat over depth, m/m", ylim=(0, 1.3 * problem.table.s_star.max()))
    figure.legend(loc="outside upper center", ncols=4)
    return figure


def _draw_series(axis: Axes, comparison: Comparison, runs: pd.DataFrame, froudes: np.ndarray) -> None:
    typical = runs.sort_values("draught_m").iloc[[len(runs) // 2] * len(froudes)]
    cases = typical.assign(speed_m_s=typical.speed_m_s * froudes / typical.depth_froude)
    cases = cases.assign(lateral_position_m=0.0, propeller_rate_1_s=0.0, **{TUCK_COLUMN: np.nan})
    passage, depth = passage_of(completed(cases)), cases.water_depth_m.to_numpy()
    for index, method in enumerate(METHODS.values()):
        style = {"color": COLOURS[index], "linestyle": _DASHES[index % 3], "linewidth": 1.1}
        axis.plot(froudes, method.squat_m(passage) / depth, label=method.title, **style)  # type: ignore[arg-type]
    best, per = comparison.champion, depth if comparison.problem.unit else 1.0
    for theory in (trial for trial in comparison.trials if trial.recipe.name == TUCK):
        axis.plot(froudes, theory.fitted.predict(cases) / per, color=GREY, linewidth=1.6, label=TUCK)
    predicted = best.fitted.predict(cases) / per
    axis.plot(froudes, predicted, color=BLACK, linewidth=1.6, label=f"best: {best.recipe.name}")
    axis.plot(runs.depth_froude, runs.s_star, "o", color=BLACK, mfc="white", markersize=4.5, label="runs")
    axis.set_title(f"{literal(runs.hull.iloc[0][:24])}, h/T {runs.depth_ratio.mean():.2f}", fontsize=9)
