"""Figures 7 to 11 of Vesović and Mijatović, for each model's best run."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ferrylab.models.selection.metrics import error_metrics
from ferrylab.report.plotting import BLACK, BLUE, COLOURS, GREEN, GREY, MARKERS, VERMILION, new_figure

_SYMBOLS = {
    "length_over_beam": "Lpp/B",
    "beam_over_draught": "B/T",
    "deadweight_ratio": "DWT/Δ",
    "slenderness": r"Lpp/$\nabla^{1/3}$",
    "froude_number": "Fn",
}


@dataclass(frozen=True)
class Run:
    """One split's model. ``predicted`` is C_D, unscaled, for every ship."""

    train: np.ndarray
    test: np.ndarray
    predicted: np.ndarray
    words: str = ""
    model: object = None


def plot_run(measured: np.ndarray, run: Run) -> Figure:
    """Predicted against actual C_D with each set's fitted line, and the test ships' errors."""
    figure, (parity, errors) = new_figure(1, 2, height=3.3)
    span = np.array([measured.min(), measured.max()])
    parity.plot(span, span, "--", color=GREY, linewidth=0.9)
    sets = {
        "training": (run.train, BLUE, "o"),
        "test": (run.test, GREEN, "s"),
        "all": (np.arange(len(measured)), VERMILION, ""),
    }
    for name, (rows, colour, marker) in sets.items():
        x, y = measured[rows], run.predicted[rows]
        parity.plot(x, y, linestyle="", marker=marker, color=colour, markersize=3.5)
        if np.ptp(x):
            label = f"{name}, R {error_metrics(x, y)['r']:.3f}"
            parity.plot(span, np.polyval(np.polyfit(x, y, 1), span), color=colour, linewidth=1, label=label)
    parity.set(xlabel="actual $C_D$", ylabel="predicted $C_D$")
    parity.legend(loc="upper left")
    errors.bar(np.arange(len(run.test)) + 1, (run.predicted - measured)[run.test], color=GREEN)
    errors.set(xlabel="test ship", ylabel="predicted less actual $C_D$")
    errors.locator_params(axis="x", integer=True)
    return figure


def plot_pairs(ratios: pd.DataFrame, predict: Callable[[np.ndarray], np.ndarray]) -> Figure:
    """C_D over each pair of the five ratios, the other three at their medians."""
    values, names = ratios.to_numpy(), [_SYMBOLS.get(name, name) for name in ratios]
    grids, pairs = np.linspace(values.min(axis=0), values.max(axis=0), 20).T, list(combinations(range(5), 2))
    surfaces = []
    for pair in pairs:
        cases = np.tile(np.median(values, axis=0), (grids.shape[1] ** 2, 1))
        cases[:, pair] = np.reshape(np.meshgrid(*grids[list(pair)]), (2, -1)).T
        surfaces.append(predict(cases).reshape(grids.shape[1], -1))
    levels = np.linspace(np.min(surfaces), np.max(surfaces) + 1e-6, 15)
    figure, panels = new_figure(3, 4, height=5.4)
    for axes, (first, second), surface in zip(panels.flat, pairs, surfaces, strict=False):
        filled = axes.contourf(grids[first], grids[second], surface, levels=levels)
        axes.set(xlabel=names[first], ylabel=names[second])
        axes.locator_params(nbins=3)
    for axes in panels.flat[len(pairs) :]:
        axes.set_axis_off()
    figure.colorbar(filled, ax=panels, label="$C_D$", format="%.0f", shrink=0.7)
    return figure


def plot_test_ships(measured: np.ndarray, runs: Mapping[str, Run]) -> Figure:
    """The models of one split on its test ships, in order of their actual C_D."""
    test = next(iter(runs.values())).test
    order, places = test[np.argsort(measured[test])], np.arange(len(test)) + 1
    figure, axes = new_figure(height=3.2)
    axes.plot(places, measured[order], "-", color=BLACK, label="actual")
    for (name, run), colour, marker in zip(runs.items(), COLOURS, MARKERS, strict=False):
        axes.plot(places, run.predicted[order], marker, color=colour, markersize=4.5, label=name)
    axes.set(xlabel="test ship", ylabel="$C_D$")
    axes.locator_params(axis="x", integer=True)
    axes.legend(loc="upper left")
    return figure
