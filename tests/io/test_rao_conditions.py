from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ferrylab.errors import InputError
from ferrylab.io.options import ReadOptions
from ferrylab.io.reader import merge_tables, read_table
from ferrylab.io.tables.checks import split_good_rows
from ferrylab.sample import SAMPLE_DATA
from ferrylab.studies.seakeeping.curves import split_curves

CASE = Path(__file__).parents[1] / "cases" / "responses" / "two_headings.csv"
HEADING, HEAVE, PITCH = "heading [deg]", "heave_over_wave_amplitude", "pitch_over_wave_slope"
BOTH = pd.read_csv(CASE)
IS_FIRST = BOTH[HEADING] == 180
PLAIN = BOTH.drop(columns=HEADING)


@pytest.fixture
def read(tmp_path):
    def run(frame, name="tank.csv", origin="measured", **constants):
        frame.to_csv(tmp_path / name, index=False)
        options = ReadOptions(constants={"lpp_m": 3, "hull": "A", **constants}, origin=origin)
        return split_good_rows(read_table(tmp_path / name, "rao", options))

    return run


def curves(table):
    return split_curves(table.frame, table.origins)


@pytest.mark.slow
def test_only_the_head_seas_make_passengers_sick(cli):
    answer = cli("fit-rao", CASE, "--length", 3, "--ship-length", 100, "--sea-states", 4, "--format", "json")
    assert pytest.approx(29.6, abs=0.3) in [row["msi_pct"] for row in answer.rows]
    assert "13 row(s) at 150° are left out" in answer.err


@pytest.mark.parametrize(
    ("first", "second", "constants"),
    [(180, 150, {}), (-180, 210, {}), (0, 30, {"head_seas_deg": 0}), ("Head seas", "bow", {}), (180, 0, {})],
)
def test_head_seas_are_found_however_they_are_written(read, first, second, constants):
    heave, _ = curves(read(PLAIN.assign(heading=np.where(IS_FIRST, first, second)), **constants))
    assert sorted(heave.curve.amplitude) == sorted(BOTH[HEAVE][IS_FIRST])


@pytest.mark.parametrize("second", [30, 180])
def test_zero_for_head_seas_is_not_guessed(read, second):
    with pytest.raises(InputError, match="head_seas_deg=0"):
        read(PLAIN.assign(heading=np.where(IS_FIRST, 0, second)))


def test_the_encounter_frequency_follows_heading_and_depth(read):
    row = read(BOTH, water_depth_m=0.5).frame.iloc[-1]
    k, speed = 2 * np.pi / (1.977 * 3), 0.6 * np.sqrt(9.81 * 3)
    met = np.sqrt(9.81 * k * np.tanh(k * 0.5)) + k * speed * np.sqrt(3) / 2
    assert [row.encounter_frequency_rad_s, row.amplitude] == pytest.approx([met, 0.891 * k])


@pytest.mark.parametrize(
    ("column", "values", "names"),
    [
        ("Draft (mm)", (150, 170), ["A (draught 0.15 m)", "A (draught 0.17 m)"]),
        ("Load case", ("full", "ballast"), ["A (full)", "A (ballast)"]),
        ("water depth (m)", (5, 1), ["A (depth 5 m)", "A (depth 1 m)"]),
        ("wave_amplitude_m", (0.02, 0.05), ["A (wave amplitude 0.02 m)", "A (wave amplitude 0.05 m)"]),
        ("Draft (mm)", (150, 150.5), ["A"]),
    ],
)
def test_conditions_get_curves_of_their_own(read, column, values, names):
    found = curves(read(PLAIN.assign(**{column: np.where(IS_FIRST, *values)})))
    assert [measured.condition.hull for measured in found[::2]] == names


def test_an_unknown_column_that_parts_repeats_is_named(read):
    heave, _ = curves(read(PLAIN.assign(run=range(26), foil=np.where(IS_FIRST, "off", "on"))))
    assert "differ in foil (off, on)" in heave.warnings[0] and "40%" in heave.warnings[0]


def test_computed_and_measured_rows_are_no_repeats(read):
    table = merge_tables([read(PLAIN[IS_FIRST]), read(PLAIN[~IS_FIRST], "theory.csv", "computed")])
    assert [(c.condition.hull, c.origin) for c in curves(table)[::2]] == [
        ("A", "measured"),
        ("A (computed)", "computed"),
    ]


@pytest.mark.parametrize("column", [HEAVE, PITCH])
def test_a_wrong_unit_is_refused_or_warned_of(read, column):
    good = PLAIN[IS_FIRST]
    with pytest.raises(InputError, match="times the wave"):
        read(good.assign(**{column: good[column] * 57.3}))
    small = curves(read(good.assign(**{column: good[column] / 57.3})))
    assert sum("should tend to 1" in text for measured in small for text in measured.warnings) == 1


@pytest.mark.parametrize("name", ["delft372_head_waves.csv", "wigley3_head_waves.csv"])
def test_real_tests_are_neither_parted_nor_doubted(name):
    found = curves(read_table(SAMPLE_DATA / name, "rao", ReadOptions(constants={"lpp_m": 3})))
    assert len({measured.condition.hull for measured in found}) == 1
    assert not [text for measured in found for text in measured.warnings]


def test_a_code_for_no_data_is_no_phase(read):
    frame = PLAIN[IS_FIRST].reset_index(drop=True)
    frame.loc[3, "heave_phase_deg"] = -999
    assert [(problem.row, problem.value) for problem in read(frame).problems] == [(5, "-999")]


def test_phases_in_radians_are_not_taken_for_degrees(read):
    frame, phases = PLAIN[IS_FIRST], ["heave_phase_deg", "pitch_phase_deg"]
    radians = frame.assign(**np.radians((frame[phases] + 180) % 360 - 180))
    with pytest.raises(InputError, match="radians"):
        read(radians)
    declared = read(radians.rename(columns={name: name.replace("deg", "rad") for name in phases}))
    assert declared.frame["phase_deg"].tolist() == pytest.approx(read(frame).frame["phase_deg"].tolist())
