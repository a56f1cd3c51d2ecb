"""What ferries like the concepts install, their EEXI with it, and the nearest real ships."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ferrylab.design.particulars import length_m, numbers, power_law
from ferrylab.design.rules.eexi import screen_fleet
from ferrylab.models.predictor import Predictor

SHOWN_PCT = np.arange(70, 135, 5)
_POWER_COLUMNS = {"prediction": "power_kw", "lower": "power_lower_kw", "upper": "power_upper_kw"}
_EEXI_COLUMNS = [
    *("eexi_status", "eexi_attained", "eexi_required", "eexi_margin_pct"),
    *(f"eexi_margin_at_{name}_pct" for name in ("lower", "upper", "stated")),
    "power_limit_kw",
]
COLUMNS = [*_POWER_COLUMNS.values(), "in_domain", "reason", *_EEXI_COLUMNS]

# Speeds of the curve, in per cent of the design speed.
_SPEEDS_PCT = np.arange(70, 161)
_NEAREST = 5
_FEWEST_TONNAGES = 8
_SHOWN = ["name", "year_built", "lpp_m", "beam_m", "draught_m", "dwt_t", "speed_kn", "main_power_kw"]


class Installed(NamedTuple):
    """``figures`` has ``COLUMNS``. Each of ``curves`` has a row a concept, at ``SHOWN_PCT`` of its speed."""

    figures: pd.DataFrame
    assumptions: list[str]
    curves: dict[str, np.ndarray]


def installed(stated: pd.DataFrame, concepts: pd.DataFrame, predictor: Predictor | None) -> Installed:
    """``concepts`` are the ``stated`` ones with a tonnage. Without a predictor the figures are empty."""
    if predictor is None:
        blank = dict.fromkeys(_POWER_COLUMNS, np.nan) | {"in_domain": False, "assumptions": ""}
        power, curves = pd.DataFrame(blank | {"reason": "no model is trained"}, stated.index), {}
    else:
        cases = _at_speeds(concepts, SHOWN_PCT)
        both = predictor.predict(pd.concat([cases, stated], ignore_index=True))  # a call costs more than rows
        power = both.iloc[len(cases) :].set_axis(stated.index)
        table = _curves(cases, both.iloc[: len(cases)], SHOWN_PCT).drop(columns=["speed_pct", "speed_kn"])
        curves = {name: values.to_numpy().reshape(len(stated), -1) for name, values in table.items()}
    figures = power.rename(columns=_POWER_COLUMNS).join(eexi_across(concepts, power)[_EEXI_COLUMNS])
    return Installed(figures[COLUMNS], power["assumptions"].tolist(), curves)


def estimate_tonnage(concepts: pd.DataFrame, fleet: pd.DataFrame) -> tuple[np.ndarray, float]:
    """Gross tonnage as a power law of length and beam, and the law's mean miss in per cent.

    It is fitted to the fleet's convention tonnages. NaN if there are too few of those.
    """
    known = fleet[fleet["gt"].notna() & (fleet["gt_kind"].isna() | (fleet["gt_kind"] == "GT"))]
    if len(known) < _FEWEST_TONNAGES:
        return np.full(len(concepts), np.nan), np.nan
    miss = np.abs(power_law(known, "gt", known) / numbers(known, "gt") - 1).mean()
    return power_law(known, "gt", concepts), 100 * float(miss)


def eexi_across(concepts: pd.DataFrame, power: pd.DataFrame) -> pd.DataFrame:
    """The screen at the predicted power, and the margin at each end of its interval and at a stated power."""
    others = {"lower": power["lower"], "upper": power["upper"], "stated": numbers(concepts, "main_power_kw")}
    powers = np.concatenate([power["prediction"], *others.values()])
    cases = concepts.iloc[np.arange(len(powers)) % len(concepts)].reset_index(drop=True)
    screen = screen_fleet(cases.assign(main_power_kw=powers))
    _, *margins = screen["eexi_margin_pct"].to_numpy().reshape(-1, len(concepts))
    columns = {f"eexi_margin_at_{name}_pct": margin for name, margin in zip(others, margins, strict=True)}
    return screen.iloc[: len(concepts)].set_axis(concepts.index).assign(**columns)


def speed_power_curves(
    concepts: pd.DataFrame, predictor: Predictor, speeds_pct: np.ndarray = _SPEEDS_PCT
) -> pd.DataFrame:
    """Each concept designed for these per cents of its speed, under the concept's index label.

    ``power_kw`` is what a ferry built for that speed installs. ``cube_law_kw`` is the concept's own hull
    driven at that speed, by the propeller law through the design point.
    """
    cases = _at_speeds(concepts, speeds_pct)
    curves = _curves(cases, predictor.predict(cases), speeds_pct)
    return curves.set_axis(concepts.index.repeat(len(speeds_pct)))


def _at_speeds(concepts: pd.DataFrame, speeds_pct: np.ndarray) -> pd.DataFrame:
    cases = concepts.loc[concepts.index.repeat(len(speeds_pct))].reset_index(drop=True)
    for name in ("speed_kn", "v_ref_kn", "v_ref_limited_kn"):
        cases[name] = numbers(cases, name) * (np.tile(speeds_pct, len(concepts)) / 100)
    return cases


def _curves(cases: pd.DataFrame, power: pd.DataFrame, speeds_pct: np.ndarray) -> pd.DataFrame:
    speed_pct = np.resize(speeds_pct, len(cases))
    screen = screen_fleet(cases.assign(main_power_kw=power["prediction"]))
    design_kw = power.loc[speed_pct == 100, "prediction"].to_numpy().repeat(len(speeds_pct))
    curves = {
        "speed_pct": speed_pct,
        "speed_kn": cases["speed_kn"],
        "power_kw": power["prediction"],
        "power_lower_kw": power["lower"],
        "power_upper_kw": power["upper"],
        "cube_law_kw": design_kw * (speed_pct / 100) ** 3,
        "eexi_margin_pct": screen["eexi_margin_pct"],
        "in_domain": power["in_domain"],
    }
    return pd.DataFrame(curves)


def nearest_ships(concepts: pd.DataFrame, fleet: pd.DataFrame) -> pd.DataFrame:
    """The five ships nearest each concept, under its index label.

    ``distance`` is the RMS difference in the five inputs' logarithms, each over its spread in the fleet.
    """
    known, wanted = _logarithms(fleet), _logarithms(concepts)
    spread = np.maximum(known.std(axis=0), 0.01)
    labels, chosen, distances = [], [], []
    for label, point in zip(concepts.index, wanted, strict=True):
        distance = np.sqrt((((known - point) / spread) ** 2).mean(axis=1))
        order = [row for row in np.argsort(distance, kind="stable")[:_NEAREST] if np.isfinite(distance[row])]
        labels += [label] * len(order)
        chosen += order
        distances += distance[order].tolist()
    ships = fleet.assign(lpp_m=length_m(fleet))[_SHOWN].iloc[chosen]
    return ships.assign(distance=distances).set_axis(labels)


def _logarithms(ships: pd.DataFrame) -> np.ndarray:
    others = [numbers(ships, name) for name in ("beam_m", "draught_m", "dwt_t", "speed_kn")]
    return np.log(np.column_stack([length_m(ships), *others]))
