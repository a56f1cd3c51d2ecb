"""Bode plots over the data, comfort along the ship, and motions in time."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ferrylab.models.transfer.curve import Curve
from ferrylab.models.transfer.function import TransferFunction
from ferrylab.naval.motions.comfort import PASSENGER_LIMIT_M_S2
from ferrylab.report.plotting import BLACK, BLUE, COLOURS, GREY, MARKERS, literal, new_figure

_LINES = ("-", "--", ":")

Panel = tuple[Curve, Mapping[str, TransferFunction]]


def plot_bode(title: str, panels: Sequence[Panel], pitch_unit: str = "rad/m") -> Figure:
    """A column for each curve, with its named functions: amplitude above and phase below."""
    figure, axes = new_figure(2, len(panels), height=4.4, sharex=True, squeeze=False)
    for (curve, functions), (above, below) in zip(panels, axes.T, strict=True):
        _draw_bode(above, below, curve, functions)
        unit = pitch_unit or "unit undeclared" if curve.motion == "pitch" else "m/m"
        above.set(
            ylabel=f"{curve.motion} amplitude, {unit}",
            ylim=(0, 1.25 * max(curve.amplitude.max(), curve.static_gain)),
        )
        below.set(xlabel="encounter frequency, rad/s", ylabel=f"{curve.motion} phase, deg")
    entries = {
        label: handle
        for above in axes[0]
        for handle, label in zip(*above.get_legend_handles_labels(), strict=True)
    }
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=len(entries))
    figure.suptitle(literal(title), fontsize=10)
    return figure


def _draw_bode(above: Any, below: Any, curve: Curve, functions: Mapping[str, TransferFunction]) -> None:
    measured = curve.frequency_rad_s
    frequency = np.linspace(1e-3, 1.03, 400) * measured[-1]
    phases: list[np.ndarray] = []
    for (name, function), colour, line in zip(functions.items(), COLOURS, _LINES, strict=False):
        phase = np.degrees(np.unwrap(np.angle(function(frequency))))
        if phases:  # on the same turn as the first function, where the data begin
            phase -= 360 * np.round(np.interp(measured[0], frequency, phase - phases[0]) / 360)
        phases.append(phase)
        above.plot(frequency, np.abs(function(frequency)), line, color=colour, label=name)
        below.plot(frequency, phase, line, color=colour)
    turns = np.round((np.interp(measured, frequency, phases[0]) - curve.phase_deg) / 360)
    above.plot(measured, curve.amplitude, "o", color=BLACK, markersize=3.5, label="data")
    below.plot(measured, curve.phase_deg + 360 * turns, "o", color=BLACK, markersize=3.5)
    for axis in (above, below):
        axis.axvspan(0, measured[0], color=GREY, alpha=0.12, linewidth=0, label="below the data")
        axis.set_xlim(left=0)


def plot_comfort(table: pd.DataFrame) -> Figure:
    """One hull: a column for each sea state and a line for each speed."""
    seas = list(table.groupby("sea_state", sort=False))
    figure, axes = new_figure(2, len(seas), height=4.8, sharex=True, sharey="row", squeeze=False)
    for (label, rows), (above, below) in zip(seas, axes.T, strict=True):
        for index, (speed, run) in enumerate(rows.groupby("speed_kn")):
            style = {
                "color": COLOURS[index % len(COLOURS)],
                "marker": MARKERS[index % len(MARKERS)],
                "markersize": 4,
            }
            above.plot(run["x_m"], run["rms_acceleration_m_s2"], label=f"{speed:.0f} kn", **style)
            below.plot(run["x_m"], run["msi_pct"], **style)
        above.axhline(PASSENGER_LIMIT_M_S2, color=BLACK, linestyle=":", label="limit for passengers")
        above.set_title(f"sea {label}" if isinstance(label, str) else f"sea state {label}")
    for axis, label in zip(axes[:, 0], ("RMS acceleration, m/s²", "seasick within 2 h, %"), strict=True):
        axis.set(ylabel=label, ylim=(0, None))
    figure.supxlabel("forward of amidships, m", fontsize=9)
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=6)
    return figure


def plot_series(series: pd.DataFrame, seconds: float | None = None) -> Figure:
    """The wave and each motion against time, with a record's measurements where there are any."""
    shown = series if seconds is None else series[series["time_s"] <= series["time_s"].iloc[0] + seconds]
    rows = {
        "wave, m": "wave",
        "heave, m": "heave",
        "pitch, deg": "pitch",
        "at the bow, m/s²": "acceleration_bow",
    }
    panels = {
        label: names
        for label, stem in rows.items()
        if (names := [n for n in map(str, shown) if n.startswith(stem)])
    }
    figure, axes = new_figure(len(panels), height=0.6 + 1.1 * len(panels), sharex=True, squeeze=False)
    for axis, (label, names) in zip(axes[:, 0], panels.items(), strict=True):
        for name in names:
            values = np.degrees(shown[name]) if name.endswith("_rad") else shown[name]
            colour = GREY if "measured" in name or name == "wave_m" else BLUE
            source = name.split("_")[1].replace("measured", "recorded")  # a record may be synthetic
            axis.plot(shown["time_s"], values, color=colour, linewidth=1, label=source)
        axis.set_ylabel(label)
    axes[-1, 0].set_xlabel("time, s")
    if len(axes[-1, 0].lines) > 1:
        figure.legend(*axes[-1, 0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure
