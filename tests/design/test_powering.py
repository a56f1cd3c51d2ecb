"""``ferrylab powering``: the choice of method, hull files, and corrections by tank and trial."""

import io

import holtrop_examples as printed
import numpy as np
import pandas as pd
import pytest
import yaml

from ferrylab.design.particulars import length_m, n_hulls
from ferrylab.design.powering.ships import power_fleet
from ferrylab.io.writing import csv_text
from ferrylab.naval.hull.parametric import hull_from_particulars
from ferrylab.naval.resistance.friction import ittc57_friction
from ferrylab.naval.resistance.michell import wave_resistance_n
from ferrylab.sample import SAMPLE_DATA

FERRY = {"name": "A", "lpp_m": 170, "beam_m": 26, "draught_m": 6.6, "speed_kn": 22}
CATAMARAN = {"lpp_m": 75, "beam_m": 23.5, "demihull_beam_m": 6, "draught_m": 3.75, "speed_kn": 32}
DELFT = {
    "offsets_draught_m": 0.15,
    "offsets": str(SAMPLE_DATA / "delft372_demihull_offsets.csv"),
    "tank_resistance": str(SAMPLE_DATA / "delft372_resistance.csv"),
}


@pytest.fixture
def powering(cli, tmp_path):
    def run(ships, *flags, **files):
        for name, rows in files.items():
            pd.DataFrame(rows).to_csv(tmp_path / f"{name}.csv", index=False)
        (tmp_path / "ships.yaml").write_text(yaml.safe_dump(ships), encoding="utf-8")
        return cli("powering", tmp_path / "ships.yaml", "--format", "json", *flags)

    return run


def bare_hull_n(row):
    return row["total_resistance_n"] - row["appendage_resistance_n"] - row["allowance_resistance_n"]


def test_the_example_of_1984_from_its_columns(powering):
    ship = {"lwl_m": 50, "beam_m": 12, "draught_m": 3.2, "volume_m3": 900, "lcb_pct": -4.5, "bulb_area_m2": 0}
    ship |= {"midship_coefficient": 0.78, "waterplane_coefficient": 0.8, "transom_area_m2": 10}
    ship |= {"appendage_area_m2": 50, "appendage_factor": 3, "propeller_diameter_m": 3.231}
    answer = powering(ship | {"sea_margin_pct": 20, "engine_margin_pct": 20}, "--knots", "25,27,29,31,33,35")
    table = pd.DataFrame(answer.rows)
    assert (table["total_resistance_n"] / 1000).tolist() == pytest.approx(printed.TOTALS_1984_KN, rel=3e-3)
    assert (table["required_power_kw"] / table["brake_power_kw"]).tolist() == pytest.approx([1.5] * 6)
    assert not table["in_range"].any()
    assert "Froude number 0.813 is 132 % above 0.35, L/B 4.17 is 21 % below 5.3" in answer.err


def test_a_usual_ferry_gets_no_warning(powering):
    answer = powering(FERRY)
    assert (answer.rows[0]["in_range"], "warning" in answer.err) == (True, False)


def test_the_defaults_give_what_large_ferries_install():
    fleet = pd.read_csv(SAMPLE_DATA / "ferries.csv")
    large = fleet[(length_m(fleet) > 130) & (n_hulls(fleet) == 1)]
    assert (power_fleet(large)["required_power_kw"] / large["main_power_kw"]).median() == pytest.approx(
        1, abs=0.1
    )


def test_a_long_result_is_written_like_a_short_one():
    names = ["=1+1", 'a "b", c\nd', None]
    table = power_fleet(
        pd.DataFrame([FERRY | {"name": name} for name in names]).assign(beam_m=[26, 30, None]), [9, 22]
    )
    short, long = (pd.read_csv(io.StringIO(csv_text(pd.concat([table] * copies)))) for copies in (1, 1000))
    pd.testing.assert_frame_equal(long.head(6), short)


def test_a_stretched_shape_makes_the_waves_of_that_hull():
    ship = CATAMARAN | {"block_coefficient": 0.24, "midship_coefficient": 0.75, "waterplane_coefficient": 0.8}
    form = {"midship_coefficient": 0.75, "waterplane_coefficient": 0.8, "lcb_pct": -2.5, "lcf_pct": -5.5}
    hull = hull_from_particulars(75, 6, 3.75, 0.12 * 75 * 23.5 * 3.75, **form)
    expected = wave_resistance_n(hull, 32 * 1852 / 3600, 1026.021, 17.5)
    assert power_fleet(pd.DataFrame([ship]))["wave_resistance_n"].item() == pytest.approx(expected, rel=2e-3)


