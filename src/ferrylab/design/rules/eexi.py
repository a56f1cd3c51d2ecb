"""A fleet against the EEXI limit, row for row, with what was assumed for each ship."""

from typing import Literal

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, Field

from ferrylab.design.particulars import first_known, numbers
from ferrylab.design.remarks import Masks, Remarks
from ferrylab.design.rules import index
from ferrylab.design.rules.index import Terms, positive
from ferrylab.naval.rules import eexi

STATUSES = index.STATUSES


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


def screen_fleet(fleet: pd.DataFrame, rules: EexiRules | None = None) -> pd.DataFrame:
    """Attained and required EEXI for each row of a fleet table in canonical columns.

    ``eexi_margin_pct`` is positive where the ship complies. For a ship that fails, ``power_limit_kw`` is
    the highest whole overridable limit that complies, and ``speed_at_limit_kn`` its V_ref there. ``reason``
    says why a ship is exempt or unknown, or that no limit is enough.
    """
    rules = rules or EexiRules()
    paper = rules.form == "paper"
    remarks = Remarks({"the paper's simplified form": np.full(len(fleet), paper)}, gaps=index.gaps_of(fleet))
    with np.errstate(all="ignore"):
        speed = _unlimited_speed_kn(fleet, rules, remarks.assumed)
        _check_limited_speed(fleet, remarks)
        terms = index.terms_of(fleet, speed, remarks, auxiliary=rules.auxiliary, paper=paper)
        figures = _indices(fleet, terms, remarks.assumed)
        required, exemptions = (
            eexi.required_eexi(numbers(fleet, "dwt_t")),
            index.exemptions_of(fleet, remarks),
        )
        verdicts = index.judge(figures.pop("eexi_attained"), required, exemptions, remarks.gaps)
        fails = verdicts.margin_pct < 0
        limit_kw, limit_kn = _remedy(fleet, terms, verdicts.required, fails)
        fast = index.is_high_speed(fleet, terms)
    verdicts.reasons["no power limit is enough"] = fails & np.isnan(limit_kw)
    return pd.DataFrame(
        {
            "name": fleet["name"].array if "name" in fleet else None,
            "eexi_attained": verdicts.attained,
            "eexi_required": verdicts.required,
            "eexi_status": verdicts.status,
            "eexi_margin_pct": verdicts.margin_pct,
            "power_limit_kw": limit_kw,
            "speed_at_limit_kn": limit_kn,
            **{name: np.where(verdicts.computed, values, np.nan) for name, values in figures.items()},
            **index.remark_columns(verdicts, remarks, fast),
        }
    ).set_axis(fleet.index)


def count_statuses(screen: pd.DataFrame) -> str:
    return index.count_of(screen["eexi_status"])


def screen_warnings(screen: pd.DataFrame) -> list[str]:
    """What a reader of the whole batch should know, each said once."""
    return index.batch_warnings(screen, "EEXI")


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


def _unlimited_speed_kn(fleet: pd.DataFrame, rules: EexiRules, assumed: Masks) -> np.ndarray:
    """The speed at 75 % of the installed power, from the best source that each row has."""
    mcr = positive(fleet, "main_power_kw")
    slowed = eexi.limited_speed_kn(1.0, mcr, numbers(fleet, "mcr_limit_kw"))
    stated = first_known(numbers(fleet, "v_ref_kn"), numbers(fleet, "v_ref_limited_kn") / slowed)
    listed = numbers(fleet, "speed_kn") if rules.speed == "listed" else np.full(len(fleet), np.nan)
    assumed["V_ref = the listed speed"] = np.isnan(stated) & ~np.isnan(listed)
    assumed["V_ref by the IMO's approximation"] = np.isnan(stated) & np.isnan(listed)
    return first_known(stated, listed, eexi.approximate_speed_kn(numbers(fleet, "dwt_t"), mcr))


def _check_limited_speed(fleet: pd.DataFrame, remarks: Remarks) -> None:
    """Less power gives no more speed. A listed speed may be an easy one, so it only raises a doubt."""
    limited = np.where(np.isnan(numbers(fleet, "mcr_limit_kw")), np.nan, numbers(fleet, "v_ref_limited_kn"))
    unlimited = numbers(fleet, "v_ref_kn")
    remarks.gaps["v_ref_limited_kn is above v_ref_kn, though less power gives no more speed"] = (
        limited > unlimited
    )
    remarks.doubts["v_ref_limited_kn is well above speed_kn: check both"] = np.isnan(unlimited) & (
        limited > 1.1 * numbers(fleet, "speed_kn")
    )


def _indices(fleet: pd.DataFrame, terms: Terms, assumed: Masks) -> dict[str, np.ndarray]:
    mcr, limit = positive(fleet, "main_power_kw"), numbers(fleet, "mcr_limit_kw")
    main_kw = eexi.main_engine_power_kw(mcr, limit)
    stated = np.where(np.isnan(limit), np.nan, numbers(fleet, "v_ref_limited_kn"))
    both_stated = ~np.isnan(stated + numbers(fleet, "v_ref_kn"))
    limited = main_kw < eexi.main_engine_power_kw(mcr)
    assumed["speeds with and without the power limit follow the cube law"] = limited & ~both_stated
    v_ref = first_known(stated, eexi.limited_speed_kn(terms.speed_kn, mcr, limit))
    return {
        "eexi_attained": terms.attained(main_kw, terms.aux_kw, v_ref),
        "reference_speed_kn": v_ref,
        "p_me_kw": main_kw,
        "p_ae_kw": terms.aux_kw,
        "f_j": terms.f_j,
        "f_c": terms.f_c,
    }


def _remedy(
    fleet: pd.DataFrame, terms: Terms, required: np.ndarray, fails: np.ndarray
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
