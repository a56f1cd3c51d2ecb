"""The rule and the physics in an assessment, which need no workspace."""

import re
from pathlib import Path

import pandas as pd
import pytest

import ferrylab
from ferrylab.design.assessment.concepts import assess, summary_table
from ferrylab.design.powering.ships import power_fleet
from ferrylab.design.rules.eexi import screen_fleet
from ferrylab.errors import InputError
from ferrylab.io.kinds.concepts import read_concepts
from ferrylab.io.options import ReadOptions
from ferrylab.io.reader import read_table
from ferrylab.io.table import Table
from ferrylab.sample import SAMPLE_DATA
from ferrylab.workspace.sources import Sources

CONCEPTS = Path(__file__).parents[1] / "cases" / "concepts" / "concepts.yaml"
FERRY = {"lpp_m": 170, "beam_m": 27, "draught_m": 6.5, "dwt_t": 5000, "gt": 30_000, "speed_kn": 22}


def assessed(*changes):
    frame = pd.DataFrame([FERRY | change for change in changes])
    table = Table("concept", frame.assign(source_file="c.csv", source_row=frame.index + 2))
    return list(summary_table(assess(table, Sources(None))).itertuples())


@pytest.fixture(scope="module")
def cases():
    return {
        row.name: row for row in summary_table(assess(read_concepts(CONCEPTS), Sources(None))).itertuples()
    }


def test_a_new_ship_is_judged_by_phase_3_at_the_power_that_it_needs(cases):
    base = cases["base"]
    assert (base.rule, base.compliance, base.judged_power_kw) == (
        "EEDI phase 3",
        "fails",
        base.required_power_kw,
    )
    assert base.required_index == pytest.approx(24.62, abs=0.005)
    at_v_ref = power_fleet(pd.DataFrame([FERRY]), [base.reference_speed_kn])["brake_power_kw"].item()
    assert at_v_ref == pytest.approx(0.75 * base.required_power_kw, rel=2e-3)


def test_stated_engines_set_the_verdict(cases):
    own = cases["own engines"]
    assert (own.compliance, own.judged_power_kw, own.attained_index) == (
        "fails",
        34_000,
        pytest.approx(39.85, abs=0.005),
    )
    assert own.eexi_margin_at_stated_pct < 0
    assert "state v_ref_kn" in own.warnings


def test_power_follows_the_form(cases):
    base = cases["base"].required_power_kw
    assert cases["full"].required_power_kw / base == pytest.approx(1.4, abs=0.08)
    assert cases["lengthened"].required_power_kw / base == pytest.approx(0.8, abs=0.08)
    assert cases["slow"].required_power_kw == pytest.approx(7500, rel=0.08)
    assert "C_P 0.715 is 7 % above 0.67" in cases["full"].warnings
    assert cases["catamaran"].power_method == "michell"


def test_v_ref_follows_engines_that_are_small_or_proven():
    small, proven = assessed(
        {"main_power_kw": 12_000}, {"main_power_kw": 34_000, "trial_speed_kn": 24, "trial_power_kw": 25_500}
    )
    assert small.reference_speed_kn < 19
    assert small.warnings.startswith("Power: The stated 12,000 kW cannot reach 22 kn")
    assert proven.reference_speed_kn == pytest.approx(24, abs=0.02)


def test_the_highest_speed_is_where_the_margin_ends():
    ship = {
        "dwt_t": 5600,
        "gt": 39_000,
        "lpp_m": 150,
        "block_coefficient": 0.68,
        "speed_kn": 17,
        "fuel": "lng",
    }
    (found,) = assessed(ship)
    below, above = assessed(
        *(ship | {"speed_kn": found.highest_complying_speed_kn + step} for step in (-0.2, 0.2))
    )
    assert (found.highest_speed_set_by, below.compliance, above.compliance) == (
        "the rule",
        "complies",
        "fails",
    )


def test_an_existing_ship_complies_under_a_power_limit():
    (ship,) = assessed({"year_built": 2005, "main_power_kw": 22_000, "gt": 21_000})
    assert (ship.rule, ship.compliance, ship.highest_speed_set_by) == ("EEXI", "fails", "a power limit")
    on_curve = power_fleet(pd.DataFrame([FERRY]), [ship.highest_complying_speed_kn])["brake_power_kw"].item()
    assert on_curve == pytest.approx(0.83 * ship.highest_power_kw, rel=5e-3)
    limited = {"main_power_kw": 22_000, "gt": 21_000, "mcr_limit_kw": ship.highest_power_kw}
    speeds = {"v_ref_kn": ship.reference_speed_kn, "v_ref_limited_kn": ship.highest_complying_speed_kn}
    assert screen_fleet(pd.DataFrame([FERRY | limited | speeds]))["eexi_margin_pct"].item() == pytest.approx(
        0, abs=0.05
    )


def test_the_main_unknown_is_one_that_was_assumed_and_moves_the_power_as_said():
    stated = {"bulb_area_m2": 12}
    found, fuller = assessed(stated, stated | {"block_coefficient": 0.66})
    assert found.most_sensitive_to == "block_coefficient" != fuller.most_sensitive_to
    assert found.sensitivity_pct == pytest.approx(
        100 * (fuller.required_power_kw / found.required_power_kw - 1)
    )


def test_a_concept_without_physics_or_a_rule_keeps_the_rest():
    trimaran, electric = assessed(
        {"hull_type": "trimaran", "main_power_kw": 30_000}, {"propulsion": "battery"}
    )
    assert (trimaran.compliance, pd.isna(trimaran.required_power_kw)) == ("fails", True)
    assert "trimaran" in trimaran.warnings
    assert (electric.compliance, electric.required_power_kw > 0) == ("exempt", True)


