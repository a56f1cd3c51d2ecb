"""Physical constants shared by every formula."""

from typing import NamedTuple

GRAVITY_M_S2 = 9.81
KNOT_M_S = 1852 / 3600


class Water(NamedTuple):
    density_kg_m3: float
    viscosity_m2_s: float  # kinematic


# ITTC (2011) at 15 °C.
FRESH_WATER = Water(999.1026, 1.1386e-6)
SEA_WATER = Water(1026.0210, 1.1892e-6)
