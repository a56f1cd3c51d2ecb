"""The plot on a concept's sheet."""

from collections.abc import Mapping
from io import BytesIO

import pandas as pd
from matplotlib.axes import Axes

from ferrylab.report.plotting import BLACK, BLUE, GREEN, GREY, VERMILION, new_figure


def plot_concept(speed_kn: float, tables: Mapping[str, pd.DataFrame]) -> bytes:
    """Power, the rule's margin and resistance against speed, as far as an assessment has them, as a PNG."""
    curve = tables["speed_power"]
    has_margin, has_resistance = curve[_margin(curve)].notna().any(), "resistance" in tables
    figure, grid = new_figure(1, 1 + int(has_margin) + has_resistance, height=2.3, squeeze=False)
    panels = list(grid[0])
    _plot_power(panels[0], curve, tables.get("nearest"))
    if has_margin:
        panels[1].plot(curve["speed_kn"], curve[_margin(curve)], color=BLACK)
        panels[1].axhline(0, color=VERMILION, linewidth=1)
        panels[1].set_ylabel("margin to the rule, %")
    if has_resistance:
        _plot_resistance(panels[-1], tables["resistance"])
    for axes in panels:
        axes.axvline(speed_kn, color=GREY, linewidth=0.8)
        axes.set_xlabel("speed, kn")
    png = BytesIO()
    figure.savefig(png, dpi=150, format="png")
    return png.getvalue()


def _margin(curve: pd.DataFrame) -> str:
    return "compliance_margin_pct" if "compliance_margin_pct" in curve else "eexi_margin_pct"


def _plot_power(axes: Axes, curve: pd.DataFrame, nearest: pd.DataFrame | None) -> None:
    speed, megawatts = curve["speed_kn"], curve.filter(like="_kw") / 1000
    for name, style, label in (("required", "-", "this hull needs"), ("brake", "--", "in calm water")):
        if f"{name}_power_kw" in megawatts:
            axes.plot(speed, megawatts[f"{name}_power_kw"], style, color=BLACK, label=label, zorder=3)
    if "power_kw" in megawatts:
        axes.fill_between(
            speed, megawatts["power_lower_kw"], megawatts["power_upper_kw"], alpha=0.15, linewidth=0
        )
        axes.plot(speed, megawatts["power_kw"], ":", color=BLUE)
        axes.plot(
            speed, megawatts["power_kw"].where(curve["in_domain"]), color=BLUE, label="such ferries install"
        )
    if nearest is not None:
        axes.scatter(
            nearest["speed_kn"],
            nearest["main_power_kw"] / 1000,
            14,
            VERMILION,
            label="nearest ferries",
            zorder=4,
        )
    axes.set(ylabel="power, MW", ylim=(0, None))
    axes.legend(fontsize=7, loc="best")


def _plot_resistance(axes: Axes, table: pd.DataFrame) -> None:
    lines = {"total": ("-", BLUE), "wave": ("--", GREEN), "tank": ("o", VERMILION)}
    for name, (style, colour) in lines.items():
        if (column := f"{name}_resistance_n") in table:
            axes.plot(table["speed_kn"], table[column] / 1000, style, color=colour, markersize=3, label=name)
    axes.set(ylabel="bare-hull resistance, kN", ylim=(0, None))
    axes.legend(fontsize=7, loc="upper left")
