"""Shallow-water runs or cases, one a row."""

from ferrylab.io.catalogue import common
from ferrylab.io.catalogue.column import Column, Kind, Order

_MOULDED = "the hull's moulded depth"


def _sinkage(name: str, meaning: str, *aliases: str) -> Column:
    return Column(name, "m", f"{meaning}, positive down", aliases, low=-5, high=5, needs_unit=True)


KIND = Kind(
    "squat",
    "Shallow-water runs or cases, one a row",
    (
        Column("name", "", "Name of the ship or case", ("ship", "ship name", "vessel", "case"), text=True),
        common.HULL,
        Column("subset", "", "Series that the run belongs to", text=True),
        Column("test", "", "Name of the run", ("short name test", "run", "test name"), text=True),
        Column("bank", "", "Name of the bank geometry", ("bank name",), text=True),
        common.LPP,
        common.LOA,
        common.BEAM,
        common.DRAUGHT,
        common.BLOCK_COEFFICIENT,
        Column(
            "water_depth_m",
            "m",
            "Water depth",
            ("depth of water", "depth water", "channel depth", "depth", "h"),
            low=0.01,
            high=11000,
            filled=True,
            cues=("depth",),
            two_meanings=(("depth", _MOULDED), ("h", _MOULDED)),
        ),
        Column(
            "channel_width_m",
            "m",
            "Width of the canal or tank at the bottom; empty in open water",
            ("canal width", "tank width", "bottom width", "fairway width"),
            low=0.1,
            cues=("width",),
            resembles=r"(?!.*(top|surface))(.*_)?(channel|canal|fairway|tank)_(breadth|beam|b)(_.*)?",
        ),
        Column(
            "bank_slope",
            "",
            "Horizontal run of the banks for each metre of rise",
            ("side slope", "bank gradient"),
            low=0,
            high=100,
            slope=True,
            cues=("slope",),
        ),
        Column(
            "required_clearance_m",
            "m",
            "Clearance that the speed limit keeps",
            ("min clearance", "required ukc", "min ukc"),
            low=0,
        ),
        Column(
            "speed_m_s",
            "m/s",
            "Speed through the water",
            (*common.SPEED_M_S.aliases, "forward component of speed vector"),
            low=0,
            high=40,
            cues=common.SPEED_CUES,
        ),
        common.SPEED_KN,
        Column("side_bank_toe_m", "m", "Toe of a further bank on the positive side, from the centre line"),
        Column("side_bank_slope", "", "That bank's run for each metre of rise", low=0, high=100, slope=True),
        Column("side_bank_height_m", "m", "That bank's height, if it is submerged", low=0),
        Column("hull_type", "", "Monohull or catamaran", text=True),
        Column("sway_speed_m_s", "m/s", "Sideways speed", ("transversal component of speed vector",)),
        Column("lateral_position_m", "m", "Distance from the centre line of the tank"),
        Column("heading_deg", "deg", "Heading", ("psi",), low=-360, high=360),
        Column("propeller_rate_1_s", "1/s", "Propeller revolutions"),
        _sinkage(
            "sinkage_fore_m",
            "Sinkage at the bow",
            "bow sinkage",
            "sinkage bow",
            "sinkage fwd",
            "sinkage fp",
            "bow squat",
            "squat bow",
            "z vf",
        ),
        _sinkage(
            "sinkage_aft_m",
            "Sinkage at the stern",
            "stern sinkage",
            "sinkage stern",
            "sinkage ap",
            "stern squat",
            "squat stern",
            "z va",
        ),
        _sinkage(
            "sinkage_m", "Sinkage of the deeper end", "max sinkage", "maximum sinkage", "max squat", "squat"
        ),
        Column("sinkage_uncertainty_m", "m", "Half-width of the sinkage's 95 % interval", low=0),
        common.NOTE,
    ),
    required=(
        ("lpp_m", "loa_m"),
        ("beam_m",),
        ("draught_m",),
        ("block_coefficient",),
        ("water_depth_m",),
        ("speed_m_s", "speed_kn"),
    ),
    orders=(Order("draught_m", "water_depth_m"), Order("beam_m", "channel_width_m")),
)
