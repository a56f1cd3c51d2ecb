"""Heave and pitch responses in regular head waves: one motion a row (long), or both side by side (wide)."""

from ferrylab.io.catalogue import common
from ferrylab.io.catalogue.column import Column, Kind

LAG_NEGATIVE, LAG_POSITIVE = "lag-negative", "lag-positive"
NAMED_HEADINGS = {"head": 180.0, "bow": 135.0, "beam": 90.0, "quartering": 45.0, "following": 0.0}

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
# Rows that differ in one of these are no repeats.
CONDITIONS = (
    Column(
        "heading_deg",
        "deg",
        "Heading to the waves; 180 is head seas, which alone are fitted, and the default",
        (
            *("wave heading", "heading angle", "wave direction", "wave dir", "wave angle", "encounter angle"),
            *("hdg", "mu", "μ", "beta", "β", "chi", "χ"),
        ),
        low=-360,
        high=360,
        resembles=r"(course|kurs|direction|begegnungswinkel)(_deg|_rad)?",
    ),
    Column("head_seas_deg", "deg", "The heading that the file gives to head seas: 180 or 0", low=0, high=180),
    Column(
        "heading_name",
        "",
        "Heading in words",
        text=True,
        choices=tuple(NAMED_HEADINGS),
        synonyms=tuple(
            (f"{name} {end}", name) for name in NAMED_HEADINGS for end in ("sea", "seas", "waves")
        ),
    ),
    Column("draught_m", "m", "Draught of the run", ("draft", "mean draught", "mean draft"), low=0.001),
    Column("displacement_t", "t", "Displacement of the run", low=0),
    Column("water_depth_m", "m", "Water depth of the run; deep if not given", ("tank depth",), low=0.01),
    Column(
        "loading",
        "",
        "Name of the loading, or of any other condition that gets curves of its own",
        ("loading condition", "load condition", "load case", "condition", "configuration"),
        text=True,
    ),
)
LOADING = (
    Column("lcg_pct", "%", "Centre of gravity forward of amidships, over the length; 0 if not given"),
    Column("kg_m", "m", "Centre of gravity above the keel, for strip theory"),
    Column("pitch_gyradius_m", "m", "Radius of gyration in pitch, for strip theory"),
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
        Column("wave_amplitude_m", "m", "Wave amplitude of the run", ("zeta a", "ζa"), low=0),
        Column("wave_height_m", "m", "Wave height of the run, from crest to trough", ("hw",), low=0),
        *CONDITIONS,
        *LOADING,
        Column("origin", "", "Marks the file as computed or synthetic", text=True),
        common.NOTE,
    ),
    required=(
        tuple(column.name for column in FREQUENCIES),
        tuple(column.name for column in (AMPLITUDE, HEAVE, PITCH, PITCH_OVER_SLOPE, PITCH_OVER_LENGTH)),
    ),
)
