"""A designer's words for the names of columns."""

import re

from ferrylab.io.kinds.concepts import CONCEPT

# Each name's words and unit. Any other has those of its own name.
_TERMS = {
    "lpp_m": ("Lpp", "m"),
    "loa_m": ("LOA", "m"),
    "lwl_m": ("waterline length", "m"),
    "dwt_t": ("deadweight", "t"),
    "gt": ("gross tonnage", ""),
    "main_power_kw": ("installed power", "kW"),
    "v_ref_kn": ("V_ref", "kn"),
    "eedi_phase": ("EEDI phase", ""),
    "lcb_pct": ("LCB", "%"),
    "lcf_pct": ("LCF", "%"),
    "kg_m": ("KG", "m"),
    "n_screws": ("screws", ""),
    "channel_width_m": ("canal width", "m"),
    "shallow_speed_kn": ("speed in that depth", "kn"),
    "year_built": ("year built", ""),
    "brake_power_kw": ("in calm water", "kW"),
    "required_power_kw": ("power needed", "kW"),
    "power_kw": ("such ferries install", "kW"),
    "compliance": ("verdict", ""),
    "compliance_margin_pct": ("margin", "%"),
    "msi_sea_state_5_pct": ("seasick in sea state 5", "%"),
    "time_within_limit_pct": ("time within the comfort limit", "%"),
    "significant_height_m": ("Hs", "m"),
    "peak_period_s": ("Tp", "s"),
    "rms_acceleration_m_s2": ("RMS", "m/s²"),
    "within_passenger_limit": ("within limit", ""),
    "speed_limit_in_range": ("limit in range", ""),
    "froude": ("Fr", ""),
    "froude_number": ("Froude number", ""),
    "deadweight_ratio": ("deadweight over volume", ""),
    "length_over_beam": ("L/B", ""),
    "beam_over_draught": ("B/T", ""),
}
_UNITS = {"m": "m", "m2": "m²", "m3": "m³", "t": "t", "kn": "kn", "kw": "kW", "pct": "%", "deg": "°"}
_UNITS |= {"g_kwh": "g/kWh"}
_NAME = re.compile(r"(?<![\w./`-])(?:[a-z]+(?:_[a-z0-9]+)+|gt)(?![\w/]|\.\w)")
_LONG_NUMBER = re.compile(r"(?<![\w.])\d+\.\d+(?:e[-+]\d+)?")


def term_of(name: str) -> tuple[str, str]:
    """The words and the unit of a column."""
    if name in _TERMS:
        return _TERMS[name]
    ending = next((ending for ending in _UNITS if name.endswith(f"_{ending}")), "")
    return name.removesuffix(f"_{ending}").replace("_", " "), _UNITS.get(ending, "")


def label_of(name: str) -> str:
    """As in "Lpp, m"."""
    return ", ".join(filter(None, term_of(name)))


def with_value(name: str, *values: float) -> str:
    """As in "Lpp 170 m", or with two values "Lpp 150 to 200 m"."""
    words, unit = term_of(name)
    big = "{:.0f}" if "year" in name else "{:,.0f}"
    figures = (big.format(value) if abs(value) >= 1000 else f"{value:.4g}" for value in values)
    return f"{words} {' to '.join(figures)} {unit}".strip()


def without_names(text: str) -> str:
    """With words for each column that the text names, for readers who have no file before them."""

    def words(found: re.Match[str]) -> str:
        return term_of(found[0])[0] if found[0] in _TERMS or CONCEPT.column(found[0]) else found[0]

    return _NAME.sub(words, text)


def domain_in_words(reason: str) -> str:
    """A model's reason for a case being outside its domain, in words and to three figures."""
    reason = _LONG_NUMBER.sub(lambda found: f"{float(f'{float(found[0]):.3g}'):,g}", reason)
    return _NAME.sub(lambda found: term_of(found[0])[0], reason)


def as_sentence(text: str) -> str:
    """With a capital and a full stop. A column's name at the start stays as it must be typed."""
    start = text[0] if _NAME.match(text) else text[0].upper()
    return f"{start}{text[1:].removesuffix('.')}."
