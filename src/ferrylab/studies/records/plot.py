"""A record's channels against time, with its rest period and its window."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ferrylab.naval.record.reduction import Reduction
from ferrylab.naval.record.signals import Blocks, Channel
from ferrylab.report.plotting import BLUE, GREEN, GREY, VERMILION, literal, new_figure

_MOST_PANELS = 18
_MOST_POINTS = 3000


def plot_record(reduction: Reduction) -> Figure:
    record, results = reduction.record, reduction.table.set_index("channel")
    channels = sorted(record.channels, key=lambda channel: channel.meaning in ("absolute", "other"))[
        :_MOST_PANELS
    ]
    columns = 1 + (len(channels) > 4)
    rows = -(-len(channels) // columns)
    figure, axes = new_figure(rows, columns, height=1.1 + 1.1 * rows, squeeze=False, sharex=True)
    for axis, channel in zip(axes.flat, channels, strict=False):
        _draw_channel(axis, reduction, channel, results.loc[channel.name])
    for axis in axes.flat[len(channels) :]:
        axis.set_axis_off()
    for axis in axes.flat[len(channels) - columns : len(channels)]:
        axis.set_xlabel("Time, s")
        axis.tick_params(labelbottom=True)
    entries = {
        label: mark
        for axis in axes.flat
        for mark, label in zip(*axis.get_legend_handles_labels(), strict=True)
    }
    figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=4)
    left_out = len(record.channels) - len(channels)
    figure.suptitle(
        literal(record.name) + f" ({left_out} more channels not shown)" * bool(left_out), fontsize=10
    )
    return figure


def _draw_channel(axis: Axes, reduction: Reduction, channel: Channel, result: pd.Series) -> None:
    record = reduction.record
    time_s, values = _thinned(record.time_s, channel.values)
    values = values - np.nan_to_num(result.zero)
    milli = channel.unit in ("m", "rad") and np.abs(values).max() < 0.5
    scale, unit = (1000, f"m{channel.unit}") if milli else (1, channel.unit)
    axis.plot(time_s, scale * values, color=BLUE, linewidth=0.5)
    window = record.limits_s(reduction.window)
    if reduction.rest:
        axis.axvspan(*record.limits_s(reduction.rest), color=GREY, alpha=0.25, linewidth=0, label="rest")
    axis.axvspan(*window, color=GREEN, alpha=0.15, linewidth=0, label="window")
    if result.problem:
        axis.text(0.02, 0.8, result.problem, color=VERMILION, transform=axis.transAxes, fontsize=8)
    else:
        axis.hlines(scale * result["mean"], *window, color=VERMILION, linewidth=1.2, label="mean", zorder=3)
    if pd.notna(result.amplitude):
        crests = scale * (result["mean"] + np.array([-1, 1]) * result.amplitude)
        axis.hlines(
            crests, *window, color=VERMILION, linewidth=1, linestyle="--", label="amplitude", zorder=3
        )
    axis.set_ylabel(literal(channel.name[:16] + (f"\n{unit}" if unit else "")))
    axis.xaxis.set_major_locator(MaxNLocator(6))
    axis.yaxis.set_major_locator(MaxNLocator(3))


def _thinned(time_s: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A long trace as the least and greatest value of each short stretch, so that no peak is lost."""
    if len(values) <= 2 * _MOST_POINTS:
        return time_s, values
    blocks = Blocks(np.linspace(0, len(values), _MOST_POINTS // 2 + 1).astype(int))
    extremes = np.column_stack([blocks.reduce(np.minimum, values), blocks.reduce(np.maximum, values)])
    return np.repeat(time_s[blocks.edges[:-1]], 2), extremes.ravel()
