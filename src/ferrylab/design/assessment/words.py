"""An assessment as a reader wants it: a sentence a topic and short tables, for the terminal and the sheet."""

import re
from collections.abc import Collection

import pandas as pd

from ferrylab.design.assessment.concepts import Assessment
from ferrylab.design.assessment.remarks import rounded
from ferrylab.design.assessment.terms import as_sentence, term_of
from ferrylab.design.powering.ships import METHOD_NAMES
from ferrylab.design.rules.advice import Figures, advice_on
from ferrylab.naval.shallow_water.limits import METHODS

MOST_WARNINGS = 3
CAPTIONS = {
    "speed_power": "Speed and power",
    "nearest": "Nearest real ferries",
    "squat": "Squat by formula",
    "resistance": "Resistance",
    "comfort": "Passengers sick within two hours, %",
    "climate": "Comfort in the wave climate",
}
_CURVE_COLUMNS = [
    "speed_kn",
    "brake_power_kw",
    "required_power_kw",
    "compliance_margin_pct",
    "in_range",
    "power_kw",
]
_ENGINES = {
    "stated": "the stated {} kW",
    "needed": "the {} kW that it needs",
    "fleet": "the {} kW that such ferries install",
}
_SQUAT_COLUMNS = ["method", "squat_m", "clearance_m", "in_range", "speed_limit_kn", "speed_limit_in_range"]


def findings(one: Assessment) -> dict[str, str]:
    """The answer on each topic that has one."""
    known = _known(one)
    sentences = {
        "Verdict": _verdict(known, in_full=True),
        **advice_on(known, one.given.get("speed_kn", 0)),
        "Power needed": _needed(known, one.given),
        "Such ferries install": _installed(known),
        "Main unknown": _main_unknown(known),
        "Shallow water": _squat(known),
        "Resistance": _resistance(known),
        "Comfort": _comfort(known),
        "On the route": _route(known, one.given.get("speed_kn", 0)),
    }
    return {topic: text for topic, text in sentences.items() if text}


def short_findings(one: Assessment) -> dict[str, str]:
    """Those that a decision turns on, in about a line each."""
    known = _known(one)
    sentences = {
        "Verdict": _verdict(known, in_full=False),
        **advice_on(known, one.given.get("speed_kn", 0)),
        "Power needed": _needed(known),
        "Fleet": f"such ferries install {_installed(known)}" if "power_kw" in known else "",
        "Shallow water": _squat(known),
        "Seasick": _seasick(known),
        "On the route": _route(known, one.given.get("speed_kn", 0)),
    }
    return {topic: as_sentence(text) for topic, text in sentences.items() if text}


def headline(one: Assessment) -> str:
    """The verdict alone, as in "fails EEDI phase 3 by 21 %"."""
    return _outcome(_known(one))


def short_tables(one: Assessment, names: Collection[str] = CAPTIONS) -> dict[str, pd.DataFrame]:
    """The tables by caption, with the rows and columns that fit a page."""
    short = {
        "speed_power": _curve,
        "nearest": lambda table: table.drop(columns="distance").round(
            {"lpp_m": 0, "beam_m": 1, "draught_m": 1}
        ),
        "squat": _squat_by_method,
        "resistance": _forces,
        "comfort": _sickness_by_position,
        "climate": lambda table: table.round(
            {"share_pct": 1, "rms_acceleration_m_s2": 2, "comfort_speed_kn": 1}
        ),
    }
    return {CAPTIONS[name]: short[name](table) for name, table in one.tables.items() if name in names}


def _known(one: Assessment) -> Figures:
    return {name: value for name, value in one.figures.items() if pd.notna(value)}


def _curve(table: pd.DataFrame) -> pd.DataFrame:
    digits = {name: -1 if name.endswith("_kw") else 1 for name in _CURVE_COLUMNS if name != "in_range"}
    return table.iloc[::2].filter(_CURVE_COLUMNS).round(digits)


def _squat_by_method(table: pd.DataFrame) -> pd.DataFrame:
    titles = [METHODS[name].title if name in METHODS else name.title() for name in table["method"]]
    return (
        table[_SQUAT_COLUMNS]
        .assign(method=titles)
        .round({"squat_m": 2, "clearance_m": 2, "speed_limit_kn": 1})
    )


def _forces(table: pd.DataFrame) -> pd.DataFrame:
    forces = {name: name.replace("_resistance_n", ", kN") for name in table if name.endswith("_n")}
    rows = table.iloc[::2].assign(**{name: (table[name] / 1000).round(1) for name in forces})
    return rows.round({"speed_kn": 1, "froude": 3, "effective_power_kw": 0}).rename(columns=forces)


def _sickness_by_position(table: pd.DataFrame) -> pd.DataFrame:
    seas = ["sea_state", "significant_height_m"]
    wide = table.pivot(index=seas, columns="position", values="msi_pct")[table["position"].unique()]
    return wide.round(1).rename_axis(columns=None).reset_index()


def _outcome(known: Figures) -> str:
    if "rule" not in known:
        return "not assessed"
    rule, status = known["rule"], known["compliance"]
    if status == "exempt":
        return f"exempt from {rule} ({known['exempt_as']})"
    if status == "unknown":
        return f"no verdict under {rule}: see the warning"
    size = abs(known["compliance_margin_pct"])
    margin = f"{size:.0f} %" if size >= 10 else f"{size:.1f} %" if size >= 0.05 else "under 0.1 %"
    return f"meets {rule} with {margin} to spare" if status == "complies" else f"fails {rule} by {margin}"


