"""Pictures of the fleet itself, after Figures 2 to 6 of Vesović and Mijatović."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ferrylab.design.particulars import box_m3, length_m, numbers
from ferrylab.naval.constants import KNOT_M_S
from ferrylab.naval.froude import unit_speed_m_s
from ferrylab.report.plotting import BLUE, VERMILION, new_figure
from ferrylab.studies.power.preparation import POWER

_MOST_BINS, _MOST_PLOTTED = 60, 5000


def plot_histograms(ships: pd.DataFrame) -> Figure:
    length = length_m(ships)
    quantities = {
        "deadweight, t": (numbers(ships, "dwt_t"), 1000),
        "Lpp, m": (length, 10),
        "beam, m": (numbers(ships, "beam_m"), 2),
        "draught, m": (numbers(ships, "draught_m"), 0.5),
        "Froude number": (numbers(ships, "speed_kn") * KNOT_M_S / unit_speed_m_s(length), 0.025),
        "installed power, MW": (numbers(ships, POWER) / 1000, 5),
    }
    figure, panels = new_figure(2, 3, height=4.0)
    for axes, (label, (values, width)) in zip(panels.flat, quantities.items(), strict=True):
        first, last = np.floor(values.min() / width), np.floor(values.max() / width) + 1
        edges = np.linspace(first, last, min(int(last - first), _MOST_BINS) + 1) * width
        axes.stairs(np.histogram(values, edges)[0], edges, fill=True, color=BLUE)
        axes.set_xlabel(label)
        axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
        axes.xaxis.set_major_locator(MaxNLocator(4))
    figure.supylabel("ships", fontsize=9)
    return figure


def plot_compliance(fleet: pd.DataFrame, status: pd.Series) -> Figure:
    """The ships that have a verdict, by decade of build and by deadweight."""
    judged = status.isin(["complies", "fails"]).to_numpy()
    complies = (status == "complies").to_numpy()[judged]
    figure, (by_age, by_size) = new_figure(1, 2, height=3.0)
    _stacked(by_age, numbers(fleet, "year_built")[judged], complies, 10, "year built")
    _stacked(by_size, numbers(fleet, "dwt_t")[judged], complies, 2000, "deadweight, t")
    by_age.set_ylabel("ships, and the share that complies")
    figure.legend(*by_size.get_legend_handles_labels(), loc="outside upper right", ncols=2)
    return figure


def _stacked(axes: Axes, values: np.ndarray, complies: np.ndarray, width: float, label: str) -> None:
    counts = pd.Series(complies).groupby(np.floor(values / width) * width).agg(["sum", "size"])
    middles, passing = counts.index + width / 2, counts["sum"]
    axes.bar(middles, passing, 0.85 * width, color=BLUE, label="complies")
    failing = axes.bar(
        middles, counts["size"] - passing, 0.85 * width, passing, color=VERMILION, hatch="///", label="fails"
    )
    axes.bar_label(failing, [f"{share:.0f} %" for share in 100 * passing / counts["size"]], fontsize=8)
    axes.set(xlabel=label, ylim=(0, 1.1 * max(counts["size"], default=1)))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))


def plot_outliers(ships: pd.DataFrame, reasons: pd.Series, as_paper: bool) -> Figure:
    """Installed power against each of the two outlier regressions, with the ships that each rejects."""
    scale, restore = (np.asarray, np.asarray) if as_paper else (np.log, np.exp)
    power, speed = numbers(ships, POWER) / 1000, numbers(ships, "speed_kn")
    why = reasons.reindex(ships.index, fill_value="").astype("str")
    sizes = {"deadweight": numbers(ships, "dwt_t"), "Lpp·B·T": box_m3(ships)}
    figure, panels = new_figure(1, 2, height=3.4, sharey=True)
    for axes, (name, size) in zip(panels, sizes.items(), strict=True):
        known = ~np.isnan(size)
        design = np.column_stack([np.ones(len(size)), scale(size), scale(speed)])[known]
        fitted = restore(design @ np.linalg.lstsq(design, scale(power[known]))[0])
        out, every = why.str.contains(name, regex=False).to_numpy()[known], 1 + len(fitted) // _MOST_PLOTTED
        axes.scatter(fitted[~out][::every], power[known][~out][::every], 10, BLUE, label="passes")
        axes.scatter(
            fitted[out], power[known][out], 24, VERMILION, marker="^", label=f"outlier ({out.sum()})"
        )
        axes.plot(*[[power.min(), power.max()]] * 2, color="black", linewidth=0.8)
        axes.set_xlabel(f"power from {name} and speed, MW")
        if not as_paper:
            axes.set(xscale="log", yscale="log")
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_major_formatter("{x:g}")
        axes.legend(loc="upper left")
    panels[0].set_ylabel("installed power, MW")
    return figure
