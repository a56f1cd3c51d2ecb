"""Assessments as one self-contained HTML file that prints a page for each concept."""

from typing import Any

from ferrylab.design.assessment.concepts import Assessment, in_words
from ferrylab.design.assessment.plot import plot_concept
from ferrylab.design.assessment.terms import label_of
from ferrylab.design.assessment.text import particulars_of
from ferrylab.design.assessment.words import CAPTIONS, findings, short_tables
from ferrylab.io.writing import records
from ferrylab.models.predictor import Predictor
from ferrylab.report.page import render_page

_TABLES = ("nearest", "squat", "comfort", "climate")
_MOST_SEAS = 6
_ROOMY_WARNINGS, _ROOMY_SEAS = 2, 3  # a page with more is set smaller
_CAPTION = (
    "The grey line marks the design speed. The margin is that of this hull with the engines that each speed "
    "needs. Any band is the fleet's 90 % interval, and a dotted curve is outside its domain."
)


def sheet_html(assessments: list[Assessment], power_model: Predictor | None) -> str:
    pages = [_page(one) for one in assessments]
    return render_page(
        "sheet.html", pages=pages, model=power_model, about=power_model.about() if power_model else {}
    )


def _page(one: Assessment) -> dict[str, Any]:
    tables = {
        caption: records(table.rename(columns=label_of))
        for caption, table in short_tables(one, _TABLES).items()
    }
    if len(seas := tables.get(CAPTIONS["climate"], [])) > _MOST_SEAS:
        commonest = sorted(seas, key=lambda sea: -sea[label_of("share_pct")])[:_MOST_SEAS]
        tables[f"The commonest {_MOST_SEAS} of the route's {len(seas)} seas"] = commonest
        del tables[CAPTIONS["climate"]]
    return {
        "name": one.figures["name"],
        "particulars": particulars_of(one, "gt"),
        "findings": findings(one),
        "warnings": [text for text, _ in one.cautioned],
        "assumptions": in_words(one.assumptions),
        "plot": plot_concept(one.given["speed_kn"], one.tables) if one.tables else None,
        "caption": _CAPTION,
        "crowded": len(one.cautioned) > _ROOMY_WARNINGS or len(seas) > _ROOMY_SEAS,
        "tables": tables,
    }
