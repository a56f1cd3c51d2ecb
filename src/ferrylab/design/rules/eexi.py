"""A fleet against the EEXI limit, row for row, with what was assumed for each ship."""

import re
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, Field

from ferrylab.design import particulars
from ferrylab.design.particulars import first_known, numbers
from ferrylab.io.remarks import join_remarks
from ferrylab.naval.rules import eexi

STATUSES = ("complies", "fails", "exempt", "unknown")

_NON_CONVENTIONAL = re.compile(r"electric|turbine|hybrid|battery|fuel.?cell|non.?conventional")
_FUEL_SPELLINGS = {
    **{name: name for name in eexi.CARBON_FACTORS},
    **dict.fromkeys(["mdo", "mgo", "gasoil", "dieseloil", "marinedieseloil", "marinegasoil"], "diesel"),
    "dieselgasoil": "diesel",
    "lightfueloil": "lfo",
    "heavyfueloil": "hfo",
    "liquefiednaturalgas": "lng",
}
_ICE_SPELLINGS = {
    **{numeral + grade: "I" + grade.upper() for numeral in "i1" for grade in "abc"},
    **dict.fromkeys(["iasuper", "1asuper", "ias", "1as"], "IA Super"),
    **dict.fromkeys(["none", "no", "ii", "iii"], "none"),
}

_Remarks = dict[str, np.ndarray]


