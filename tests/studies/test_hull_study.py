import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from ferrylab.design.craft import Craft
from ferrylab.errors import InputError
from ferrylab.io.options import ReadOptions
from ferrylab.io.reader import read_table
from ferrylab.models.predictor import Predictor
from ferrylab.naval.hull.body import Hull
from ferrylab.sample import SAMPLE_DATA, SAMPLE_FILES
from ferrylab.studies.context import Context
from ferrylab.studies.hull import study as hull
from ferrylab.studies.hull.search import search
from ferrylab.studies.hull.surrogates import sample_designs, search_on_surrogate
from ferrylab.studies.hull.tank import compare_with_tank
from ferrylab.studies.hull.task import Settings, design_task, parent_craft

FILES = {"offsets": "delft372_demihull_offsets.csv", "resistance": "delft372_resistance.csv"}


@pytest.fixture(scope="module")
def tables():
    return {
        kind: read_table(SAMPLE_DATA / file, kind, ReadOptions(**SAMPLE_FILES[file]))
        for kind, file in FILES.items()
    }


@pytest.fixture(scope="module")
def study(tables, tmp_path_factory):
    folder = tmp_path_factory.mktemp("hull")
    return hull.run(Context(tables, folder, quick=True), Settings()), folder


def task_for(tables=None, **given):
    settings = Settings(**given)
    return design_task(parent_craft(tables or {}, settings), settings)


def test_the_optimum_is_feasible_and_its_offsets_give_its_resistance(study, cli):
    _, folder = study
    optimum = json.loads((folder / "optimum.json").read_text(encoding="utf-8"))
    assert optimum["parent_resistance_n"] == pytest.approx(1.277 * 0.9991, abs=1e-3)
    assert optimum["resistance_n"] <= 0.9 * optimum["parent_resistance_n"]
    assert np.shape(optimum["a"]) == (3, 3)
    assert {"the stability limit", "the volume limit"} <= set(optimum["limits_touched"])
    assert (optimum["warnings"], optimum["km_m"] >= optimum["parent_km_m"]) == ([], True)
    knots = ",".join(str(speed * 3600 / 1852) for speed in optimum["speeds_m_s"])
    flags = ("--knots", knots, "--viscous-pressure", "--format", "json")
    table = pd.DataFrame(cli("resistance", folder / "optimum_offsets.csv", *flags).rows)
    assert table.total_resistance_n @ optimum["weights"] == pytest.approx(optimum["resistance_n"])
    assert table.volume_m3[0] >= 0.994 * 4 / 9 * 2 * 0.2 * 0.125


def test_the_champion_predicts_the_test_samples(study):
    result, folder = study
    samples = pd.read_csv(folder / "samples.csv").query("use == 'test'")
    predicted = Predictor.load(folder / result.candidate.path).formula(samples)
    assert 100 * np.mean(abs(predicted / samples.cw - 1)) == pytest.approx(result.metrics["mape_pct"])
    assert result.metrics["mape_pct"] < 2
    ship = samples.assign(**{name: 60 * samples[name] for name in ("length_m", "beam_m", "draught_m")})
    np.testing.assert_allclose(Predictor.load(folder / result.candidate.path).formula(ship), predicted)
    assert not result.failures
    assert {"RBF", "FRBF", "PSO-FRBF"} <= {run.name for run in result.runs if run.curves}


def test_the_report_has_its_pictures_and_the_tank(study):
    result, folder = study
    pictures = {
        block.path for section in result.sections for block in section.blocks if block.type == "picture"
    }
    assert {
        "body_plan.png",
        "resistance_curves.png",
        "convergence.png",
        "tank_1.png",
        "lines_1.png",
    } <= pictures
    assert all((folder / path).is_file() for path in pictures)
    assert result.metrics["tank_worst_high_speed_error_pct"] < 8


def test_the_paper_protocol_fixes_froude_numbers_so_the_shortest_hull_wins(tmp_path):
    settings = Settings(protocol="paper", annealing_steps=100)
    result = hull.run(Context({}, tmp_path, quick=True), settings)
    optimum = json.loads((tmp_path / "optimum.json").read_text(encoding="utf-8"))
    assert optimum["length_m"] < 1.7
    assert optimum["speeds_m_s"][2] == pytest.approx(0.2 * np.sqrt(9.81 * optimum["length_m"]))
    assert optimum["searched_resistance_n"] == pytest.approx(
        optimum["resistance_n"], rel=0.08
    )  # a plain network
    assert (result.candidate, optimum["searched_on"]) == (None, "surrogate")
    grids = [block for section in result.sections for block in section.blocks if block.type == "grid"]
    (table,) = (grid.rows for grid in grids if "Table 1" in grid.caption)
    assert [row["network"] for row in table if row["training_s"] > 0] == ["RBF", "FRBF", "PSO-FRBF"]
    assert "shorter hull sails slower" in result.headline


