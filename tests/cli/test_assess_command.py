import csv
import io
import shutil

import numpy as np
import pandas as pd
import pytest
import yaml
from studied_workspace import with_tank_models

from ferrylab.design.rules.eexi import screen_fleet
from ferrylab.naval.resistance.friction import ittc57_friction
from ferrylab.workspace.champions import load_champion

FERRY = {"name": "A", "lpp_m": 170, "beam_m": 27, "draught_m": 6.5, "dwt_t": 5000, "speed_kn": 22}
CATAMARAN = {"lpp_m": 75, "beam_m": 23.5, "draught_m": 3.75, "dwt_t": 400, "speed_kn": 32, "volume_m3": 1360}


@pytest.fixture
def workspace(monkeypatch):
    found = with_tank_models()
    monkeypatch.setenv("FERRYLAB_WORKSPACE", str(found.root))
    return found


@pytest.fixture
def assess(cli, workspace, tmp_path):
    def run(concepts, *flags, file="concept.yaml"):
        path = tmp_path / file
        path.write_text(concepts if isinstance(concepts, str) else yaml.safe_dump(concepts), encoding="utf-8")
        return cli("assess", path, *(flags or ["--format", "json"]))

    return run


def test_the_example_goes_through_every_study(cli, workspace, tmp_path):
    sheet = tmp_path / "sheet.html"
    answer = cli("assess", workspace.root / "concept.yaml", "--html", sheet, "--detail")
    assert answer.code == 0, answer.err
    for text in (answer.out, sheet.read_text(encoding="utf-8")):
        for topic in (
            "90 % interval",
            "Nearest real ferries",
            "Squat by formula",
            "effective power",
            "sea state 6",
        ):
            assert topic in text
        assert "Outside the model" in text


def test_power_is_the_champions_and_eexi_is_the_screens(assess, workspace):
    concept = FERRY | {"gt": 30_000}
    (row,) = assess(concept | {"main_power_kw": 40_000}).rows
    power = load_champion(workspace, "power").predict(pd.DataFrame([concept])).iloc[0]
    expected = [power["prediction"], power["lower"], power["upper"]]
    assert [row["power_kw"], row["power_lower_kw"], row["power_upper_kw"]] == pytest.approx(expected)
    screen = screen_fleet(pd.DataFrame([concept | {"main_power_kw": kw} for kw in [*expected, 40_000]]))
    margins = [row[f"eexi_margin{end}_pct"] for end in ("", "_at_lower", "_at_upper", "_at_stated")]
    assert margins == pytest.approx(screen["eexi_margin_pct"].tolist())
    assert (np.diff([point["power_kw"] for point in row["speed_power"]]) > 0).all()
    assert "squat" not in row


def test_what_is_estimated_is_said(assess):
    (row,) = assess("LOA: 607 ft\nBreadth: 27\nDraft: 6.500\nDWT: 5000\nspeed: 22 kn\n").rows
    assert (row["name"], row["in_domain"]) == ("concept 1", True)
    assert row["power_kw"] == pytest.approx(assess(FERRY).rows[0]["power_kw"], rel=0.01)
    for assumption in ("Lpp = 0.918 LOA", "GT from length and beam", "block coefficient 0.6", "or later"):
        assert assumption in row["assumptions"]


def test_a_real_ferry_is_its_own_nearest_ship(assess):
    (row,) = assess({"loa_m": 168, "beam_m": 26.8, "draught_m": 6.3, "dwt_t": 4200, "speed_kn": 23}).rows
    distances = [ship["distance"] for ship in row["nearest"]]
    assert (row["nearest"][0]["name"], distances[0], len(distances)) == ("Armorique (2009)", 0, 5)
    assert distances == sorted(distances)


def test_the_needed_and_the_installed_power_are_set_side_by_side(assess):
    usual, slow, fast = assess(
        [FERRY, FERRY | {"speed_kn": 15}, FERRY | {"speed_kn": 26, "block_coefficient": 0.78}]
    ).rows
    assert "such ferries install" not in usual["warnings"].lower()
    assert "this hull needs" in slow["warnings"].lower()
    assert fast["effective_power_kw"] > fast["power_kw"]
    assert "effective power alone exceeds" in fast["warnings"]


def test_shallow_water(assess):
    cases = [(9, 10), (12, 17), (9, 22), (6, 5)]
    concepts = [FERRY | {"water_depth_m": depth, "shallow_speed_kn": speed} for depth, speed in cases]
    slow, fast, critical, aground = assess(concepts).rows
    # Barrass in open water: C_B·V²/100.
    assert (slow["squat_m"], slow["clearance_m"], slow["squat_in_range"]) == (
        pytest.approx(0.6),
        pytest.approx(1.9),
        True,
    )
    assert 10 < slow["speed_limit_kn"] < 18.3
    assert not fast["squat_in_range"]
    assert "No formula is in range" in fast["warnings"]
    assert (critical["squat_m"], critical["speed_limit_kn"]) == (None, slow["speed_limit_kn"])
    assert "critical speed" in critical["warnings"]
    assert "aground" in aground["warnings"]


