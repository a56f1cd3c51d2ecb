import numpy as np
import pandas as pd
import pytest

from ferrylab.errors import InputError
from ferrylab.io.reader import read_inputs, read_own_table
from ferrylab.models.prediction import predict_rows
from ferrylab.models.predictor import Predictor
from ferrylab.studies import own_table
from ferrylab.studies.context import Context


@pytest.fixture
def path(tmp_path):
    """A synthetic power law, with a category, a column of remarks and three spoiled rows."""
    rng = np.random.default_rng(0)
    length, speed = rng.uniform(20, 200, 60), rng.uniform(5, 25, 60)
    bulb = rng.choice(["yes", "no"], 60)
    drag = length**2 * speed**3 * np.where(bulb == "yes", 0.8, 1) / 1000
    table = pd.DataFrame(
        {"Length (m)": length, "speed": speed, "bulb": bulb, "year": 2000, "Drag (kN)": drag}
    )
    table = table.astype(object).assign(hull=np.arange(60) // 4)
    table.loc[0, "speed"], table.loc[1, "Drag (kN)"], table.loc[2, "year"] = "fast", None, "old"
    table.to_csv(tmp_path / "drag.csv", index=False)
    return tmp_path / "drag.csv"


def study(path, standing=None, **settings):
    settings = {
        "target": "drag (kn)",
        "features": ["Length (m)", "speed", "bulb"],
        "models": ["linear"],
        **settings,
    }
    context = Context({"table": read_own_table(path)}, path.parent / "out", standing_recipe=standing)
    return own_table.run(context, own_table.Settings(**settings))


def test_a_power_law_is_found_and_answers_in_any_unit(path):
    result = study(path)
    assert (result.candidate.name, result.metrics["mape_pct"] < 1e-6) == ("linear, log", True)
    incomplete = pd.read_csv(path.parent / "out/incomplete_rows.csv")
    assert incomplete[["row", "column"]].to_numpy().tolist() == [[2, "speed"], [3, "Drag (kN)"]]

    predictor = Predictor.load(path.parent / "out" / result.candidate.path)
    path.write_text("name,Length (ft),speed,bulb\nA,328.0839895,10,yes\nB,328,quick,no\nC,3000,10,no\n")
    answers = predict_rows(predictor, read_inputs(path, predictor.inputs, predictor.kind))
    assert answers["prediction"][0] == pytest.approx(8000)
    assert answers["in_domain"].tolist() == [True, False, False]
    assert np.isnan(answers["prediction"][1])
    assert "'quick'" in answers["reason"][1]

    path.write_text("Length (m),bulb\n100,no\n")
    with pytest.raises(InputError, match="no column for speed"):
        predict_rows(predictor, read_inputs(path, predictor.inputs, predictor.kind))


def test_the_standing_recipe_counts_only_while_the_settings_make_it(path):
    first = study(path)
    assert study(path, first.candidate.recipe).candidate.standing_score == first.candidate.score
    second = study(path, first.candidate.recipe, features=["speed"])
    assert (second.candidate.standing_score, second.candidate.inputs) == (None, ["speed"])
    assert not any("standing" in row["model"] for row in second.leaderboard)


def test_compare_ranks_the_families_and_says_what_it_left_out(path, cli):
    families = ("--model", "linear", "--model", "Gaussian process")
    answer = cli(
        "compare",
        path,
        "--target",
        "Drag (kN)",
        "--group",
        "hull",
        "--folds",
        4,
        *families,
        "--format",
        "json",
    )
    assert {"model", "rmse", "mae", "mape_pct", "r"} <= set(answer.rows[0])
    assert len([row for row in answer.rows if row["role"] != "average"]) == 6
    assert ":\n  [Drag (kN)] = " in answer.err.partition("Simplest formula. RMS error")[2]
    assert "% done, about" in answer.err
    errors = {row["model"]: row["rmse"] for row in answer.rows}
    assert list(errors.values()) == sorted(errors.values())
    assert errors["linear, log"] < errors["linear"] / 2
    assert "they hold text: bulb" in answer.err
    assert "row 2, speed: 'fast'" in answer.err
    assert "4 folds by hull" in answer.err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--target", "thrust"), "there is no column 'thrust'"),
        (("--target", "bulb"), "the target holds text"),
        (("--target", "year"), "every row has the same value"),
        (("--target", "speed", "--group", "bulb"), "2 groups are too few"),
        (("--target", "speed", "--model", "oracle"), "no model family 'oracle'"),
        (("--target", "speed", "--folds", 1), "--folds must be at least 2"),
    ],
)
def test_compare_refuses_what_it_cannot_do(path, cli, flags, message):
    answer = cli("compare", path, *flags)
    assert (answer.code, message in answer.err) == (2, True), answer.err


def prepared(tmp_path, hulls, **settings):
    """Twelve runs, of which the last two are repeats."""
    speed = np.minimum(np.arange(1, 13), 11)
    table = pd.DataFrame({"speed": speed, "hull": hulls, "water": "fresh", "drag": speed**2})
    table.to_csv(tmp_path / "runs.csv", index=False)
    settings = {"target": "drag", "features": ["speed"], "models": ["linear"], "group": "hull", **settings}
    return own_table.prepare(read_own_table(tmp_path / "runs.csv"), own_table.Settings(**settings))


@pytest.mark.parametrize(
    ("hulls", "groups", "note"),
    [
        (["A", "a", "A "] * 2 + ["B", "b", "B"] * 2, [0] * 6 + [1] * 6, ""),
        (["3A"] * 2 + [1] * 5 + [2] * 5, [0] * 2 + [1] * 5 + [2] * 5, "count as one group: 2"),
        (["A"] * 9 + [None] * 3, [0] * 9 + [1, 2, 2], "hull is empty in 3 of 12 rows"),
        ([None] * 12, [*range(11), 10], "hull is empty in 12 of 12 rows"),
    ],
)
def test_no_slip_in_a_label_parts_a_group(tmp_path, hulls, groups, note):
    found = prepared(tmp_path, hulls)
    assert found.problem.groups.tolist() == groups
    assert note in "".join(found.notes)
    assert len(found.notes) == bool(note)


def test_settings_for_a_family_that_is_not_tried_are_pointed_out(tmp_path):
    found = prepared(tmp_path, range(12), model_settings={"anfis": {"n_sets": 3}, "Linear": {"degree": 2}})
    assert [note.rpartition(": ")[2] for note in found.notes] == ["anfis."]


def test_an_input_named_twice_counts_once(tmp_path):
    found = prepared(tmp_path, range(12), features=["speed", "Speed"])
    assert [item.name for item in found.problem.inputs] == ["speed"]


@pytest.mark.parametrize(
    ("features", "message"), [(["speed", "drag"], "drag is the target"), (["water"], "the same water")]
)
def test_useless_inputs_are_refused_by_name(tmp_path, features, message):
    with pytest.raises(InputError, match=message):
        prepared(tmp_path, range(12), features=features)
