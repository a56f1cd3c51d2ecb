"""What the EEXI and the EEDI share: the terms of the attained index, and who is exempt."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ferrylab.design import particulars
from ferrylab.design.particulars import by_text, first_known, numbers
from ferrylab.design.remarks import Masks, Remarks, any_of, only
from ferrylab.design.rules.fuels import carbon_rates
from ferrylab.design.rules.machinery import Propulsion, propulsion_of
from ferrylab.io.remarks import SEPARATOR, join_remarks
from ferrylab.naval.rules import eexi

STATUSES = ("complies", "fails", "exempt", "unknown")

_ICE_SPELLINGS = {
    **{numeral + grade: "I" + grade.upper() for numeral in "i1" for grade in "abc"},
    **dict.fromkeys(["iasuper", "1asuper", "ias", "1as"], "IA Super"),
    **dict.fromkeys(["none", "no", "0", "ii", "iii"], "none"),
}
_NAMES_SHOWN = 3
_LIKELY_LOAD = (0.25, 3.0)  # times the default P_AE


class Terms(NamedTuple):
    """The parts of the attained index. Speeds and main power are those of the unlimited ship."""

    speed_kn: np.ndarray
    f_j: np.ndarray
    f_c: np.ndarray
    aux_kw: np.ndarray
    main_g_kwh: np.ndarray  # of CO2
    aux_g_kwh: np.ndarray
    capacity_t: np.ndarray

    def attained(self, main_kw: Any, aux_kw: Any, speed_kn: Any) -> np.ndarray:
        main = self.f_j * main_kw * self.main_g_kwh
        return eexi.attained_eexi(main, aux_kw * self.aux_g_kwh, self.capacity_t, speed_kn)


def terms_of(
    fleet: pd.DataFrame,
    speed_kn: np.ndarray,
    remarks: Remarks,
    *,
    auxiliary: str = "ropax",
    paper: bool = False,
    estimate_sfc: bool = False,
) -> Terms:
    """``speed_kn`` is the speed at 75 % of the installed power."""
    dwt, gt = positive(fleet, "dwt_t"), positive(fleet, "gt")
    _note_hull(fleet, remarks)
    hull = particulars.length_m(fleet), positive(fleet, "beam_m"), positive(fleet, "draught_m")
    f_j = eexi.roro_factor(speed_kn, *hull, particulars.volume_m3(fleet), capped=not paper)
    aux_kw = _auxiliary_kw(fleet, auxiliary, remarks)
    if paper:
        f_c, carbon = eexi.paper_capacity_factor(dwt, gt), np.full(len(fleet), eexi.PAPER_CARBON_FACTOR)
        rates = carbon * eexi.DEFAULT_SFC_MAIN_G_KWH, carbon * eexi.DEFAULT_SFC_AUX_G_KWH
        return Terms(speed_kn, f_j, f_c, aux_kw, *rates, f_c * dwt)
    f_c, rates = eexi.capacity_factor(dwt, gt), carbon_rates(fleet, remarks, estimate_sfc)
    return Terms(speed_kn, f_j, f_c, aux_kw, *rates, f_c * _ice(fleet, remarks) * dwt)


def exemptions_of(fleet: pd.DataFrame, remarks: Remarks) -> Masks:
    drive = by_text(fleet, "propulsion", propulsion_of)
    stated = by_text(fleet, "eexi_exemption", lambda text: {"domestic": 1, "polar": 2}.get(text, 0))
    unclear = drive == Propulsion.UNCLEAR
    remarks.assumed["conventional propulsion"] = np.isnan(drive)
    remarks.assumed["propulsion is not understood, so conventional"] = unclear
    remarks.assumed["tonnage is convention GT"] = np.isnan(by_text(fleet, "gt_kind", bool))
    remarks.doubts[
        "propulsion is not understood, and is judged as conventional: write diesel, diesel-electric, "
        "gas turbine, battery or hybrid"
    ] = unclear
    remarks.doubts[
        "hybrid is taken as exempt propulsion: write diesel if the batteries do not drive the shafts"
    ] = drive == Propulsion.HYBRID
    return {
        f"below {eexi.MIN_GT:g} GT": (positive(fleet, "gt") < eexi.MIN_GT) & ~_is_other_tonnage(fleet),
        f"below {eexi.MIN_DWT_T:g} t deadweight": positive(fleet, "dwt_t") < eexi.MIN_DWT_T,
        "non-conventional propulsion": np.isin(drive, [Propulsion.EXEMPT, Propulsion.HYBRID]),
        "trades in its flag state's waters only": stated == 1,
        "Polar Code category A": stated == 2,
    }


class Verdicts(NamedTuple):
    """``computed`` marks the rows that have an attained index."""

    attained: np.ndarray
    required: np.ndarray
    status: pd.Categorical
    margin_pct: np.ndarray
    computed: np.ndarray
    reasons: Masks


def judge(attained: np.ndarray, required: np.ndarray, exemptions: Masks, gaps: Masks) -> Verdicts:
    exempt, computed = any_of(exemptions), ~any_of(gaps) & np.isfinite(attained)
    attained, required = np.where(computed, attained, np.nan), np.where(exempt, np.nan, required)
    margin = 100 * (1 - attained / required)
    status = pd.Categorical.from_codes(np.select([exempt, ~computed, margin < 0], [2, 3, 1], 0), STATUSES)
    reasons = exemptions | only(gaps, ~exempt)
    reasons["a particular is zero or negative"] = ~computed & ~any_of(gaps) & ~exempt
    return Verdicts(attained, required, status, margin, computed, reasons)


def remark_columns(verdicts: Verdicts, remarks: Remarks, fast: np.ndarray) -> dict[str, Any]:
    assumed = remarks.assumed | {"high-speed craft, taken to be within the regulation": fast}
    gaps = {f"not computed: {text}": mask for text, mask in remarks.gaps.items()}
    return {
        "high_speed": fast,
        "reason": join_remarks(verdicts.reasons),
        "assumptions": join_remarks(only(assumed, verdicts.computed) | gaps),
        "warnings": join_remarks(only(remarks.doubts, verdicts.computed)),
    }


def gaps_of(fleet: pd.DataFrame) -> Masks:
    """What stops the attained index from being computed."""
    needed = ("beam_m", "draught_m", "dwt_t", "gt", "main_power_kw")
    return {
        "no lpp_m or loa_m": np.isnan(particulars.length_m(fleet)),
        **{f"no {name}": np.isnan(numbers(fleet, name)) for name in needed},
        "tonnage is not convention GT": _is_other_tonnage(fleet),
    }


def is_high_speed(fleet: pd.DataFrame, terms: Terms) -> np.ndarray:
    speed = np.fmax(numbers(fleet, "speed_kn"), terms.speed_kn)
    return speed >= eexi.high_speed_threshold_kn(particulars.volume_m3(fleet))


def count_of(statuses: pd.Series) -> str:
    counts = statuses.value_counts()
    return f"Ships screened: {len(statuses)} ({', '.join(f'{name} {counts[name]}' for name in STATUSES)})"


def batch_warnings(screen: pd.DataFrame, rule: str) -> list[str]:
    """What a reader of the whole batch should know, each said once."""
    warnings = []
    if len(fast := screen.loc[screen["high_speed"], "name"]):
        warnings.append(
            f"High-speed craft, at or above 3.7·∇^0.1667 m/s: {some_of(fast)}. They are screened like other "
            f"ferries, but whether {rule} applies to them is unsettled: ask the flag state."
        )
    return warnings + said_once(screen["name"], screen.get("warnings", []))


def said_once(names: pd.Series, remarks: Iterable[str]) -> list[str]:
    """Each remark of the rows, with the ships that it holds for."""
    ships: dict[str, list[int]] = {}
    for place, texts in enumerate(remarks):
        for text in texts.split(SEPARATOR) if texts else ():
            ships.setdefault(text, []).append(place)
    return [
        f"{text[0].upper()}{text[1:]}. Ships: {some_of(names.iloc[rows])}." for text, rows in ships.items()
    ]


def some_of(names: pd.Series) -> str:
    """Their number, and the first few."""
    shown = ", ".join(names.dropna().astype(str).head(_NAMES_SHOWN))
    return (
        f"{len(names)} ({shown}{', ...' if len(names) > _NAMES_SHOWN else ''})" if shown else str(len(names))
    )


def positive(fleet: pd.DataFrame, name: str) -> np.ndarray:
    values = numbers(fleet, name)
    return np.where(values > 0, values, np.nan)


def _note_hull(fleet: pd.DataFrame, remarks: Remarks) -> None:
    no_lpp, no_loa = (np.isnan(numbers(fleet, name)) for name in ("lpp_m", "loa_m"))
    unsaid, twin = np.isnan(particulars.stated_volume_m3(fleet)), particulars.n_hulls(fleet) == 2
    remarks.assumed[particulars.LPP_ASSUMPTION] = no_lpp & ~no_loa
    remarks.assumed[f"Lpp = Lwl / {particulars.LWL_OVER_LPP}"] = no_lpp & no_loa
    remarks.assumed[particulars.BLOCK_ASSUMPTION] = unsaid & ~twin
    remarks.assumed[particulars.DEMIHULL_ASSUMPTION] = unsaid & twin


def _auxiliary_kw(fleet: pd.DataFrame, auxiliary: str, remarks: Remarks) -> np.ndarray:
    stated, assumed = numbers(fleet, "aux_power_kw"), remarks.assumed
    usual = eexi.auxiliary_power_kw(numbers(fleet, "gt"))
    remarks.doubts[
        "aux_power_kw is far from the usual 0.866 GT^0.732: give the load at sea, not the generators' "
        "rating, or leave it empty"
    ] = (stated < _LIKELY_LOAD[0] * usual) | (stated > _LIKELY_LOAD[1] * usual)
    if auxiliary == "general":
        assumed["P_AE by the general rule"] = np.isnan(stated)
        return first_known(stated, eexi.general_auxiliary_power_kw(numbers(fleet, "main_power_kw")))
    assumed["P_AE = 0.866 GT^0.732"] = np.isnan(stated)
    return first_known(stated, usual)


def _ice(fleet: pd.DataFrame, remarks: Remarks) -> np.ndarray:
    classes = [*eexi.ICE_CLASSES, "none", ""]
    place = by_text(
        fleet,
        "ice_class",
        lambda text: classes.index(_ICE_SPELLINGS.get(re.sub(r"^ice|[\W_]", "", text), "")),
    )
    remarks.assumed["no ice class"] = np.isnan(place)
    other, is_other = (
        f"ice class not one of {', '.join(eexi.ICE_CLASSES)}, so no credit",
        place == classes.index(""),
    )
    remarks.assumed[other] = remarks.doubts[f"{other}: give its Finnish-Swedish equivalent"] = is_other
    factor, dwt = np.ones(len(fleet)), numbers(fleet, "dwt_t")
    for index, name in enumerate(eexi.ICE_CLASSES):
        factor[place == index] = eexi.ice_factor(dwt[place == index], name)
    return factor


def _is_other_tonnage(fleet: pd.DataFrame) -> np.ndarray:
    return by_text(fleet, "gt_kind", lambda text: text != "gt") == 1