def test_a_small_ferry_is_warned_that_real_ones_install_far_more():
    (ship,) = assessed({"lpp_m": 55, "beam_m": 14, "draught_m": 3, "dwt_t": 400, "gt": 1200, "speed_kn": 11})
    assert "nearest real ferries install" in ship.warnings


def test_without_a_workspace_the_verdict_comes_first(cli, tmp_path, monkeypatch):
    monkeypatch.delenv("FERRYLAB_WORKSPACE", raising=False)
    monkeypatch.chdir(tmp_path)
    Path("route.csv").write_text("hs,tp,share_pct\n1,6,70\n5,10,30\n", encoding="utf-8")
    pd.DataFrame([FERRY | {"wave_climate": "route.csv"}]).to_csv("c.csv", index=False)
    answer = cli("assess", "c.csv", "--html", "sheet.html")
    assert answer.out.splitlines()[1].startswith("  Verdict        Fails EEDI phase 3 by")
    assert "On the route   Within the passenger limit 70 %" in answer.out
    assert "`ferrylab run` would add" in answer.err
    assert "fails EEDI phase 3" in Path("sheet.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_highest_powers_comply_when_stated_and_a_little_more_does_not():
    ships = [{"fuel": "lng"}, {"year_built": 2005, "main_power_kw": 34_000}]
    new, old, hopeless = assessed(*ships, {})
    found = [("main_power_kw", new.highest_complying_power_kw), ("mcr_limit_kw", old.highest_power_kw)]
    again = assessed(
        *(
            ship | {name: kw * more}
            for ship, (name, kw) in zip(ships, found, strict=True)
            for more in (1, 1.003)
        )
    )
    assert [ship.compliance for ship in again] == ["complies", "fails"] * 2
    assert pd.isna(hopeless.highest_complying_power_kw)


def advice_to(**changes):
    lines = str(ferrylab.assess(FERRY | changes)).split("Power needed")[0]
    return " ".join(lines.split()).replace(",", "")


def test_each_way_to_comply_gives_what_it_promises():
    large = {"lpp_m": 203, "beam_m": 35, "draught_m": 6.8, "dwt_t": 6100, "gt": 75_000}
    large |= {"block_coefficient": 0.63}
    told, slow = advice_to(), advice_to(**large)
    margin, hull_kw = map(
        float, re.search(r"LNG for a margin of (\S+) %.*needs only (\d+) kW", told).groups()
    )
    engines_kw = float(re.search(r"Install at most (\d+) kW", advice_to(fuel="lng", main_power_kw=34_000))[1])
    assert "A lower design speed is not enough" in told
    (base,) = assessed({})
    share = hull_kw / base.required_power_kw
    gas, better, smaller, slower = assessed(
        {"fuel": "lng"},
        {"trial_speed_kn": 22, "trial_power_kw": share * base.brake_power_kw},
        {"fuel": "lng", "main_power_kw": engines_kw},
        large | {"speed_kn": float(re.search(r"a speed from \S+ to (\S+) kn", slow)[1])},
    )
    assert gas.compliance_margin_pct == pytest.approx(margin, abs=0.05)
    assert [0 <= one.compliance_margin_pct < 1 for one in (better, smaller, slower)] == [True] * 3


def test_no_absurd_power_is_offered_to_a_fast_craft():
    size = {"lpp_m": 92, "beam_m": 26, "draught_m": 3.7, "dwt_t": 750, "gt": 6500}
    told = advice_to(**size, hull_type="catamaran", speed_kn=37)
    assert "kW" not in told.split("Room It would still comply with twice the power")[1]


def test_a_limited_speed_that_cannot_count_names_what_it_lacks():
    old = {"year_built": 2005, "main_power_kw": 30_000}
    limited = old | {"v_ref_limited_kn": 22.5}
    plain, unlimited, faster = assessed(old, limited, limited | {"mcr_limit_kw": 26_000})
    assert unlimited.compliance_margin_pct == plain.compliance_margin_pct
    assert "give mcr_limit_kw" in unlimited.warnings
    assert "give mcr_limit_kw" not in plain.warnings
    assert "state v_ref_kn, as theory gives less" in faster.warnings


def test_a_tank_models_runs_in_shallow_water_are_not_taken_as_deep():
    options = ReadOptions(constants={"hull": "Delft", "draught_m": 0.15, "centre_spacing_m": 0.7})
    lines = read_table(SAMPLE_DATA / "delft372_demihull_offsets.csv", "offsets", options).frame
    size = {"lpp_m": 75, "beam_m": 23.5, "draught_m": 3.75, "dwt_t": 400, "speed_kn": 32}
    concept = pd.DataFrame([size | {"tank_model": "Delft", "source_file": "c.csv", "source_row": 2}])

    def warnings(**depth):
        runs = pd.DataFrame({"hull": "Delft", "froude": [0.5, 0.6], "measured_n": [50, 58], **depth})
        sources = Sources(None)
        vars(sources).update(tank_offsets=lines, tank_runs=runs)
        return assess(Table("concept", concept), sources)[0].summary["warnings"]

    assert "not deep" not in warnings() + warnings(water_depth_m=6)
    # 0.75 m is 5 draughts, and Fn 0.6 on 3 m is 0.6 √(3 / 0.75) on that depth.
    assert "not deep (5 draughts, depth Froude number up to 1.20)" in warnings(water_depth_m=0.75)
    with pytest.raises(InputError, match="only 2 times the draught"):
        warnings(water_depth_m=0.3)
