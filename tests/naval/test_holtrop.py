"""Holtrop's method and the B-series against their printed figures."""

from dataclasses import replace

import holtrop_examples as printed
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from ferrylab.naval.hull.body import Hull
from ferrylab.naval.propulsion.drive import Load, best_propeller, drive
from ferrylab.naval.propulsion.factors import rotative_efficiency
from ferrylab.naval.propulsion.wageningen import Propeller
from ferrylab.naval.resistance import holtrop
from ferrylab.naval.resistance.holtrop import holtrop_resistance
from ferrylab.naval.resistance.measured_form import form_of


def load_of(form, screws, speed, year=1984):
    return Load(
        form, screws, speed, holtrop_resistance(form, speed, printed.WATER, year), printed.WATER, year
    )


def test_the_resistance_of_1982():
    parts = load_of(printed.SHIP_1982, 1, printed.SPEED_1982_M_S, 1982).resistance
    kilonewtons = np.array([parts.friction, parts.wave, parts.allowance, parts.total]) / 1000
    assert kilonewtons == pytest.approx([869.63, 557.11, 221.98, printed.TOTAL_1982_KN], rel=1e-3)
    assert [parts.appendages, parts.bulb, parts.transom] == pytest.approx([8830, 49, 0], rel=0.01)
    assert 1 + holtrop.form_factor(printed.SHIP_1982, 1982) == pytest.approx(1.156, abs=1e-3)
    assert holtrop.entrance_angle_deg(printed.SHIP_1982) == pytest.approx(12.08, abs=0.01)


def test_the_shaft_power_of_1982():
    load = load_of(printed.SHIP_1982, 1, printed.SPEED_1982_M_S, 1982)
    best = best_propeller(load, 8.0)

    def at(pitch):
        return drive(load, replace(best, pitch_ratio=pitch))

    found = at(brentq(lambda pitch: at(pitch).revolutions_hz - printed.REVOLUTIONS_1982_HZ, 0.5, 1.4))
    assert [found.wake, found.thrust_deduction] == pytest.approx([0.2584, 0.1747], abs=5e-4)
    assert best.drag_relief == pytest.approx(0.000956, rel=0.01)
    assert rotative_efficiency(load.form, 1, 1, best.area_ratio) == pytest.approx(0.9931, abs=2e-4)
    assert found.shaft_power_kw == pytest.approx(printed.SHAFT_1982_KW, rel=0.015)
    assert drive(load, best).shaft_power_kw == pytest.approx(printed.SHAFT_1982_KW, rel=0.015)


def test_the_example_of_1984():
    load = load_of(printed.SHIP_1984, 2, printed.SPEEDS_1984_M_S)
    assert load.resistance.wave / 1000 == pytest.approx(printed.WAVES_1984_KN, abs=0.6)
    assert load.resistance.total / 1000 == pytest.approx(printed.TOTALS_1984_KN, rel=2e-3)
    behind = load.behind(3.231)
    assert [behind.wake[2], behind.thrust_deduction] == pytest.approx([0.039, 0.054], abs=1e-3)
    assert rotative_efficiency(load.form, 2, 1.136, 0.76) == pytest.approx(0.980, abs=1e-3)


def test_the_two_years_nearly_agree_on_a_single_screw():
    old, new = (load_of(printed.SHIP_1982, 1, printed.SPEED_1982_M_S, year) for year in (1982, 1984))
    assert new.resistance.wave == pytest.approx(553.8e3, rel=1e-3)
    assert np.array(new.behind(8.0)) == pytest.approx(np.array(old.behind(8.0)), abs=0.03)


def test_the_wave_resistance_has_no_step_between_its_bands():
    speeds = np.sqrt(9.81 * 50) * np.linspace(0.38, 0.58, 2001)
    assert np.abs(np.diff(np.log(holtrop_resistance(printed.SHIP_1984, speeds).wave))).max() < 0.005


@pytest.mark.parametrize(
    ("case", "thrust", "torque"),
    [
        ((0, 1, 0.7, 4), 0.45474, 0.067538),
        ((0.5, 1, 0.55, 4), 0.26525, 0.041784),
        ((0.9, 1.2, 0.75, 5), 0.19530, 0.040184),
    ],
)
def test_the_series(case, thrust, torque):
    propeller = Propeller(1.0, *case[1:], full_scale=False)
    assert propeller.thrust_coefficient(case[0]) == pytest.approx(thrust, abs=1e-5)
    assert propeller.torque_coefficient(case[0]) == pytest.approx(torque, abs=1e-6)


@given(st.floats(0.5, 1.4), st.floats(0.3, 1.05), st.floats(-2, 2))
def test_a_propeller_gives_the_thrust_asked_and_is_no_better_than_an_ideal_disc(pitch, area, power):
    propeller, load = Propeller(4.0, pitch, area), 10.0**power
    advance = propeller.advance_ratio(load * 1000 * 16, 1.0, 1000)
    assert propeller.thrust_coefficient(advance) == pytest.approx(load * advance**2)
    assert 0 < propeller.efficiency(advance) < 2 / (1 + np.sqrt(1 + 8 * load / np.pi))


@pytest.mark.parametrize("direction", [1, -1])
def test_the_figures_of_a_hull_are_measured_whichever_way_it_points(direction):
    """A transom stern of 0.2 B·T, and box sections whose breadth falls as a parabola to the bow."""
    x, height = np.linspace(0, 100, 41)[:, None], np.linspace(0, 1, 5)
    depth = np.minimum(1 + x / 10, 5)
    half = 8 * (1 - np.clip(x / 50 - 1, 0, 1) ** 2)
    form = form_of(Hull.from_offsets(direction * x, 5 - depth * (1 - height), half, 5, smooth=False))
    volume = 16 * (120 + 50 + 5 * 100 / 3)
    centre = 16 * (800 + 64000 / 30 + 50 * 45 + 500 / 3 * 68.75) / volume
    found = [form.length_m, form.volume_m3, form.waterplane_coefficient, form.transom_area_m2]
    assert found == pytest.approx([100, volume, 5 / 6, 16], rel=0.01)
    assert (form.bulb_area_m2, form.lcb_pct) == pytest.approx((0, centre - 50), abs=0.1)
