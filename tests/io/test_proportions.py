"""A ship's figures must fit each other."""

from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ferrylab.io.kinds.concepts import read_concepts
from ferrylab.io.options import ReadOptions
from ferrylab.io.reader import read_table
from ferrylab.io.tables.checks import find_problems
from ferrylab.sample import SAMPLE_DATA

HEADER = "lpp_m,beam_m,draught_m,dwt_t,gt,speed_kn,main_power_kw\n"


@pytest.fixture(scope="module")
def fleet():
    return read_table(SAMPLE_DATA / "ferries.csv", "fleet")


@pytest.fixture
def read(tmp_path):
    def run(*rows, **options):
        (tmp_path / "a.csv").write_text(HEADER + "\n".join(rows), encoding="utf-8")
        return read_table(tmp_path / "a.csv", "fleet", ReadOptions(**options))

    return run


def share_caught(fleet, names, **changes):
    ships = fleet.frame.dropna(subset=["loa_m", "beam_m", "draught_m", *names])
    return len({p.row for p in find_problems(replace(fleet, frame=ships.assign(**changes)))}) / len(ships)


def test_every_real_ferry_passes_without_a_warning(fleet):
    assert len(fleet.frame) > 400 and not find_problems(fleet) and not fleet.warnings


@pytest.mark.parametrize(
    "row",
    [
        "30,9,1.3,25,220,28,1500",
        "50,15,1.1,180,320,7,400",
        "17,5.5,1.6,15,45,9,220",
        "75,8.5,1.6,90,600,14,650",
    ],
    ids=["passenger catamaran", "river double-ender", "island boat", "paddle steamer"],
)
def test_invented_craft_unlike_the_fleet_pass(read, row):
    table = read(row)
    assert not find_problems(table) and not table.warnings


@pytest.mark.parametrize("name", ["dwt_t", "gt", "displacement_t", "main_power_kw"])
@pytest.mark.parametrize("factor", [1000, 0.001])
def test_every_slip_of_a_thousand_is_caught(fleet, name, factor):
    assert share_caught(fleet, [name, "speed_kn"], **{name: fleet.frame[name] * factor}) == 1


@pytest.mark.parametrize(("a", "b"), [("dwt_t", "gt"), ("beam_m", "draught_m"), ("dwt_t", "displacement_t")])
def test_swapped_columns_are_caught(fleet, a, b):
    assert share_caught(fleet, [a, b], **{a: fleet.frame[b], b: fleet.frame[a]}) > 0.97


def test_one_slip_is_one_problem_that_names_the_other_columns(read):
    (problem,) = find_problems(read("150,25,6,3000,200,22,26000"))
    assert problem.column == "gt" and "length, beam_m" in problem.problem and "below 0.006" in problem.problem


def test_one_engines_power_for_all_four_is_kept_with_a_warning(read):
    table = read("150,25,6,3000,20000,22,4500")
    assert not find_problems(table) and "main_power_kw: 4500 is used, but is unusual" in table.warnings[0]


def test_tonnage_with_a_thousands_point(cli, tmp_path):
    ship = cli("eexi", Path(__file__).parents[1] / "cases/tables/gt_with_dots.csv", "--format", "json").rows[
        0
    ]
    assert ship["eexi_status"] == "fails"
    assert (ship["eexi_attained"], ship["eexi_required"]) == pytest.approx((48.46, 40.59), rel=1e-3)


def test_a_concepts_tonnage_with_a_thousands_point_is_read(tmp_path):
    (tmp_path / "a.yaml").write_text(
        "{lpp_m: 150, beam_m: 25, draught_m: 6, dwt_t: 3000, gt: 20.000, speed_kn: 22}", encoding="utf-8"
    )
    assert read_concepts(tmp_path / "a.yaml").frame["gt"][0] == 20_000


def test_true_decimals_stay_and_a_stated_mark_is_obeyed(read):
    assert read("17,5.5,1.6,15.250,45.125,9,220").frame.loc[0, ["dwt_t", "gt"]].tolist() == [15.25, 45.125]
    table = read("150,25,6,3000,20.000,22,26000", decimal=".")
    assert table.frame["gt"][0] == 20 and find_problems(table)


@given(st.integers(0, 10**6), st.sampled_from(".,"), st.sampled_from(".,"))
def test_any_ferry_is_read_right_whichever_marks_it_mixes(fleet, tmp_path_factory, pick, thousands, decimal):
    ships = fleet.frame[HEADER.replace("lpp", "loa").strip().split(",")].dropna()
    ship = ships.iloc[pick % len(ships)].round(1)
    large = ["dwt_t", "gt", "main_power_kw"]
    ship[large] = ship[large].round()
    cells = [
        f"{value:,.0f}".replace(",", thousands) if name in large else f"{value:g}".replace(".", decimal)
        for name, value in ship.items()
    ]
    path = tmp_path_factory.mktemp("marks") / "a.csv"
    path.write_text(f"{';'.join(ship.index)}\n{';'.join(cells)}\n", encoding="utf-8")
    assert read_table(path, "fleet").frame.loc[0, ship.index].tolist() == ship.tolist()
