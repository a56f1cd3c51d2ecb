"""A fitted ANFIS model's fuzzy sets."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.figure import Figure

from ferrylab.report.plotting import COLOURS, literal, new_figure

if TYPE_CHECKING:
    from ferrylab.models.anfis.regressor import ANFISRegressor, FuzzySet

_STYLES = [{"color": colour, "linestyle": dashes} for dashes in ("-", "--", ":") for colour in COLOURS]


def plot_fuzzy_sets(model: ANFISRegressor, names: Sequence[str] | None = None) -> Figure:
    """A panel for each input, in its own units and over its training range."""
    inputs = model.fuzzy_sets(names)
    count = max(len(inputs), 1)
    columns = 2 if count == 4 else min(count, 3 if count <= 9 else 4)
    rows = -(-count // columns)
    figure, axes = new_figure(rows, columns, height=0.6 + 1.8 * rows, sharey=True, squeeze=False)
    for panel in axes.flat[len(inputs) :]:
        panel.set_axis_off()
    if not inputs:
        figure.text(0.5, 0.5, "The model is a constant, so it has no fuzzy sets.", ha="center")
        return figure
    for panel, sets in zip(axes.flat, inputs, strict=False):
        _draw(panel, sets)
    for panel in axes[:, 0]:
        panel.set_ylabel("Membership (-)")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
    return figure


def _draw(panel: Any, sets: list[FuzzySet]) -> None:
    values = np.linspace(*sets[0].span, 400)
    for item, style in zip(sets, cycle(_STYLES)):
        panel.plot(values, item.grade(values), label=item.label, **style)
    panel.set(xlabel=literal(sets[0].input), xlim=sets[0].span, ylim=(-0.03, 1.03))
    panel.locator_params(axis="x", nbins=4)
