"""The one look of every plot. Figures are made without pyplot, so they need no screen."""

from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from ferrylab.files import replacing

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000")
BLUE, VERMILION, GREEN, ORANGE, _, SKY, BLACK = COLOURS
GREY = "#8a8f98"
PAGE_WIDTH_IN = 8.0
MARKERS = ("o", "s", "^", "D", "v", "P", "X")

mpl.rcParams.update(
    {
        "axes.prop_cycle": cycler(color=COLOURS),
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.titlesize": 10,
        "font.size": 9,
        "grid.color": "#e6e8eb",
        "image.cmap": "cividis",
        "legend.frameon": False,
    }
)


def new_figure(
    rows: int = 1, columns: int = 1, *, height: float = 3.6, **subplots: Any
) -> tuple[Figure, Any]:
    """A figure as wide as the report's page, and its axes. ``height`` is in inches."""
    figure = Figure(figsize=(PAGE_WIDTH_IN, height), layout="constrained")
    return figure, figure.subplots(rows, columns, **subplots)


def literal(text: str) -> str:
    """Users' text for a label, so that Matplotlib does not read dollar signs as mathematics."""
    return text.replace("$", r"\$")


def save_figure(figure: Figure, path: Path) -> None:
    with replacing(path) as draft:
        figure.savefig(draft, dpi=120, format=path.suffix.lstrip(".") or "png")
