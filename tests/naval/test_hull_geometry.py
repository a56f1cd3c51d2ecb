import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import CubicHermiteSpline, CubicSpline

from ferrylab.errors import InputError
from ferrylab.naval.constants import Water
from ferrylab.naval.hull.body import Hull
from ferrylab.naval.hull.fairing import fair_slopes, slope_matrices
from ferrylab.naval.hull.family import HullFamily, least_breadth_factor
from ferrylab.naval.hull.wigley import wigley_half_breadth_m, wigley_hull
from ferrylab.naval.resistance.curve import Conditions, resistance_curve

PAPER_OPTIMUM = np.array([2.04, 0.239, 0.103, 0.08, 0.09, 0.15, 0.14, 0.14, 0.15, 0.13, 0.05, 0.09])


def prism(section, draught, **options):
    z, y = np.transpose(section)
    return Hull.from_offsets(np.array([[0], [10]]), z, y, draught, **options)


def slopes_of(t, values):
    return fair_slopes(np.diff(t), np.diff(values) / np.diff(t), np.arange(len(t) - 1) == 0)


def test_smooth_points_get_the_not_a_knot_spline():
    t = np.array([0, 0.2, 0.5, 0.6, 1.0, 1.3])
    start, end = slopes_of(t, np.exp(t))
    np.testing.assert_allclose([*start, end[-1]], CubicSpline(t, np.exp(t))(t, 1))


@given(
    st.lists(st.tuples(st.floats(0.01, 1), st.sampled_from([0, 0.01, 0.3, 1, 5])), min_size=1, max_size=12)
)
def test_rising_points_give_a_curve_that_stays_between_them(steps):
    t, values = np.cumsum([(0, 0), *steps], axis=0).T
    start, end = slopes_of(t, values)
    for i in range(len(steps)):
        curve = CubicHermiteSpline(t[i : i + 2], values[i : i + 2], [start[i], end[i]])(
            np.linspace(t[i], t[i + 1])
        )
        assert values[i] - 1e-9 <= curve.min() <= curve.max() <= values[i + 1] + 1e-9
    secants = np.diff(values) / np.diff(t)
    np.testing.assert_allclose(
        np.array(slope_matrices(np.diff(t), secants)) @ secants, [start, end], atol=1e-6
    )


@pytest.mark.parametrize(
    ("section", "area", "girth"),
    [
        ([(0, 0), (0, 1), (3, 1)], 4, 6),  # a flat bottom, drawn
        ([(0, 1), (3, 1)], 4, 6),  # and implied
        ([(0, 0), (1, 1), (3, 1)], 3, 2 + 2 * 2**0.5),  # a chine under a wall
        ([(0, 1), (1, 1), (1, 0.5), (3, 0.5)], 3, 7),  # a step inwards
        ([(0, 0), (4, 2)], 2, 2 * 5**0.5),  # cut between two offsets
    ],
)
def test_sections_with_corners(section, area, girth):
    hull = prism(section, 2)
    assert hull.volume_m3 == pytest.approx(10 * area)
    assert hull.wetted_area_m2 == pytest.approx(10 * girth + area, rel=3e-3)


def test_straight_lines_keep_a_hard_chine():
    assert prism([(0, 0), (0.5, 2), (2, 2.3)], 2, smooth=False).volume_m3 == pytest.approx(10 * (1 + 6.45))


def test_a_round_bilge():
    angle = np.linspace(0, np.pi / 2, 11)
    hull = prism(np.column_stack([1 - np.cos(angle), np.sin(angle)]), 1)
    assert hull.volume_m3 == pytest.approx(5 * np.pi, rel=1e-3)
    assert hull.wetted_area_m2 == pytest.approx(10.5 * np.pi, rel=2e-3)


def test_empty_stations_and_freeboard_add_nothing():
    x, z = np.linspace(-1.5, 1.5, 31)[:, None], np.linspace(0, 0.2, 17)
    y = np.maximum(wigley_half_breadth_m(x, np.minimum(z, 0.125), 2, 0.2, 0.125), 0)
    hull = Hull.from_offsets(x, z, y, 0.125)
    assert (hull.length_m, hull.beam_m, hull.volume_m3) == pytest.approx((2, 0.2, 0.05 * 4 / 9))


