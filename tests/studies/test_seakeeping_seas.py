from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from ferrylab.design.comfort import ShipResponses, comfort_of
from ferrylab.errors import InputError
from ferrylab.models.transfer.printed import printed_at_length
from ferrylab.models.transfer.response import Condition, Response, save_responses
from ferrylab.naval.motions.waves import SeaState, encounter_frequency, wave_number
from ferrylab.naval.record.signals import Channel, Record
from ferrylab.released.retired import assess_comfort
from ferrylab.studies.seakeeping.series import compare_with_record, simulate_regular, simulate_sea

SPEED = 0.47 * np.sqrt(9.81 * 110)
CONDITION = Condition("Ferry", 110.0, 0.47, SPEED)
HEAVE, PITCH = (
    Response(CONDITION, printed_at_length(motion, 110), (0.3, 2.5), unit)
    for motion, unit in (("heave", "m/m"), ("pitch", "rad/m"))
)
FERRY = ShipResponses(CONDITION, HEAVE, PITCH)


def accelerations(comfort):
    return comfort.table.set_index("position")["rms_acceleration_m_s2"]


def integrated(response, time_s, wave_m):
    return signal.lsim(response.function.to_scipy(), wave_m, time_s)[1]


@pytest.mark.parametrize("state", [4, 5, 6])
def test_simulated_and_spectral_rms_agree(state):
    series, spectral = simulate_sea(FERRY, state), accelerations(comfort_of(FERRY, [state]))
    for position, x_m in (("stern", -55), ("centre", 0), ("bow", 55)):
        deck = series["heave_m"] - x_m * series["pitch_rad"]
        differenced = np.diff(deck, 2) / series["time_s"][1] ** 2
        assert differenced.std() == pytest.approx(spectral[position], rel=0.01)
        assert series[f"acceleration_{position}_m_s2"].std() == pytest.approx(spectral[position], rel=0.005)


def test_a_regular_wave_settles_to_what_integrating_the_equations_gives():
    series = simulate_regular(FERRY, 2.0, 9.0)
    assert series["wave_m"].max() == 1
    for name, response in (("heave_m", HEAVE), ("pitch_rad", PITCH)):
        settled = integrated(response, series["time_s"], series["wave_m"])[-200:]
        assert series[name][-200:].to_numpy() == pytest.approx(settled, abs=0.01 * settled.max())


def test_comfort_scales_by_froude():
    model = comfort_of(FERRY.scaled_to(110 / 25), [SeaState(3.25 / 25, 9.7 / 5)])
    assert accelerations(model).to_numpy() == pytest.approx(accelerations(comfort_of(FERRY, [5])).to_numpy())


def test_a_sea_outside_the_measured_frequencies_is_warned_of():
    assert comfort_of(FERRY, [SeaState(2, 12)]).warnings == []
    short = comfort_of(FERRY, [SeaState(1, 4)])
    assert "outside the measured frequencies" in short.warnings[0]
    assert not short.in_domain


def test_without_phases_the_ends_get_an_upper_bound():
    unphased = comfort_of(replace(FERRY, pitch=replace(PITCH, has_phase=False)), [4])
    assert (accelerations(unphased) >= accelerations(comfort_of(FERRY, [4])) - 1e-12).all()
    assert "upper bounds" in unphased.warnings[-1]


def test_without_pitch_only_the_centre_is_given():
    comfort = comfort_of(replace(FERRY, pitch=None), [4])
    assert comfort.table["position"].tolist() == ["centre"]
    assert "without pitch" in comfort.warnings[-1]


def test_a_concept_is_scaled_from_the_model_and_told_when_its_speed_was_not_tested(tmp_path):
    path = tmp_path / "transfer_functions.json"
    save_responses(path, FERRY.scaled_to(4.4).responses)
    found = assess_comfort(path, "ferry", 110, SPEED, [6])
    assert accelerations(found).to_numpy() == pytest.approx(accelerations(comfort_of(FERRY, [6])).to_numpy())
    assert found.in_domain
    slow = assess_comfort(path, None, 110, SPEED / 2, [6])
    assert not slow.in_domain
    assert "Fr 0.47 (30 kn" in slow.warnings[0]
    with pytest.raises(InputError, match=r"no hull 'barge'\. It has Ferry"):
        assess_comfort(path, "barge", 110, SPEED)


def synthetic_record(gauge_ahead_m=0.0, heave_sign=1):
    time_s, frequency = np.arange(0, 300, 0.04), np.array([0.45, 0.58, 0.71])

    def wave(x_m):
        return np.cos(
            np.outer(time_s, encounter_frequency(frequency, SPEED)) + wave_number(frequency) * x_m
        ).sum(axis=1)

    channels = (
        Channel("probe", "m", "wave", wave(gauge_ahead_m) + 0.3),
        Channel("heave", "m", "heave", heave_sign * integrated(HEAVE, time_s, wave(0)) - 0.1),
        Channel("pitch", "rad", "pitch", integrated(PITCH, time_s, wave(0))),
    )
    return Record("run.csv", time_s, channels)


@pytest.mark.parametrize("ahead_m", [0.0, 60.0])
def test_a_record_of_the_same_ship_agrees(ahead_m):
    comparison = compare_with_record(FERRY, synthetic_record(ahead_m), gauge_ahead_m=ahead_m)
    assert comparison.table["motion"].tolist() == ["heave", "pitch"]
    assert (comparison.table["relative_error"] < 0.02).all()
    assert comparison.warnings == []


def test_a_record_with_heave_upside_down_or_at_another_scale_is_warned_of():
    assert "heave runs against" in compare_with_record(FERRY, synthetic_record(heave_sign=-1)).warnings[0]
    assert "same scale" in compare_with_record(FERRY.scaled_to(1), synthetic_record()).warnings[-1]