def _verdict(known: Figures, in_full: bool) -> str:
    if known.get("compliance") not in ("complies", "fails"):
        return f"{_outcome(known)}." if "rule" in known else ""
    engines = _ENGINES[known["judged_at"]].format(rounded(known["judged_power_kw"]))
    if known["judged_at"] == "needed" and known["judged_power_kw"] > known["required_power_kw"]:
        engines += " for its stated V_ref"
    indices = f"{known['attained_index']:.1f} against {known['required_index']:.1f}"
    if not in_full:
        return f"{_outcome(known)} ({indices}), at {engines}."
    speed = f"a V_ref of {known['reference_speed_kn']:.1f} kn"
    return f"{_outcome(known)}: {indices} g CO2/(t·nmi), at {engines} and {speed}."


def _needed(known: Figures, margins: Figures | None = None) -> str:
    if "required_power_kw" not in known:
        return ""
    corrected = f", corrected by {known['power_corrected_by']}" if known["power_corrected_by"] else ""
    added = "{sea_margin_pct:g} % sea and {engine_margin_pct:g} % engine margin" if margins else "margins"
    return (
        f"{rounded(known['required_power_kw'])} kW with {added.format_map(margins or {})}; "
        f"{rounded(known['brake_power_kw'])} kW in calm water, "
        f"by {METHOD_NAMES[known['power_method']]}{corrected}."
    )


def _installed(known: Figures) -> str:
    if "power_kw" not in known:
        return ""
    power, lower, upper = (rounded(known[f"power_{name}"]) for name in ("kw", "lower_kw", "upper_kw"))
    doubt = "" if known["in_domain"] else ", outside the model's domain"
    return f"{power} kW (90 % interval {lower} to {upper} kW){doubt}."


def _main_unknown(known: Figures) -> str:
    if "most_sensitive_to" not in known:
        return ""
    name = known["most_sensitive_to"]
    return (
        f"the assumed {term_of(name)[0]} ({known['sensitivity_range']}) moves the power by up to "
        f"{known['sensitivity_pct']:.0f} %: state {name}."
    )


def _squat(known: Figures) -> str:
    def doubt(flag: str) -> str:
        return "" if known[flag] else " (out of range)"

    sentences = []
    if "squat_m" in known:
        sentences.append(
            "squat {squat_m:.2f} m and clearance {clearance_m:.2f} m".format(**known)
            + f", by {known['squat_source']}{doubt('squat_in_range')}"
        )
    if "speed_limit_kn" in known:
        sentences.append(f"speed limit {known['speed_limit_kn']:.1f} kn{doubt('speed_limit_in_range')}")
    return "; ".join(sentences) + "." if sentences else ""


def _resistance(known: Figures) -> str:
    if "resistance_n" not in known:
        return ""
    force, power = rounded(known["resistance_n"] / 1000), rounded(known["effective_power_kw"])
    return f"{force} kN of bare hull at the design speed, or {power} kW of effective power."


def _seas(known: Figures) -> list[str]:
    return [found[1] for name in known if (found := re.fullmatch(r"msi_sea_state_(\d+)_pct", name))]


def _comfort(known: Figures) -> str:
    if not (seas := _seas(known)):
        return ""
    shares = ", ".join(f"{_share(known, f'msi_sea_state_{sea}')} in sea state {sea}" for sea in seas)
    doubt = "" if known["comfort_in_domain"] else " (unconfirmed)"
    return f"seasick amidships within two hours of head seas: {shares}, by {known['comfort_source']}{doubt}."


def _seasick(known: Figures) -> str:
    if not (seas := _seas(known)):
        return ""
    shares = ", ".join(f"{_share(known, f'msi_sea_state_{sea}')} in {sea}" for sea in seas)
    source = "theory and tests" if "corrected" in known["comfort_source"] else "theory"
    doubt = "" if known["comfort_in_domain"] else " (unconfirmed)"
    return f"{shares.replace(' in ', ' in sea state ', 1)}, amidships, by {source}{doubt}."


def _route(known: Figures, speed_kn: float) -> str:
    if "time_within_limit_pct" not in known:
        return ""
    text = f"within the passenger limit {_share(known, 'time_within_limit')} of the time at {speed_kn:g} kn"
    if known["time_within_limit_slowed_pct"] > known["time_within_limit_pct"]:
        text += f", and {known['time_within_limit_slowed_pct']:.0f} % at {known['comfort_speed_kn']:.1f} kn"
    return text + "."


def spread_of(figures: Figures, stem: str) -> str:
    """The least and the most per cent of the forms that the hull could have, or nothing if they agree."""
    low, high = (f"{figures.get(f'{stem}_{end}_pct', 0):.0f}" for end in ("lower", "upper"))
    return f"{low} to {high}" if low != high else ""


def _share(known: Figures, stem: str) -> str:
    spread = spread_of(known, stem)
    return f"{known[f'{stem}_pct']:.0f} %" + (f" ({spread})" if spread else "")
