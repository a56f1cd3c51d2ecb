"""The worked examples of Holtrop and Mennen (1982) and Holtrop (1984), as secondary sources quote them."""

import numpy as np

from ferrylab.naval.constants import KNOT_M_S, Water
from ferrylab.naval.resistance.holtrop import Form

WATER = Water(1025, 1.1883e-6)

SHIP_1982 = Form(205, 32, 10, 37500, 0.98, 0.75, -0.75, 20, 4, 16, 10, 50, 1.5)
SPEED_1982_M_S = 25 * KNOT_M_S
TOTAL_1982_KN, SHAFT_1982_KW, REVOLUTIONS_1982_HZ = 1793.26, 32_621, 1.6594

SHIP_1984 = Form(50, 12, 3.2, 900, 0.78, 0.80, -4.5, 0, 0, 10, 0, 50, 3, entrance_angle_deg=25, trim_m=0.2)
SPEEDS_1984_M_S = np.arange(25, 37, 2) * KNOT_M_S
WAVES_1984_KN = [475, 512, 539, 564, 590, 618]
TOTALS_1984_KN = [662, 715, 756, 807, 864, 925]
