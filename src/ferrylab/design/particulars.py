"""What a fleet table leaves unsaid, and what stands in for it."""

import re
from collections.abc import Callable, Collection
from typing import Any

import numpy as np
import pandas as pd

from ferrylab.io.catalogue import design
from ferrylab.io.remarks import problems_by_row
from ferrylab.io.table import SOURCE_ROW, Table
from ferrylab.naval.constants import KNOT_M_S, SEA_WATER
from ferrylab.naval.froude import unit_speed_m_s

# The sample fleet has Lpp/LOA = 0.918 ± 0.026 and C_B = 0.58 ± 0.07.
LPP_OVER_LOA = 0.918
BLOCK_COEFFICIENT = 0.6
LPP_ASSUMPTION = f"Lpp = {LPP_OVER_LOA} LOA"
BLOCK_ASSUMPTION = f"block coefficient {BLOCK_COEFFICIENT}"
# KCS has 1.011, the example of Holtrop and Mennen 1.025, and Kristensen's Ro-Pax ships 1.035.
LWL_OVER_LPP = 1.02
SEA_MARGIN_PCT, ENGINE_MARGIN_PCT = 15.0, 10.0
# One hull of a catamaran. Delft 372 has 0.26 of the beam and C_B 0.40; large ferries are narrower and fuller.
DEMIHULL_OVER_BEAM = 0.2
DEMIHULL_BLOCK_COEFFICIENT = 0.5
DEMIHULL_ASSUMPTION = f"block coefficient {DEMIHULL_BLOCK_COEFFICIENT} of each demihull"

_DOUBLE_ENDED = r"double.?end|doppelend|amphidrom"
_HULLS = {
    1: rf"mono|single|einrumpf|ro.?(ro|pax)|conventional|{_DOUBLE_ENDED}",
    2: r"[ck]atamar|\bcat\b|(twin|two).?hull|swath|wave.?pierc",
    3: r"trimar",
}
_ONLY_DESCRIPTIVE = ("year_built", "n_main_engines", "passengers", "eexi_reported")
# Columns in which a bad value costs a ship no answer.
NOT_FOR_RULES = {column.name for column in (*design.FORM, *design.PROPULSION, *design.MOTIONS)} - {
    "lwl_m",
    "demihull_beam_m",
}
NOT_FOR_POWERING = {
    "dwt_t",
    "gt",
    "gt_kind",
    *(column.name for column in (*design.RULES, *design.MACHINERY, *design.MOTIONS)),
}


def numbers(fleet: pd.DataFrame, name: str) -> np.ndarray:
    """A column as floats. NaN where a cell is empty, or the table has no such column."""
    if name not in fleet:
        return np.full(len(fleet), np.nan)
    return fleet[name].to_numpy(dtype=float, na_value=np.nan)


def first_known(*candidates: Any) -> np.ndarray:
    """Row by row, the first of ``candidates`` that is not NaN."""
    known = np.asarray(candidates[0], dtype=float)
    for candidate in candidates[1:]:
        known = np.where(np.isnan(known), candidate, known)
    return known


def by_text(fleet: pd.DataFrame, name: str, meaning: Callable[[str], float]) -> np.ndarray:
    """``meaning`` of each cell in lower case, worked out once for each distinct text. NaN where empty."""
    if name not in fleet:
        return np.full(len(fleet), np.nan)
    codes, cells = pd.factorize(fleet[name])
    texts = [str(cell).strip().lower() for cell in cells]
    return np.array([*(meaning(text) if text else np.nan for text in texts), np.nan], dtype=float)[codes]


def stated_hulls(fleet: pd.DataFrame) -> np.ndarray:
    """The number of hulls that ``hull_type`` names: NaN where it is empty, and 0 where it names none."""
    return by_text(
        fleet, "hull_type", lambda text: max(n * bool(re.search(form, text)) for n, form in _HULLS.items())
    )


def is_double_ender(fleet: pd.DataFrame) -> np.ndarray:
    return by_text(fleet, "hull_type", lambda text: bool(re.search(_DOUBLE_ENDED, text))) == 1


def n_hulls(fleet: pd.DataFrame) -> np.ndarray:
    """1, 2 or 3. A ship with a demihull's beam is a catamaran."""
    implied = np.where(np.isnan(numbers(fleet, "demihull_beam_m")), 1.0, 2.0)
    return np.fmax(stated_hulls(fleet), implied)


def hull_beam_m(fleet: pd.DataFrame) -> np.ndarray:
    """The beam of one hull: the ship's, or a catamaran's demihull's."""
    beam = numbers(fleet, "beam_m")
    demihull = first_known(numbers(fleet, "demihull_beam_m"), DEMIHULL_OVER_BEAM * beam)
    return np.where(n_hulls(fleet) == 2, demihull, beam)


def length_m(fleet: pd.DataFrame) -> np.ndarray:
    """Length between perpendiculars, estimated from the overall length where it is not given."""
    estimates = LPP_OVER_LOA * numbers(fleet, "loa_m"), numbers(fleet, "lwl_m") / LWL_OVER_LPP
    return first_known(numbers(fleet, "lpp_m"), *estimates)


