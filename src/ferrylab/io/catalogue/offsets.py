"""Hull offsets, one point a row."""

from ferrylab.io.catalogue import common
from ferrylab.io.catalogue.column import Column, Kind

KIND = Kind(
    "offsets",
    "Hull offsets, one point a row",
    (
        common.HULL,
        Column("x_m", "m", "Position along the hull", ("x from ap",), filled=True),
        Column("z_m", "m", "Height above the keel", ("z above keel",), filled=True),
        Column("half_breadth_m", "m", "Half breadth", ("half beam", "y"), low=0, filled=True),
    ),
    required=(("x_m",), ("z_m",), ("half_breadth_m",)),
)
