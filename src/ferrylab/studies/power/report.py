"""The power study's own sections of the report: the funnel, the fleet, and its EEXI."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from ferrylab.design.particulars import numbers
from ferrylab.design.rules.eexi import compare_with_reported, count_statuses, screen_warnings
from ferrylab.io.table import SOURCE_FILE, SOURCE_ROW
from ferrylab.io.writing import write_csv
from ferrylab.naval.rules.eexi import MIN_DWT_T, required_eexi
from ferrylab.report.plotting import BLACK, BLUE, GREY, VERMILION, new_figure, save_figure
from ferrylab.studies.power.fleet_plots import plot_compliance, plot_histograms, plot_outliers
from ferrylab.studies.power.preparation import Funnel, Preparation, is_complete
from ferrylab.studies.result import Block, Grid, Paragraph, Picture, Section

_MOST_LISTED, _MOST_PLOTTED = 500, 5000
_STYLES = {"complies": (BLUE, "o"), "fails": (VERMILION, "^"), "exempt": (GREY, "s")}


def funnel_section(funnel: Funnel, folder: Path, explanation: str) -> Section:
    counts, ships = funnel.counts(), funnel.ships()
    write_csv(folder / "funnel.csv", counts)
    write_csv(folder / "funnel_ships.csv", ships)
    save_figure(_plot_funnel(counts), folder / "funnel.png")
    blocks: list[Block] = [
        Paragraph(text=explanation),
        Picture(
            path="funnel.png", caption="Ships left after each step. funnel_ships.csv lists every one moved."
        ),
    ]
    for step, listed in ships.groupby("step", sort=False):
        blocks.append(_listing(listed.drop(columns="step"), f"Step: {step}"))
    return Section(title="Data funnel", blocks=blocks)


def fleet_section(ships: pd.DataFrame, preparation: Preparation, folder: Path) -> Section:
    """``ships`` are those that are scored or may be trained on."""
    usable, removals = ships[is_complete(ships)], preparation.removals(ships)
    tested = ships.drop(removals["EEXI filter"].index)
    save_figure(plot_histograms(usable), folder / "histograms.png")
    save_figure(plot_outliers(tested, removals["outliers"], preparation.as_paper), folder / "outliers.png")
    rule = "either regression rejects it" if preparation.as_paper else "both regressions reject it"
    pictures = [
        Picture(path="histograms.png", caption=f"The {len(usable)} ships with all five inputs and power."),
        Picture(path="outliers.png", caption=f"The outlier tests. A ship leaves training if {rule}."),
    ]
    return Section(title="The fleet", blocks=[*pictures])


def eexi_section(fleet: pd.DataFrame, screen: pd.DataFrame, folder: Path) -> Section:
    write_csv(folder / "eexi.csv", screen.join(fleet.reindex(columns=[SOURCE_FILE, SOURCE_ROW])))
    sentences = [f"{count_statuses(screen)}. eexi.csv gives each ship's terms and what was assumed."]
    if reported := compare_with_reported(fleet, screen):
        sentences.append(
            f"Against the values reported for {reported['ships']} ships, the median miss is "
            f"{reported['median_miss_pct']:.0f} % and the median ratio {reported['median_ratio']:.2f}: "
            "a ship that near the line could lie on either side of it."
        )
    blocks: list[Block] = [Paragraph(text=" ".join([*sentences, *screen_warnings(screen)]))]
    if screen["eexi_attained"].notna().any():
        save_figure(_plot_eexi(numbers(fleet, "dwt_t"), screen), folder / "eexi.png")
        blocks.append(Picture(path="eexi.png", caption="Attained EEXI. A ship above the line fails."))
    if screen["eexi_status"].isin(["complies", "fails"]).any():
        save_figure(plot_compliance(fleet, screen["eexi_status"]), folder / "compliance.png")
        blocks.append(Picture(path="compliance.png", caption="Compliance by decade and by deadweight."))
    failing = screen[screen["eexi_status"] == "fails"].assign(main_power_kw=fleet["main_power_kw"])
    if len(failing):
        columns = [
            "name",
            "eexi_attained",
            "eexi_required",
            "main_power_kw",
            "power_limit_kw",
            "speed_at_limit_kn",
        ]
        blocks.append(_listing(failing[columns], "Ships that fail, and the power limit that would comply"))
    return Section(title="The fleet against the EEXI line", blocks=blocks)


def _listing(ships: pd.DataFrame, caption: str) -> Grid:
    cut = f" (the first {_MOST_LISTED} of {len(ships)})" if len(ships) > _MOST_LISTED else ""
    return Grid.of(ships.head(_MOST_LISTED), caption + cut)


def _plot_funnel(counts: pd.DataFrame) -> Figure:
    figure, axes = new_figure(height=0.7 + 0.32 * len(counts))
    bars = axes.barh(counts["step"], counts["ships"], color=BLUE)
    changes = (counts["added"] - counts["removed"]).tolist()
    labels = [
        f"{ships} ({change:+d})" if change else str(ships)
        for ships, change in zip(counts["ships"], changes, strict=True)
    ]
    axes.bar_label(bars, [str(changes[0]), *labels[1:]], padding=4)
    axes.invert_yaxis()
    axes.margins(x=0.1)
    axes.grid(axis="y", visible=False)
    axes.set_xlabel("ships")
    return figure


def _plot_eexi(dwt_t: np.ndarray, screen: pd.DataFrame) -> Figure:
    figure, axes = new_figure()
    attained = screen["eexi_attained"].to_numpy()
    for status, (colour, marker) in _STYLES.items():
        rows = np.flatnonzero((screen["eexi_status"] == status) & ~np.isnan(attained))
        if len(rows):
            shown = rows[:: 1 + len(rows) // _MOST_PLOTTED]
            axes.scatter(
                dwt_t[shown], attained[shown], 16, colour, marker=marker, label=f"{status} ({len(rows)})"
            )
    line = np.geomspace(MIN_DWT_T, max(15_000, np.nanmax(dwt_t)), 200)
    axes.plot(line, required_eexi(line), color=BLACK, linewidth=1.2, label="required")
    axes.set(xscale="log", yscale="log", xlabel="deadweight, t", ylabel="EEXI, g CO₂/(t·nmi)")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())
    axes.legend()
    return figure
