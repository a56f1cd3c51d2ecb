import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ferrylab.errors import InputError
from ferrylab.naval.hull.parametric import furthest_centre_pct, hull_from_particulars
from ferrylab.naval.hull.wigley import wigley_hull

ROPAX = {"midship_coefficient": 0.972, "waterplane_coefficient": 0.786, "lcb_pct": -7.3, "lcf_pct": -9.3}


def measured(hull):
    """Volume, C_M, C_WP, LCB and LCF, by trapezoids over the hull's own points."""
    x = hull.stations_m
    points = [hull.x_m == station for station in x]
    areas = np.array([2 * np.trapezoid(hull.half_breadth_m[at], hull.z_m[at]) for at in points])
    breadths = np.array([2 * hull.half_breadth_m[at][-1] for at in points])
    volume, waterplane = np.trapezoid(areas, x), np.trapezoid(breadths, x)
    place = 100 * (x - x[0]) / np.ptp(x) - 50
    return volume, {
        "midship_coefficient": areas.max() / (breadths.max() * hull.draught_m),
        "waterplane_coefficient": waterplane / (np.ptp(x) * breadths.max()),
        "lcb_pct": np.trapezoid(areas * place, x) / volume,
        "lcf_pct": np.trapezoid(breadths * place, x) / waterplane,
    }


def test_a_ropax_with_a_square_stern_is_met():
    hull = hull_from_particulars(151.2, 27.6, 5.93, 13620, **ROPAX)
    assert (hull.length_m, hull.beam_m, hull.volume_m3) == pytest.approx((151.2, 27.6, 13620), rel=1e-3)
    assert measured(hull)[1] == pytest.approx(ROPAX, rel=2e-3)


@given(st.floats(0.5, 0.85), st.floats(0.6, 0.995), st.floats(0.02, 0.6), st.floats(-1, 1), st.floats(-4, 1))
def test_any_ship_like_particulars_are_met(prismatic, midship, fuller, lean, lcf_from_lcb):
    waterplane = prismatic + fuller * (1 - prismatic)
    lcb = lean * min(5, furthest_centre_pct(prismatic))
    reach = furthest_centre_pct(waterplane)
    form = {
        "midship_coefficient": midship,
        "waterplane_coefficient": waterplane,
        "lcb_pct": lcb,
        "lcf_pct": float(np.clip(lcb + lcf_from_lcb, -reach, reach)),
    }
    hull = hull_from_particulars(100, 16, 4, 6400 * prismatic * midship, **form)
    volume, found = measured(hull)
    assert volume == pytest.approx(6400 * prismatic * midship, rel=2e-3)
    assert found == pytest.approx(form, rel=3e-3, abs=0.005)
    assert hull.beam_m == pytest.approx(16, rel=0.05)


def test_the_parabolic_hull_comes_back_from_its_particulars():
    form = {"midship_coefficient": 2 / 3, "waterplane_coefficient": 2 / 3, "lcb_pct": 0, "lcf_pct": 0}
    hull = hull_from_particulars(100, 10, 6.25, 2777.8, **form)
    assert hull.wetted_area_m2 == pytest.approx(wigley_hull(100, 10, 6.25).wetted_area_m2, rel=0.01)


@pytest.mark.parametrize(
    "change",
    [{"lcf_pct": -20}, {"lcb_pct": 30}, {"waterplane_coefficient": 0.5}, {"midship_coefficient": 0.5}],
)
def test_particulars_that_no_hull_can_have_are_named(change):
    with pytest.raises(InputError, match=next(iter(change))):
        hull_from_particulars(151.2, 27.6, 5.93, 13620, **ROPAX | change)