def test_the_method_suits_the_ship(powering):
    slender = {"lpp_m": 100, "beam_m": 10, "draught_m": 3, "block_coefficient": 0.42, "speed_kn": 36}
    rows = powering(
        [FERRY, CATAMARAN, slender, slender | {"speed_kn": 18}, FERRY | {"hull_type": "trimaran"}]
    ).rows
    assert [row["method"] for row in rows] == ["holtrop", "michell", "michell", "holtrop", ""]
    assert ["waterjets" in row["assumptions"] for row in rows[:4]] == [False, True, True, False]
    assert "trimaran" in rows[4]["reason"]


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"lcb_pct": 84}, "lcb_pct 84"),
        ({"midship_coefficient": 0.5}, "not above the block coefficient"),
        ({"displacement_t": 50_000}, "displacement"),
        ({"lwl_m": 100}, "lwl_m"),
        ({"transom_area_m2": 250}, "transom_area_m2"),
    ],
)
def test_a_ship_that_cannot_be_keeps_its_row_and_gets_no_figure(powering, changes, reason):
    good, bad = powering([FERRY, FERRY | changes]).rows
    assert (good["brake_power_kw"] > 0, bad["brake_power_kw"], bad["in_range"]) == (True, None, False)
    assert reason in bad["reason"]


def test_a_hull_file_is_measured(powering):
    x, z = np.meshgrid(np.linspace(0, 100, 21), np.linspace(0, 9, 10))
    half = 5 * (1 - (x / 50 - 1) ** 2) * (1 - np.minimum(z / 6 - 1, 0) ** 2)
    wigley = {"x_m": x.ravel(), "z_m": z.ravel(), "half_breadth_m": half.ravel()}
    ship = {"lpp_m": 100, "beam_m": 10, "draught_m": 6, "speed_kn": 18}
    exact = {"lwl_m": 100, "block_coefficient": 4 / 9, "midship_coefficient": 2 / 3, "lcb_pct": 0}
    exact |= {"waterplane_coefficient": 2 / 3, "bulb_area_m2": 0, "transom_area_m2": 0}
    measured, stated = powering([ship | {"offsets": "hull.csv"}, ship | exact], hull=wigley).rows
    assert measured["wave_resistance_n"] == pytest.approx(stated["wave_resistance_n"], rel=0.01)
    assert "block coefficient" not in measured["assumptions"]


@pytest.mark.slow
def test_a_mesh_gives_a_ship_its_form(powering, realfiles):
    ship = {"lpp_m": 151.23, "beam_m": 27.6, "draught_m": 5.933, "speed_kn": 22}
    mesh = realfiles / "hulls" / "ropax.stl"
    named, flagged = (
        powering(ship | {"offsets": str(mesh)}),
        powering(ship, "--offsets", mesh, "--waterline", 0),
    )
    speed = 22 * 1852 / 3600
    friction = 1026.021 / 2 * speed**2 * 4140 * ittc57_friction(speed * 151.23 / 1.1892e-6)
    assert [answer.rows[0]["friction_resistance_n"] for answer in (named, flagged)] == pytest.approx(
        [friction] * 2, rel=0.02
    )


def test_a_models_run_is_scaled_by_froudes_method(powering):
    run = pd.read_csv(DELFT["tank_resistance"]).iloc[8]
    model, ship = run["speed_m_s"], 5 * run["speed_m_s"]
    (row,) = powering(CATAMARAN | DELFT | {"speed_kn": float(ship * 3600 / 1852)}).rows
    friction = ittc57_friction(model * 3 / 1.1386e-6) - ittc57_friction(ship * 75 / 1.1892e-6)
    expected = 25**3 * 1026 / 999.1 * (run["total_resistance_n"] - friction * 999.1 / 2 * model**2 * 1.95)
    assert (bare_hull_n(row), row["corrected_by"]) == (pytest.approx(expected, rel=0.01), "tank")


def test_the_curve_passes_through_the_ships_own_trials(powering):
    points = {"Speed (kn)": [18, 22], "Power (MW)": [8.5, 18]}
    ships = [FERRY | {"trials": "trials.csv"}, FERRY | {"trial_speed_kn": 22, "trial_power_kw": 18_000}]
    power = [row["brake_power_kw"] for row in powering(ships, "--knots", "18,22", trials=points).rows]
    assert [power[0], power[1], power[3]] == pytest.approx([8500, 18_000, 18_000])


def test_a_ship_inherits_its_parents_miss(powering):
    parent = {
        "lpp_m": 150,
        "beam_m": 24,
        "draught_m": 6,
        "block_coefficient": 0.63,
        "speed_kn": 22 * (150 / 170) ** 0.5,
    }
    theory, ship = powering([parent, FERRY]).rows
    trial = parent | {"power_kw": 1.1 * theory["brake_power_kw"]}
    tank = parent | {"total_resistance_n": 1.1 * theory["total_resistance_n"]}
    by_trial, by_tank = powering(
        [FERRY | {"trials": "a.csv"}, FERRY | {"tank_resistance": "b.csv"}], a=[trial], b=[tank]
    ).rows
    assert by_trial["brake_power_kw"] / ship["brake_power_kw"] == pytest.approx(1.1)
    assert by_tank["total_resistance_n"] / ship["total_resistance_n"] == pytest.approx(1.1, abs=0.01)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"trial_speed_kn": 22}, "give both"),
        ({"trial_speed_kn": 22, "trial_power_kw": 4000}, "too far from theory"),
        ({"trial_speed_kn": 15, "trial_power_kw": 4500}, "comes no nearer"),
        ({"LCB (m)": 81.2}, "give lcb_pct"),
        ({"main_power_kw": 9000}, "cannot reach"),
        ({"propeller_diameter_m": 2}, "cavitate"),
        ({"hull_type": "hydrofoil"}, "not understood"),
        ({"tank_resistance": "tank.csv"}, "Add a column lpp_m"),
    ],
)
def test_what_is_doubtful_or_unused_is_said(powering, changes, said):
    assert said in powering(FERRY | changes, tank=[{"speed_m_s": 2, "total_resistance_n": 50}]).err


