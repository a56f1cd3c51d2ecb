"""The real Great Expectations, on the default suites and on edited ones."""

import json

import pandas as pd
import pytest

from ferrylab.errors import InputError
from ferrylab.expectations import PACKAGED_SUITES
from ferrylab.expectations.generate import suite_for
from ferrylab.io.catalogue import KINDS, get_kind
from ferrylab.io.options import ReadOptions
from ferrylab.io.reader import detect_kind, read_table
from ferrylab.io.tables.checks import split_good_rows
from ferrylab.sample import SAMPLE_DATA, SAMPLE_FILES
from ferrylab.tasks.validation import validate

FLEET = """name,loa_m,lpp_m,beam_m,draught_m,dwt_t,speed_kn,main_power_kw,gt_kind
Good,130,120,20,5.5,4100,19,12000,GT
Incomplete,130,,20,,,19,,
Narrow,130,120,-20,5.5,4100,19,12000,GT
Long,100,120,20,deep,4100,19,12000,tons
Fast,130,120,20,5.5,4100,30,40000,GT
"""


@pytest.fixture
def fleet_file(tmp_path):
    (tmp_path / "fleet.csv").write_text(FLEET, encoding="utf-8")
    return tmp_path / "fleet.csv"


@pytest.fixture
def fleet(fleet_file):
    return read_table(fleet_file, "fleet")


def with_good_ships(table):
    """Enough further rows for the default suite."""
    sample = read_table(SAMPLE_DATA / "ferries.csv", "fleet")
    table.frame = pd.concat([table.frame, sample.frame], ignore_index=True)
    return table


def suite_with(folder, name, extra=None, **kwargs):
    folder.mkdir(exist_ok=True)
    suite = {"name": "fleet", "expectations": [{"type": f"expect_{name}", "kwargs": kwargs, **(extra or {})}]}
    (folder / "fleet.json").write_text(json.dumps(suite), encoding="utf-8")
    return folder


@pytest.mark.parametrize("kind", KINDS)
def test_the_packaged_suites_follow_the_catalogue(kind):
    saved = json.loads((PACKAGED_SUITES / f"{kind}.json").read_text(encoding="utf-8"))
    assert saved == suite_for(get_kind(kind)), "run: python -m ferrylab.expectations"


@pytest.mark.parametrize("path", sorted(SAMPLE_DATA.glob("*.csv")), ids=lambda path: path.name)
def test_the_samples_pass(path):
    table = read_table(path, detect_kind(path), ReadOptions(**SAMPLE_FILES.get(path.name, {})))
    assert len(validate(table, None).frame) == len(table.frame)


def test_bad_rows_are_set_aside_as_the_quick_check_does(fleet):
    good = validate(with_good_ships(fleet), None)
    assert good.frame["name"].tolist()[:3] == ["Good", "Incomplete", "Fast"]
    assert [(p.row, p.column, p.value) for p in good.problems] == [
        (4, "beam_m", "-20"),
        (5, "draught_m", "deep"),
        (5, "gt_kind", "tons"),
        (5, "lpp_m", "120"),
    ]
    assert good.problems == split_good_rows(fleet).problems


def test_a_keel_below_the_bottom_is_a_bad_run(tmp_path):
    rows = "".join(f"150,25,6.5,0.6,{depth},8\n" for depth in (10, 6.5, ""))
    header = "lpp_m,beam_m,draught_m,block_coefficient,water_depth_m,speed_kn\n"
    (tmp_path / "a.csv").write_text(header + rows, encoding="utf-8")
    good = validate(read_table(tmp_path / "a.csv", "squat"), None)
    assert [(p.row, p.problem) for p in good.problems] == [(3, "is not below water_depth_m"), (4, "is empty")]


def test_every_bad_row_is_listed_however_many(fleet):
    fleet.frame = fleet.frame.iloc[[0] + [2] * 500].assign(source_row=range(100, 601))
    assert (
        sum(problem.column == "beam_m" for problem in validate(with_good_ships(fleet), None).problems) == 500
    )


def test_a_table_that_cannot_be_used_is_refused(fleet):
    whole = fleet.frame
    fleet.frame = whole.drop(columns=["lpp_m", "loa_m"])
    with pytest.raises(InputError, match="missing column lpp_m or loa_m"):
        validate(fleet, None)
    fleet.frame = whole.iloc[2:4]
    with pytest.raises(InputError, match=r"too few good rows: 0.*row 4, beam_m"):
        validate(fleet, None)
    fleet.frame, fleet.problems = whole.iloc[:0], []
    with pytest.raises(InputError, match="empty"):
        validate(fleet, None)


