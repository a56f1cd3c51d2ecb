"""Froude's number, on a ship's length, its draught or the water's depth."""

from typing import Any

import numpy as np

from ferrylab.naval.constants import GRAVITY_M_S2


def unit_speed_m_s(length_m: Any) -> Any:
    """√(g·L), the speed at a Froude number of 1. Takes a number, an array or an expression."""
    return np.sqrt(GRAVITY_M_S2 * length_m)
