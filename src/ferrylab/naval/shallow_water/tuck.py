"""Sinkage at both ends by Tuck's slender-body theory (1966, 1967), in open water and canals.

The water beside the hull falls by d(x), which transforms to (F²/β)·|k|·Ŝ(k)/(tanh β|k|y₁ + tanh β|k|y₂).
S is the section area, F the depth Froude number, β = √(1 − F²), and y₁ and y₂ are the distances to the walls.
The ship settles on the straight line that fits d(x), weighted by its waterline breadth. There is no viscosity
and no propeller, and the theory errs low.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ferrylab.naval.hull.body import Hull
from ferrylab.naval.hull.hydrostatics import faired
from ferrylab.naval.shallow_water import squat
from ferrylab.naval.shallow_water.squat import Passage

# k·L. Between these the response of the water is taken as straight, which is exact in open water.
WAVE_NUMBERS = np.array([1e-6, 0.7, 1.5, 2.3, 3.3, 4.6, 6.4, 9, 13, 20, 35, 70, 400])
_CELLS, _PADDED = 256, 8192
_FAR_M = 1e9
_TINY = 1e-6


@dataclass(frozen=True, eq=False)
class SlenderBody:
    """What a hull's form contributes, whatever its size. It is stretched to each passage's length and volume.

    ``weights`` runs over bow and stern, ``WAVE_NUMBERS``, and cases that may each have their own form.
    ``spacing_over_beam`` is a catamaran's, on its overall beam.
    """

    weights: np.ndarray
    spacing_over_beam: Any = 0.0

    @classmethod
    def of(cls, hull: Hull, spacing_m: float = 0.0, lpp_m: float | None = None) -> Self:
        """The ship's ends are those of its waterline, and so is ``lpp_m`` if it is not given."""
        form, stations = hull.hydrostatics, hull.stations_m
        x = np.linspace(stations[0], stations[-1], _CELLS + 1)[:: 1 if form.bow_at_high_x else -1]
        area, breadth = (
            faired(stations, values, hull.smooth)(x)
            for values in (hull.section_areas_m2, hull.waterline_breadths_m)
        )
        ends = np.array([form.fore_x_m, form.aft_x_m])
        x, ends = (np.abs(places - x[0]) / (lpp_m or form.waterline_length_m) for places in (x, ends))
        cell, middles = x[1] - x[0], (x[1:] + x[:-1]) / 2
        breadth, mean_area = (breadth[1:] + breadth[:-1]) / 2, (area[1:] + area[:-1]) / 2
        centre = np.average(middles, weights=breadth)
        arms = middles - centre
        shares = breadth * (1 / breadth.sum() + np.outer(ends - centre, arms) / (breadth @ arms**2))
        # The flow leaves a transom cleanly, as if its area ran on aft. A blunt bow does close.
        growth = np.diff(np.append(area[:-1], 0))
        k = 2 * np.pi * np.fft.rfftfreq(_PADDED, cell)[1:]
        spectra = np.fft.rfft([growth, *shares], _PADDED)[:, 1:]
        density = (spectra[0] * spectra[1:].conj()).imag / k * (k[0] / np.pi)
        hats = [np.interp(k, WAVE_NUMBERS, row, right=0) for row in np.eye(len(WAVE_NUMBERS))[1:]]
        weights = density @ np.transpose(hats)
        weights = np.column_stack([shares @ mean_area - weights.sum(axis=1), weights])
        return cls(weights[..., None] / (cell * mean_area.sum()), spacing_m / (spacing_m + hull.beam_m))

    @classmethod
    def for_cases(cls, bodies: Sequence[Self]) -> Self:
        """One body for each case of a passage."""
        weights = np.concatenate([body.weights for body in bodies], axis=-1)
        return cls(weights, np.array([body.spacing_over_beam for body in bodies]))

    @property
    def open_water_coefficients(self) -> np.ndarray:
        """C_s at bow and stern of a lone hull, where sinkage is C_s·(∇/L²)·F²/β."""
        return WAVE_NUMBERS / 2 @ self.weights

    def sinkages_m(self, passage: Passage) -> np.ndarray:
        """At bow and stern, positive down, a column for each case. NaN where the flow turns critical."""
        near, far = wall_distances_m(passage)
        # By symmetry each hull of a catamaran runs between the centre plane and a wall.
        twin, half = self.spacing_over_beam > 0, self.spacing_over_beam * passage.beam_m / 2
        walls = np.where(twin, half, near), np.where(twin, (near + far) / 2 - half, far)
        passage = replace(passage, block_coefficient=passage.block_coefficient / (1 + twin))
        with np.errstate(invalid="ignore", divide="ignore"):
            response = water_response(WAVE_NUMBERS[:, None], passage, walls)
            return unit_sinkage_m(passage, walls) * (self.weights * response).sum(axis=1)

    def squat_m(self, passage: Passage) -> np.ndarray:
        """At the deeper end."""
        return self.sinkages_m(passage).max(axis=0)


def wall_distances_m(passage: Passage) -> tuple[Any, Any]:
    """From the ship's centre line to either side. A sloping bank is a wall that leaves the same area."""
    depth, edge = passage.water_depth_m, np.minimum(passage.mean_width_m, _FAR_M) / 2
    toe = np.minimum(passage.side_bank_toe_m, edge)
    height = np.minimum(passage.side_bank_height_m, depth)
    run = np.minimum(passage.side_bank_slope * height, edge - toe)
    over_slope = run * (1 - run / (2 * np.maximum(passage.side_bank_slope, _TINY) * depth))
    near = toe + over_slope + (edge - toe - run) * (1 - height / depth)
    return near - passage.lateral_position_m, edge + passage.lateral_position_m


def water_response(wave_number: Any, passage: Passage, walls_m: tuple[Any, Any]) -> Any:
    """k/(tanh βky₁ + tanh βky₂), with the ship's length as the unit."""
    rate = np.sqrt(1 - passage.depth_froude**2) / passage.lpp_m
    return wave_number / (
        np.tanh(wave_number * (rate * walls_m[0])) + np.tanh(wave_number * (rate * walls_m[1]))
    )


def unit_sinkage_m(passage: Passage, walls_m: tuple[Any, Any]) -> Any:
    """(∇/L²)·F²/β, times the ratio of exact to linear flow in one dimension, which is 1 in open water."""
    froude = np.maximum(passage.depth_froude, _TINY)
    section = passage.block_coefficient * passage.beam_m * passage.draught_m
    blockage = np.maximum(section / ((walls_m[0] + walls_m[1]) * passage.water_depth_m), _TINY)
    # The speed beside the ship over the ship's, u, is the lesser root of u·(1 − m − F²(u² − 1)/2) = 1.
    head = (2 - 2 * blockage + froude**2) / 3
    beside = 2 * np.sqrt(head) / froude * np.sin(np.arcsin(froude / head**1.5) / 3)
    exact_over_linear = (beside**2 - 1) * (1 - froude**2) / (2 * blockage)
    return section / passage.lpp_m * passage.depth_froude**2 / np.sqrt(1 - froude**2) * exact_over_linear


def critical_speed(passage: Passage) -> Any:
    """Schijf's limit in m/s, with a side bank counted."""
    narrowed = replace(passage, channel_width_m=sum(wall_distances_m(passage)), bank_slope=0.0)
    with_bank = np.where(np.isfinite(passage.side_bank_toe_m), squat.critical_speed(narrowed), np.inf)
    return np.minimum(squat.critical_speed(passage), with_bank)
