import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ferrylab.naval.motions import comfort, seaway, waves

STATE_5 = waves.SEA_STATES[5]


@pytest.mark.parametrize(
    ("peakedness", "density_at_peak", "height", "zero_crossing_ratio"),
    [(1.0, 1.45996, 3.2500, 0.7104), (3.3, 3.16699, 3.2539, 0.7774)],
)
def test_jonswap_has_its_known_peak_height_and_period(
    peakedness, density_at_peak, height, zero_crossing_ratio
):
    sea = waves.SeaState(3.25, 9.7, peakedness)
    at_rest = seaway.EncounteredSea.of(sea, 0.0)
    assert waves.jonswap(2 * np.pi / 9.7, sea) == pytest.approx(density_at_peak, rel=1e-5)
    assert 4 * at_rest.rms(1.0) == pytest.approx(height, rel=1e-4)
    period = 2 * np.pi * at_rest.rms(1.0) / at_rest.rms(at_rest.frequency_rad_s)
    assert period / 9.7 == pytest.approx(zero_crossing_ratio, rel=2e-3)


@given(st.floats(0.05, 20), st.floats(0, 30))
def test_a_wave_is_met_at_its_celerity_plus_the_speed_and_can_be_found_again(frequency, speed):
    length = 2 * np.pi / waves.wave_number(frequency)
    met = waves.encounter_frequency(frequency, speed)
    assert met == pytest.approx(2 * np.pi * (9.81 / frequency + speed) / length)
    assert waves.wave_frequency(met, speed) == pytest.approx(frequency)
    assert waves.frequency_of_wavelength(length) == pytest.approx(frequency)


@pytest.mark.parametrize(
    ("acceleration", "frequency", "incidence"),
    [(0.5, 1, 11.82), (1, 1, 33.30), (2, 1, 62.59), (1, 1.5, 27.04), (1, 2, 16.92), (0, 1, 0)],
)
def test_sickness_incidence(acceleration, frequency, incidence):
    assert comfort.sickness_incidence_pct(acceleration, frequency) == pytest.approx(incidence, abs=0.005)


def test_the_weighting_follows_the_iso_table():
    hertz = np.array([0.1, 0.16, 0.2, 0.25, 0.5, 1])
    table = [0.6951, 1.0060, 0.9920, 0.8543, 0.2239, 0.0235]
    assert comfort.sickness_weighting(2 * np.pi * hertz) == pytest.approx(table, abs=5e-5)


def test_two_hours_at_one_frequency():
    frequency = np.array([2 * np.pi * 0.16])
    ride = seaway.EncounteredSea(frequency, np.array([0.25])).ride(frequency**-2, 7200)
    assert ride["rms_acceleration_m_s2"] == pytest.approx(0.5)
    assert ride["msdv_m_s1_5"] == pytest.approx(42.68, abs=0.005)
    assert ride["vomiting_pct"] == pytest.approx(14.2, abs=0.05)
    assert ride["msi_pct"] == pytest.approx(
        comfort.sickness_incidence_pct(0.798 * 0.5, frequency[0]), rel=1e-3
    )


def test_the_energy_below_the_peak_of_a_pierson_moskowitz_sea_has_a_closed_form():
    met = seaway.EncounteredSea.of(waves.SeaState(2, 8, 1), 12.0)
    peak = waves.encounter_frequency(2 * np.pi / 8, 12.0)
    assert met.share_outside(peak, np.inf) == pytest.approx(np.exp(-1.25), abs=2e-3)


@pytest.mark.parametrize("speed", [0, 15])
def test_a_simulated_sea_has_its_significant_height(speed):
    assert 4 * seaway.irregular_wave(STATE_5, speed, 36_000, 0.05).std() == pytest.approx(3.25, rel=0.01)


def test_a_crest_reaches_the_ship_after_the_gauge_ahead():
    met = waves.encounter_frequency(waves.frequency_of_wavelength(100.0), 10.0)
    assert seaway.travel(met, 10.0, 25.0) == pytest.approx(-1j)
