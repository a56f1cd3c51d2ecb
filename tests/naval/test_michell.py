import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import simpson

from ferrylab.errors import InputError
from ferrylab.naval.constants import FRESH_WATER
from ferrylab.naval.hull.body import Hull
from ferrylab.naval.hull.wigley import wigley_half_breadth_m, wigley_hull
from ferrylab.naval.resistance.curve import Conditions, resistance_curve
from ferrylab.naval.resistance.friction import ittc57_friction
from ferrylab.naval.resistance.michell import wave_resistance_n

FROUDES = np.array([0.10, 0.15, 0.20, 0.25, 0.30, 0.35, 0.40, 0.45, 0.50, 1.00])
WIGLEY_CW = 1e-3 * np.array(
    [0.09997, 0.36169, 0.88756, 1.06392, 2.14167, 1.24792, 2.73393, 4.15426, 4.51725, 1.83636]
)
UNIT_SPEED = np.sqrt(9.81 * 2)


def wigley(x, z):
    return Hull.from_offsets(x, z, wigley_half_breadth_m(x, z, 2, 0.2, 0.125), 0.125)


def wall_sided(x, half_breadths, **options):
    column = np.array(half_breadths, dtype=float)[:, None]
    return Hull.from_offsets(np.array(x)[:, None], [0, 0.1], column, 0.1, **options)


def by_brute_force(lengthwise, speed, spacing=0.0):
    """A wall-sided hull 0.1 m deep, from the closed form of its lengthwise integral."""
    k0, tangent = 9.81 / speed**2, np.linspace(0, 300, 300_001)
    secant = np.hypot(1, tangent)
    amplitude = lengthwise(k0 * secant) * -np.expm1(-0.1 * k0 * secant**2) / (k0 * secant**2)
    pair = 4 * np.cos(k0 * spacing * secant * tangent / 2) ** 2 if spacing else 1
    return 4000 * 9.81 * k0 / np.pi * simpson(pair * secant * np.abs(amplitude) ** 2, x=tangent)


def ramp(k, start, end, slope):
    return slope * (np.exp(1j * k * end) - np.exp(1j * k * start)) / (1j * k)


def test_wigley_table_gives_the_reference_coefficients():
    hull = wigley(np.linspace(-1, 1, 41)[:, None], np.linspace(0, 0.125, 11))
    table = resistance_curve(hull, FROUDES * UNIT_SPEED).table
    np.testing.assert_allclose(table.cw, WIGLEY_CW, rtol=1e-4)
    assert table.wave_error_pct.max() < 0.01
    assert hull.wetted_area_m2 == pytest.approx(0.148791 * 4, rel=5e-5)
    assert hull.volume_m3 == pytest.approx(4 / 9 * 2 * 0.2 * 0.125)


@given(st.integers(0, 10_000), st.floats(-500, 500), st.floats(-9, -0.001), st.sampled_from([-1, 1]))
def test_spacing_origin_direction_and_order_of_the_points_do_not_matter(seed, x0, z0, direction):
    random = np.random.default_rng(seed)

    def uneven(count):
        return np.cumsum([0, *(steps := random.uniform(1, 4, count))]) / steps.sum()

    x = np.repeat(2 * uneven(12) - 1, 6)
    z = 0.125 * np.concatenate([uneven(5) for _ in range(13)])
    y, order = wigley_half_breadth_m(x, z, 2, 0.2, 0.125), random.permutation(len(x))
    hull = Hull.from_offsets(direction * x[order] + x0, z[order] + z0, np.abs(y[order]), 0.125)
    speeds = FROUDES[[0, 4]] * UNIT_SPEED
    cw = wave_resistance_n(hull, speeds, 2.0) / (speeds**2 * 0.148791 * 4)
    np.testing.assert_allclose(cw, WIGLEY_CW[[0, 4]], rtol=1e-4)


@pytest.mark.parametrize("spacing", [0.0, 0.5])
@pytest.mark.parametrize("speed", [0.9, 2.5])
def test_wedges_on_a_parallel_body_match_the_closed_form(speed, spacing):
    hull = wall_sided([0, 0.4, 1.6, 2], [0, 0.1, 0.1, 0])
    exact = by_brute_force(lambda k: ramp(k, 0, 0.4, 0.25) + ramp(k, 1.6, 2, -0.25), speed, spacing)
    assert wave_resistance_n(hull, speed, 1000, spacing) == pytest.approx(exact, rel=5e-4)


