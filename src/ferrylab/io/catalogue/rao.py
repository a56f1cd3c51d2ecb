"""Heave and pitch responses in regular head waves: one motion a row (long), or both side by side (wide)."""

from ferrylab.io.catalogue import common
from ferrylab.io.catalogue.column import Column, Kind

LAG_NEGATIVE, LAG_POSITIVE = "lag-negative", "lag-positive"

# Any one of these places a row on its curve. Where a row has several, the first counts.
FREQUENCIES = (
    Column(
        "encounter_frequency_rad_s",
        "rad/s",
        "Encounter frequency",
        ("frequency of encounter", "omega e", "ω e", "we", "fe"),
        low=0.001,
        high=500,
    ),
    Column("encounter_period_s", "s", "Encounter period", ("te",), low=0.02, high=1000),
    Column(
        "wave_frequency_rad_s",
        "rad/s",
        "Wave frequency; needs the speed",
        ("omega 0", "ω 0", "omega w", "omega", "ω"),
        low=0.001,
        high=100,
    ),
    Column("wave_period_s", "s", "Wave period; needs the speed", ("tw",), low=0.1, high=1000),
    Column("wavelength_m", "m", "Wavelength; needs the speed", ("lambda", "λ"), low=0.01, high=100_000),
    Column(
        "wavelength_over_length",
        "",
        "Wavelength over the hull's length; needs length and speed",
        ("lambda/L", "λ/L", "lambda/Lpp", "λ/Lpp", "wavelength/L", "wavelength/length", "wavelength ratio"),
        low=0.01,
        high=1000,
    ),
)
HEAVE = Column(
    "heave_over_wave_amplitude",
    "",
    "Wide form: heave per wave amplitude, positive up",
    ("heave rao", "heave amplitude", "heave"),
    low=0,
)
PITCH = Column(
    "pitch_rad_m",
    "rad/m",
    "Wide form: pitch per wave amplitude, positive bow down; its unit must be given",
    ("pitch over wave amplitude", "pitch rao", "pitch amplitude"),
    low=0,
)
PITCH_OVER_SLOPE = Column(
    "pitch_over_wave_slope",
    "",
    "Wide form: pitch per wave slope, θ/(kζ)",
    ("pitch per wave slope", "pitch/slope", "pitch over slope", "pitch per slope"),
    low=0,
)
PITCH_OVER_LENGTH = Column(
    "pitch_rad_times_length_over_2pi_wave_amplitude", "", "Wide form: pitch as θ·L/(2π·ζ)", low=0
)
AMPLITUDE = Column(
    "amplitude",
    "",
    "Response per wave amplitude, in amplitude_unit",
    ("rao", "magnitude", "gain"),
    low=0,
    filled=True,
)

KIND = Kind(
    "rao",
    "Heave and pitch responses in regular head waves",
    (
        common.HULL,
        common.LPP,
        common.FROUDE_LENGTH,
        common.SPEED_M_S,
        common.SPEED_KN,
        Column(
            "motion",
            "",
            "Which motion the row describes",
            ("dof", "mode"),
            text=True,
            choices=("heave", "pitch"),
            filled=True,
        ),
        *FREQUENCIES,
        AMPLITUDE,
        Column(
            "amplitude_unit",
            "",
            "m/m for heave. For pitch: rad/m, deg/m, slope (per wave slope) or 2pi/L",
            ("pitch unit", "unit", "units"),
            text=True,
        ),
        Column(
            "phase_deg",
            "deg",
            "Phase against the wave at the centre of gravity; may be empty",
            ("phase angle",),
            low=-1440,
            high=1440,
        ),
        Column(
            "phase_sign",
            "",
            "Sign of a lag in the file; found from the data if not given",
            text=True,
            choices=(LAG_NEGATIVE, LAG_POSITIVE),
        ),
        Column(
            "pitch_positive",
            "",
            "Direction of pitch in the file; bow-down if not given",
            text=True,
            choices=("bow-down", "bow-up"),
        ),
        HEAVE,
        Column("heave_phase_deg", "deg", "Wide form: phase of heave", ("phase heave",), low=-1440, high=1440),
        PITCH,
        PITCH_OVER_SLOPE,
        PITCH_OVER_LENGTH,
        Column("pitch_phase_deg", "deg", "Wide form: phase of pitch", ("phase pitch",), low=-1440, high=1440),
        Column("wave_amplitude_m", "m", "Wave amplitude of the run", low=0),
        common.NOTE,
    ),
    required=(
        tuple(column.name for column in FREQUENCIES),
        tuple(column.name for column in (AMPLITUDE, HEAVE, PITCH, PITCH_OVER_SLOPE, PITCH_OVER_LENGTH)),
    ),
)
