"""The verdict of the rule that applies to each concept, on the speed-power curve of its hull."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ferrylab.design.particulars import first_known, numbers
from ferrylab.design.powering.bodies import column
from ferrylab.design.powering.ships import Powering
from ferrylab.design.remarks import Remarks
from ferrylab.design.rules.eedi import phases_of, screen_new_ships
from ferrylab.design.rules.eexi import screen_fleet
from ferrylab.design.rules.fuels import burns_only_oil
from ferrylab.naval.constants import KNOT_M_S
from ferrylab.naval.resistance import holtrop
from ferrylab.naval.rules import eexi

SPEEDS_PCT = np.arange(40, 141, 2.5)
DESIGN = int(np.flatnonzero(SPEEDS_PCT == 100)[0])
# About what the physics misses by, against a tank or a trial, for a hull known only by its particulars.
POWER_DOUBT = 0.15

_LOAD = eexi.main_engine_power_kw(1.0)
_LOAD_UNDER_LIMIT = eexi.main_engine_power_kw(np.inf, 1.0)
_STEPS, _MOST_OVER_BRAKE = 41, 10.0
_SHARED = ("high_speed", "reason", "assumptions", "warnings", "reference_speed_kn", "f_j")


@dataclass(frozen=True)
class PowerCurves:
    """The figures of ``Curves.at`` at ``SPEEDS_PCT`` of each design speed, and those of ``outside_range``.

    A ship without an answer has NaN.
    """

    figures: dict[str, np.ndarray]
    excess: np.ndarray
    outside: np.ndarray

    @classmethod
    def of(cls, powering: Powering) -> "PowerCurves":
        speeds = column(powering.curves.ships, "speed_kn") * SPEEDS_PCT / 100
        answered = np.array([not reason for reason in powering.reasons])[:, None]
        figures = {
            name: np.where(answered, values, np.nan) for name, values in powering.curves.at(speeds).items()
        }
        return cls(figures | {"speed_kn": speeds}, *powering.curves.bodies.outside_range(speeds * KNOT_M_S))

    @property
    def in_range(self) -> np.ndarray:
        return (self.excess == 0) & np.isfinite(self.figures["brake_power_kw"])

    def speed_kn(self, brake_kw: np.ndarray) -> np.ndarray:
        """The calm-water speed on each of a ship's powers. Beyond the curve it follows the cube law."""
        rising = np.fmax.accumulate(self.figures["brake_power_kw"], axis=1)
        return _along(brake_kw, rising, self.figures["speed_kn"], 1 / 3)

    def brake_kw(self, speed_kn: np.ndarray) -> np.ndarray:
        return _along(speed_kn, self.figures["speed_kn"], self.figures["brake_power_kw"], 3)


def _along(wanted: np.ndarray, x: np.ndarray, y: np.ndarray, exponent: float) -> np.ndarray:
    inside = np.clip(wanted.T, x[:, 0], x[:, -1]).T
    found = [np.interp(np.log(at), np.log(xs), np.log(ys)) for at, xs, ys in zip(inside, x, y, strict=True)]
    return np.exp(found).reshape(wanted.shape) * (wanted / inside) ** exponent