class EexiRules(BaseModel):
    """The choices that the regulation, or a lack of data, leaves open."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    form: Literal["regulation", "paper"] = Field(
        default="regulation",
        description="regulation, or paper for the simplified form of Vesović and Mijatović",
    )
    speed: Literal["listed", "approximate"] = Field(
        default="listed",
        description="Without v_ref_kn: the listed speed, or approximate for the IMO's V_ref,app",
    )
    auxiliary: Literal["ropax", "general"] = Field(
        default="ropax",
        description="Without aux_power_kw: ropax for 0.866 GT^0.732, or general for the cargo rule",
    )


class _Terms(NamedTuple):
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


def screen_fleet(fleet: pd.DataFrame, rules: EexiRules | None = None) -> pd.DataFrame:
    """Attained and required EEXI for each row of a fleet table in canonical columns.

    ``eexi_margin_pct`` is positive where the ship complies. For a ship that fails, ``power_limit_kw`` is
    the highest whole overridable limit that complies, and ``speed_at_limit_kn`` its V_ref there. ``reason``
    says why a ship is exempt or unknown, or that no limit is enough.
    """
    rules = rules or EexiRules()
    assumed: _Remarks = {}
    with np.errstate(all="ignore"):
        terms = _terms(fleet, rules, assumed)
        result = _indices(fleet, terms, assumed)
        exemptions, gaps = _exemptions(fleet, assumed), _gaps(fleet)
        exempt, computed = _any(exemptions), ~_any(gaps) & np.isfinite(result["eexi_attained"].to_numpy())
        result.loc[~computed, result.columns.drop("eexi_required")] = np.nan
        result.loc[exempt, "eexi_required"] = np.nan
        margin = 100 * (1 - result["eexi_attained"] / result["eexi_required"]).to_numpy()
        fails = margin < 0
        limit_kw, limit_kn = _remedy(fleet, terms, result["eexi_required"].to_numpy(), fails)
        fast = _is_high_speed(fleet, terms)
    assumed["high-speed craft, taken to be within the regulation"] = fast
    reasons = exemptions | {text: mask & ~exempt for text, mask in gaps.items()}
    reasons["a particular is zero or negative"] = ~computed & ~_any(gaps) & ~exempt
    reasons["no power limit is enough"] = fails & np.isnan(limit_kw)
    remarks = {text: mask & computed for text, mask in assumed.items()}
    remarks |= {f"not computed: {text}": mask for text, mask in gaps.items()}
    return pd.DataFrame(
        {
            "name": fleet["name"].array if "name" in fleet else None,
            "eexi_attained": result.pop("eexi_attained"),
            "eexi_required": result.pop("eexi_required"),
            "eexi_status": pd.Categorical.from_codes(
                np.select([exempt, ~computed, fails], [2, 3, 1], 0), STATUSES
            ),
            "eexi_margin_pct": margin,
            "power_limit_kw": limit_kw,
            "speed_at_limit_kn": limit_kn,
            **result,
            "high_speed": fast,
            "reason": join_remarks(reasons),
            "assumptions": join_remarks(remarks),
        }
    ).set_axis(fleet.index)


def count_statuses(screen: pd.DataFrame) -> str:
    counts = screen["eexi_status"].value_counts()
    return f"Ships screened: {len(screen)} ({', '.join(f'{name} {counts[name]}' for name in STATUSES)})"


def screen_warnings(screen: pd.DataFrame) -> list[str]:
    """What a reader of the whole batch should know, each said once."""
    fast = screen.loc[screen["high_speed"], "name"]
    if fast.empty:
        return []
    names = ", ".join(fast.dropna().astype(str).head(3)) + (", ..." if len(fast) > 3 else "")
    return [
        f"High-speed craft, at or above 3.7·∇^0.1667 m/s: {len(fast)}{f' ({names})' if names else ''}. "
        "They are screened like other ferries, but whether EEXI applies to them is unsettled: "
        "ask the flag state."
    ]


def compare_with_reported(fleet: pd.DataFrame, screen: pd.DataFrame) -> dict[str, float]:
    """How far the screen is from ``eexi_reported``, over the ships that have both values."""
    ratio = (screen["eexi_attained"] / numbers(fleet, "eexi_reported")).dropna()
    if ratio.empty:
        return {}
    return {
        "ships": len(ratio),
        "median_ratio": float(ratio.median()),
        "median_miss_pct": float(100 * (ratio - 1).abs().median()),
    }


def _terms(fleet: pd.DataFrame, rules: EexiRules, assumed: _Remarks) -> _Terms:
    paper = rules.form == "paper"
    assumed["the paper's simplified form"] = np.full(len(fleet), paper)
    dwt, gt = _positive(fleet, "dwt_t"), _positive(fleet, "gt")
    speed = _unlimited_speed_kn(fleet, rules, assumed)
    assumed[particulars.LPP_ASSUMPTION] = np.isnan(numbers(fleet, "lpp_m"))
    assumed[particulars.BLOCK_ASSUMPTION] = np.isnan(particulars.stated_volume_m3(fleet))
    hull = particulars.length_m(fleet), _positive(fleet, "beam_m"), _positive(fleet, "draught_m")
    f_j = eexi.roro_factor(speed, *hull, particulars.volume_m3(fleet), capped=not paper)
    aux_kw = _auxiliary_kw(fleet, rules, assumed)
    if paper:
        f_c, carbon = eexi.paper_capacity_factor(dwt, gt), np.full(len(fleet), eexi.PAPER_CARBON_FACTOR)
        rates = carbon * eexi.DEFAULT_SFC_MAIN_G_KWH, carbon * eexi.DEFAULT_SFC_AUX_G_KWH
        return _Terms(speed, f_j, f_c, aux_kw, *rates, f_c * dwt)
    f_c = eexi.capacity_factor(dwt, gt)
    return _Terms(speed, f_j, f_c, aux_kw, *_carbon_rates(fleet, assumed), f_c * _ice(fleet, assumed) * dwt)


def _unlimited_speed_kn(fleet: pd.DataFrame, rules: EexiRules, assumed: _Remarks) -> np.ndarray:
    """The speed at 75 % of the installed power, from the best source that each row has."""
    mcr = _positive(fleet, "main_power_kw")
    slowed = eexi.limited_speed_kn(1.0, mcr, numbers(fleet, "mcr_limit_kw"))
    stated = first_known(numbers(fleet, "v_ref_kn"), numbers(fleet, "v_ref_limited_kn") / slowed)
    listed = numbers(fleet, "speed_kn") if rules.speed == "listed" else np.full(len(fleet), np.nan)
    assumed["V_ref = the listed speed"] = np.isnan(stated) & ~np.isnan(listed)
    assumed["V_ref by the IMO's approximation"] = np.isnan(stated) & np.isnan(listed)
    return first_known(stated, listed, eexi.approximate_speed_kn(numbers(fleet, "dwt_t"), mcr))


def _auxiliary_kw(fleet: pd.DataFrame, rules: EexiRules, assumed: _Remarks) -> np.ndarray:
    stated = numbers(fleet, "aux_power_kw")
    if rules.auxiliary == "general":
        assumed["P_AE by the general rule"] = np.isnan(stated)
        return first_known(stated, eexi.general_auxiliary_power_kw(numbers(fleet, "main_power_kw")))
    assumed["P_AE = 0.866 GT^0.732"] = np.isnan(stated)
    return first_known(stated, eexi.auxiliary_power_kw(numbers(fleet, "gt")))


def _carbon_rates(fleet: pd.DataFrame, assumed: _Remarks) -> tuple[np.ndarray, np.ndarray]:
    """CO2 in g/kWh of the main and auxiliary engines. A default SFC goes with the default C_F."""
    main, aux = numbers(fleet, "sfc_main_g_kwh"), numbers(fleet, "sfc_aux_g_kwh")
    named = _is_given(fleet, "fuel")
    factor = _by_text(
        fleet, "fuel", lambda text: eexi.CARBON_FACTORS.get(_FUEL_SPELLINGS.get(_bare(text), ""), np.nan)
    )
    certified, default = ~np.isnan(main) | ~np.isnan(aux), eexi.DEFAULT_CARBON_FACTOR
    assumed[f"main SFC {eexi.DEFAULT_SFC_MAIN_G_KWH:g} g/kWh at C_F {default}"] = np.isnan(main)
    assumed[f"auxiliary SFC {eexi.DEFAULT_SFC_AUX_G_KWH:g} g/kWh at C_F {default}"] = np.isnan(aux)
    assumed[f"no fuel named, so C_F {default}"] = certified & ~named
    assumed[f"fuel not one of {', '.join(eexi.CARBON_FACTORS)}, so C_F {default}"] = named & np.isnan(factor)
    assumed["the fuel counts only once sfc_main_g_kwh is given"] = np.isnan(main) & ~np.isnan(factor)
    factor = first_known(factor, default)
    return (
        first_known(main * factor, eexi.DEFAULT_SFC_MAIN_G_KWH * default),
        first_known(aux * factor, eexi.DEFAULT_SFC_AUX_G_KWH * default),
    )


def _ice(fleet: pd.DataFrame, assumed: _Remarks) -> np.ndarray:
    classes = [*eexi.ICE_CLASSES, "none", ""]
    place = _by_text(fleet, "ice_class", lambda text: classes.index(_ICE_SPELLINGS.get(_bare(text), "")))
    assumed["no ice class"] = np.isnan(place)
    assumed[f"ice class not one of {', '.join(eexi.ICE_CLASSES)}, so no credit"] = place == classes.index("")
    factor, dwt = np.ones(len(fleet)), numbers(fleet, "dwt_t")
    for index, name in enumerate(eexi.ICE_CLASSES):
        factor[place == index] = eexi.ice_factor(dwt[place == index], name)
    return factor


def _indices(fleet: pd.DataFrame, terms: _Terms, assumed: _Remarks) -> pd.DataFrame:
    mcr, limit = _positive(fleet, "main_power_kw"), numbers(fleet, "mcr_limit_kw")
    main_kw = eexi.main_engine_power_kw(mcr, limit)
    stated = np.where(np.isnan(limit), np.nan, numbers(fleet, "v_ref_limited_kn"))
    both_stated = ~np.isnan(stated + numbers(fleet, "v_ref_kn"))
    limited = main_kw < eexi.main_engine_power_kw(mcr)
    assumed["speeds with and without the power limit follow the cube law"] = limited & ~both_stated
    v_ref = first_known(stated, eexi.limited_speed_kn(terms.speed_kn, mcr, limit))
    return pd.DataFrame(
        {
            "eexi_attained": terms.attained(main_kw, terms.aux_kw, v_ref),
            "eexi_required": eexi.required_eexi(numbers(fleet, "dwt_t")),
            "reference_speed_kn": v_ref,
            "p_me_kw": main_kw,
            "p_ae_kw": terms.aux_kw,
            "f_j": terms.f_j,
            "f_c": terms.f_c,
        }
    )


def _remedy(
    fleet: pd.DataFrame, terms: _Terms, required: np.ndarray, fails: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The limit that makes each failing ship comply, and its speed there."""
    mcr, limit = numbers(fleet, "main_power_kw"), numbers(fleet, "mcr_limit_kw")
    # A speed stated under the present limit is the nearest point of the curve: scale from that one.
    stated = numbers(fleet, "v_ref_limited_kn") / eexi.limited_speed_kn(1.0, mcr, limit)
    speed = first_known(np.where(np.isnan(limit), np.nan, stated), terms.speed_kn)
    main_share = terms.attained(eexi.main_engine_power_kw(mcr), 0.0, speed) / required
    aux_share = terms.attained(0.0, terms.aux_kw, speed) / required
    remedy = np.floor(eexi.complying_limit_kw(mcr, main_share, aux_share))
    # A ship that fails at a limit below this one is too slow already, and a lower limit makes it worse.
    remedy = np.where(fails & ~(remedy > limit), remedy, np.nan)
    return remedy, np.where(np.isnan(remedy), np.nan, eexi.limited_speed_kn(speed, mcr, remedy))


