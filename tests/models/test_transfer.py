import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from ferrylab.errors import InputError
from ferrylab.formula import Formula, column
from ferrylab.models.transfer.function import TransferFunction
from ferrylab.models.transfer.printed import PRINTED, printed_at_length
from ferrylab.models.transfer.response import Condition, Response, load_responses, save_responses
from ferrylab.naval.motions.waves import wave_frequency, wave_number

FREQUENCY = np.linspace(0.3, 2.5, 25)
HEAVE = Response(Condition("ferry", 110.0, 0.47, 15.4), PRINTED["heave"], (0.3, 2.5), "m/m")


def test_the_printed_functions_have_their_known_poles_and_long_wave_limits():
    upper = PRINTED["heave"].poles[1::2]
    assert upper == pytest.approx([-10.49 + 0.68j, -0.77 + 0.78j, -0.37 + 1.46j], abs=0.01)
    assert (PRINTED["heave"](0), PRINTED["pitch"](0)) == (1, 0)
    assert np.angle(PRINTED["pitch"](1e-4), deg=True) == pytest.approx(-90, abs=0.1)


def test_the_printed_pitch_follows_the_wave_slope_when_read_as_degrees_a_metre():
    slope = wave_number(wave_frequency(0.9, 15.43))
    assert abs(printed_at_length("pitch", 110)(0.9)) == pytest.approx(slope, rel=0.2)


@pytest.mark.parametrize("function", PRINTED.values())
def test_scipy_and_the_formula_give_the_same_response(function):
    response = signal.freqresp(function.to_scipy(), FREQUENCY)[1]
    amplitude, phase = (
        Formula.of(part)(pd.DataFrame({"w": FREQUENCY})) for part in function.amplitude_and_phase(column("w"))
    )
    assert function(FREQUENCY) == pytest.approx(response)
    assert amplitude * np.exp(1j * np.radians(phase)) == pytest.approx(response)


@given(st.floats(0.01, 100))
def test_scaling_follows_froude(ratio):
    slower = FREQUENCY / np.sqrt(ratio)
    assert PRINTED["heave"].scaled(ratio)(slower) == pytest.approx(PRINTED["heave"](FREQUENCY))
    assert PRINTED["pitch"].scaled(ratio)(slower) * ratio == pytest.approx(PRINTED["pitch"](FREQUENCY))
    assert PRINTED["heave"].scaled(ratio)(0) == 1


def test_a_function_describes_itself():
    text = TransferFunction("pitch", (-2.0, 1.0, 0.0), (1.0, 2.0, 5.0)).describe()
    assert "- 2 s^2 + s\n" in text
    assert "s^2 + 2 s + 5" in text
    assert "poles: -1 ± 2j\nzeros: 0, 0.5" in text


def test_a_response_fades_only_above_the_measured_frequencies():
    assert HEAVE(FREQUENCY) == pytest.approx(PRINTED["heave"](FREQUENCY))
    assert HEAVE(5.0) == pytest.approx(PRINTED["heave"](2.5) / 8)


def test_scaling_needs_the_tested_length():
    with pytest.raises(InputError, match="length"):
        replace(HEAVE, condition=Condition("ferry")).scaled_to(100)


def test_responses_survive_their_file_and_a_newer_one_is_refused(tmp_path):
    path = tmp_path / "functions.json"
    save_responses(path, [HEAVE])
    assert load_responses(path) == [HEAVE]
    path.write_text(json.dumps({"format_version": 99, "functions": []}), encoding="utf-8")
    with pytest.raises(InputError, match="newer"):
        load_responses(path)