@pytest.mark.parametrize("closed", [False, True])
def test_a_transom_is_open_or_closed_whichever_way_x_runs(closed):
    exact = by_brute_force(lambda k: ramp(k, 1, 2, -0.1) + 0.1 * closed, 1.8)
    for x in ([0, 1, 2], [2, 1, 0]):
        hull = wall_sided(x, [0.1, 0.1, 0], closed_transom=closed)
        assert wave_resistance_n(hull, 1.8, 1000) == pytest.approx(exact, rel=1e-3)


def test_a_box_has_a_closed_bow_and_a_dry_stern():
    box = wall_sided([0, 2], [0.1, 0.1])
    assert box.volume_m3 == pytest.approx(0.04)
    assert box.wetted_area_m2 == pytest.approx(2 * 0.4 + 0.02)
    assert wave_resistance_n(box, 1.5, 1000) == pytest.approx(by_brute_force(lambda k: 0.1, 1.5), rel=1e-3)


def test_hulls_far_apart_do_not_interfere():
    single, pair = (wave_resistance_n(wigley_hull(), 1.5, 1000, spacing) for spacing in (0, 10))
    assert pair == pytest.approx(2 * single, rel=1e-3)


def test_resistance_scales_by_froudes_law_and_with_the_square_of_the_beam():
    model, ship = wigley_hull(), wigley_hull().scaled(100, 20, 6.25)
    expected = 4 * 50**3 * wave_resistance_n(model, 1.3, 1000)
    assert wave_resistance_n(ship, 1.3 * 50**0.5, 1000) == pytest.approx(expected, rel=1e-9)


def test_the_error_estimate_covers_the_error_of_a_coarse_table():
    def table(stations, heights):
        x, d = np.linspace(-1, 1, stations)[:, None], np.linspace(0, 1, heights)
        y = (1 - d**2) * (1 - x**2) * (1 + 0.2 * x**2) + d**2 * (1 - d**8) * (1 - x**2) ** 4
        return resistance_curve(
            Hull.from_offsets(x, 0.125 * (1 - d), 0.1 * y, 0.125), FROUDES * UNIT_SPEED
        ).table

    coarse, fine = table(21, 11), table(121, 61)
    error_pct = 100 * abs(coarse.wave_resistance_n / fine.wave_resistance_n - 1)
    assert (error_pct < coarse.wave_error_pct).all()
    assert coarse.wave_error_pct.max() < 2


def test_wigley_theory_follows_the_tokyo_measurements(realfiles):
    froude, measured = pd.read_csv(realfiles / "wigley_cw_fixed.csv", comment="#", header=None).to_numpy().T
    cw = resistance_curve(wigley_hull(), froude * UNIT_SPEED).table.cw.to_numpy()
    assert np.corrcoef(cw, measured)[0, 1] > 0.9
    assert np.abs(cw - measured).mean() < 0.35e-3
    hump = np.abs(froude - 0.316).argmin()
    assert (cw[hump], measured[hump]) == pytest.approx((1.83e-3, 1.53e-3), abs=0.01e-3)


def test_friction_line():
    np.testing.assert_allclose(ittc57_friction([1e7, 1e9]), [0.003, 0.00153061], rtol=1e-5)


def test_the_parts_of_the_total():
    row = resistance_curve(wigley_hull(), 2.0, Conditions(FRESH_WATER, form_factor=0.2)).table.iloc[0]
    friction = 999.1026 * 2 * 0.595164 * 0.075 / (np.log10(4 / 1.1386e-6) - 2) ** 2
    assert row.total_resistance_n - row.wave_resistance_n == pytest.approx(1.2 * friction, rel=1e-4)


@pytest.mark.parametrize(
    ("hull", "speed", "words"),
    [
        (wigley_hull(beam_m=0.4), 1.0, "too full"),
        (wall_sided([0, 1, 2], [0.1, 0.1, 0]), 1.0, "base drag"),
        (wigley_hull(), 0.05, "Reynolds"),
        (wigley_hull(2000, 200, 125), 30.0, "units"),
    ],
)
def test_warnings(hull, speed, words):
    assert any(words in warning for warning in resistance_curve(hull, speed).warnings)


def test_a_thin_hull_gets_no_warning():
    assert resistance_curve(wigley_hull(), [1.0, 2.0]).warnings == []


@pytest.mark.parametrize("speed", [0.0, -1.0, np.nan, 100.0])
def test_speeds_out_of_range_are_refused(speed):
    with pytest.raises(InputError, match="Froude number"):
        resistance_curve(wigley_hull(), speed)