def _exemptions(fleet: pd.DataFrame, assumed: _Remarks) -> _Remarks:
    unusual = _by_text(fleet, "propulsion", lambda text: bool(_NON_CONVENTIONAL.search(text)))
    stated = _by_text(fleet, "eexi_exemption", lambda text: {"domestic": 1, "polar": 2}.get(text, 0))
    assumed["conventional propulsion"] = np.isnan(unusual)
    assumed["tonnage is convention GT"] = ~_is_given(fleet, "gt_kind")
    return {
        f"below {eexi.MIN_GT:g} GT": (_positive(fleet, "gt") < eexi.MIN_GT) & ~_is_other_tonnage(fleet),
        f"below {eexi.MIN_DWT_T:g} t deadweight": _positive(fleet, "dwt_t") < eexi.MIN_DWT_T,
        "non-conventional propulsion": unusual == 1,
        "trades in its flag state's waters only": stated == 1,
        "Polar Code category A": stated == 2,
    }


def _gaps(fleet: pd.DataFrame) -> _Remarks:
    """What stops the attained index from being computed."""
    needed = ("beam_m", "draught_m", "dwt_t", "gt", "main_power_kw")
    return {
        "no lpp_m or loa_m": np.isnan(particulars.length_m(fleet)),
        **{f"no {name}": np.isnan(numbers(fleet, name)) for name in needed},
        "tonnage is not convention GT": _is_other_tonnage(fleet),
    }


