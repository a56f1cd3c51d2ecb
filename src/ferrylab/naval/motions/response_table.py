"""Computed motions as a response table, in the columns that measured ones have."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ferrylab.errors import InputError
from ferrylab.naval.froude import unit_speed_m_s
from ferrylab.naval.motions.strip import HEAD_SEAS_DEG, StripTheory
from ferrylab.naval.motions.waves import frequency_of_wavelength, wave_number

USUAL_WAVELENGTHS = tuple(np.round(1 / np.linspace(0.4**-0.5, 5**-0.5, 32) ** 2, 3).tolist())
_FASTEST = 1.5
_SHORTEST, _LONGEST = 0.05, 1000.0


def response_table(
    theory: StripTheory,
    froudes: Sequence[float],
    wavelengths_over_length: Sequence[float] = USUAL_WAVELENGTHS,
    heading_deg: float = HEAD_SEAS_DEG,
) -> pd.DataFrame:
    """A row for each Froude number and wave. Both are on the immersed length, which ``lpp_m`` holds.

    The motions are those of the centre of gravity, ``lcg_pct`` of that length forward of its middle.
    """
    froude, ratio = (grid.ravel() for grid in np.meshgrid(froudes, wavelengths_over_length, indexing="ij"))
    for name, values, low, high in (
        ("a Froude number", froude, 0, _FASTEST),
        ("a wavelength over the length", ratio, _SHORTEST, _LONGEST),
    ):
        if len(wrong := values[~((values >= low) & (values <= high))]):
            raise InputError(
                f"{name} of {wrong[0]:.4g} is outside {low:g} to {high:g}. Check it against the hull's "
                f"length of {theory.length_m:.4g} m."
            )
    speed, frequency = (
        froude * unit_speed_m_s(theory.length_m),
        frequency_of_wavelength(ratio * theory.length_m),
    )
    met, heave, pitch = theory.motions(speed, frequency, heading_deg)
    return pd.DataFrame(
        {
            "lpp_m": theory.length_m,
            "lcg_pct": -100 * theory.middle_m / theory.length_m,
            "froude_length": froude,
            "speed_m_s": speed,
            "heading_deg": heading_deg,
            "wavelength_over_length": ratio,
            "encounter_frequency_rad_s": met,
            "heave_over_wave_amplitude": np.abs(heave),
            "heave_phase_deg": np.angle(heave, deg=True),
            "pitch_over_wave_slope": np.abs(pitch) / wave_number(frequency),
            "pitch_phase_deg": np.angle(pitch, deg=True),
            "phase_sign": "lag-negative",
            "pitch_positive": "bow-down",
            "origin": "computed",
        }
    )
