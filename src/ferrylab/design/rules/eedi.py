"""New ships against the EEDI of their phase, row for row, with what was assumed for each."""

import numpy as np
import pandas as pd

from ferrylab.design.particulars import by_text, first_known, numbers
from ferrylab.design.remarks import Remarks
from ferrylab.design.rules import index
from ferrylab.errors import InputError
from ferrylab.naval.rules import eedi, eexi

BEFORE_THE_RULE = "built before the EEDI, so the EEXI applies"


def screen_new_ships(fleet: pd.DataFrame, phase: int | None = None) -> pd.DataFrame:
    """Attained and required EEDI for each row of a fleet table in canonical columns.

    ``phase`` replaces the one that a row states or its dates give. ``eedi_margin_pct`` is positive where the
    ship complies. ``highest_power_kw`` is the highest whole installed power that complies at the same V_ref.
    """
    if phase is not None and phase not in eedi.REDUCTION_PCT:
        raise InputError(f"the EEDI phase is {phase!r}. Choose 1, 2 or 3.")
    remarks = Remarks(gaps=index.gaps_of(fleet))
    phases = phases_of(fleet, remarks, phase)
    with np.errstate(all="ignore"):
        terms = index.terms_of(fleet, _speed_kn(fleet, remarks), remarks, estimate_sfc=True)
        main_kw = eexi.main_engine_power_kw(index.positive(fleet, "main_power_kw"))
        verdicts = index.judge(
            terms.attained(main_kw, terms.aux_kw, terms.speed_kn),
            eedi.required_eedi(numbers(fleet, "dwt_t"), phases),
            index.exemptions_of(fleet, remarks) | {BEFORE_THE_RULE: phases == 0},
            remarks.gaps,
        )
        left = verdicts.required - terms.attained(0.0, terms.aux_kw, terms.speed_kn)
        highest = np.floor(left / terms.attained(eexi.main_engine_power_kw(1.0), 0.0, terms.speed_kn))
        fast = index.is_high_speed(fleet, terms)
    verdicts.reasons["the generators alone exceed the limit"] = verdicts.computed & (left <= 0)
    figures = {
        "highest_power_kw": np.where(left > 0, highest, np.nan),
        "reference_speed_kn": terms.speed_kn,
        "p_me_kw": main_kw,
        "p_ae_kw": terms.aux_kw,
        "f_j": terms.f_j,
        "f_c": terms.f_c,
    }
    return pd.DataFrame(
        {
            "name": fleet["name"].array if "name" in fleet else None,
            "eedi_attained": verdicts.attained,
            "eedi_required": verdicts.required,
            "eedi_phase": pd.array(np.where(phases > 0, phases, np.nan), dtype="Int64"),
            "eedi_status": verdicts.status,
            "eedi_margin_pct": verdicts.margin_pct,
            **{name: np.where(verdicts.computed, values, np.nan) for name, values in figures.items()},
            "reference_line": pd.Series(phases).map(eedi.REFERENCE_LINES).astype("category").array,
            **index.remark_columns(verdicts, remarks, fast),
        }
    ).set_axis(fleet.index)


def phases_of(fleet: pd.DataFrame, remarks: Remarks, chosen: int | None = None) -> np.ndarray:
    """The phase as chosen, stated or given by the dates, and else the latest. 0 is before the rule."""
    contract, built = numbers(fleet, "contract_year"), numbers(fleet, "year_built")
    stated = by_text(fleet, "eedi_phase", lambda text: pd.to_numeric(text, errors="coerce"))
    stated = np.where(np.isin(stated, (0, *eedi.REDUCTION_PCT)), stated, np.nan)
    dated = eedi.phase_by_dates(contract, built)
    remarks.doubts["contract_year is after year_built: correct one, as they set the phase"] = contract > built
    if chosen is not None:
        remarks.assumed[f"phase {chosen} as asked, not the ship's own"] = (
            first_known(stated, dated, chosen) != chosen
        )
        return np.full(len(fleet), float(chosen))
    guessed = np.isnan(stated) & np.isnan(contract) & (dated > 0) & (built < 2029)
    remarks.assumed[f"phase {eedi.LATEST_PHASE}, as no date is given"] = np.isnan(first_known(stated, dated))
    remarks.assumed[f"phase for a contract {eedi.BUILDING_YEARS} years before year_built"] = guessed
    remarks.doubts["eedi_phase is earlier than the dates allow: correct it, or remove it"] = (
        stated < eedi.phase_by_dates(np.nan_to_num(contract), built)
    )
    return first_known(stated, dated, eedi.LATEST_PHASE)


def lines_in_words(screen: pd.DataFrame) -> list[str]:
    """The reference line of each phase that the screen holds."""
    return [
        f"Phase {phase} requires {eedi.REDUCTION_PCT[phase]:g} % below the reference line "
        f"{eedi.REFERENCE_LINES[phase]} of ro-ro passenger ships; the reduction is smaller under 1,000 t."
        for phase in sorted(screen["eedi_phase"].dropna().unique())
    ]


def _speed_kn(fleet: pd.DataFrame, remarks: Remarks) -> np.ndarray:
    stated, listed = numbers(fleet, "v_ref_kn"), numbers(fleet, "speed_kn")
    limited = ~np.isnan(first_known(numbers(fleet, "mcr_limit_kw"), numbers(fleet, "v_ref_limited_kn")))
    remarks.assumed["V_ref = the listed speed"] = np.isnan(stated)
    remarks.gaps["no v_ref_kn or speed_kn"] = np.isnan(first_known(stated, listed))
    remarks.doubts["an overridable power limit does not count for the EEDI: derate main_power_kw"] = limited
    return first_known(stated, listed)
