"""An assessment as the page shows it. Every figure is the assessment's own."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ferrylab.design.assessment.concepts import Assessment, in_words
from ferrylab.design.assessment.remarks import rounded
from ferrylab.design.assessment.terms import label_of, without_names
from ferrylab.design.assessment.words import MOST_WARNINGS, findings, headline, short_tables, spread_of
from ferrylab.design.forms import Form
from ferrylab.errors import InputError
from ferrylab.io.writing import plain
from ferrylab.naval.hull.body import Hull
from ferrylab.report.text import readable

_SECTIONS = 21
_AT_FAULT = re.compile("not (computed|assessed|understood|one of)", re.IGNORECASE)
_TABLES = ("nearest", "squat", "comfort", "climate")


def view_of(one: Assessment, reading_warnings: list[str]) -> dict[str, Any]:
    told = {topic: without_names(text) for topic, text in findings(one).items()}
    warnings = [without_names(text) for text in (*reading_warnings, *(text for text, _ in one.cautioned))]
    return plain(
        {
            "figures": one.summary,
            "headline": headline(one),
            "doubtful": 0 in one.ranks.values(),
            "beside_fields": _contradictions(one),
            "basis": _basis(one.figures),
            "remedy": next(([t, told[t]] for t in ("To comply", "Room") if t in told), None),
            "tiles": [_power(one), _installed(one), _squat(one), _comfort(one)],
            "warnings": warnings[:MOST_WARNINGS],
            "more_warnings": warnings[MOST_WARNINGS:],
            "findings": list(told.items()),
            "assumptions": [without_names(text) for text in in_words(one.assumptions)],
            "assumed": assumed_in(one),
            "numbers": {name: value for name, value in one.given.items() if isinstance(value, int | float)},
            "speed_kn": one.given["speed_kn"],
            "curve": one.tables["speed_power"].to_dict("list"),
            "nearest": one.tables.get("nearest", pd.DataFrame()).to_dict("list"),
            "tables": _tables(one),
            "body": _body_plan(one),
        }
    )


def assumed_in(one: Assessment) -> dict[str, float]:
    """What stands in for each field that is left empty."""
    assert one.ship is not None
    found = {
        **one.given,
        "block_coefficient": one.ship.block_coefficient,
        "gt": one.figures.get("estimated_gt"),
        "main_power_kw": one.figures["judged_power_kw"],
        "v_ref_kn": one.figures["reference_speed_kn"],
        "shallow_speed_kn": one.given["speed_kn"],
    }
    if "squat" in one.tables:
        found["required_clearance_m"] = one.tables["squat"]["required_clearance_m"].iloc[0]
    return {
        name: float(f"{value:.3g}")
        for name, value in found.items()
        if name not in one.ship.stated and isinstance(value, int | float) and np.isfinite(value)
    }


def _contradictions(one: Assessment) -> dict[str, str]:
    """Each warning that a figure could not be computed or a text understood, by the field at fault."""
    assert one.ship is not None
    found: dict[str, str] = {}
    for text, _ in one.cautioned:
        named = (word for word in re.findall(r"\w+_\w+|^fuel", text.lower()) if word in one.ship.stated)
        if _AT_FAULT.search(text) and (name := next(named, None)):
            found.setdefault(name, without_names(text))
    return found


def _basis(figures: dict[str, Any]) -> str:
    if figures["compliance_margin_pct"] is None:
        return ""
    whose = " (the fleet's usual power, not this hull's)" * (figures["judged_at"] == "fleet")
    return (
        f"Its index is {figures['attained_index']:.1f} against a limit of {figures['required_index']:.1f} "
        f"g CO₂/(t·nmi), at {rounded(figures['judged_power_kw'])} kW{whose} and a V_ref of "
        f"{figures['reference_speed_kn']:.1f} kn."
    )


def _tile(label: str, value: Any, figure: str, unit: str, text: str) -> dict[str, Any]:
    return {"label": label, "value": value, "figure": figure, "unit": unit, "text": text}


def _blank(label: str, text: str) -> dict[str, Any]:
    return _tile(label, None, "–", "", text)


def _power(one: Assessment) -> dict[str, Any]:
    label, needed = "Power needed", one.figures["required_power_kw"]
    if needed is None:
        return _blank(label, "not computed: see the warning")
    text = f"to install, with margins\n{rounded(one.figures['brake_power_kw'])} kW in calm water"
    return _tile(label, needed, rounded(needed), "kW", text)


def _installed(one: Assessment) -> dict[str, Any]:
    label, figures = "Such ferries install", one.figures
    if figures["power_kw"] is not None:
        text = "90 % interval:\n" + " to ".join(
            rounded(figures[f"power_{end}_kw"]) for end in ("lower", "upper")
        )
        text += "" if figures["in_domain"] else "\nbut few are like this one"
        return _tile(label, figures["power_kw"], rounded(figures["power_kw"]), "kW", text)
    if "nearest" not in one.tables:
        return _blank(label, "no model is trained")
    powers = one.tables["nearest"]["main_power_kw"]
    span = f"{powers.min() / 1000:.2g}–{powers.max() / 1000:.2g}"
    return _tile(
        "Nearest ferries install", None, span, "MW", f"the {len(powers)} real ships that are most like it"
    )


def _squat(one: Assessment) -> dict[str, Any]:
    figures = one.figures
    if "squat_m" not in figures:
        return _blank("Squat", "give a water depth")
    limit = figures["speed_limit_kn"]
    limited = "no speed keeps clear" if pd.isna(limit) else f"speed limit {limit:.1f} kn"
    if pd.isna(figures["squat_m"]):
        return _blank("Squat", f"no answer at this speed\n{limited}")
    text = f"{figures['clearance_m']:.2f} m under the keel\n{limited}"
    text += "" if figures["squat_in_range"] else "; out of range"
    return _tile("Squat", figures["squat_m"], f"{figures['squat_m']:.2f}", "m", text)


def _comfort(one: Assessment) -> dict[str, Any]:
    if "time_within_limit_pct" in one.figures:
        label, stem, text = "Comfortable on the route", "time_within_limit", "of the time"
    else:
        label, stem, text = "Seasick in sea state 5", "msi_sea_state_5", "amidships in two hours"
    if (value := one.figures.get(f"{stem}_pct")) is None:
        return _blank(label, "not computed: see the warning")
    if spread := spread_of(one.figures, stem):
        text += f"\n{spread} %, by hull form"
    text += "" if one.figures["comfort_in_domain"] else "; unconfirmed"
    return _tile(label, value, f"{value:.{int(value < 10)}f}", "%", text)


def _tables(one: Assessment) -> list[dict[str, Any]]:
    return [
        {
            "caption": caption,
            "headings": [label_of(name) for name in table],
            "numeric": [kind.kind in "fi" for kind in table.dtypes],
            "rows": [[readable(cell) for cell in row] for row in table.to_numpy(object)],
        }
        for caption, table in short_tables(one, _TABLES).items()
    ]


def _body_plan(one: Assessment) -> dict[str, Any] | None:
    """The sections that squat and comfort rest on, aft to the left and forward to the right."""
    assert one.ship is not None
    if one.ship.n_hulls > 2:
        return None
    try:
        hull = one.lines or Form.of(one.ship).hull
    except InputError:  # a warning names the particular that is at fault
        return None
    caption = "one demihull, " * one.ship.is_catamaran + (
        "from its lines" if one.lines else "from particulars"
    )
    return {"sections": _sections(hull), "draught_m": hull.draught_m, "caption": caption}


def _sections(hull: Hull) -> list[dict[str, np.ndarray]]:
    x, contours = hull.stations_m, hull.contours()
    shown = np.unique(np.abs(x[:, None] - np.linspace(x[0], x[-1], _SECTIONS)).argmin(axis=0))
    sides = np.where((x > (x[0] + x[-1]) / 2) == hull.hydrostatics.bow_at_high_x, 1, -1)
    return [
        {"y": (sides[i] * contours[i][:, 0]).round(3), "z": (hull.draught_m - contours[i][:, 1]).round(3)}
        for i in shown
    ]
