"""Linear waves at any depth and heading. A depth that is NaN is deep water, and 180° is head seas."""

from typing import Any

import numpy as np

from ferrylab.naval.constants import GRAVITY_M_S2

_HALVINGS = 60


def frequency_at_depth(wave_number_rad_m: Any, depth_m: Any) -> Any:
    """ω = sqrt(g·k·tanh(k·h)) in rad/s."""
    shoaling = np.nan_to_num(np.tanh(wave_number_rad_m * np.abs(depth_m)), nan=1.0)
    return np.sqrt(GRAVITY_M_S2 * wave_number_rad_m * shoaling)


def closing_speed(speed_m_s: Any, heading_deg: Any) -> Any:
    """The ship's speed against the waves, −U·cos μ, so that ω_e = |ω + k·closing speed|."""
    return -speed_m_s * np.round(np.cos(np.radians(heading_deg)), 12)


def wave_number_met(encounter_frequency_rad_s: Any, closing_m_s: Any, depth_m: Any) -> np.ndarray:
    """k in rad/m, by bisection. NaN with waves from astern, where up to three are met at one frequency."""
    met, closing, depth = np.broadcast_arrays(encounter_frequency_rad_s, closing_m_s, depth_m)
    low, high = np.full(met.shape, 1e-9), np.full(met.shape, 1e6)
    for _ in range(_HALVINGS):
        middle = np.sqrt(low * high)
        is_short = frequency_at_depth(middle, depth) + middle * closing > met
        low, high = np.where(is_short, low, middle), np.where(is_short, middle, high)
    return np.where((met > 0) & (closing >= 0), low, np.nan)
