"""A study's result at a glance: one figure, one picture and its main limit."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ferrylab.studies.result import Picture, StudyResult

# The starts of what a card prefers, best first. Failing those it takes the study's first.
_PICTURES = ("body_plan", "predicted_against_measured", "bode/")
_LIMITS = ("Of the optimum", "The optimum is", "For ships built after")
_ERRORS = {"mae": "mean error", "rmse": "RMS error"}
_SMALL_METRES = re.compile(r"(?<![\d.])0\.00\d+ m\b(?![/²³])")


class Card(NamedTuple):
    """``meaning`` completes ``figure``. A result without a figure has its headline there."""

    figure: str
    meaning: str
    picture: Picture | None
    limit: str


def card_of(result: StudyResult, unit: str = "") -> Card:
    """``unit`` is that of the study's target."""
    pictures = [block for part in result.sections for block in part.blocks if isinstance(block, Picture)]
    figure, meaning = _figure(result, unit)
    return Card(
        in_millimetres(figure),
        in_millimetres(meaning),
        pictures[_preferred([picture.path for picture in pictures], _PICTURES)] if pictures else None,
        result.limits[_preferred(result.limits, _LIMITS)] if result.limits else "",
    )


def in_millimetres(text: str) -> str:
    """With each length under a centimetre as in 1.0 mm."""
    return _SMALL_METRES.sub(lambda found: f"{1000 * float(found[0][:-2]):#.2g}".rstrip(".") + " mm", text)


def _figure(result: StudyResult, unit: str) -> tuple[str, str]:
    metrics = {name: value for name, value in result.metrics.items() if value is not None}
    if (cut := metrics.get("resistance_cut_pct")) is not None:
        return f"{abs(cut):.1f} %", f"{'less' if cut >= 0 else 'more'} resistance than the parent hull."
    if (error := metrics.get("nested_error", metrics.get("loo_error"))) is not None:
        hopeful = "" if "nested_error" in metrics else " It is a little hopeful."
        return f"{100 * error:.1f} %", f"mean error at frequencies left out of the fit.{hopeful}"
    metric = result.candidate.metric if result.candidate else ""
    if metric == "mape_pct" and metric in metrics:
        amount = f", or {_amount(metrics['mae'], unit)}," if unit and "mae" in metrics else ""
        return _amount(metrics[metric], "%"), f"mean error{amount} on unseen rows."
    if metric in _ERRORS and metric in metrics:
        return _amount(metrics[metric], unit), f"{_ERRORS[metric]} on unseen rows."
    return "", result.headline


def _amount(value: float, unit: str) -> str:
    """To two figures."""
    return f"{float(f'{value:.2g}'):,.10g} {unit}".strip()


def _preferred(texts: Sequence[str], starts: Sequence[str]) -> int:
    return next((place for start in starts for place, text in enumerate(texts) if text.startswith(start)), 0)