def _is_high_speed(fleet: pd.DataFrame, terms: _Terms) -> np.ndarray:
    speed = np.fmax(numbers(fleet, "speed_kn"), terms.speed_kn)
    return speed >= eexi.high_speed_threshold_kn(particulars.volume_m3(fleet))


def _is_other_tonnage(fleet: pd.DataFrame) -> np.ndarray:
    return _by_text(fleet, "gt_kind", lambda text: text != "gt") == 1


def _is_given(fleet: pd.DataFrame, name: str) -> np.ndarray:
    return _by_text(fleet, name, bool) == 1


def _by_text(fleet: pd.DataFrame, name: str, meaning: Callable[[str], float]) -> np.ndarray:
    """``meaning`` of each cell in lower case, worked out once for each distinct text. NaN where empty."""
    if name not in fleet:
        return np.full(len(fleet), np.nan)
    codes, cells = pd.factorize(fleet[name])
    texts = [str(cell).strip().lower() for cell in cells]
    return np.array([*(meaning(text) if text else np.nan for text in texts), np.nan], dtype=float)[codes]


def _bare(text: str) -> str:
    return re.sub(r"^ice|[\W_]", "", text)


def _positive(fleet: pd.DataFrame, name: str) -> np.ndarray:
    values = numbers(fleet, name)
    return np.where(values > 0, values, np.nan)


def _any(remarks: _Remarks) -> np.ndarray:
    return np.logical_or.reduce(list(remarks.values()))
