import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from tested_hulls import hull_in, wigley3

from ferrylab.errors import InputError
from ferrylab.naval.froude import unit_speed_m_s
from ferrylab.naval.hull.body import Hull
from ferrylab.naval.motions.sections import HeavingSections, panelled
from ferrylab.naval.motions.strip import StripTheory
from ferrylab.naval.motions.waves import frequency_of_wavelength, wave_number
from ferrylab.naval.shallow_water.tuck import SlenderBody

WIGLEY = StripTheory.of(wigley3(), kg_m=0.17)
BULBOUS = hull_in("container_ship_offsets.csv", 0.18)
CONTAINER_SHIP = StripTheory.of(BULBOUS)


def per_slope(theory, froude, wavelengths, heading=180):
    frequency = frequency_of_wavelength(theory.length_m * np.array(wavelengths))
    found = theory.motions(froude * unit_speed_m_s(theory.length_m), frequency, heading)
    return np.array([found.heave, found.pitch_rad_m / wave_number(frequency)])


def test_the_semicircle_agrees_with_ursells_multipoles_through_its_irregular_frequency():
    outline = -1j * np.exp(1j * np.linspace(0, np.pi / 2, 65))
    masses = HeavingSections.solve(panelled(outline[None])).masses([0.25, 0.75, 1.25, 1.82, 2, 3])[:, 0]
    assert masses.real / (np.pi / 2) == pytest.approx(
        [0.8780, 0.5968, 0.6323, 0.7056, 0.7266, 0.8134], rel=5e-3
    )
    assert -masses.imag / (np.pi / 2) == pytest.approx(
        [1.2447, 0.5591, 0.2870, 0.1468, 0.1208, 0.0461], rel=5e-3
    )


def test_a_wide_box_has_no_irregular_frequency():
    outline = np.concatenate([np.linspace(0, 2, 41)[:-1] - 1j, 2 + 1j * np.linspace(-1, 0, 21)])
    masses = HeavingSections.solve(panelled(outline[None])).masses(np.linspace(0.8, 5, 80))[:, 0]
    assert (np.diff(masses.real) > 0).all()
    assert (np.diff(masses.imag) > -2e-4).all()


def test_wigley_iii_agrees_with_an_independent_program():
    found = per_slope(WIGLEY, 0.3, [1, 1.25, 2])
    assert np.abs(found) == pytest.approx(np.array([[1.213, 1.404, 1.021], [1.116, 1.587, 1.228]]), rel=5e-3)
    assert np.angle(found, deg=True) == pytest.approx(np.array([[-90, -17, -2], [158, -140, -103]]), abs=1)


@given(st.floats(0, 0.4), st.floats(90, 180))
def test_a_ship_rides_long_waves(froude, heading):
    heave, pitch = per_slope(CONTAINER_SHIP, froude, [3000], heading)[:, 0]
    assert heave == pytest.approx(1, abs=0.01)
    assert pitch == pytest.approx(1j * np.cos(np.radians(heading)), abs=0.04)


@pytest.mark.parametrize(("heading", "mirrored"), [(90, 270), (150, 210), (120, -120)])
def test_waves_from_port_and_starboard_move_a_ship_alike(heading, mirrored):
    port, starboard = (per_slope(CONTAINER_SHIP, 0.2, [0.3, 1], angle) for angle in (heading, mirrored))
    assert starboard == pytest.approx(port)


def test_a_symmetric_hull_at_rest_does_not_pitch_in_beam_seas():
    assert np.abs(per_slope(WIGLEY, 0, [0.3, 1, 2], 90)[1]).max() < 1e-6


def test_a_catamaran_does_not_heave_with_a_crest_on_one_hull_and_a_trough_on_the_other():
    twin = StripTheory.of(wigley3(), kg_m=0.17, spacing_m=0.9)
    assert (
        abs(per_slope(twin, 0.3, [0.6], 90)[0, 0]) < 1e-9 < 0.5 < abs(per_slope(WIGLEY, 0.3, [0.6], 90)[0, 0])
    )
    assert per_slope(twin, 0.3, [1.2]) == pytest.approx(per_slope(WIGLEY, 0.3, [1.2]))


def test_a_hull_with_a_bulb_has_converged_and_obeys_froudes_law():
    waves = np.geomspace(0.15, 3, 30)
    finer = StripTheory.of(
        BULBOUS.scaled(50 * BULBOUS.length_m, 50 * BULBOUS.beam_m, 9), strips=32, panels=14
    )
    assert per_slope(CONTAINER_SHIP, 0.25, waves) == pytest.approx(per_slope(finer, 0.25, waves), abs=0.02)


def test_following_seas_and_a_toppling_hull_are_refused():
    with pytest.raises(InputError, match="abaft the beam"):
        WIGLEY.motions(1, 4, 45)
    with pytest.raises(InputError, match="unstable"):
        StripTheory.of(wigley3(), kg_m=170)


def test_x_may_run_either_way():
    mirrored = Hull.from_offsets(7 - BULBOUS.x_m, BULBOUS.z_m, BULBOUS.half_breadth_m, 0.18)
    expected = per_slope(CONTAINER_SHIP, 0.25, [0.8, 1.2])
    assert per_slope(StripTheory.of(mirrored), 0.25, [0.8, 1.2]) == pytest.approx(expected, rel=1e-3)
    ends = SlenderBody.of(mirrored).open_water_coefficients
    assert ends == pytest.approx(SlenderBody.of(BULBOUS).open_water_coefficients) and ends[0] > ends[1]
