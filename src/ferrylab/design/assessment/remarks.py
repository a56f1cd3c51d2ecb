"""What to beware of in a concept's power and verdict: a sentence each, with its remedy."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from ferrylab.design.assessment.compliance import DESIGN, POWER_DOUBT, PowerCurves
from ferrylab.design.assessment.parts import Part
from ferrylab.design.powering.ships import CANNOT_REACH, METHOD_NAMES, Powering
from ferrylab.io.remarks import SEPARATOR

_DISAGREEMENT = 1.25
_FAR_OUTSIDE = 0.15  # of a limit of the method's range
_FAR_BELOW_NEAREST = 2.0  # they are a handful, and may be faster
_SAME_SPEED = 0.03
_NARROW_PCT = 10.0

Row = Mapping[str, Any]


def rule_remarks(verdict: Row, given: Row, tonnage: str) -> Part:
    """``verdict`` is a row of ``verdicts``, with None for NaN. ``tonnage`` says how that was estimated."""
    status, margin = verdict["compliance"], verdict["compliance_margin_pct"]
    decisive = verdict["warnings"].split(SEPARATOR)
    assumptions = [_reference_speed(verdict, given), tonnage, verdict["assumptions"]]
    if status == "unknown":
        by_curve = "above v_ref_kn" in verdict["reason"] and "v_ref_kn" not in given
        remedy = "state v_ref_kn, as theory gives less" if by_curve else "complete or correct the concept"
        decisive.append(f"no verdict ({verdict['reason']}): {remedy}")
    if margin is None:
        return Part(assumptions=assumptions, decisive=decisive)

    def turns(case: str) -> bool:
        other = verdict[f"compliance_margin_{case}_pct"]
        return other is not None and (other < 0) != (margin < 0)

    warnings: list[str] = []
    if turns("at_lower") or turns("at_upper"):
        decisive.append(
            f"the verdict could go either way, as {100 * POWER_DOUBT:g} % "
            f"{'more' if margin >= 0 else 'less'} power "
            "would turn it: state the engines, or give tank resistance or a trial point"
        )
    if turns("at_fleet_power") and verdict["judged_at"] == "needed":
        other = verdict["compliance_margin_at_fleet_power_pct"]
        outcome = f"fail by {-other:.{int(other > -10)}f} %" if other < 0 else "comply, if it kept its speed"
        decisive.append(
            f"on the {rounded(verdict['fleet_power_kw'])} kW that such ferries install it would {outcome}: "
            "give the engines that you plan as main_power_kw"
        )
    curve_kn, v_ref = verdict["curve_speed_kn"], given.get("v_ref_kn", verdict["reference_speed_kn"])
    if curve_kn and "mcr_limit_kw" not in given and abs(curve_kn / v_ref - 1) > _SAME_SPEED:
        remedy = "check v_ref_kn" if "v_ref_kn" in given else "state v_ref_kn or a trial point to claim that"
        (decisive if turns("at_curve_speed") else warnings).append(
            f"the verdict takes a V_ref of {v_ref:.1f} kn, but by theory these engines give "
            f"{curve_kn:.1f} kn and a margin of {verdict['compliance_margin_at_curve_speed_pct']:+.0f} %: "
            f"{remedy}"
        )
    if verdict["rule"] == "EEXI" and "v_ref_limited_kn" in given and "mcr_limit_kw" not in given:
        decisive.append("v_ref_limited_kn is not used, so the verdict is at full power: give mcr_limit_kw")
    if tonnage:
        (decisive if abs(margin) < _NARROW_PCT else warnings).append(
            "the gross tonnage is estimated, and the index moves with it: state gt"
        )
    if verdict["high_speed"]:
        decisive.append(
            f"the index counts only {100 * verdict['f_j']:.0f} % of this high-speed craft's main engines, "
            "and whether the rule applies to it is unsettled: ask the flag state"
        )
    return Part(assumptions=assumptions, warnings=warnings, decisive=decisive)


def needed_remarks(figures: Row, given: Row, powering: Powering, curves: PowerCurves, row: int) -> Part:
    if reason := powering.reasons[row]:
        return Part(decisive=[f"the hull's power is not computed, since {reason}"])
    needed, stated = figures["required_power_kw"], given.get("main_power_kw")
    decisive: list[str] = []
    cautions: list[str] = []
    warnings = [text for text in powering.warnings[row] if text != CANNOT_REACH]
    if stated and stated < figures["brake_power_kw"]:
        decisive.append(
            f"the stated {rounded(stated)} kW cannot reach {given['speed_kn']:g} kn, which takes "
            f"{rounded(figures['brake_power_kw'])} kW in calm water: lower the speed, or give a trial point"
        )
    elif stated and stated < 0.99 * needed:
        warnings.append(
            f"the stated {rounded(stated)} kW are less than the {rounded(needed)} kW needed with margins: "
            "add power, or state smaller margins"
        )
    warnings.append(_disagreement(figures))
    if excess := curves.excess[row, DESIGN]:
        method, measured = METHOD_NAMES[figures["power_method"]], figures["power_corrected_by"]
        remedy = (
            "keep near the measured speeds" if measured else "tank resistance or a trial would correct it"
        )
        (warnings if excess > _FAR_OUTSIDE and not measured else cautions).append(
            f"outside the range of {method} ({curves.outside[row, DESIGN]}): {remedy}"
        )
    return Part(
        assumptions=[powering.assumptions[row]], warnings=warnings, decisive=decisive, cautions=cautions
    )


def fleet_remarks(figures: Row, assumptions: str, untrained: str, nearest: pd.DataFrame | None) -> Part:
    """``untrained`` says why there is no model of installed power. The ``nearest`` ferries then stand in."""
    if untrained:
        ratio = (
            0
            if nearest is None
            else nearest["main_power_kw"].median() / (figures["required_power_kw"] or math.inf)
        )
        doubt = (
            f"the nearest real ferries install {ratio:.1f} times what this hull needs for its speed: "
            "allow for manoeuvring and lost time, and state main_power_kw"
        )
        is_lean = ratio > _FAR_BELOW_NEAREST and figures["judged_at"] == "needed"
        return Part(decisive=[doubt] if is_lean else [], cautions=[untrained])
    doubt = f"outside the model's domain ({figures['reason']}): go by the power that the hull needs"
    if figures["required_power_kw"] is None:
        doubt = f"outside the model's domain ({figures['reason']}): do not rely on its power or the verdict"
    return Part(assumptions=[assumptions], cautions=[] if figures["in_domain"] else [doubt])


def rounded(value: float) -> str:
    """To three figures, as in 21,300."""
    return f"{float(f'{value:.3g}'):,.0f}"


def _reference_speed(verdict: Row, given: Row) -> str:
    if "v_ref_kn" in given or verdict["attained_index"] is None:
        return ""
    curve_kn = verdict["curve_speed_kn"]
    if curve_kn is None or (
        verdict["judged_at"] == "stated" and curve_kn > 1.001 * verdict["reference_speed_kn"]
    ):
        return "V_ref is held to the design speed"
    return "V_ref from the speed-power curve"


def _disagreement(figures: Row) -> str:
    needed, usual = figures["required_power_kw"], figures["power_kw"]
    if usual is None:
        return ""
    if figures["effective_power_kw"] > usual:
        return (
            f"the effective power alone exceeds the {rounded(usual)} kW that such ferries install: "
            "check the speed and the form, and do not size engines by the fleet"
        )
    if not figures["in_domain"] and max(needed / usual, usual / needed) > _DISAGREEMENT:
        return (
            f"this hull needs {needed / usual:.2g} times the fleet's figure, but few ferries are like it: "
            "go by the hull, and confirm it by a trial of a similar ship"
        )
    if needed > usual and (needed > _DISAGREEMENT * usual or needed > figures["power_upper_kw"]):
        return (
            f"this hull needs {100 * (needed / usual - 1):.0f} % more than such ferries install: "
            "try a finer or longer hull, or check the margins"
        )
    if usual > needed and (usual > _DISAGREEMENT * needed or needed < figures["power_lower_kw"]):
        return (
            f"such ferries install {100 * (usual / needed - 1):.0f} % more than this hull needs: allow for "
            "manoeuvring, ice and lost time in sea_margin_pct"
        )
    return ""
