"""What vertical motion does to passengers."""

from typing import Any

import numpy as np
from scipy.special import ndtr

from ferrylab.naval.constants import GRAVITY_M_S2

PASSENGER_LIMIT_M_S2 = 0.05 * GRAVITY_M_S2  # NORDFORSK (1987), RMS, for passengers in transit
MEAN_ABSOLUTE_OVER_RMS = float(np.sqrt(2 / np.pi))  # of a Gaussian response


def sickness_incidence_pct(mean_absolute_acceleration_m_s2: Any, frequency_rad_s: Any) -> Any:
    """Per cent of people who are seasick within two hours, by O'Hanlon and McCauley (1974).

    It takes the mean absolute acceleration: 2/π of a sinusoid's amplitude, or 0.798 of the RMS in
    irregular seas. Sensitivity peaks at 1 rad/s.
    """
    threshold = -0.819 + 2.32 * np.log10(frequency_rad_s) ** 2
    with np.errstate(divide="ignore"):
        return 100 * ndtr((np.log10(mean_absolute_acceleration_m_s2 / GRAVITY_M_S2) - threshold) / 0.4)


def sickness_weighting(frequency_rad_s: Any) -> np.ndarray:
    """Gain of ISO 2631-1's weighting W_f for vertical acceleration, meant for 0.1 to 0.5 Hz."""
    s = 1j * np.asarray(frequency_rad_s) / (2 * np.pi)

    def section(corner_hz: float, quality: float) -> Any:
        return s**2 + s * corner_hz / quality + corner_hz**2

    band_limit = s**2 / section(0.08, 0.5**0.5) * 0.63**2 / section(0.63, 0.5**0.5)
    transition = 0.25**2 / section(0.25, 0.86)
    upward_step = section(0.0625, 0.8) / section(0.1, 0.8)
    return np.abs(band_limit * transition * upward_step)


def sickness_dose(weighted_rms_m_s2: Any, duration_s: float) -> Any:
    """ISO 2631-1's motion sickness dose value in m/s^1.5, from the RMS acceleration weighted by W_f."""
    return weighted_rms_m_s2 * np.sqrt(duration_s)


def vomiting_pct(dose_m_s1_5: Any) -> Any:
    """Per cent of unadapted adults who may vomit: a third of the dose, by ISO 2631-1, and 100 at most."""
    return np.minimum(dose_m_s1_5 / 3, 100.0)
