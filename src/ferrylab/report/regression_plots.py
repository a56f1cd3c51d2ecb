"""Plots of a comparison of regression models."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from ferrylab.models.selection.conformal import Interval
from ferrylab.report.plotting import BLACK, BLUE, GREEN, GREY, ORANGE, PAGE_WIDTH_IN, SKY, literal, new_figure

_ROLE_STYLES = {
    "family": (BLUE, "o"),
    "baseline": (ORANGE, "s"),
    "reference": (GREY, "D"),
    "average": (GREEN, "P"),
}


def plot_leaderboard(leaderboard: pd.DataFrame, metric: str, label: str, spread: bool) -> Figure:
    """Each model's error, with its standard deviation over folds if ``spread``."""
    board = leaderboard[np.isfinite(leaderboard[metric])].reset_index(drop=True)
    figure, axes = new_figure(height=1.2 + 0.21 * len(board))
    logarithmic = board[metric].min() > 0 and board[metric].max() > 8 * board[metric].min()
    for role, rows in board.groupby("role", sort=False):
        colour, marker = _ROLE_STYLES[str(role)]
        error, deviation = rows[metric], rows["fold_sd"].fillna(0) * spread
        bars = [np.minimum(deviation, error * (0.7 if logarithmic else 1)), deviation]
        axes.errorbar(error, rows.index, xerr=bars, fmt=marker, color=colour, label=role, elinewidth=1)
    axes.set_yticks(board.index, [literal(name) for name in board["model"]])
    axes.set(xlabel=literal(label), ylim=(len(board) - 0.4, -0.6))
    if logarithmic:
        _log_axis(axes, "x")
    else:
        axes.set_xlim(left=0)
    figure.legend(loc="outside upper right", ncols=4)
    return figure


def plot_parity(measured: np.ndarray, predicted: np.ndarray, interval: Interval, label: str) -> Figure:
    """Predicted against measured, with the band that should hold nine points in ten."""
    # Fixed margins: fitting them to the labels would double the plot's cost.
    figure = Figure(figsize=(PAGE_WIDTH_IN, 4.2))
    axes = figure.add_axes((0.11, 0.11, 0.86, 0.86))
    line = np.linspace(measured.min(), measured.max(), 200)
    axes.fill_between(line, *interval.bounds(line), color=SKY, alpha=0.25, linewidth=0, label="90 % interval")
    axes.plot(line, line, color=BLACK, linewidth=0.8, label="no error")
    every = max(1, len(measured) // 5000)
    axes.plot(
        measured[::every], predicted[::every], "o", color=BLUE, markersize=3.5, alpha=0.7, label="held out"
    )
    if interval.relative and measured.max() > 8 * measured.min():
        _log_axis(axes, "x")
        _log_axis(axes, "y")
    if label.endswith(", m") and np.abs(measured).max() < 0.1:
        label = f"{label.removesuffix(', m')}, mm"
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(lambda metres, _: f"{1000 * metres:g}")
    axes.set(xlabel=literal(f"actual {label}"), ylabel=literal(f"predicted {label}"))
    axes.legend(loc="upper left")
    return figure


def plot_response_surfaces(
    predict: Callable[[np.ndarray], np.ndarray],
    design: np.ndarray,
    names: Sequence[str],
    label: str,
    centre: np.ndarray | None = None,
    inside: Callable[[np.ndarray], np.ndarray] | None = None,
) -> Figure | None:
    """The response to the strongest input with each of the next two, the others at ``centre``.

    That is by default their medians. The surface is drawn where the cases are ``inside`` the model's domain.
    """
    base = np.median(design, axis=0) if centre is None else centre
    low, high = design.min(axis=0), design.max(axis=0)

    def sweep(values: Mapping[int, np.ndarray]) -> np.ma.MaskedArray:
        shape = next(iter(values.values())).shape
        cases = np.tile(base, (int(np.prod(shape)), 1))
        for index, value in values.items():
            cases[:, index] = value.ravel()
        outside = ~inside(cases) if inside else False
        return np.ma.masked_invalid(np.where(outside, np.nan, predict(cases))).reshape(shape)

    grids = {int(k): np.linspace(low[k], high[k], 40) for k in np.flatnonzero(high > low)}
    strengths = {k: np.ptp(found.compressed()) for k in grids if (found := sweep({k: grids[k]})).count() > 2}
    if len(strengths) < 2:
        return None
    first, *partners = sorted(strengths, key=lambda k: -strengths[k])[:3]
    figure, panels = new_figure(1, len(partners), height=3.2, squeeze=False)
    for axes, second in zip(panels[0], partners, strict=True):
        x, y = np.meshgrid(grids[first], grids[second])
        filled = axes.contourf(x, y, sweep({first: x, second: y}), levels=12)
        axes.plot(*design[:2000, [first, second]].T, "o", color="white", markersize=2.5, mec=BLACK, mew=0.3)
        axes.set(xlabel=literal(names[first]), ylabel=literal(names[second]))
        figure.colorbar(filled, ax=axes, label=literal(label))
    return figure


def _log_axis(axes: Any, which: str) -> None:
    axes.set(**{f"{which}scale": "log"})
    axis = getattr(axes, f"{which}axis")
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 1000 * low else (1,)))
    axis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(NullFormatter())
