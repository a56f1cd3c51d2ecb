"""Calm-water resistance runs, one a row."""

from ferrylab.io.catalogue import common
from ferrylab.io.catalogue.column import Column, Kind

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
        Column("rise_at_cg_m", "m", "Rise at the centre of gravity"),
        Column("trim_bow_down_deg", "deg", "Running trim, positive bow down", low=-30, high=30),
        common.NOTE,
    ),
    required=(("froude_length", "speed_m_s", "speed_kn"), ("total_resistance_n",)),
    conditions=("lpp_m",),
)
