"""What a designer can do about a verdict. Each figure is rounded towards the side that complies."""

import math
from collections.abc import Mapping
from typing import Any

Figures = Mapping[str, Any]

_AMPLE = 2.0  # times the judged power: nobody would install more
_MUCH_FASTER = 1.1  # such a design has another propeller than the curve's, and answers another brief


def advice_on(known: Figures, speed_kn: float) -> dict[str, str]:
    """The ways to comply, or the room that is left, under that topic. ``known`` has no empty figure."""
    if known.get("compliance") == "complies":
        return {"Room": _room(known, speed_kn)}
    if known.get("compliance") == "fails":
        return {"To comply": _power_limit(known) if known["rule"] == "EEXI" else _ways(known, speed_kn)}
    return {}


def _room(known: Figures, speed_kn: float) -> str:
    judged = known["judged_power_kw"]
    most = known.get("highest_complying_power_kw", 0)
    if "required_power_kw" not in known:
        most = known.get("highest_power_kw", 0)
    options = []
    if most >= _AMPLE * judged:
        options.append("twice the power")
    elif _at_most(most) > judged:
        options.append(f"engines of up to {_at_most(most):,} kW")
    if known["rule"] != "EEXI" and _in_band(known, speed_kn):
        options.append(f"a design speed {_band(known)}")
    return f"it would still comply with {', or with '.join(options)}." if options else ""


def _power_limit(known: Figures) -> str:
    if "highest_complying_speed_kn" not in known:
        return "no power limit is enough." if "required_power_kw" in known else ""
    limit, speed = _at_most(known["highest_power_kw"]), known["highest_complying_speed_kn"]
    return f"limit the engines to {limit:,} kW, which gives a V_ref of {speed:.1f} kn."


def _ways(known: Figures, speed_kn: float) -> str:
    """Each is enough alone. Those that keep the hull and the speed come first."""
    engines, on_lng = _other_engines(known, speed_kn), known.get("compliance_margin_on_lng_pct", -1)
    has_band = "highest_complying_speed_kn" in known
    is_near = known.get("lowest_complying_speed_kn", 0) < _MUCH_FASTER * speed_kn
    ways = [
        engines,
        f"burn LNG, for a margin of {on_lng:.{int(on_lng < 10)}f} %" if on_lng >= 0 else "",
        f"design for a speed {_band(known)}"
        if has_band and is_near and not _in_band(known, speed_kn)
        else "",
        "" if engines else _better_hull(known),
    ]
    text = "; or ".join(filter(None, ways))
    if not text:
        return "the generators alone exceed the limit: lower their load or their consumption."
    is_futile = "required_power_kw" in known and not has_band and not engines
    return f"{text}." + " A lower design speed is not enough." * is_futile


def _other_engines(known: Figures, speed_kn: float) -> str:
    if "highest_complying_power_kw" not in known:
        return ""
    most = _at_most(known["highest_complying_power_kw"])
    if most > known["judged_power_kw"]:
        return f"install {most:,} kW, which raises V_ref"
    is_short = most < known["required_power_kw"]
    return f"install at most {most:,} kW" + f", which makes {speed_kn:g} kn with smaller margins" * is_short


def _better_hull(known: Figures) -> str:
    """Smaller engines alone would lower V_ref. Other dimensions would change the ro-ro factor."""
    if "highest_power_kw" not in known:
        return ""
    most = _at_most(known["highest_power_kw"])
    if known["judged_at"] != "needed":
        speed = known["reference_speed_kn"]
        return f"find a hull of this size that keeps a V_ref of {speed:.1f} kn on {most:,} kW"
    saving = 100 * (1 - most / known["judged_power_kw"])
    return f"find a hull of this size that needs only {most:,} kW ({max(saving, 1):.0f} % less)"


def _in_band(known: Figures, speed_kn: float) -> bool:
    return known.get("lowest_complying_speed_kn", 0) <= speed_kn <= known.get("highest_complying_speed_kn", 0)


def _band(known: Figures) -> str:
    """The design speeds that comply with engines to suit. The search may end before the rule does."""
    lowest = known.get("lowest_complying_speed_kn")
    start = f"from {math.ceil(10 * lowest) / 10:.1f} to" if lowest else "of up to"
    highest = f"{math.floor(10 * known['highest_complying_speed_kn'] + 1e-9) / 10:.1f} kn"
    return f"{start} {highest}" + " (the highest checked)" * (known["highest_speed_set_by"] != "the rule")


def _at_most(power_kw: float) -> int:
    """Rounded down to three figures."""
    step = 10 ** max(len(str(int(power_kw))) - 3, 0)
    return int(power_kw // step * step)