def test_the_hull_ends_where_its_profile_leaves_the_water():
    points = [
        (0, 0, 0),
        (0, 2, 1),
        (5, 0, 0),
        (5, 2, 1),
        (9, 0.5, 0),
        (9, 2, 0.2),
        (11, 1.5, 0),
        (11, 2, 0.1),
    ]
    assert Hull.from_offsets(*np.transpose(points), 1).length_m == pytest.approx(10)


def test_a_station_that_stops_short_is_carried_up_with_a_warning():
    hull = Hull.from_offsets([0, 0, 10, 10], [0, 2, 0, 1], 0.5, 2)
    assert hull.volume_m3 == pytest.approx(20)
    assert any("x = 10 m, stop below" in warning for warning in resistance_curve(hull, 3).warnings)


@pytest.mark.parametrize(
    ("x", "z", "y", "draught", "words"),
    [
        ([[0], [1]], [0, 1], 0.1, 1.5, "short of the draught"),
        ([[0], [1]], [0, 1], 0.1, 0, "above zero"),
        ([[0], [1]], [0, 1], 0, 1, "no volume"),
        ([[0]], [0, 1], 0.1, 1, "no volume"),
        ([[0], [1]], [0, 1], -0.1, 1, "one side"),
        ([[0], [1]], [0, 1], np.nan, 1, "finite"),
        (np.arange(9), np.arange(9), 0.1, 1, "by station"),
    ],
)
def test_tables_that_are_no_hull(x, z, y, draught, words):
    with pytest.raises(InputError, match=words):
        Hull.from_offsets(x, z, y, draught)


@pytest.fixture(scope="module")
def family():
    return HullFamily(wigley_hull())


def test_the_papers_optimum_saves_resistance_but_breaks_its_volume_limit(family):
    conditions = Conditions(Water(1000, 1.139e-6), form_factor=None)
    speeds = np.array([0.10, 0.15, 0.20, 0.25]) * np.sqrt(9.81 * 2)
    parent, optimum = family.parent, family.hull(PAPER_OPTIMUM)
    totals = [
        resistance_curve(hull, speeds, conditions).table.total_resistance_n for hull in (parent, optimum)
    ]
    assert np.dot(totals, [0.1, 0.2, 0.5, 0.2]) == pytest.approx([1.277, 1.153], abs=6e-4)
    assert optimum.volume_m3 / parent.volume_m3 - 1 == pytest.approx(-0.042, abs=5e-4)


def test_a_design_has_the_offsets_of_the_papers_formula(family):
    hull = family.hull(PAPER_OPTIMUM)
    u, v = np.abs(hull.x_m) / 1.02, 1 - hull.z_m / 0.103
    terms = [
        np.sin(np.pi * u ** (m + 2)) * np.sin(np.pi * v ** (n + 2)) for m in (1, 2, 3) for n in (1, 2, 3)
    ]
    expected = 0.239 / 2 * (1 - u**2) * (1 - v**2) * (1 - PAPER_OPTIMUM[3:] @ terms)
    np.testing.assert_allclose(hull.half_breadth_m, expected, atol=1e-12)


@pytest.mark.parametrize("spacing", [0.0, 0.6])
def test_the_quadratic_form_agrees_with_integrating_each_hull(spacing):
    family = HullFamily(wigley_hull(), spacing)
    designs = np.random.default_rng(0).uniform(
        [1.6, 0.16, 0.1, *[0] * 9], [2.4, 0.24, 0.15, *[0.1] * 9], (4, 12)
    )
    curves = [
        resistance_curve(family.hull(design), 0.2 * np.sqrt(9.81 * design[0]), Conditions(spacing_m=spacing))
        for design in designs
    ]
    expected = [curve.table.cw[0] for curve in curves]
    np.testing.assert_allclose(family.wave_coefficients(designs, 0.2), expected, rtol=3e-4)


def test_crossed_sides_are_noticed():
    assert least_breadth_factor(np.full(12, 0.2)) < 0 < least_breadth_factor(PAPER_OPTIMUM)