def test_power_has_no_step_between_the_methods():
    hull = {"lpp_m": 100, "beam_m": 10, "draught_m": 3.5, "block_coefficient": 0.5, "speed_kn": 34}
    by_beam = power_fleet(pd.DataFrame([hull | {"beam_m": beam} for beam in (10, 11, 12, 12.7, 12.8)]))
    assert by_beam["method"].tolist() == ["michell", "blend", "blend", "blend", "holtrop"]
    assert by_beam["brake_power_kw"].is_monotonic_increasing
    slower, faster = power_fleet(pd.DataFrame([hull | {"speed_kn": v} for v in (24.55, 24.65)])).itertuples()
    assert (slower.method, faster.method) == ("holtrop", "blend")
    assert 1 < faster.brake_power_kw / slower.brake_power_kw < 1.04


def test_a_double_ender_is_alike_at_both_ends(powering):
    alike = {"lcb_pct": 0, "bulb_area_m2": 0, "transom_area_m2": 0}
    answer = powering([FERRY | {"hull_type": "double-ended"}, FERRY | alike])
    assert answer.rows[0]["brake_power_kw"] == answer.rows[1]["brake_power_kw"]
    assert "forward propeller" in answer.err


def test_tank_runs_in_two_conditions_are_refused(powering):
    runs = {"lpp_m": 170, "speed_kn": [20, 22] * 2, "total_resistance_n": [8e5, 10e5, 12e5, 15e5]}
    answer = powering(FERRY | {"tank_resistance": "t.csv"}, t=runs | {"water_depth_m": [90, 90, 9, 9]})
    assert "the runs differ in water_depth_m" in answer.err
    assert not answer.out


def test_what_is_doubtful_in_a_measurement_is_said(powering):
    runs = {"lpp_m": 170, "speed_kn": [20, 22], "Resistance (kN)": [800, 1000], "Drag (kN)": [700, 900]}
    answer = powering(FERRY | {"tank_resistance": "t.csv"}, "--knots", "12,22", t=runs)
    assert "is read from 'Resistance (kN)', not 'Drag (kN)'" in answer.err
    assert "beyond the tested speeds" in answer.err


def test_a_guessed_waterline_and_a_margin_as_a_fraction_are_said(powering):
    answer = powering(FERRY | {"offsets": DELFT["offsets"], "sea_margin_pct": 0.15})
    assert "give its design waterline" in answer.err
    assert "write 15 for 15 %" in answer.err


@pytest.mark.parametrize(("name", "values"), [("speed_kn", (25, 32)), ("lpp_m", (160, 110))])
def test_power_has_no_step_where_waterjets_take_over(name, values):
    hull = {"lpp_m": 100, "beam_m": 20, "draught_m": 4.5, "speed_kn": 31}
    rows = power_fleet(pd.DataFrame([hull | {name: value} for value in np.linspace(*values, 141)]))
    assert "waterjets" not in rows["assumptions"].iloc[0]
    assert rows["propulsive_efficiency"].iloc[-1] == 0.65
    assert rows["brake_power_kw"].pct_change().abs().max() < 0.02


@pytest.mark.parametrize(
    ("key", "depth_m", "said"),
    [("tank_resistance", 12, "only 1.8 times the draught"), ("trials", 30, "is not deep (4.5 draughts")],
)
def test_measurements_in_shallow_water_are_not_taken_as_deep(powering, key, depth_m, said):
    towed = {"lpp_m": 170, "speed_kn": [20, 22], "total_resistance_n": [8e5, 10e5]}
    runs = {"trial_speed_kn": [22], "trial_power_kw": [17_000]} if key == "trials" else towed
    assert said in powering(FERRY | {key: "t.csv"}, t=runs | {"Water depth (m)": depth_m}).err
    assert "t.csv" not in powering(FERRY | {key: "t.csv"}, t=runs | {"Water depth (m)": 90}).err


@pytest.mark.parametrize("waterline", [{}, {"offsets_draught_m": 1}])
def test_a_grid_of_fractions_takes_the_ships_size(powering, waterline):
    x, heights = np.linspace(-1, 1, 21), np.linspace(0, 1, 11)
    wigley = {"station": range(21)} | {f"{z:g}": (1 - x**2) * (1 - (1 - z) ** 2) for z in heights}
    found = powering(FERRY | {"offsets": "w.csv", "block_coefficient": 0.6} | waterline, w=wigley)
    displaced = float(found.err.split("hull file displaces ")[1].split()[0].replace(",", ""))
    assert displaced == pytest.approx(4 / 9 * 170 * 26 * 6.6, rel=0.01)
