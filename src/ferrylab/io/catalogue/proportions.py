"""How a ferry's figures fit each other.

The bounds lie well outside the sample's 421 ferries, which include fast catamarans, double-enders and ships
with register or Japanese tonnage. docs/data.md gives the range of each ratio in that fleet.
"""

from ferrylab.io.catalogue.column import Proportion

_L, _B, _T, _V = ("lpp_m", "loa_m", "lwl_m"), ("beam_m",), ("draught_m",), ("speed_kn", "v_ref_kn")
_BOX = ((_L, 1), (_B, 1), (_T, 1))

LPP = (Proportion("lpp_over_loa", "Lpp/LOA", ((("loa_m",), 1),), 0.6, None),)
BEAM = (Proportion("beam_over_length", "B/L", ((_L, 1),), 0.07, 0.5),)
DRAUGHT = (Proportion("draught_over_beam", "T/B", ((_B, 1),), 0.05, 0.7),)
DEADWEIGHT = (Proportion("dwt_over_box", "DWT/(L·B·T)", _BOX, 0.012, 0.7, usual=(0.035, 0.55)),)
TONNAGE = (
    # Tonnage is the whole enclosed volume, of which the draught says little.
    Proportion("gt_over_size", "GT/(L·B)^1.5", ((_L, 1.5), (_B, 1.5)), 0.006, 0.3, usual=(0.013, 0.19)),
    Proportion("gt_over_dwt", "GT/DWT", ((("dwt_t",), 1),), 0.5, 60),
)
DISPLACEMENT = (
    Proportion("displacement_over_box", "Δ/(L·B·T)", _BOX, 0.05, 1.03),
    Proportion("displacement_over_dwt", "Δ/DWT", ((("dwt_t",), 1),), 1.1, 40),
)
VOLUME = (
    Proportion("volume_over_box", "∇/(L·B·T)", _BOX, 0.05, 1),
    Proportion("volume_over_dwt", "∇/DWT", ((("dwt_t",), 1),), 1.1, 40),
)
REFERENCE_SPEED = (Proportion("v_ref_over_speed", "V_ref/V", ((("speed_kn",), 1),), 0.5, 2.5),)
# With the square of the speed, not its cube, slow ferries and fast craft fall into one narrow band.
POWER = (
    Proportion(
        "power_over_size", "P/(L·B·V²)", ((_L, 1), (_B, 1), (_V, 2)), 0.0012, 0.12, usual=(0.0036, 0.032)
    ),
)
