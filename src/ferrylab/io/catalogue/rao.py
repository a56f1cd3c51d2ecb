"""Heave and pitch responses in regular head waves."""

from ferrylab.io.catalogue import common
from ferrylab.io.catalogue.column import Column, Kind

KIND = Kind(
    "rao",
    "Heave and pitch responses in regular head waves",
    (
        common.HULL,
        common.LPP,
        common.FROUDE_LENGTH,
        common.SPEED_M_S,
        common.SPEED_KN,
        Column("motion", "", "Which motion the row describes", text=True, choices=("heave", "pitch")),
        Column("encounter_frequency_rad_s", "rad/s", "Encounter frequency", ("omega e", "we"), low=0),
        Column("wave_frequency_rad_s", "rad/s", "Wave frequency", ("omega",), low=0),
        Column("wavelength_over_length", "", "Wavelength over ship length", ("lambda/L",), low=0),
        Column("wave_amplitude_m", "m", "Wave amplitude", low=0),
        Column("amplitude", "", "Response per wave amplitude", low=0),
        Column("phase_deg", "deg", "Phase against the wave; a lag is negative"),
        Column("heave_over_wave_amplitude", "", "Heave per wave amplitude", low=0),
        Column("heave_phase_deg", "deg", "Phase of heave"),
        Column("pitch_over_wave_slope", "", "Pitch per wave slope", low=0),
        Column("pitch_rad_times_length_over_2pi_wave_amplitude", "", "Pitch as θ·L/(2π·ζ)", low=0),
        Column("pitch_phase_deg", "deg", "Phase of pitch"),
        common.NOTE,
    ),
    required=(("encounter_frequency_rad_s", "wave_frequency_rad_s", "wavelength_over_length"),),
)
