"""Whether a curve can be a ship's. In long waves a hull follows the surface, in height and in slope."""

import numpy as np

from ferrylab.models.transfer.curve import Curve
from ferrylab.models.transfer.response import Condition
from ferrylab.naval.record.dispersion import wave_number_met

_STEEPEST_PITCH = 6.0  # times the wave slope
_HIGHEST_HEAVE = 4.0  # times the wave amplitude
# A wave of so many hull lengths or more: the least and the most that the hull may answer it.
_LIMITS = ((8.0, 0.7, 1.4), (1.8, 0.25, np.inf))
_SHALLOW_KH = 1.5
_CAUSES = {
    "heave": "Is it per wave amplitude, not per wave height or in metres, and are length and speed right?",
    "pitch": "Check its unit, and the length and speed.",
}


def plausibility_warnings(curve: Curve, condition: Condition, depth_m: float) -> list[str]:
    """``curve`` is in m/m or rad/m, and ``depth_m`` is NaN in deep water."""
    if curve.motion == "heave" and (peak := curve.amplitude.max()) > _HIGHEST_HEAVE:
        return [f"heave reaches {peak:.3g} times the wave, where ships reach about 2.5. Check its unit."]
    if condition.speed_m_s is None:
        return []
    number = wave_number_met(curve.frequency_rad_s, condition.speed_m_s, depth_m)
    following = curve.amplitude / (number if curve.motion == "pitch" else 1)
    if curve.motion == "pitch" and np.median(following) > _STEEPEST_PITCH:
        return [
            f"pitch is over {_STEEPEST_PITCH:g} times the wave slope, where ships reach about 2. Check its "
            "unit."
        ]
    found = _long_wave_warnings(curve.motion, following, 2 * np.pi / number / (condition.lpp_m or np.nan))
    if np.median(number) * depth_m < _SHALLOW_KH:
        found.append(f"the water was {depth_m:g} m deep, which is shallow, but sea states are in deep water.")
    return found


def _long_wave_warnings(motion: str, following: np.ndarray, lengths: np.ndarray) -> list[str]:
    for shortest, least, most in _LIMITS:
        if (long := lengths >= shortest).any() and not least <= (ratio := np.median(following[long])) <= most:
            return [
                f"in waves over {shortest:g} hull lengths long, {motion} is {ratio:.2g} times the wave"
                f"{' slope' * (motion == 'pitch')}, where it should tend to 1. {_CAUSES[motion]}"
            ]
    return []