def test_a_tank_model_gives_resistance_near_its_scaled_measurements(assess, workspace):
    (row,) = assess(CATAMARAN | {"tank_model": "delft 372"}).rows
    curve = pd.DataFrame(row["resistance"]).query("froude > 0.45").dropna()
    assert len(curve) > 5
    assert curve["total_resistance_n"].tolist() == pytest.approx(
        curve["tank_resistance_n"].tolist(), rel=0.12
    )
    assert row["msi_sea_state_4_pct"] < row["msi_sea_state_5_pct"]


def test_a_measured_run_is_scaled_by_froudes_method(assess, workspace):
    run = pd.read_csv(workspace.study_folder("hull") / "tank_comparison.csv").iloc[6]
    scale, speed = 25, 5 * run["speed_m_s"]
    (row,) = assess(CATAMARAN | {"tank_model": "Delft 372", "speed_kn": float(speed * 3600 / 1852)}).rows
    friction = ittc57_friction(run["speed_m_s"] * 3 / 1.1386e-6) - ittc57_friction(speed * 75 / 1.1892e-6)
    expected = (
        scale**3 * 1026 / 999.1 * (run["measured_n"] - friction * 999.1 / 2 * run["speed_m_s"] ** 2 * 1.95)
    )
    assert row["resistance_n"] == pytest.approx(expected, rel=0.01)


def test_offsets_unlike_the_concept_are_warned_of(assess):
    (row,) = assess(FERRY | {"offsets": "delft372_demihull_offsets.csv"}).rows
    assert row["power_method"] == "holtrop"
    assert "is one hull of a catamaran" in row["warnings"]


def test_a_study_that_has_not_run_costs_only_its_own_part(assess, workspace, tmp_path, monkeypatch):
    partial = shutil.copytree(
        workspace.root, tmp_path / "w", ignore=shutil.ignore_patterns("seakeeping", "hull", "models")
    )
    monkeypatch.setenv("FERRYLAB_WORKSPACE", str(partial))
    (row,) = assess(FERRY | {"tank_model": "Delft 372"}).rows
    assert row["power_kw"] > 0
    assert "ferrylab run --study seakeeping" in row["warnings"]


def test_a_fleet_table_is_answered_row_for_row(assess):
    text = (
        "Name;LBP;Beam;Draft;Depth;DWT;Speed\nA;170;27;6,5;9,3;5000;22\nfast;150;24;6;9;4000;40\n"
        "kg;170;27;6,5;9;5000000;22\ngap;170;27;;9;5000;22\n"
    )
    rows = list(csv.DictReader(io.StringIO(assess(text, "--format", "csv", file="c.csv").out)))
    assert [row["in_domain"] for row in rows] == ["True", "False", "False", "False"]
    assert [bool(row["power_kw"]) for row in rows] == [True, True, False, False]
    for row, cause in zip(rows[1:], ("froude_number", "dwt_t 5000000", "draught_m is missing"), strict=True):
        assert cause in row["reason"]
        assert cause.replace("froude_number", "Froude number") in row["warnings"]
    assert "squat_m" not in rows[0]
    nearest = assess(text, "--detail", "nearest", "--format", "json", file="c.csv").rows
    assert [row["concept"] for row in nearest] == 5 * ["A"] + 5 * ["fast"]


def test_a_windows_code_page_is_read(cli, workspace, tmp_path):
    path = tmp_path / "concept.yaml"
    path.write_text(yaml.safe_dump(FERRY | {"name": "Ærø"}, allow_unicode=True), encoding="cp1252")
    assert cli("assess", path, "--format", "json").rows[0]["name"] == "Ærø"


def test_names_stay_text_on_the_sheet(assess, tmp_path):
    answer = assess([FERRY | {"name": "<b>x</b>"}, FERRY | {"beam_m": -1}], "--html", tmp_path / "s.html")
    page = (tmp_path / "s.html").read_text(encoding="utf-8")
    assert answer.code == 0
    assert "<h1>&lt;b&gt;x&lt;/b&gt;</h1>" in page
    assert "<b>" not in page
    assert "Not assessed: beam_m -1" in page


@pytest.mark.parametrize(
    ("concepts", "message"),
    [
        ("", "it needs lines such as"),
        ("lpp_m: [170", "not valid YAML"),
        ("lpp_m: 170\nlpp_m: 171\n", "line 2: lpp_m is given twice"),
        (FERRY | {"speed_kn": [20, 22]}, "takes one value"),
        (FERRY | {"water_dept_m": 9}, "Did you mean water_depth_m"),
        ({"lpp_m": 170, "beam_m": 27}, "add draught_m"),
        (FERRY | {"dwt_t": 5_000_000}, "check the value and its unit"),
        (FERRY | {"speed_kn": "fast"}, "speed_kn fast"),
        (FERRY | {"offsets": "nowhere.csv"}, "no file nowhere.csv"),
        (FERRY | {"tank_model": "Series 60"}, "Delft 372"),
    ],
)
def test_bad_input_is_named(assess, concepts, message):
    answer = assess(concepts)
    assert answer.code == 2
    assert "concept.yaml" in answer.err
    assert message in answer.err
