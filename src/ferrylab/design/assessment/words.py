"""An assessment as a reader wants it: a sentence a topic and short tables, for the terminal and the sheet."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ferrylab.design.assessment.concepts import Assessment

Figures = Mapping[str, Any]

CAPTIONS = {
    "speed_power": "Speed and power",
    "nearest": "Nearest real ferries",
    "squat": "Squat by formula",
    "resistance": "Resistance",
    "comfort": "Passengers sick within two hours, %",
}
_SQUAT_COLUMNS = ["method", "squat_m", "clearance_m", "in_range", "speed_limit_kn", "speed_limit_in_range"]


def findings(one: Assessment) -> dict[str, str]:
    """The answer on each topic that has one."""
    known = {name: value for name, value in one.figures.items() if pd.notna(value)}
    sentences = {
        "Power": _power(known),
        "EEXI": _eexi(known),
        "Highest speed": _highest_speed(known),
        "Shallow water": _squat(known),
        "Resistance": _resistance(known),
        "Comfort": _comfort(one),
    }
    return {topic: text for topic, text in sentences.items() if text}


def short_tables(one: Assessment) -> dict[str, pd.DataFrame]:
    """The tables by caption, with the rows and columns that fit a page."""
    short = {
        "speed_power": lambda table: table.iloc[::2].round({"eexi_margin_pct": 1}),
        "nearest": lambda table: table.round({"lpp_m": 1, "distance": 2}),
        "squat": lambda table: table[_SQUAT_COLUMNS].round(
            {"squat_m": 2, "clearance_m": 2, "speed_limit_kn": 1}
        ),
        "resistance": lambda table: table.iloc[::2].round({"froude": 3}),
        "comfort": _sickness_by_position,
    }
    return {CAPTIONS[name]: short[name](table) for name, table in one.tables.items()}


def _sickness_by_position(table: pd.DataFrame) -> pd.DataFrame:
    seas = ["sea_state", "significant_height_m"]
    wide = table.pivot_table("msi_pct", seas, "position", sort=False).round(1)
    return wide.assign(in_domain=table.groupby(seas)["in_domain"].all()).reset_index()


def _rounded(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.0f}"


def _power(known: Figures) -> str:
    if "power_kw" not in known:
        return ""
    power, lower, upper = (_rounded(known[f"power_{name}"]) for name in ("kw", "lower_kw", "upper_kw"))
    doubt = "" if known["in_domain"] else ", outside the model's domain"
    return f"{power} kW installed (90 % interval {lower} to {upper} kW){doubt}."


def _eexi(known: Figures) -> str:
    if "eexi_margin_pct" not in known:
        return f"{known['eexi_status']}." if "power_kw" in known else ""
    margins = {name: known.get(f"eexi_margin_at_{name}_pct") for name in ("lower", "upper", "stated")}
    text = (
        f"{known['eexi_status']}, {known['eexi_attained']:.3g} against {known['eexi_required']:.3g} "
        f"g CO2/(t·nmi). Margin {known['eexi_margin_pct']:+.1f} %"
    )
    if margins["lower"] is not None and margins["upper"] is not None:
        text += f", and from {margins['lower']:+.1f} to {margins['upper']:+.1f} % across the interval"
    if margins["stated"] is not None:
        text += f"; {margins['stated']:+.1f} % at the stated power"
    return text + "."


def _highest_speed(known: Figures) -> str:
    if "highest_complying_speed_kn" not in known:
        return ""
    speed, cause = known["highest_complying_speed_kn"], known["highest_speed_set_by"]
    if "power_limit_kw" in known:
        return (
            f"it complies at {speed:.1f} kn, with the engines limited to {known['power_limit_kw']:,.0f} kW."
        )
    return f"designs of this size comply up to {speed:.1f} kn, a bound set by {cause}."


def _squat(known: Figures) -> str:
    def doubt(flag: str) -> str:
        return "" if known[flag] else " (out of range)"

    sentences = []
    if "squat_m" in known:
        sentences.append(
            "squat {squat_m:.2f} m and clearance {clearance_m:.2f} m".format(**known)
            + doubt("squat_in_range")
        )
    if "speed_limit_kn" in known:
        sentences.append(f"speed limit {known['speed_limit_kn']:.1f} kn{doubt('speed_limit_in_range')}")
    return "; ".join(sentences) + "." if sentences else ""


def _resistance(known: Figures) -> str:
    if "resistance_n" not in known:
        return ""
    force, power = _rounded(known["resistance_n"] / 1000), _rounded(known["effective_power_kw"])
    return f"{force} kN at the design speed, or {power} kW of effective power."


def _comfort(one: Assessment) -> str:
    if "comfort" not in one.tables:
        return ""
    amidships = one.tables["comfort"].query("position == 'centre'")
    shares = ", ".join(f"{row.msi_pct:.0f} % in sea state {row.sea_state}" for row in amidships.itertuples())
    doubt = "" if one.figures["comfort_in_domain"] else " (beyond the tests)"
    return f"seasick amidships within two hours of head seas: {shares}{doubt}."