def verdicts(
    powering: Powering, curves: PowerCurves, fleet_kw: np.ndarray
) -> tuple[pd.DataFrame, np.ndarray]:
    """A row for each concept, and its margin at each of ``SPEEDS_PCT`` with engines to suit.

    A concept is judged at its stated engines, or else at those that its hull needs, or failing that at
    ``fleet_kw``. V_ref comes from the curve. But engines that are larger than needed earn no speed above the
    design speed on theory alone: that takes a stated ``v_ref_kn``, a tank test or a trial.
    """
    ships, measured = powering.curves.given, powering.corrected_by != ""
    design_kn, stated_kn, stated_kw = (
        numbers(ships, name) for name in ("speed_kn", "v_ref_kn", "main_power_kw")
    )
    needed = curves.figures["required_power_kw"]
    sized = np.fmax(needed[:, DESIGN], curves.brake_kw(stated_kn) / _LOAD)
    power = first_known(stated_kw, sized, fleet_kw)
    theory_kn, sized_kn = (curves.speed_kn(_LOAD * kw) for kw in (power, sized))
    ceiling = np.where(measured, np.inf, np.fmax(design_kn, sized_kn))
    v_ref = first_known(stated_kn, np.minimum(theory_kn, ceiling), design_kn)
    doubt = np.where(np.isnan(stated_kw), POWER_DOUBT, np.nan)
    others = {
        "at_lower": (power * (1 - doubt), v_ref),
        "at_upper": (power * (1 + doubt), v_ref),
        "at_fleet_power": (fleet_kw, first_known(stated_kn, design_kn)),
        "at_curve_speed": (power, theory_kn),
    }
    powers, speeds = (np.column_stack(pair) for pair in zip((power, v_ref), *others.values(), strict=True))
    slowed = _limited_kn(curves, powers, speeds, column(ships, "mcr_limit_kw"))
    stated_slowed = column(ships, "v_ref_limited_kn")
    judged = _judged(
        ships, powers, speeds, v_ref_limited_kn=np.where(np.isnan(stated_slowed), slowed, stated_slowed)
    )
    margins = judged["compliance_margin_pct"].to_numpy().reshape(len(ships), -1)
    found = judged.iloc[:: 1 + len(others)].set_axis(ships.index)
    unlimited = ships.drop(columns=["mcr_limit_kw", "v_ref_limited_kn"], errors="ignore")
    by_speed = _margins(unlimited, needed, curves.speed_kn(_LOAD * needed))
    top_kn = np.where(_trusted(powering, curves), curves.figures["speed_kn"], 0).max(axis=1)
    found = found.assign(
        judged_power_kw=power,
        judged_at=np.select(
            [~np.isnan(stated_kw), ~np.isnan(sized), ~np.isnan(power)], ["stated", "needed", "fleet"], ""
        ),
        curve_speed_kn=theory_kn,
        fleet_power_kw=fleet_kw,
        compliance_margin_on_lng_pct=_margins_on_lng(ships, found, power, v_ref),
        highest_complying_power_kw=_highest_engines_kw(unlimited, curves, np.minimum(ceiling, top_kn), power),
        **{f"compliance_margin_{name}_pct": margins[:, place] for place, name in enumerate(others, 1)},
        **_complying_speeds(powering, curves, by_speed),
    )
    limited = ((found["rule"] == "EEXI") & (found["compliance"] == "fails")).to_numpy()
    if limited.any():
        for name, values in _under_a_limit(ships, curves, power, v_ref).items():
            found[name] = np.where(limited, values, found[name])
    return found, by_speed


def _judged(
    ships: pd.DataFrame, power_kw: np.ndarray, v_ref_kn: np.ndarray, **others: np.ndarray
) -> pd.DataFrame:
    """Each ship under its own rule, with a row for each column of the arrays."""
    cases = ships.iloc[np.arange(len(ships)).repeat(power_kw.shape[1])].reset_index(drop=True)
    cases = cases.assign(
        main_power_kw=power_kw.ravel(),
        v_ref_kn=v_ref_kn.ravel(),
        **{name: x.ravel() for name, x in others.items()},
    )
    existing = phases_of(cases, Remarks()) == 0
    screens = []
    if not existing.all():
        new = screen_new_ships(cases[~existing])
        screens.append(_renamed(new, "eedi").assign(rule="EEDI phase " + new["eedi_phase"].astype("str")))
    if existing.any():
        screens.append(_renamed(screen_fleet(cases[existing]), "eexi").assign(rule="EEXI"))
    return pd.concat(screens).sort_index()


def _renamed(screen: pd.DataFrame, index: str) -> pd.DataFrame:
    names = {
        f"{index}_status": "compliance",
        f"{index}_margin_pct": "compliance_margin_pct",
        f"{index}_attained": "attained_index",
        f"{index}_required": "required_index",
    }
    return screen.reindex(columns=[*names, "highest_power_kw", *_SHARED]).rename(columns=names)


def _margins(
    ships: pd.DataFrame, power_kw: np.ndarray, v_ref_kn: np.ndarray, **others: np.ndarray
) -> np.ndarray:
    return (
        _judged(ships, power_kw, v_ref_kn, **others)["compliance_margin_pct"]
        .to_numpy()
        .reshape(power_kw.shape)
    )


def _margins_on_lng(
    ships: pd.DataFrame, found: pd.DataFrame, power_kw: np.ndarray, v_ref_kn: np.ndarray
) -> np.ndarray:
    """Of each new ship that fails on oil, with the default consumption in place of its own."""
    margins = np.full(len(ships), np.nan)
    rows = ((found["rule"] != "EEXI") & (found["compliance"] == "fails")).to_numpy() & burns_only_oil(ships)
    if rows.any():
        on_gas = ships[rows].assign(fuel="lng", sfc_main_g_kwh=np.nan)
        margins[rows] = _margins(on_gas, power_kw[rows, None], v_ref_kn[rows, None])[:, 0]
    return margins


def _trusted(powering: Powering, curves: PowerCurves) -> np.ndarray:
    froude = curves.figures["froude"]
    fastest = np.maximum(holtrop.RANGE["Froude number"][1], froude[:, [DESIGN]])
    return powering.curves.bodies.slender | (froude <= fastest)


