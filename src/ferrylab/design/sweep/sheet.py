"""Design spaces as a sheet: where each concept complies, and the variants that no other beats."""

from io import BytesIO
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D

from ferrylab.design.assessment.terms import label_of
from ferrylab.design.assessment.text import particulars_of
from ferrylab.design.sweep.space import PASSES, Space
from ferrylab.design.sweep.words import short_table, space_findings, space_warnings
from ferrylab.io.writing import records
from ferrylab.report.page import render_page
from ferrylab.report.plotting import BLACK, BLUE, GREY, VERMILION, new_figure

Style = dict[str, Any]

_MOST_ROWS = 24
_TINTS = ListedColormap(["#fbe6d8", "#c5e2f3"])
_STATED: Style = {"marker": "*", "markersize": 13, "color": BLACK, "linestyle": "", "zorder": 5}
_RING: Style = {"marker": "o", "markersize": 9, "markerfacecolor": "none", "color": BLACK, "linestyle": ""}
_OUTCOMES = {"complies": ("o", BLUE), "fails": ("x", VERMILION), "no verdict": (".", GREY)}


def space_sheet_html(spaces: list[Space]) -> str:
    return render_page("sheet.html", pages=[_page(space) for space in spaces], model=None, about={})


def _page(space: Space) -> dict[str, Any]:
    best = space.table.query("unbeaten or unbeaten_complying").sort_values("required_power_kw")
    caption = "Variants that no other beats on power and comfort"
    if len(best) > _MOST_ROWS:
        caption += f" ({_MOST_ROWS} of {len(best)})"
        best = best.iloc[np.linspace(0, len(best) - 1, _MOST_ROWS).round().astype(int)]
    return {
        "name": space.concept.figures["name"],
        "particulars": particulars_of(space.concept),
        "findings": space_findings(space),
        "warnings": space_warnings(space),
        "assumptions": [],
        "plot": plot_space(space),
        "caption": _caption(space),
        "crowded": False,
        "tables": {caption: records(short_table(space, best))} if len(best) else {},
    }


def _caption(space: Space) -> str:
    left = "Left: the margin to the rule."
    if len(space.axes) > 1:
        left = "Left: blue where the concept complies, with lines of the power that it needs."
    if others := [label_of(axis.name) for axis in space.axes[2:]]:
        left += f" Each point is the variant with most margin over {' and '.join(others)}."
    return f"{left} Right: power against comfort. A ring is unbeaten, among all or among those that comply."


def plot_space(space: Space) -> bytes:
    """The rule over the first two axes, and power against comfort, as a PNG."""
    figure, (left, right) = new_figure(1, 2, height=3.7)
    table = space.table.assign(megawatts=space.table["required_power_kw"] / 1000)
    stated = space.concept.given | space.concept.figures
    stated["megawatts"] = (stated["required_power_kw"] or np.nan) / 1000
    names = [axis.name for axis in space.axes]
    if len(names) == 1:
        left.axhline(0, color=GREY, linewidth=1)
        left.plot(table[names[0]], table["compliance_margin_pct"], color=GREY, linewidth=0.8)
        _scatter(left, table, stated, names[0], "compliance_margin_pct")
    else:
        _scatter(left, _shade(left, table, *names[:2]), stated, *names[:2])
    _scatter(right, table, stated, "megawatts", space.comfort)
    right.set_xlabel("power needed, MW")
    marks: dict[str, Style] = {
        name: {"marker": m, "color": c, "linestyle": ""} for name, (m, c) in _OUTCOMES.items()
    }
    marks = {name: style for name, style in marks.items() if (_outcomes(table) == name).any()}
    marks |= {"unbeaten": _RING, "as stated": _STATED}
    handles = [Line2D([], [], label=name, **style) for name, style in marks.items()]
    figure.legend(handles=handles, loc="outside upper center", ncols=len(handles))
    png = BytesIO()
    figure.savefig(png, dpi=150, format="png")
    return png.getvalue()


def _outcomes(table: pd.DataFrame) -> np.ndarray:
    status = table["compliance"]
    return np.select([status.isin(PASSES), status == "fails"], ["complies", "fails"], "no verdict")


def _scatter(axes: Axes, table: pd.DataFrame, stated: dict[str, Any], x: str, y: str) -> None:
    for outcome, (marker, colour) in _OUTCOMES.items():
        rows = table[_outcomes(table) == outcome]
        axes.plot(rows[x], rows[y], marker, color=colour, markersize=3.5)
    best = table[table["unbeaten"] | table["unbeaten_complying"]]
    axes.plot(best[x], best[y], **_RING)
    if stated.get(x) is not None and stated.get(y) is not None:
        axes.plot(stated[x], stated[y], **_STATED)
    axes.set(xlabel=label_of(x), ylabel=label_of(y))


def _shade(axes: Axes, table: pd.DataFrame, x: str, y: str) -> pd.DataFrame:
    """Tint each cell by its verdict, and return the variants that stand for the cells."""
    table = table.assign(passes=table["compliance"].isin(PASSES).astype(float))
    cells = table.sort_values(["passes", "compliance_margin_pct"], ascending=False).drop_duplicates([x, y])
    judged = cells.assign(passes=cells["passes"].where(cells["compliance"] != "unknown"))
    passes, power = (judged.pivot(index=y, columns=x, values=name) for name in ("passes", "megawatts"))
    axes.pcolormesh(passes.columns, passes.index, passes, cmap=_TINTS, vmin=0, vmax=1, shading="nearest")
    axes.grid(False)
    if min(power.shape) > 1 and power.max(axis=None) > power.min(axis=None):
        lines = axes.contour(power.columns, power.index, power, 6, colors="#56606b", linewidths=0.6)
        axes.clabel(lines, fmt="%g MW", fontsize=7)
    return cells
