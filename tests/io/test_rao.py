import numpy as np
import pandas as pd
import pytest

from ferrylab.errors import InputError
from ferrylab.io.options import ReadOptions
from ferrylab.io.reader import detect_kind, read_table
from ferrylab.io.tables.checks import split_good_rows
from ferrylab.sample import SAMPLE_DATA

LENGTH, SPEED = 4.0, 2.0
WAVELENGTH = np.array([3.0, 4.0, 6.0, 8.0])
K = 2 * np.pi / WAVELENGTH
OMEGA = np.sqrt(9.81 * K)
MET = OMEGA + K * SPEED
PITCH, PHASE = np.array([0.3, 1.2, 1.1, 0.8]), np.array([120.0, -170, -120, -100])

FREQUENCIES = {
    "encounter_frequency_rad_s": MET,
    "Encounter frequency (Hz)": MET / (2 * np.pi),
    "encounter_period_s": 2 * np.pi / MET,
    "wave_frequency_rad_s": OMEGA,
    "Wave period [s]": 2 * np.pi / OMEGA,
    "Wavelength (ft)": WAVELENGTH / 0.3048,
    "λ/L": WAVELENGTH / LENGTH,
}
PITCHES = {
    "rad/m": PITCH,
    "deg/m": np.degrees(PITCH),
    "slope": PITCH / K,
    "2pi/L": PITCH * LENGTH / (2 * np.pi),
}


@pytest.fixture
def read(tmp_path):
    def write_and_read(columns, **constants):
        path = tmp_path / "tests.csv"
        pd.DataFrame(columns).to_csv(path, index=False, encoding="utf-8")
        constants = {"lpp_m": LENGTH, "speed_m_s": SPEED} | constants
        options = ReadOptions(constants={name: value for name, value in constants.items() if value})
        assert detect_kind(path, options) == "rao"
        return split_good_rows(read_table(path, "rao", options))

    return write_and_read


def assert_is_the_curve(table):
    assert not table.problems
    assert set(table.frame["amplitude_unit"]) == {"rad/m"}
    found = table.frame[["encounter_frequency_rad_s", "amplitude", "phase_deg"]].to_numpy().T
    assert found == pytest.approx(np.array([MET, PITCH, PHASE]))


@pytest.mark.parametrize("header", FREQUENCIES)
def test_every_form_of_frequency(read, header):
    assert_is_the_curve(
        read({header: FREQUENCIES[header], "pitch_over_wave_slope": PITCH / K, "pitch_phase_deg": PHASE})
    )


@pytest.mark.parametrize("unit", PITCHES)
def test_every_unit_of_pitch_wherever_it_is_declared(read, unit):
    wide = {"encounter_frequency_rad_s": MET, "pitch_phase_deg": PHASE}
    long = {"motion": "Pitch", "encounter_frequency_rad_s": MET, "phase_deg": PHASE}
    assert_is_the_curve(read({**wide, f"Pitch ({unit})": PITCHES[unit]}))
    assert_is_the_curve(read({**wide, "pitch": PITCHES[unit]}, amplitude_unit=unit))
    assert_is_the_curve(read({**long, "amplitude": PITCHES[unit], "amplitude_unit": unit}))
    assert_is_the_curve(read({**long, f"amplitude ({unit})": PITCHES[unit]}))


def test_the_other_signs_and_whole_turns(read):
    columns = {"encounter_frequency_rad_s": MET, "pitch_deg_m": np.degrees(PITCH)}
    assert_is_the_curve(read({**columns, "pitch_phase_deg": 360 - PHASE}, phase_sign="lag positive"))
    assert_is_the_curve(read({**columns, "pitch_phase_deg": PHASE + 180}, pitch_positive="bow up"))


def test_a_unit_for_pitch_leaves_heave_alone(read):
    columns = {"motion": ["heave", "pitch"], "encounter_frequency_rad_s": 5.0, "amplitude": [0.9, 180]}
    assert read(columns, amplitude_unit="deg/m").frame["amplitude"].tolist() == pytest.approx([0.9, np.pi])


@pytest.mark.parametrize(
    ("columns", "constants", "message"),
    [
        (
            {"λ/L": [1.0], "heave": 1.0, "pitch": 1.0},
            {},
            r"tests.csv, row 2, column pitch: its unit is not declared",
        ),
        ({"λ/L": [1.0], "pitch (deg)": 1.0}, {}, "'deg' is not a unit of response per wave amplitude"),
        ({"λ/L": [1.0], "heave": 1.0}, {"lpp_m": None}, "needs the hull's length.*--length"),
        ({"wave_period_s": [1.0], "heave": 1.0}, {"speed_m_s": None}, "needs the speed"),
        ({"encounter_period_s": [1.0], "pitch_over_wave_slope": 1.0}, {"speed_m_s": None}, "needs the speed"),
        ({"encounter_period_s": [1.0], "amplitude": 1.0}, {}, "missing column motion"),
    ],
)
def test_what_cannot_be_converted_is_refused(read, columns, constants, message):
    with pytest.raises(InputError, match=message):
        read(columns, **constants)


def test_each_row_is_used_or_listed_once(read):
    table = read(
        {
            "λ/L": [1.0, 1.1, None, -1.0, 1.4, 1.5, 1.6],
            "speed_m_s": [2, 2, 2, 2, 2, 2, None],
            "heave": [0.5, None, 0.5, 0.5, "broken", None, 0.5],
            "pitch_over_wave_slope": [1.0, 1.0, 1.0, 1.0, 1.0, None, 1.0],
        },
        speed_m_s=None,
    )
    assert table.frame[["source_row", "motion"]].to_numpy().tolist() == [
        [2, "heave"],
        [2, "pitch"],
        [3, "pitch"],
    ]
    assert [(problem.row, problem.column) for problem in table.problems] == [
        (4, "wavelength_over_length"),
        (5, "wavelength_over_length"),
        (6, "heave_over_wave_amplitude"),
        (7, "amplitude"),
        (8, "speed_m_s"),
    ]


@pytest.mark.parametrize("file", ["delft372_head_waves.csv", "wigley3_head_waves.csv"])
def test_both_sample_hulls_follow_the_slope_of_their_longest_wave(file):
    frame = read_table(SAMPLE_DATA / file, "rao", ReadOptions(constants={"lpp_m": 3.0})).frame
    slowest = frame[(frame["motion"] == "pitch") & (frame["froude_length"] == frame["froude_length"].min())]
    longest = slowest.loc[slowest["wavelength_over_length"].idxmax()]
    assert longest["amplitude"] == pytest.approx(
        2 * np.pi / (3 * longest["wavelength_over_length"]), rel=0.25
    )
    assert longest["phase_deg"] == pytest.approx(-90, abs=20)