def test_an_edited_bound_is_used_and_quoted(fleet, tmp_path):
    folder = suite_with(tmp_path, "column_values_to_be_between", column="speed_kn", max_value=25)
    problem = validate(fleet, folder).problems[-1]
    assert (problem.row, problem.value, problem.problem) == (6, "30", "is above 25 kn")


def test_a_warning_keeps_its_rows(fleet, tmp_path):
    extra = {"severity": "warning", "meta": {"problem": "is a fast craft"}}
    good = validate(
        fleet, suite_with(tmp_path, "column_values_to_be_between", extra, column="speed_kn", max_value=25)
    )
    assert "Fast" in good.frame["name"].tolist() and "is a fast craft" in good.warnings[-1]


@pytest.mark.parametrize(
    ("name", "kwargs", "message"),
    [
        ("table_row_count_to_be_between", {"min_value": 5}, "too few good rows: 4.*needs 5"),
        ("column_mean_to_be_between", {"column": "speed_kn", "max_value": 10}, "the good rows give 21.75"),
        ("column_values_to_be_between", {"column": "name", "min_value": 1}, "cannot be evaluated"),
        ("column_values_to_be_between", {"column": "sped_kn", "min_value": 1}, "'sped_kn'"),
        ("column_values_to_be_between", {"column": "speed_kn", "minimum": 1}, "fleet.json"),
        ("miracles", {}, "fleet.json"),
    ],
)
def test_a_failed_or_broken_suite_lets_nothing_through(fleet, tmp_path, name, kwargs, message):
    with pytest.raises(InputError, match=message):
        validate(fleet, suite_with(tmp_path, name, **kwargs))


def test_a_suite_that_is_no_json_names_its_line(fleet, tmp_path):
    (tmp_path / "fleet.json").write_text('{\n"name": oops}', encoding="utf-8")
    with pytest.raises(InputError, match=r"fleet\.json.*line 2"):
        validate(fleet, tmp_path)


def test_the_command_lists_bad_rows_and_exits_0(cli, fleet_file):
    answer = cli("validate", fleet_file, "--format", "json")
    assert list(answer.rows[0]) == ["row", "column", "value", "problem"]
    assert [row["row"] for row in answer.rows] == [4, 5, 5, 5]
    assert "3 good row(s), 2 set aside" in answer.err and "a run needs at least" in answer.err
    assert cli("validate", SAMPLE_DATA / "ferries.csv", "--kind", "fleet", "--format", "json").rows == []


def test_the_command_exits_2_for_a_file_that_cannot_be_used(cli, fleet_file):
    fleet_file.write_text(FLEET.replace("beam_m", "girth"), encoding="utf-8")
    answer = cli("validate", fleet_file)
    assert answer.code == 2 and "missing column beam_m" in answer.err
    assert cli("validate", fleet_file, "--column", "girth=beam_m").code == 0
    assert cli("validate", fleet_file.with_name("absent.csv")).code == 2
    answer = cli("validate", fleet_file, "--column", "girth=beam_m", "--unit", "girth=mm")
    assert answer.code == 2 and "none of its rows" in answer.err and "outside 3 to 60 m" in answer.out


def test_the_command_uses_the_workspaces_suite(cli, fleet_file, tmp_path, monkeypatch):
    for name in ("params.yaml", "dvc.yaml"):
        (tmp_path / name).touch()
    suite_with(tmp_path / "expectations", "column_values_to_not_be_null", column="dwt_t")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("FERRYLAB_WORKSPACE", raising=False)
    assert [row["row"] for row in cli("validate", "fleet.csv", "--format", "json").rows] == [3, 5]


@pytest.mark.parametrize("many_rows", [10, 10**6])
def test_figures_that_do_not_fit_are_set_aside_whatever_the_suites_age(
    fleet, tmp_path, monkeypatch, many_rows
):
    monkeypatch.setattr("ferrylab.tasks.validation._MANY_ROWS", many_rows)
    fleet.frame.loc[0, "dwt_t"] = 41
    ships = with_good_ships(fleet)
    quick = split_good_rows(ships).problems
    assert (quick[-5].row, quick[-5].column) == (2, "dwt_t")
    old = suite_for(get_kind("fleet"))
    old["expectations"] = [item for item in old["expectations"] if "ratio" not in item.get("meta", {})]
    (tmp_path / "fleet.json").write_text(json.dumps(old), encoding="utf-8")
    for folder in (None, tmp_path):
        good = validate(ships, folder)
        assert good.problems == quick and list(good.frame) == list(ships.frame)
    wider = suite_with(tmp_path, "column_values_to_be_between", column="dwt_over_box", min_value=0.001)
    assert "Good" in validate(ships, wider).frame["name"].tolist()