def test_a_surrogate_finds_the_optimum_at_held_speeds():
    task = task_for()
    optimum, error_pct = search_on_surrogate(task, sample_designs(task, 400, 1), None, 600, 1)
    assert error_pct < 0.5
    assert optimum.cut_pct > 10
    assert optimum.searched_n == pytest.approx(optimum.resistance_n, rel=2e-3)


@pytest.mark.parametrize("name", ["delft 372", "delft372_demihull_offsets.csv"])
def test_a_users_offsets_are_the_parent_with_their_speeds_weights_and_bounds(tables, name):
    bounds = {"length_m": [3.0, 3.0], "a11": [-0.1, 0.0]}
    task = task_for(tables, parent=name, speeds_kn=[3, 5], weights=[1, 3], bounds=bounds, variation_pct=10)
    assert task.weights.tolist() == [0.25, 0.75]
    optimum = search(task, steps=100)
    assert ((task.low <= optimum.design) & (optimum.design <= task.high)).all()
    assert optimum.hull.length_m == pytest.approx(3.0)
    assert optimum.volume_change >= -0.006
    assert optimum.searched_n == pytest.approx(optimum.resistance_n, rel=2e-3)
    assert optimum.cut_pct > 1


def test_sides_do_not_cross_where_the_bounds_would_let_them():
    design = search(task_for(a_range=[0.2, 0.6], bounds={"a11": [-2, 0.6]}), steps=300).design
    along = np.sin(np.pi * np.linspace(0, 1, 1001)[:, None] ** [3, 4, 5])
    assert (along @ design[3:].reshape(3, 3) @ along.T).max() <= 1


def test_wetted_area_has_no_steps_where_the_sides_begin_to_cross():
    family = task_for().family
    designs = [np.append(family.parent_design[:3], [a] * 9) for a in np.linspace(0.08, 0.2, 40)]
    areas = np.array([family.particulars(design).wetted_area_m2 for design in designs])
    assert np.abs(np.diff(areas, 3)).max() < 1e-5 * areas[0]


def test_bounds_that_cannot_keep_the_volume_are_refused():
    # Three quarters of the beam, with C_P raised from 2/3 by 0.03.
    with pytest.raises(InputError, match=r"keeps the volume: the best loses 21\.6"):
        search(task_for(variation_pct=0, bounds={"beam_m": [0.1, 0.15]}), steps=20)


def test_an_unknown_parent_is_refused_with_the_choices(tables):
    with pytest.raises(InputError, match="one of: Delft 372"):
        task_for(tables, parent="Mary")


@pytest.mark.parametrize(
    "given",
    [{"weights": [1, 2]}, {"bounds": {"width": [1, 2]}}, {"a_range": [1, 0]}, {"bounds": {"beam_m": [0, 1]}}],
)
def test_settings_that_disagree_are_refused(given):
    with pytest.raises(ValidationError):
        Settings(**given)


def test_no_tank_run_vanishes(tables, tmp_path):
    runs = tables["resistance"].frame.copy()
    runs.loc[0, "hull"], runs.loc[1, "total_resistance_n"], runs.loc[2, "speed_m_s"] = "Other", np.nan, np.nan
    changed = {**tables, "resistance": replace(tables["resistance"], frame=runs)}
    compared = compare_with_tank(changed, tmp_path, 0.0, {}).runs.set_index("source_row")
    assert len(compared) == 12
    assert compared.index[compared.error_pct.isna()].sort_values().tolist() == [2, 3]
    assert "no offsets have that name" in compared.problem[2]
    assert compared.speed_m_s[4] == pytest.approx(1.627, abs=1e-3)


def test_tank_runs_at_two_draughts_are_not_one_curve(tables, tmp_path):
    runs = tables["resistance"].frame.assign(draught_m=[0.15, 0.12] * 6)
    tank = compare_with_tank(
        {**tables, "resistance": replace(tables["resistance"], frame=runs)}, tmp_path, 0.0, {}
    )
    assert tank.metrics == {}
    assert tank.runs.problem.str.contains("differ in draught_m.*column hull").tolist() == [True] * 12


def test_offsets_without_a_draught_are_reported_not_guessed(tmp_path):
    bare = {kind: read_table(SAMPLE_DATA / file, kind) for kind, file in FILES.items()}
    assert "no draught is given" in compare_with_tank(bare, tmp_path, 0.0, {}).blocks[0].text


def test_a_parent_with_a_bare_parallel_body_keeps_its_form_and_does_not_bulge():
    sections = [[4, 6, 6], [6, 7, 7], [7, 8, 8], [7, 8, 8], [3, 5, 6], [0, 0, 0]]
    barge = Hull.from_offsets(np.array([0, 10, 20, 60, 80, 100])[:, None], [0, 1, 6], sections, 4)
    task = design_task(Craft("barge", barge), Settings(speeds_kn=[14, 16]))
    assert task.family.hull(task.family.parent_design).volume_m3 == pytest.approx(barge.volume_m3, rel=2e-3)
    optimum = search(task, steps=100)
    assert optimum.volume_change == pytest.approx(-0.006, abs=1e-3)
    assert optimum.searched_n == pytest.approx(optimum.resistance_n, rel=0.01)
