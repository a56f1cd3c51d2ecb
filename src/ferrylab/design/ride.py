"""Comfort in irregular head seas from a ship's own hull: strip theory, corrected where it was tested."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ferrylab.design.comfort import POSITIONS
from ferrylab.design.ship import Sea
from ferrylab.models.transfer.correction import Correction
from ferrylab.naval.constants import KNOT_M_S
from ferrylab.naval.motions.comfort import PASSENGER_LIMIT_M_S2
from ferrylab.naval.motions.seaway import EncounteredSea
from ferrylab.naval.motions.strip import Motions, StripTheory
from ferrylab.naval.motions.waves import SeaState, frequency_of_wavelength, jonswap

Rows = list[dict[str, Any]]

PASSENGER_SPACES = ("aft quarter", "centre", "fore quarter")
_BANDS = 100
_LONGEST_WAVE_RAD_S = 0.15
_SHORTEST_WAVE = 0.06  # of the length
_SPEEDS = 17
_TWO_HOURS_S = 7200


@dataclass(frozen=True, eq=False)
class Ride:
    """A full-size ship. ``POSITIONS`` are shares of ``lpp_m`` from the middle of its hull."""

    theory: StripTheory
    lpp_m: float
    correction: Correction | None = None
    bands: int = _BANDS

    def comfort(self, speed_m_s: float, seas: Mapping[int, SeaState]) -> Rows:
        """A row for each sea and position. The shares outside the measured frequencies need a tank test."""
        met, decks = self._decks(speed_m_s, list(POSITIONS))
        band = self.correction.band_rad_s(self.theory.length_m) if self.correction else None
        rows = []
        for label, state in seas.items():
            sea = EncounteredSea(met, self._variances(state))
            for (position, share), deck in zip(POSITIONS.items(), decks, strict=True):
                felt = sea.ride(deck, _TWO_HOURS_S)
                outside = [sea.share_outside(*band, gain) if band else np.nan for gain in (1, deck * met**2)]
                rows.append(
                    {
                        "sea_state": label,
                        "significant_height_m": state.significant_height_m,
                        "peak_period_s": state.peak_period_s,
                        "position": position,
                        "x_m": share * self.lpp_m,
                        **felt,
                        "within_passenger_limit": felt["rms_acceleration_m_s2"] <= PASSENGER_LIMIT_M_S2,
                        "wave_energy_outside_pct": 100 * outside[0],
                        "acceleration_outside_pct": 100 * outside[1],
                    }
                )
        return rows

    def sickness_pct(self, speed_m_s: float, seas: Mapping[int, SeaState]) -> np.ndarray:
        """The ``msi_pct`` of ``comfort`` alone."""
        met, decks = self._decks(speed_m_s, list(POSITIONS))
        return np.ravel(
            [EncounteredSea(met, self._variances(sea)).sickness_pct(decks) for sea in seas.values()]
        )

    def worst_acceleration_m_s2(self, speed_m_s: ArrayLike, climate: Sequence[Sea]) -> np.ndarray:
        """The greatest RMS in the ``PASSENGER_SPACES``, by speed and then by sea."""
        met, decks = self._decks(np.asarray(speed_m_s)[..., None], PASSENGER_SPACES)
        variances = np.transpose([self._variances(SeaState(*sea[:2])) for sea in climate])
        return np.sqrt((np.abs(decks * met**2) ** 2 @ variances).max(axis=0))

    def in_climate(self, speed_m_s: float, climate: Sequence[Sea]) -> tuple[pd.DataFrame, dict[str, float]]:
        """A row for each sea with the highest speed that keeps the passenger limit, and figures for them all.

        ``comfort_speed_kn`` is the highest speed, up to the ship's, that keeps the limit for as much of the
        time as any speed does.
        """
        speeds = np.linspace(0, speed_m_s, _SPEEDS)
        accelerations = self.worst_acceleration_m_s2(speeds, climate)
        within, table = accelerations <= PASSENGER_LIMIT_M_S2, pd.DataFrame(climate)
        table["rms_acceleration_m_s2"], table["within_passenger_limit"] = accelerations[-1], within[-1]
        table["comfort_speed_kn"] = [_highest_knots(speeds, curve) for curve in accelerations.T]
        shares = within @ table["share_pct"].to_numpy()
        best = np.flatnonzero(shares >= shares.max() - 1e-9)[-1]
        kept = accelerations[:, within[best] & (table["share_pct"] > 0)]
        return table, {
            "time_within_limit_pct": float(shares[-1]),
            "comfort_speed_kn": _highest_knots(speeds, kept.max(axis=1)) if kept.size else np.nan,
            "time_within_limit_slowed_pct": float(shares[best]),
        }

    @cached_property
    def _frequencies(self) -> np.ndarray:
        shortest = frequency_of_wavelength(_SHORTEST_WAVE * self.theory.length_m)
        return np.geomspace(_LONGEST_WAVE_RAD_S, shortest, self.bands)

    def _variances(self, sea: SeaState) -> np.ndarray:
        frequencies = self._frequencies
        return jonswap(frequencies, sea) * frequencies * np.log(frequencies[1] / frequencies[0])

    def _decks(self, speed_m_s: ArrayLike, positions: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
        """Encounter frequencies, and how far the deck rises at each position per metre of wave."""
        if self.correction:
            met, heave, pitch = self.correction.motions(self.theory, speed_m_s, self._frequencies)
        elif np.size(speed_m_s) == 1 and np.ndim(speed_m_s) < 2:
            met, heave, pitch = _motions(
                self.theory, np.asarray(speed_m_s).item(), self._frequencies.tobytes()
            )
        else:
            met, heave, pitch = self.theory.motions(speed_m_s, self._frequencies)
        x = self.theory.middle_m + self.lpp_m * np.array([POSITIONS[name] for name in positions])
        return met, heave - np.multiply.outer(x, pitch)


@lru_cache(maxsize=64)
def _motions(theory: StripTheory, speed_m_s: float, frequencies: bytes) -> Motions:
    """Sickness and the wave climate ask for the same, and so do like variants."""
    return theory.motions(speed_m_s, np.frombuffer(frequencies))


def _highest_knots(speeds_m_s: np.ndarray, accelerations: np.ndarray) -> float:
    within = np.flatnonzero(accelerations <= PASSENGER_LIMIT_M_S2)
    if not len(within):
        return np.nan
    crossing = slice(within[-1], within[-1] + 2)
    return float(np.interp(PASSENGER_LIMIT_M_S2, accelerations[crossing], speeds_m_s[crossing])) / KNOT_M_S
