"""Viscous resistance coefficients, on the wetted area at rest."""

import numpy as np
from numpy.typing import ArrayLike


def ittc57_friction(reynolds: ArrayLike) -> np.ndarray:
    """C_F of the ITTC 1957 correlation line. It presumes turbulent flow: Re above about 10⁵."""
    return 0.075 / (np.log10(reynolds) - 2) ** 2


def viscous_pressure(midship_area_m2: float, wetted_area_m2: float, run_length_m: float) -> float:
    """C_pv of one hull, by eq. 19 of Hou, Jiang and Shi (2017), who take half the length as the run."""
    return 0.09 * midship_area_m2 / wetted_area_m2 * (midship_area_m2**0.5 / (2 * run_length_m)) ** 0.5
