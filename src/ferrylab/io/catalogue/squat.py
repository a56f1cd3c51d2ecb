"""Shallow-water runs or cases, one a row."""

from ferrylab.io.catalogue import common
from ferrylab.io.catalogue.column import Column, Kind, Order

KIND = Kind(
    "squat",
    "Shallow-water runs or cases, one a row",
    (
        common.HULL,
        Column("subset", "", "Series that the run belongs to", text=True),
        Column("test", "", "Name of the run", ("short name test", "run", "test name"), text=True),
        Column("bank", "", "Name of the bank geometry", ("bank name",), text=True),
        common.LPP,
        common.LOA,
        common.BEAM,
        common.DRAUGHT,
        common.BLOCK_COEFFICIENT,
        Column("water_depth_m", "m", "Water depth", ("depth", "h"), low=0.01, high=11000, filled=True),
        Column("channel_width_m", "m", "Width of the canal or tank", ("canal width", "tank width"), low=0.1),
        Column(
            "speed_m_s",
            "m/s",
            "Speed through the water",
            (*common.SPEED_M_S.aliases, "forward component of speed vector"),
            low=0,
            high=40,
        ),
        common.SPEED_KN,
        Column("sway_speed_m_s", "m/s", "Sideways speed", ("transversal component of speed vector",)),
        Column("lateral_position_m", "m", "Distance from the centre line of the tank"),
        Column("heading_deg", "deg", "Heading", ("psi",), low=-360, high=360),
        Column("propeller_rate_1_s", "1/s", "Propeller revolutions"),
        Column("sinkage_fore_m", "m", "Sinkage at the bow, positive down", ("bow sinkage",), low=-5, high=5),
        Column(
            "sinkage_aft_m", "m", "Sinkage at the stern, positive down", ("stern sinkage",), low=-5, high=5
        ),
        common.NOTE,
    ),
    required=(("draught_m",), ("water_depth_m",), ("speed_m_s", "speed_kn")),
    orders=(Order("draught_m", "water_depth_m"), Order("beam_m", "channel_width_m")),
)
