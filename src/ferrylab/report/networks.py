"""Diagrams of fitted GMDH and ANFIS networks, and how their training converged."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ferrylab.models.anfis.regressor import ANFISRegressor
from ferrylab.models.gmdh.regressor import GMDHRegressor
from ferrylab.report.plotting import BLUE, GREEN, GREY, ORANGE, literal, new_figure

Point = tuple[float, float]

_MOST_RULES = 16


def plot_gmdh(models: Mapping[str, tuple[GMDHRegressor, Sequence[str]]]) -> Figure:
    """A panel for each named model, with its inputs' names. A neuron is a quadratic of two signals."""
    figure, axes = new_figure(1, len(models), height=2.8, squeeze=False)
    for panel, (title, (model, names)) in zip(axes[0], models.items(), strict=True):
        _draw_gmdh(panel, model.links_.tolist(), [names[index] for index in model.varying_.tolist()])
        panel.set_title(literal(title))
    return figure


def _draw_gmdh(panel: Any, links: list[list[int]], inputs: list[str]) -> None:
    layers = [0] * len(inputs)
    for pair in links:
        layers.append(1 + max(layers[signal] for signal in pair))
    places = [
        (layer, _heights(layers.count(layer))[layers[:signal].count(layer)])
        for signal, layer in enumerate(layers)
    ]
    for neuron, pair in enumerate(links, len(inputs)):
        for signal in pair:
            # A link that skips a layer bends round it.
            skips = layers[neuron] - layers[signal] > 1
            bend = 0.25 * skips * (-1 if places[signal][1] >= 0.5 else 1)
            arrow = {"arrowstyle": "-", "color": GREY, "connectionstyle": f"arc3,rad={bend}"}
            panel.annotate("", places[neuron], places[signal], arrowprops=arrow, zorder=1)
    for place, name in zip(places, inputs, strict=False):
        _node(panel, place, name, GREY, "round")
    for number, place in enumerate(places[len(inputs) :], 1):
        _node(panel, place, f"n{number}", BLUE)
    panel.set(xlim=(-0.5, max(layers) + 0.3), ylim=(0, 1))
    panel.set_axis_off()


def plot_anfis(model: ANFISRegressor, names: Sequence[str]) -> Figure:
    """Jang's five layers. Of many rules, only the first are drawn."""
    inputs, rules = model.fuzzy_sets(names), model.rules_[:_MOST_RULES]
    sets = [(index, item) for index, own in enumerate(inputs) for item in own]
    figure, panel = new_figure(height=1.0 + 0.36 * max(len(rules), len(sets)))
    at_input, at_set, at_rule = _heights(len(inputs)), _heights(len(sets)), _heights(len(rules))
    links = [((0, at_input[index]), (1, y)) for (index, _), y in zip(sets, at_set, strict=True)]
    for y, rule in zip(at_rule, rules, strict=True):
        links += [((1, at_set[index * len(inputs[0]) + own]), (2, y)) for index, own in enumerate(rule)]
        links += [((2, y), (3, other)) for other in at_rule] + [((3, y), (4, y)), ((4, y), (5, 0.5))]
    panel.plot(*np.transpose(links, (2, 1, 0)), color=GREY, linewidth=0.5)
    for y, own in zip(at_input, inputs, strict=True):
        _node(panel, (0, y), own[0].input, GREY, "round")
    for y, (_, item) in zip(at_set, sets, strict=True):
        _node(panel, (1, y), item.label, GREEN, "round")
    for number, y in enumerate(at_rule, 1):
        _node(panel, (2, y), "Π", BLUE)
        _node(panel, (3, y), "N", BLUE)
        _node(panel, (4, y), f"rule {number}", ORANGE, "round")
    _node(panel, (5, 0.5), "Σ", BLUE)
    shown = "" if len(rules) == len(model.rules_) else f" ({len(rules)} of {len(model.rules_)})"
    for x, title in enumerate(("inputs", "fuzzy sets", "firing", "shares", f"linear rules{shown}", "output")):
        panel.text(x, 1.02, title, ha="center")
    panel.set(xlim=(-0.4, 5.3), ylim=(0, 1.08))
    panel.set_axis_off()
    return figure


def plot_convergence(curves: Mapping[str, Mapping[str, Sequence[float]]], label: str) -> Figure:
    """A panel for each kind of step, such as an epoch, with the named training losses that count in it."""
    figure, axes = new_figure(1, len(curves), height=3.2, squeeze=False)
    for panel, (step, losses) in zip(axes[0], curves.items(), strict=True):
        for name, values in losses.items():
            panel.plot(np.arange(1, len(values) + 1), values, label=literal(name))
        panel.set(xlabel=step, ylabel=literal(label))
        panel.xaxis.set_major_locator(MaxNLocator(integer=True))
        if max(map(max, losses.values())) > 20 * min(map(min, losses.values())) > 0:
            panel.set_yscale("log")
        panel.legend(fontsize=8, ncols=2, loc="lower center", bbox_to_anchor=(0.55, 1.05))
    return figure


def _heights(count: int) -> np.ndarray:
    return 1 - (np.arange(count) + 0.5) / count


def _node(panel: Any, place: Point, text: str, colour: str, shape: str = "circle") -> None:
    box = {"boxstyle": f"{shape},pad=0.3", "facecolor": "white", "edgecolor": colour}
    panel.text(*place, literal(text), ha="center", va="center", fontsize=8, bbox=box, zorder=3)
