"""Where each squat formula holds, and the speed that it allows."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ferrylab.naval.shallow_water import squat, tuck
from ferrylab.naval.shallow_water.squat import Passage

_BISECTIONS = 48


class _Range(NamedTuple):
    label: str
    quantity: Callable[[Passage], Any]
    low: float = -math.inf
    high: float = math.inf

    def breaches(self, passage: Passage) -> dict[int, str]:
        values = np.atleast_1d(self.quantity(passage)).round(9)  # 0.198/0.18 counts as 1.1
        return {
            int(case): f"{self.label} {values[case]:.4g} is {side} {limit:g}"
            for side, limit, outside in (
                ("below", self.low, values < self.low),
                ("above", self.high, values > self.high),
            )
            for case in np.flatnonzero(outside)
        }


def _block(low: float, high: float = math.inf) -> _Range:
    return _Range("C_B", lambda passage: passage.block_coefficient, low, high)


def _depth(low: float, high: float = math.inf) -> _Range:
    return _Range("h/T", lambda passage: passage.depth_ratio, low, high)


_WORKING_SPEEDS = _Range("Fn_h", lambda passage: passage.depth_froude, high=0.7)
_BLOCKAGE = _Range("blockage", lambda passage: passage.blockage, high=0.25)
_SLENDERNESS = _Range("L/T", lambda passage: passage.lpp_m / passage.draught_m, 16.1, 20.2)
_MONOHULL = _block(0.3)  # only a multihull, taken on its overall beam, has less
_SLENDER_IN_SHALLOWS = (
    _MONOHULL,
    _depth(1.1),
    _Range("L/B", lambda passage: passage.lpp_m / passage.beam_m, low=5),
    _Range("h/L", lambda passage: passage.water_depth_m / passage.lpp_m, high=0.1),
    _Range(
        "the distance to the bank, in beams,",
        lambda passage: np.minimum(*tuck.wall_distances_m(passage)) / passage.beam_m,
        low=0.5,
    ),
    _BLOCKAGE,
)


@dataclass(frozen=True)
class Method:
    """A formula with its limits. Its methods take a ``Passage`` of numbers, or of arrays of one length."""

    title: str
    formula: Callable[[Passage], Any]
    ranges: tuple[_Range, ...]
    holds_in_canals: bool = True
    critical_speed: Callable[[Passage], Any] = squat.critical_speed

    def squat_m(self, passage: Passage) -> np.ndarray:
        """The formula's squat, and NaN at or past the critical speed."""
        with np.errstate(invalid="ignore", divide="ignore"):
            subcritical = passage.speed_m_s < self.critical_speed(passage) * (1 - 1e-12)
            return np.where(subcritical, self.formula(passage), np.nan)

    def breaches(self, passage: Passage) -> list[list[str]]:
        """For each case, the published limits that it lies outside."""
        confined = np.atleast_1d(passage.mean_width_m < passage.width_of_influence_m)
        found = [
            ["not meant for canals"] if narrow and not self.holds_in_canals else [] for narrow in confined
        ]
        for limits in (*self.ranges, _WORKING_SPEEDS):
            for case, breach in limits.breaches(passage).items():
                found[case].append(breach)
        return found

    def speed_limit_m_s(self, passage: Passage, clearance_m: Any) -> np.ndarray:
        """The highest subcritical speed that keeps ``clearance_m``, and NaN if it is not there at rest."""
        allowed = passage.water_depth_m - passage.draught_m - clearance_m
        high = self.critical_speed(passage)
        low = np.zeros_like(high)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            clear = self.formula(replace(passage, speed_m_s=middle)) <= allowed
            low, high = np.where(clear, middle, low), np.where(clear, high, middle)
        return np.where(allowed > -1e-12, low, np.nan)


METHODS = {
    "barrass": Method("Barrass", squat.barrass, (_block(0.5, 0.85), _depth(1.1, 1.4), _BLOCKAGE)),
    "icorels": Method(
        "ICORELS", squat.icorels, (_block(0.6, 0.8), _depth(1.1, 2.0), _SLENDERNESS), holds_in_canals=False
    ),
    "huuska": Method("Huuska", squat.huuska, (_block(0.6, 0.8), _depth(1.1, 2.0))),
    "eryuzlu": Method("Eryuzlu", squat.eryuzlu, (_block(0.8), _depth(1.1, 2.5)), holds_in_canals=False),
    "romisch": Method(
        "Römisch", squat.romisch, (_MONOHULL, _depth(1.19, 2.25)), critical_speed=squat.romisch_critical_speed
    ),
    "yoshimura": Method("Yoshimura", squat.yoshimura, (_block(0.55, 0.8), _depth(1.2))),
}
TUCK = "tuck"


def tuck_method(body: tuck.SlenderBody) -> Method:
    """Tuck's theory for one form of hull. Its limits are slenderness and the runs that test it."""
    return Method("Tuck", body.squat_m, _SLENDER_IN_SHALLOWS, critical_speed=tuck.critical_speed)
