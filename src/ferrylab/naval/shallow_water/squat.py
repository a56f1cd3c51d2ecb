"""Empirical squat formulas. Each takes a ``Passage`` and gives metres, positive down.

They work on numbers, arrays and symbolic expressions, and check nothing: ``limits`` knows where
each one holds. The constants come from published implementations, not from the original papers.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ferrylab.naval.constants import GRAVITY_M_S2, KNOT_M_S
from ferrylab.naval.froude import unit_speed_m_s

_MIDSHIP_COEFFICIENT = 0.98


@dataclass(frozen=True)
class Passage:
    """A ship under way in shallow water.

    ``channel_width_m`` is a canal's width at the bottom, and infinite in open water. ``bank_slope`` is the
    banks' horizontal run for each metre of rise. The speed is through the water.

    Only Tuck's theory sees the rest: the ship's distance from the centre line, and a further bank that rises
    on the positive side from ``side_bank_toe_m``, and levels off at ``side_bank_height_m``.
    """

    lpp_m: Any
    beam_m: Any
    draught_m: Any
    block_coefficient: Any
    water_depth_m: Any
    speed_m_s: Any
    channel_width_m: Any = math.inf
    bank_slope: Any = 0.0
    lateral_position_m: Any = 0.0
    side_bank_toe_m: Any = math.inf
    side_bank_slope: Any = 0.0
    side_bank_height_m: Any = math.inf

    @property
    def depth_froude(self) -> Any:
        return self.speed_m_s / unit_speed_m_s(self.water_depth_m)

    @property
    def depth_ratio(self) -> Any:
        """h/T."""
        return self.water_depth_m / self.draught_m

    @property
    def relative_clearance(self) -> Any:
        """δ = (h − T)/h, at rest."""
        return 1 - self.draught_m / self.water_depth_m

    @property
    def fullness(self) -> Any:
        """C_B·B/L."""
        return self.block_coefficient * self.beam_m / self.lpp_m

    @property
    def mean_width_m(self) -> Any:
        return self.channel_width_m + self.bank_slope * self.water_depth_m

    @property
    def width_of_influence_m(self) -> Any:
        """The width of open water that a ship disturbs (Barrass 2004)."""
        return 7.04 * self.beam_m / self.block_coefficient**0.85

    @property
    def blockage(self) -> Any:
        """Midship section over canal section: 0 in open water."""
        return _MIDSHIP_COEFFICIENT * self.beam_m / (self.mean_width_m * self.depth_ratio)


def barrass(passage: Passage) -> Any:
    """Greatest squat by Barrass (2004), for C_B 0.5-0.85, h/T 1.1-1.4 and blockage up to 0.25.

    It lies at the bow above C_B 0.7 and at the stern below.
    """
    width = np.minimum(passage.mean_width_m, passage.width_of_influence_m)
    blockage = _MIDSHIP_COEFFICIENT * passage.beam_m / (width * passage.depth_ratio)
    confinement = np.clip(5.74 * blockage**0.76, 1.0, 2.0)
    return confinement * passage.block_coefficient * (passage.speed_m_s / KNOT_M_S) ** 2 / 100


def icorels(passage: Passage) -> Any:
    """Bow squat by ICORELS (1980) with C_S 2.4, for open water, C_B 0.6-0.8, h/T 1.1-2, L/T 16.1-20.2."""
    froude_squared = passage.depth_froude**2
    return 2.4 * passage.fullness * passage.draught_m * froude_squared / np.sqrt(1 - froude_squared)


def huuska(passage: Passage) -> Any:
    """Bow squat by Huuska and Guliev (1976), for C_B 0.6-0.8 and h/T 1.1-2."""
    blockage = passage.blockage
    return icorels(passage) * np.where(blockage > 0.03, 7.45 * blockage + 0.76, 1.0)


def eryuzlu(passage: Passage) -> Any:
    """Bow squat by Eryuzlu and others (1994), for open water, C_B from 0.8 and h/T 1.1-2.5."""
    beams = passage.channel_width_m / passage.beam_m
    confinement = np.where(beams < 9.61, 3.1 / np.sqrt(beams), 1.0)
    draught_froude = passage.speed_m_s / unit_speed_m_s(passage.draught_m)
    length = passage.water_depth_m * passage.depth_ratio
    return 0.298 * length * draught_froude**2.289 * passage.depth_ratio**-2.972 * confinement


def romisch_stern(passage: Passage) -> Any:
    """Stern squat by Römisch (1989), for h/T 1.19-2.25 below ``romisch_critical_speed``."""
    ratio = passage.speed_m_s / romisch_critical_speed(passage)
    speed_factor = 8 * ratio**2 * ((ratio - 0.5) ** 4 + 0.0625)
    return speed_factor * 0.155 * np.sqrt(passage.depth_ratio) * passage.draught_m


def romisch_bow(passage: Passage) -> Any:
    """Bow squat by Römisch (1989), over the same range as at the stern."""
    return romisch_stern(passage) * (10 * passage.fullness) ** 2


def romisch(passage: Passage) -> Any:
    """Squat at the deeper end by Römisch (1989)."""
    return romisch_stern(passage) * np.maximum((10 * passage.fullness) ** 2, 1.0)


def yoshimura(passage: Passage) -> Any:
    """Bow squat by Yoshimura (1986) with Ohtsu's canal speed, for C_B 0.55-0.8 and h/T from 1.2."""
    shallowness, fullness = 1 / passage.depth_ratio, passage.fullness
    speed = passage.speed_m_s / (1 - passage.blockage)
    return ((0.7 + 1.5 * shallowness) * fullness + 15 * shallowness * fullness**3) * speed**2 / GRAVITY_M_S2


def schijf_froude(blockage: Any) -> Any:
    """The depth Froude number at which the flow past a ship in a canal turns critical (Schijf)."""
    return (2 * np.sin(np.arcsin(1 - blockage) / 3)) ** 1.5


def critical_speed(passage: Passage) -> Any:
    """The speed in m/s at which subcritical flow ends: √(g·h) in open water, Schijf's limit in a canal."""
    bank_run = passage.bank_slope * passage.water_depth_m
    mean_depth = passage.water_depth_m * (1 - bank_run / (passage.mean_width_m + bank_run))
    return schijf_froude(passage.blockage) * unit_speed_m_s(mean_depth)


def romisch_critical_speed(passage: Passage) -> Any:
    """Römisch's critical speed in m/s: the lower of his open-water value and Schijf's.

    He takes Schijf's alone in a canal, by which a very wide canal would give less squat than open water.
    """
    froude = 0.58 * (passage.depth_ratio * passage.lpp_m / passage.beam_m) ** 0.125
    return np.minimum(froude * unit_speed_m_s(passage.water_depth_m), critical_speed(passage))
