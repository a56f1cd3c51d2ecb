"""The hull study's plots."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.interpolate import PchipInterpolator

from ferrylab.naval.hull.body import Hull
from ferrylab.report.plotting import BLACK, BLUE, GREY, VERMILION, literal, new_figure

_BODY_PLAN_STATIONS = np.array([0.025, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5])  # of the length, from each end
_PARENT = {"color": GREY, "linestyle": "--", "linewidth": 1.0}
_OPTIMUM = {"color": BLUE, "linewidth": 1.3}


def plot_body_plan(parent: Hull, optimum: Hull) -> Figure:
    """Sections at equal shares of each hull's length, from one waterline, and the curves of areas."""
    figure, (body, areas) = new_figure(1, 2, width_ratios=(3, 2))
    forward = 1 if parent.hydrostatics.bow_at_high_x else -1
    for hull, style, label in ((parent, _PARENT, "parent"), (optimum, _OPTIMUM, "optimum")):
        share = (hull.stations_m - hull.stations_m[0]) / hull.length_m
        loft = PchipInterpolator(share, np.array(hull.girth_mesh(60)), axis=1)
        for side, shares in ((-1, _BODY_PLAN_STATIONS), (1, 1 - _BODY_PLAN_STATIONS)):
            y, depth = loft(shares)
            body.plot(forward * side * y.T, -depth.T, **style)
        areas.plot(forward * (share - 0.5) * hull.length_m, hull.sections.areas, label=label, **style)
    body.axvline(0, color=BLACK, linewidth=0.6)
    body.axhline(0, color=BLACK, linewidth=0.6)
    body.set(
        xlabel="half-breadth, m (aft to the left)",
        ylabel="height above the waterline, m",
        title="Body plan",
    )
    body.set_aspect("equal", adjustable="datalim")
    areas.set(
        xlabel="forward of midship, m", ylabel="immersed area, m²", title="Curve of areas", ylim=(0, None)
    )
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def plot_resistance_curves(parent: pd.DataFrame, optimum: pd.DataFrame, speeds_m_s: np.ndarray) -> Figure:
    figure, panels = new_figure(1, 2, height=3.3)
    for axes, part in zip(panels, ("total", "wave"), strict=True):
        scale, unit = _force_unit(parent[f"{part}_resistance_n"])
        for curve, style, label in ((parent, _PARENT, "parent"), (optimum, _OPTIMUM, "optimum")):
            axes.plot(curve["speed_m_s"], curve[f"{part}_resistance_n"] / scale, label=label, **style)
        for index, speed in enumerate(speeds_m_s):
            axes.axvline(
                speed, color=VERMILION, linewidth=0.7, linestyle=":", label=None if index else "design speeds"
            )
        axes.set(xlabel="speed, m/s", ylabel=f"{part} resistance, {unit}", ylim=(0, None))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure


def plot_annealing(current: np.ndarray, best: np.ndarray, polished: float | None = None) -> Figure:
    figure, axes = new_figure(height=2.8)
    axes.plot(100 * current, color=GREY, linewidth=0.6, label="current design")
    axes.plot(100 * best, color=BLUE, label="best so far")
    if polished is not None:
        axes.axhline(100 * polished, color=VERMILION, linestyle=":", label="after the polish")
    axes.set(xlabel="annealing step", ylabel="fitness, % of the parent's resistance")
    axes.set_ylim(100 * min(best[-1], polished or np.inf) - 1, 100 * min(current.max(), best[-1] + 0.3) + 1)
    axes.legend(loc="upper right")
    return figure


def plot_convergence(
    losses: Mapping[str, Sequence[float]], errors_pct: Mapping[str, np.ndarray], learns: str
) -> Figure:
    """Training curves beside the distribution of the test samples' relative errors."""
    figure, (training, test) = new_figure(1, 2, height=3.3)
    for (name, loss), line in zip(losses.items(), ("-", "--", "-."), strict=False):
        training.semilogy(np.arange(1, len(loss) + 1), loss, line, label=name)
        test.semilogx(np.sort(errors_pct[name]), np.linspace(0, 100, len(errors_pct[name])), line)
    training.set(xlabel="iteration", ylabel=f"training mean squared error of {learns}")
    test.set(xlabel="error in Cw, %", ylabel="test samples within that error, %")
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def plot_tank(name: str, curve: pd.DataFrame, runs: pd.DataFrame | None) -> Figure:
    """The predicted curve and, where there are ``runs``, the measurements and the misses."""
    figure, panels = new_figure(1, 1 if runs is None else 2, height=3.3, squeeze=False)
    forces: Any = panels[0, 0]
    scale, unit = _force_unit(curve["total_resistance_n"])
    viscous = curve["total_resistance_n"] - curve["wave_resistance_n"]
    forces.plot(
        curve["froude"], curve["total_resistance_n"] / scale, label="Michell and friction", **_OPTIMUM
    )
    forces.plot(curve["froude"], viscous / scale, label="friction alone", **_PARENT)
    if runs is not None:
        forces.plot(
            runs["froude"], runs["measured_n"] / scale, "o", color=VERMILION, markersize=4, label="measured"
        )
        panels[0, 1].axhline(0, color=BLACK, linewidth=0.6)
        panels[0, 1].plot(runs["froude"], runs["error_pct"], "o", color=VERMILION, markersize=4)
        panels[0, 1].set(xlabel="Froude number", ylabel="predicted less measured, %")
    forces.set(
        xlabel="Froude number", ylabel=f"total resistance, {unit}", title=literal(name), ylim=(0, None)
    )
    forces.legend()
    return figure


def _force_unit(forces_n: pd.Series) -> tuple[float, str]:
    return (1000.0, "kN") if forces_n.max() >= 5000 else (1.0, "N")
