"""Strip theory in the seakeeping study, and the correction that it hands to an assessment."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from studied_workspace import with_tank_models

from ferrylab.io.options import ReadOptions
from ferrylab.io.reader import read_table
from ferrylab.io.table import Problem
from ferrylab.models.transfer.correction import Correction
from ferrylab.naval.motions.waves import wave_frequency
from ferrylab.sample import SAMPLE_DATA, SAMPLE_FILES
from ferrylab.studies.seakeeping import theory
from ferrylab.studies.seakeeping.curves import split_curves

CONCEPTS = Path(__file__).parents[1] / "cases" / "concepts" / "concepts.yaml"
CATAMARAN = {"lpp_m": 75, "beam_m": 23.5, "draught_m": 3.75, "dwt_t": 400, "volume_m3": 1360}


def sample(name, kind):
    return read_table(SAMPLE_DATA / name, kind, ReadOptions(**SAMPLE_FILES[name]))


@pytest.fixture(scope="module")
def waves():
    return sample("wigley3_head_waves.csv", "rao").frame


@pytest.fixture(scope="module")
def lines():
    return sample("wigley3_offsets.csv", "offsets")


def mean_errors(waves, lines):
    (hull,), _ = theory.tested_hulls(split_curves(waves), lines)
    return pd.DataFrame(map(hull.errors, hull.curves)).mean()


def test_other_speeds_halve_the_theorys_error(waves, lines):
    errors = mean_errors(waves, lines)
    assert 0.15 < errors.theory_error < 0.2 and errors.corrected_error < 0.11


def test_the_ships_lines_serve_its_model_and_amplitudes_serve_without_phases(waves, lines):
    sizes = ["x_m", "z_m", "half_breadth_m", "draught_m"]
    ship = replace(lines, frame=lines.frame.assign(**{name: 40 * lines.frame[name] for name in sizes}))
    assert mean_errors(waves, ship).to_numpy() == pytest.approx(
        mean_errors(waves, lines).to_numpy(), rel=1e-3
    )
    assert mean_errors(waves.assign(phase_deg=np.nan), lines).corrected_error < 0.13


def test_a_saved_correction_meets_the_measurements(waves, lines):
    (hull,), _ = theory.tested_hulls(split_curves(waves), lines)
    correction, one = Correction.from_dict(hull.correction().to_dict()), hull.curves[3]
    speed = one.condition.speed_m_s
    found = correction.motions(hull.theory, speed, wave_frequency(one.curve.frequency_rad_s, speed))
    assert one.curve.relative_error(found.of(one.curve.motion)) < 0.1


def test_only_measurements_on_a_whole_hull_correct_the_theory(waves, lines):
    assert theory.tested_hulls(
        split_curves(waves, dict.fromkeys(waves["source_file"], "computed")), lines
    ) == ([], [])
    holed = replace(lines, problems=[Problem("wigley3_offsets.csv", 9, "z_m", "x", "is not a number")])
    for offsets, cause in ((None, "add its offsets"), (holed, "row 9")):
        tested, (why,) = theory.tested_hulls(split_curves(waves), offsets)
        assert not tested and cause in why


@pytest.mark.slow
def test_a_tank_model_corrects_only_a_concept_of_its_proportions(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("FERRYLAB_WORKSPACE", str(with_tank_models().root))
    cases = {row["name"]: row for row in cli("assess", CONCEPTS, "--format", "json").rows}
    beamy, catamaran = cases["beamy"], cases["catamaran"]
    assert not beamy["comfort_in_domain"] and "B/T 1.6 against 4.7" in beamy["warnings"]
    assert not catamaran["squat_in_range"] and catamaran["comfort_in_domain"]

    own = {"lpp_m": 179, "beam_m": 31.6, "draught_m": 6.7, "dwt_t": 7800, "speed_kn": 22.5}
    sweep = [CATAMARAN | {"tank_model": "Delft 372", "speed_kn": speed} for speed in range(18, 39, 2)]
    pd.DataFrame([own, *sweep]).to_csv(tmp_path / "concepts.csv", index=False)
    alone, *tested = cli("assess", tmp_path / "concepts.csv", "--format", "json").rows
    assert alone["msi_sea_state_5_pct"] == beamy["msi_sea_state_5_pct"] and alone["comfort_in_domain"]
    assert all(row["comfort_in_domain"] and "tests of Delft 372" in row["comfort_source"] for row in tested)
    sick = [row["msi_sea_state_4_pct"] for row in tested]
    assert np.abs(np.diff(sick, 2)).max() < 0.05 * np.ptp(sick)