def box_m3(fleet: pd.DataFrame) -> np.ndarray:
    """Length by beam by draught."""
    return length_m(fleet) * numbers(fleet, "beam_m") * numbers(fleet, "draught_m")


def stated_volume_m3(fleet: pd.DataFrame) -> np.ndarray:
    """Displacement volume as given, or from the displacement in sea water, or from the block coefficient."""
    return first_known(
        numbers(fleet, "volume_m3"),
        numbers(fleet, "displacement_t") * 1000 / SEA_WATER.density_kg_m3,
        numbers(fleet, "block_coefficient") * box_m3(fleet),
    )


def volume_m3(fleet: pd.DataFrame) -> np.ndarray:
    """The stated displacement volume, or else that of a hull with the usual block coefficient."""
    twin = 2 * DEMIHULL_BLOCK_COEFFICIENT * hull_beam_m(fleet) / numbers(fleet, "beam_m")
    usual = np.where(n_hulls(fleet) == 2, twin, BLOCK_COEFFICIENT)
    return first_known(stated_volume_m3(fleet), usual * box_m3(fleet))


def with_defaults(fleet: pd.DataFrame) -> pd.DataFrame:
    """The table with a Ro-Pax's usual value for each particular that it leaves unsaid.

    A default follows what is stated. Coefficients are those of one hull, on the waterline length.
    docs/powering.md gives the evidence for each.
    """
    filled: dict[str, np.ndarray] = {}

    def fill(name: str, usual: Any) -> np.ndarray:
        filled[name] = first_known(numbers(fleet, name), usual)
        return filled[name]

    twin, beam, draught = n_hulls(fleet) == 2, hull_beam_m(fleet), numbers(fleet, "draught_m")
    hulls = np.where(twin, 2, 1)
    lpp, volume = fill("lpp_m", length_m(fleet)), fill("volume_m3", volume_m3(fleet))
    lwl = fill("lwl_m", np.fmin(np.where(twin, 1, LWL_OVER_LPP) * lpp, numbers(fleet, "loa_m")))
    fill("demihull_beam_m", np.where(twin, beam, np.nan))
    block = volume / (hulls * lwl * beam * draught)
    # A fine hull gets a slacker bilge, and a very full one a harder, so that C_P stays that of a ship.
    # Beyond the main hump of wave resistance a hull has full ends, as a demihull does.
    froude = np.nan_to_num(numbers(fleet, "speed_kn") * KNOT_M_S / unit_speed_m_s(lwl))
    by_speed = np.interp(np.where(twin, np.inf, froude), (0.35, 0.45), (0.52, 0.63))
    least_prismatic = np.maximum(by_speed, np.interp(block, (0.35, 0.5), (0.6, 0.52)))
    midship = np.clip(0.96, np.minimum(block / 0.85, 0.998), block / least_prismatic)
    prismatic = block / fill("midship_coefficient", midship)
    fill("waterplane_coefficient", np.clip(0.55 + 0.42 * prismatic, prismatic, 1))
    one_way = ~is_double_ender(fleet)
    fill("lcf_pct", fill("lcb_pct", np.where(one_way, -2.5, 0)) - 3 * one_way)
    fill("bulb_area_m2", np.where(one_way & ~twin, 0.07, 0) * beam * draught)
    fill("bulb_centre_m", 0.55 * draught)
    fill("transom_area_m2", 0.02 * one_way * beam * draught)
    fill("stern_shape", 0.0)
    screws = fill("n_screws", 2.0)
    # One screw needs no shafts or brackets, and only one rudder.
    fill("appendage_area_m2", np.where(twin | (screws == 1), 0.015, 0.03) * lwl * (beam + draught))
    fill("appendage_factor", np.where(screws == 1, 1.5, 2.8))
    fill("propeller_diameter_m", 0.72 * draught)
    fill("sea_margin_pct", SEA_MARGIN_PCT)
    fill("engine_margin_pct", ENGINE_MARGIN_PCT)
    fill("kg_m", 2 * draught)
    fill("pitch_gyradius_m", 0.25 * lpp)
    return pd.concat(
        [fleet.drop(columns=list(filled), errors="ignore"), pd.DataFrame(filled, fleet.index)], axis=1
    )


def power_law(fleet: pd.DataFrame, name: str, ships: pd.DataFrame) -> np.ndarray:
    """The column ``name`` for ``ships``, as a power law of length and beam fitted where ``fleet`` has it."""

    def logarithms(rows: pd.DataFrame) -> np.ndarray:
        return np.column_stack([np.ones(len(rows)), np.log(length_m(rows)), np.log(numbers(rows, "beam_m"))])

    values = numbers(fleet, name)
    known = ~np.isnan(values)
    return np.exp(logarithms(ships) @ np.linalg.lstsq(logarithms(fleet)[known], np.log(values[known]))[0])


def faults(table: Table, unused: Collection[str] = ()) -> pd.Series:
    """For each row of one file, its problems in words: NaN if it has none in a column that counts."""
    problems = problems_by_row(
        item for item in table.problems if item.column not in {*_ONLY_DESCRIPTIVE, *unused}
    )
    return table.frame[SOURCE_ROW].map({row: why for (_, row), why in problems.items()}).astype("str")
