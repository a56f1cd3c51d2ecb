"""The 30-knot functions of the 110 m fast ferry Silvia Ana, as printed.

Source: de Andrés Toro, Esteban, Giron-Sierra and de la Cruz, "Modelling the motions of a fast ferry
with the help of genetic algorithms". The paper does not give the unit of pitch.
"""

import math
from dataclasses import replace

from ferrylab.models.transfer.function import TransferFunction
from ferrylab.naval.constants import KNOT_M_S
from ferrylab.naval.froude import unit_speed_m_s

_LENGTH_M = 110.0
PRINTED_FROUDE_LENGTH = 30 * KNOT_M_S / unit_speed_m_s(_LENGTH_M)
PRINTED = {
    "heave": TransferFunction(
        "heave", (16.52, 7.518, 75.75, 95.37, 0.466, 301.0), (1.0, 23.27, 163.1, 353.6, 605.0, 543.0, 301.0)
    ),
    "pitch": TransferFunction(
        "pitch",
        (1.0, -4.148, 11.89, -48.22, 60.17, -192.0, 0.0),
        (1.0, 13.11, 60.09, 159.9, 282.1, 374.9, 284.2, 162.3),
    ),
}


def printed_at_length(motion: str, lpp_m: float) -> TransferFunction:
    """Scaled by Froude's law, in m/m or rad/m. The printed pitch follows the wave slope if it is in deg/m."""
    function = PRINTED[motion].scaled(lpp_m / _LENGTH_M)
    return (
        function
        if motion == "heave"
        else replace(function, numerator=tuple(map(math.radians, function.numerator)))
    )
