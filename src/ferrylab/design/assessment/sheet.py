"""Assessments as one self-contained HTML file that prints a page for each concept."""

from typing import Any

from ferrylab.design.assessment.concepts import Assessment, in_words
from ferrylab.design.assessment.plot import plot_concept
from ferrylab.design.assessment.words import CAPTIONS, findings, short_tables
from ferrylab.io.writing import records
from ferrylab.models.predictor import Predictor
from ferrylab.report.page import render_page

_PARTICULARS = {
    "lpp_m": "Lpp {:.4g} m",
    "beam_m": "beam {:.4g} m",
    "draught_m": "draught {:.3g} m",
    "dwt_t": "deadweight {:,.0f} t",
    "gt": "{:,.0f} GT",
    "speed_kn": "{:.3g} kn",
}
_PLOTTED = (CAPTIONS["speed_power"], CAPTIONS["resistance"])
_HEADINGS = {
    "year_built": "built",
    "lpp_m": "Lpp, m",
    "beam_m": "beam, m",
    "draught_m": "draught, m",
    "dwt_t": "deadweight, t",
    "speed_kn": "speed, kn",
    "main_power_kw": "power, kW",
    "squat_m": "squat, m",
    "clearance_m": "clearance, m",
    "speed_limit_kn": "limit, kn",
    "speed_limit_in_range": "limit valid",
    "significant_height_m": "Hs, m",
}


def sheet_html(assessments: list[Assessment], power_model: Predictor | None) -> str:
    pages = [_page(one) for one in assessments]
    return render_page(
        "sheet.html", pages=pages, model=power_model, about=power_model.about() if power_model else {}
    )


def _page(one: Assessment) -> dict[str, Any]:
    tables = {caption: table for caption, table in short_tables(one).items() if caption not in _PLOTTED}
    return {
        "name": one.figures["name"],
        "particulars": [
            form.format(one.given[name]) for name, form in _PARTICULARS.items() if name in one.given
        ],
        "findings": findings(one),
        "warnings": one.ranked_warnings,
        "assumptions": in_words(one.assumptions),
        "plot": plot_concept(one.given["speed_kn"], one.tables) if one.tables else None,
        "tables": {caption: records(table.rename(columns=_heading)) for caption, table in tables.items()},
    }


def _heading(column: str) -> str:
    return _HEADINGS.get(column, column.replace("_", " "))
