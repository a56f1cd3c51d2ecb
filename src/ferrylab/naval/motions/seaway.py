"""A linear response to head seas: statistics from the spectrum, and time series."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ferrylab.naval.constants import GRAVITY_M_S2
from ferrylab.naval.motions import comfort
from ferrylab.naval.motions.waves import SeaState, encounter_frequency, jonswap, wave_frequency, wave_number

Rao = Callable[[np.ndarray], np.ndarray]  # encounter frequency in rad/s to complex response per metre


class EncounteredSea(NamedTuple):
    """A spectrum in narrow bands: the encounter frequency of each, and its variance in m²."""

    frequency_rad_s: np.ndarray
    variance_m2: np.ndarray

    @classmethod
    def of(cls, sea: SeaState, speed_m_s: float) -> "EncounteredSea":
        """Bands are taken in wave frequency: a band keeps its energy, however it is met."""
        frequency = np.geomspace(0.3, 20, 4000) * 2 * np.pi / sea.peak_period_s
        return cls(
            encounter_frequency(frequency, speed_m_s), jonswap(frequency, sea) * np.gradient(frequency)
        )

    def rms(self, gain: Any) -> float:
        """Of a response that has this amplitude per metre of wave in each band."""
        return float(np.sqrt((np.abs(gain) ** 2 * self.variance_m2).sum()))

    def share_outside(self, low_rad_s: float, high_rad_s: float, gain: Any = 1.0) -> float:
        """The fraction of a response's variance, by default the wave's own, beyond two frequencies."""
        outside = (self.frequency_rad_s < low_rad_s) | (self.frequency_rad_s > high_rad_s)
        return (self.rms(gain * outside) / (self.rms(gain) or 1.0)) ** 2

    def sickness_pct(self, displacement: np.ndarray) -> np.ndarray:
        """Sickness incidence, with sqrt(m4/m2) of the displacement spectrum as the frequency.

        The bands are the last axis of ``displacement``.
        """
        m2, m4 = (np.abs(displacement * self.frequency_rad_s**n) ** 2 @ self.variance_m2 for n in (1, 2))
        frequency = np.sqrt(np.where(m4 > 0, m4, 1) / np.where(m4 > 0, m2, 1))
        return comfort.sickness_incidence_pct(comfort.MEAN_ABSOLUTE_OVER_RMS * np.sqrt(m4), frequency)

    def ride(self, displacement: np.ndarray, duration_s: float) -> dict[str, float]:
        """What passengers feel where the deck moves by ``displacement`` per metre of wave."""
        acceleration = displacement * self.frequency_rad_s**2
        weighted = self.rms(acceleration * comfort.sickness_weighting(self.frequency_rad_s))
        dose = comfort.sickness_dose(weighted, duration_s)
        return {
            "rms_acceleration_m_s2": self.rms(acceleration),
            "msi_pct": float(self.sickness_pct(displacement)),
            "msdv_m_s1_5": float(dose),
            "vomiting_pct": float(comfort.vomiting_pct(dose)),
        }


def irregular_wave(sea: SeaState, speed_m_s: float, samples: int, step_s: float, seed: int = 0) -> np.ndarray:
    """Elevation in metres at the moving ship: components of the spectrum's size, with random phases."""
    met = 2 * np.pi * np.fft.rfftfreq(samples, step_s)
    frequency = wave_frequency(met, speed_m_s)
    density = jonswap(frequency, sea) / (1 + 2 * frequency * speed_m_s / GRAVITY_M_S2)
    phases = np.random.default_rng(seed).uniform(0, 2 * np.pi, len(met))
    return np.fft.irfft(np.sqrt(2 * density * met[1]) * np.exp(1j * phases) * samples / 2, samples)


def respond(rao: Rao, wave_m: np.ndarray, step_s: float, *, repeats: bool = False) -> np.ndarray:
    """The motion that an evenly sampled wave causes. The sea is calm outside it, unless it ``repeats``."""
    size = len(wave_m) if repeats else 2 * len(wave_m)
    gain = rao(2 * np.pi * np.fft.rfftfreq(size, step_s))
    return np.fft.irfft(gain * np.fft.rfft(wave_m, size), size)[: len(wave_m)]


def travel(encounter_frequency_rad_s: np.ndarray, speed_m_s: float, ahead_m: float) -> np.ndarray:
    """The lag of the wave at the ship behind the wave at a gauge that moves ``ahead_m`` in front."""
    return np.exp(-1j * wave_number(wave_frequency(encounter_frequency_rad_s, speed_m_s)) * ahead_m)
