"""Deep-water waves as a ship meets them in head seas, and the spectra of irregular seas."""

from typing import Any, NamedTuple

import numpy as np

from ferrylab.naval.constants import GRAVITY_M_S2


class SeaState(NamedTuple):
    """A JONSWAP sea. A ``peakedness`` (γ) of 1 gives the Pierson-Moskowitz spectrum."""

    significant_height_m: float
    peak_period_s: float
    peakedness: float = 3.3


# STANAG 4194, open North Atlantic: mid-range height and most probable modal period.
SEA_STATES = {
    2: SeaState(0.30, 7.5),
    3: SeaState(0.88, 7.5),
    4: SeaState(1.88, 8.8),
    5: SeaState(3.25, 9.7),
    6: SeaState(5.0, 12.4),
    7: SeaState(7.5, 15.0),
}


def wave_number(wave_frequency_rad_s: Any) -> Any:
    """k = ω²/g in rad/m, for water deeper than half a wavelength."""
    return wave_frequency_rad_s**2 / GRAVITY_M_S2


def frequency_of_wavelength(wavelength_m: Any) -> Any:
    """ω = sqrt(2πg/λ) in rad/s, for water deeper than half a wavelength."""
    return np.sqrt(2 * np.pi * GRAVITY_M_S2 / wavelength_m)


def encounter_frequency(wave_frequency_rad_s: Any, speed_m_s: Any) -> Any:
    """ω_e = ω + kU in rad/s, in head seas."""
    return wave_frequency_rad_s + wave_number(wave_frequency_rad_s) * speed_m_s


def wave_frequency(encounter_frequency_rad_s: Any, speed_m_s: Any) -> Any:
    """The inverse of ``encounter_frequency``, in a form that also holds at rest."""
    root = np.sqrt(1 + 4 * speed_m_s * encounter_frequency_rad_s / GRAVITY_M_S2)
    return 2 * encounter_frequency_rad_s / (1 + root)


def jonswap(wave_frequency_rad_s: Any, sea: SeaState) -> np.ndarray:
    """One-sided spectral density of the elevation in m²·s/rad, by DNV-RP-C205, for γ from 1 to 7."""
    peak = 2 * np.pi / sea.peak_period_s
    ratio = np.maximum(np.asarray(wave_frequency_rad_s, dtype=float) / peak, 0.1)  # no energy below 0.1
    pierson_moskowitz = 5 / 16 * sea.significant_height_m**2 / peak * ratio**-5 * np.exp(-1.25 * ratio**-4)
    width = np.where(ratio <= 1, 0.07, 0.09)
    enhancement = sea.peakedness ** np.exp(-0.5 * ((ratio - 1) / width) ** 2)
    return (1 - 0.287 * np.log(sea.peakedness)) * pierson_moskowitz * enhancement
