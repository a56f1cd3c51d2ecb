"""Calm-water resistance runs, one a row."""

from ferrylab.io.catalogue import common
from ferrylab.io.catalogue.column import Column, Kind

LONGEST_MODEL_M = 15.0  # a longer hull is a ship, in sea water
COEFFICIENT = "total_resistance_coefficient"

_SYMBOLS = ("ct", "ctm", "cts")
_SCALED = (
    "{}",
    "{} x1000",
    "{} 1000",
    "1000 {}",
    "1000x {}",
    "{} x103",
    "{} 103",
    "103 {}",
    "{} 1e3",
    "1e3 {}",
)

KIND = Kind(
    "resistance",
    "Calm-water resistance runs, one a row",
    (
        common.HULL,
        common.LPP,
        common.FROUDE_LENGTH,
        common.SPEED_M_S,
        common.SPEED_KN,
        Column(
            "total_resistance_n",
            "N",
            "Total resistance",
            ("resistance", "rt", "drag"),
            low=0,
            cues=("resistance", "force", "drag"),
        ),
        Column(
            COEFFICIENT,
            "",
            "C_T or 1000 C_T, which gives the resistance where none is stated",
            tuple(form.format(symbol) for form in _SCALED for symbol in _SYMBOLS),
            resembles=r"(.*_)?c_?t[ms]?(_.*)?|.*resistance_coef.*",
        ),
        Column(
            "wetted_area_m2",
            "m2",
            "Wetted area that C_T is based on",
            ("wetted surface", "wetted surface area", "wsa"),
            low=0.01,
            high=40000,
        ),
        Column("rise_at_cg_m", "m", "Rise at the centre of gravity"),
        Column("trim_bow_down_deg", "deg", "Running trim, positive bow down", low=-30, high=30),
        common.NOTE,
    ),
    required=(("froude_length", "speed_m_s", "speed_kn"), ("total_resistance_n", COEFFICIENT)),
    conditions=("lpp_m",),
    spare=(COEFFICIENT, "wetted_area_m2"),
)