def _complying_speeds(powering: Powering, curves: PowerCurves, margins: np.ndarray) -> dict[str, np.ndarray]:
    """The fastest run of design speeds that comply, as far as the method can be trusted."""
    speeds, trusted = curves.figures["speed_kn"], _trusted(powering, curves)
    highest, lowest, cause = _last_run(speeds, np.where(trusted, margins, np.nan))
    causes = np.array(["", "the rule", "the method's range", "the end of the curve"], dtype=object)
    return {
        "highest_complying_speed_kn": highest,
        "lowest_complying_speed_kn": lowest,
        "highest_speed_set_by": causes[cause],
    }


def _last_run(x: np.ndarray, margins: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Where the last run of margins from 0 up ends and starts, and what ends it.

    That is 0 without a run, 1 for a margin below 0, 2 for a gap and 3 for the last column. A run that
    starts in the first column has no start.
    """
    rows, places, last = np.arange(len(x)), np.arange(x.shape[1]), x.shape[1] - 1
    good = margins >= 0
    top = np.where(good, places, -1).max(axis=1)
    below = np.where(~good & (places < top[:, None]), places, -1).max(axis=1)

    def crossing(inner: np.ndarray, outer: np.ndarray) -> np.ndarray:
        near, far = margins[rows, inner], margins[rows, outer]
        share = np.divide(near, near - far, out=np.zeros(len(x)), where=(far < 0) & (near >= 0))
        return x[rows, inner] + share * (x[rows, outer] - x[rows, inner])

    beyond = np.minimum(top + 1, last)
    cause = np.select([top < 0, top == last, np.isnan(margins[rows, beyond])], [0, 3, 2], 1)
    return (
        np.where(top < 0, np.nan, crossing(top, beyond)),
        np.where(below < 0, np.nan, crossing(below + 1, below)),
        cause,
    )


def _highest(margins_at: Callable[[np.ndarray], np.ndarray], powers_kw: np.ndarray) -> np.ndarray:
    """The highest whole power that complies, sought among each row's rising powers and then between two."""
    rows = np.arange(len(powers_kw))
    for _ in range(2):
        powers_kw = np.floor(powers_kw)
        places = np.arange(powers_kw.shape[1])
        top = np.where(margins_at(powers_kw) >= 0, places, -1).max(axis=1)
        highest = np.where(top < 0, np.nan, powers_kw[rows, top])
        powers_kw = np.linspace(highest, powers_kw[rows, np.minimum(top + 1, places[-1])], _STEPS, axis=1)
    return highest


def _highest_engines_kw(
    ships: pd.DataFrame, curves: PowerCurves, top_kn: np.ndarray, judged_kw: np.ndarray
) -> np.ndarray:
    """The most ``main_power_kw`` that complies on the curve, if it makes the design speed."""
    least_kw, stated_kn = curves.figures["brake_power_kw"][:, DESIGN], column(ships, "v_ref_kn")

    def margins_at(power_kw: np.ndarray) -> np.ndarray:
        on_curve = np.minimum(curves.speed_kn(_LOAD * power_kw), top_kn[:, None])
        return _margins(ships, power_kw, np.where(np.isnan(stated_kn), on_curve, stated_kn))

    powers_kw = least_kw[:, None] * np.geomspace(1, _MOST_OVER_BRAKE, _STEPS)
    return _highest(margins_at, np.sort(np.column_stack([powers_kw, np.maximum(least_kw, judged_kw)])))


def _limited_kn(
    curves: PowerCurves, power_kw: np.ndarray, v_ref_kn: np.ndarray, limit_kw: np.ndarray
) -> np.ndarray:
    """Under an overridable limit a ship slows down along its curve through V_ref. NaN without a limit."""
    share = np.minimum(_LOAD_UNDER_LIMIT * limit_kw / (_LOAD * power_kw), 1)
    return np.minimum(curves.speed_kn(share * curves.brake_kw(v_ref_kn)), v_ref_kn)


def _under_a_limit(
    ships: pd.DataFrame, curves: PowerCurves, power_kw: np.ndarray, v_ref_kn: np.ndarray
) -> dict[str, np.ndarray]:
    """The highest limit under which an existing ship complies."""

    def margins_at(limit_kw: np.ndarray) -> np.ndarray:
        power, v_ref, _ = np.broadcast_arrays(power_kw[:, None], v_ref_kn[:, None], limit_kw)
        speeds = _limited_kn(curves, power, v_ref, limit_kw)
        margins = _margins(ships, power, v_ref, mcr_limit_kw=limit_kw, v_ref_limited_kn=speeds)
        return np.where(np.isnan(speeds), np.nan, margins)

    limit = _highest(margins_at, power_kw[:, None] * np.linspace(0.05, _LOAD / _LOAD_UNDER_LIMIT, _STEPS))
    return {
        "highest_complying_speed_kn": _limited_kn(curves, power_kw, v_ref_kn, limit),
        "lowest_complying_speed_kn": np.full(len(ships), np.nan),
        "highest_speed_set_by": np.where(np.isnan(limit), "", "a power limit"),
        "highest_power_kw": limit,
    }
