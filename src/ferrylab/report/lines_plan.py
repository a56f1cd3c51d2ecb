"""A hull as it was read: a picture shows a misread table at once."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ferrylab.naval.hull.body import Hull
from ferrylab.naval.hull.hydrostatics import faired
from ferrylab.report.plotting import BLACK, BLUE, GREY, PAGE_WIDTH_IN, VERMILION, literal

_MOST_SECTIONS = 41


def plot_lines(hull: Hull, name: str) -> Figure:
    """The body plan over the offsets, and below it the profile, the waterline and the curve of areas."""
    figure = Figure(figsize=(PAGE_WIDTH_IN, 6.6), layout="constrained")
    body, profile, curves = figure.subplots(3, 1, height_ratios=(3.2, 1, 1.2))
    form, x = hull.hydrostatics, hull.stations_m
    figure.suptitle(
        f"{literal(name)}\nwaterline {form.waterline_length_m:.4g} m, B {hull.beam_m:.4g} m, T "
        f"{hull.draught_m:.4g} m, volume {hull.volume_m3:,.5g} m³, block coefficient "
        f"{form.block_coefficient:.3f}",
        fontsize=10,
    )
    _draw_body(body, hull)
    for station, contour in zip(x, hull.contours(1), strict=True):
        solid = np.maximum(contour[1:, 0], contour[:-1, 0]) > 0
        heights = hull.draught_m - contour[:, 1]
        profile.vlines(np.full(solid.sum(), station), heights[:-1][solid], heights[1:][solid], BLUE, lw=0.6)
    profile.plot(x, hull.draught_m - hull.girth_mesh(8)[1].max(axis=1), color=BLACK, linewidth=0.8)
    profile.axhline(hull.draught_m, color=VERMILION, linewidth=0.8)
    profile.set(
        ylabel="height, m", title=f"Profile, with the bow to the {'right' if form.bow_at_high_x else 'left'}"
    )
    fine = np.union1d(x, np.linspace(x[0], x[-1], 300))
    for values, label in (
        (hull.section_areas_m2, "immersed area"),
        (hull.waterline_breadths_m, "waterline breadth"),
    ):
        curves.plot(fine, faired(x, values, hull.smooth)(fine) / (values.max() or 1), label=label)
    curves.sharex(profile)
    curves.set(xlabel="x, m", ylabel="share of greatest", ylim=(0, 1.08))
    curves.legend(loc="lower center", ncols=2)
    return figure


def _draw_body(axes: Axes, hull: Hull) -> None:
    x, contours = hull.stations_m, hull.contours(8)
    shown = np.arange(len(x))
    if len(x) > _MOST_SECTIONS:
        shown = np.unique(np.abs(x[:, None] - np.linspace(x[0], x[-1], _MOST_SECTIONS)).argmin(axis=0))
    for index in shown:
        side = 1 if (x[index] > (x[0] + x[-1]) / 2) == hull.hydrostatics.bow_at_high_x else -1
        own = hull.x_m == x[index]
        y, z = side * hull.half_breadth_m[own], hull.z_m[own]
        axes.plot(y, z, color=GREY, linewidth=0.4, marker=".", markersize=2.5 if hull.smooth else 0)
        axes.plot(
            side * contours[index][:, 0], hull.draught_m - contours[index][:, 1], color=BLUE, linewidth=0.9
        )
    axes.axvline(0, color=BLACK, linewidth=0.6)
    axes.axhline(hull.draught_m, color=VERMILION, linewidth=0.8)
    axes.set(
        xlabel="half-breadth, m (aft to the left, forward to the right)", ylabel="height above the keel, m"
    )
    axes.set_ylim(top=min(axes.get_ylim()[1], 2 * hull.draught_m))
    axes.set_aspect("equal")
