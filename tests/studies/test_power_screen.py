import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ferrylab.design.rules.eexi import EexiRules, compare_with_reported, screen_fleet, screen_warnings
from ferrylab.sample import SAMPLE_DATA

INVENTED_FERRY = {
    "name": "A",
    "lpp_m": 170,
    "beam_m": 27,
    "draught_m": 6.5,
    "volume_m3": 18_000,
    "dwt_t": 5000,
    "gt": 30_000,
    "main_power_kw": 24_000,
    "v_ref_kn": 22,
}
CASE_A = 30.2957


def screen(rules=None, **changes):
    return screen_fleet(pd.DataFrame([INVENTED_FERRY | changes]), rules).iloc[0]


@pytest.mark.parametrize(
    ("changes", "p_me_kw", "v_ref_kn", "f_j", "attained"),
    [
        ({}, 18_000, 22, 0.32973, CASE_A),
        ({"mcr_limit_kw": 16_000}, 13_280, 19.8792, 0.32973, 26.8300),
        ({"v_ref_kn": None}, 18_000, 22.1564, 0.32394, 29.6795),
    ],
    ids=["A", "B", "C"],
)
def test_worked_cases(changes, p_me_kw, v_ref_kn, f_j, attained):
    ship = screen(**changes)
    assert ship.p_me_kw == pytest.approx(p_me_kw)
    assert ship.reference_speed_kn == pytest.approx(v_ref_kn, abs=5e-5)
    assert (ship.f_j, ship.f_c) == pytest.approx((f_j, 1.38316), abs=5e-6)
    assert ship.p_ae_kw == pytest.approx(1639.72, abs=0.005)
    assert (ship.eexi_attained, ship.eexi_required) == pytest.approx((attained, 33.4123), abs=5e-5)
    assert ship.eexi_status == "complies"


def test_case_b_from_the_speed_under_the_limit():
    ship = screen(v_ref_kn=None, v_ref_limited_kn=19.8792, mcr_limit_kw=16_000)
    assert ship.eexi_attained == pytest.approx(26.8300, abs=2e-4)


def test_the_general_auxiliary_rule_and_the_papers_form_are_options():
    general, paper = screen(EexiRules(auxiliary="general")), screen(EexiRules(form="paper"))
    assert general.eexi_attained == pytest.approx(26.8206, abs=5e-5)
    assert "general rule" in general.assumptions
    assert paper.eexi_attained == pytest.approx(28.558, abs=5e-4)
    assert "paper" in paper.assumptions


def test_the_best_source_of_speed_is_used_and_named():
    assert "V_ref" not in screen(speed_kn=25).assumptions
    listed = screen(v_ref_kn=None, speed_kn=22)
    assert listed.eexi_attained == pytest.approx(CASE_A, abs=5e-5)
    assert "listed speed" in listed.assumptions
    approximate = screen(EexiRules(speed="approximate"), v_ref_kn=None, speed_kn=22)
    assert approximate.eexi_attained == pytest.approx(29.6795, abs=5e-5)
    assert "approximation" in approximate.assumptions


def test_estimated_particulars_are_listed():
    ship = screen(lpp_m=None, loa_m=185, volume_m3=None)
    assert "Lpp = 0.918 LOA; block coefficient 0.6" in ship.assumptions
    assert ship.eexi_attained == pytest.approx(screen(lpp_m=169.83, volume_m3=17_883.1).eexi_attained)


@pytest.mark.parametrize("source", [{"displacement_t": 18_468.4}, {"block_coefficient": 0.603318}])
def test_volume_may_come_from_other_columns(source):
    ship = screen(volume_m3=None, **source)
    assert ship.eexi_attained == pytest.approx(CASE_A, abs=1e-4)
    assert "block" not in ship.assumptions


@pytest.mark.parametrize(
    ("changes", "status", "reason"),
    [
        ({"gt": 399}, "exempt", "below 400 GT"),
        ({"dwt_t": 249}, "exempt", "below 250 t"),
        ({"propulsion": "Diesel-Electric"}, "exempt", "non-conventional"),
        ({"propulsion": "gas turbine", "dwt_t": None}, "exempt", "non-conventional"),
        ({"eexi_exemption": "domestic"}, "exempt", "flag state"),
        ({"gt_kind": "GRT"}, "unknown", "not convention GT"),
        ({"gt_kind": "JP", "gt": 399}, "unknown", "not convention GT"),
        ({"gt": None}, "unknown", "no gt"),
        ({"lpp_m": None}, "unknown", "no lpp_m or loa_m"),
        ({"dwt_t": 0}, "unknown", "zero or negative"),
        ({"v_ref_kn": -22}, "unknown", "zero or negative"),
    ],
)
def test_exempt_and_unknown_ships_say_why(changes, status, reason):
    ship = screen(**changes)
    assert (ship.eexi_status, reason in ship.reason) == (status, True)
    assert np.isnan(ship.eexi_margin_pct)


def test_a_small_ship_still_has_an_attained_value():
    assert screen(dwt_t=249).eexi_attained > CASE_A


@pytest.mark.parametrize(
    ("ice_class", "credit"),
    [("IC", 1.0158), ("1B", 1.01924), ("Ice-1A", 1.02892 * 1.05), ("IA Super", 1.06084 * 1.05), ("PC6", 1)],
)
def test_ice_class_raises_the_capacity(ice_class, credit):
    ship = screen(ice_class=ice_class)
    assert ship.eexi_attained == pytest.approx(CASE_A / credit, abs=1e-4)
    assert ("no credit" in ship.assumptions) == (credit == 1)


def test_a_fuel_counts_with_its_certified_consumption():
    certified = screen(fuel="LNG", aux_fuel="LNG", sfc_main_g_kwh=190, sfc_aux_g_kwh=215)
    assert certified.eexi_attained == pytest.approx(CASE_A * 2.75 / 3.114, abs=1e-4)
    # Methanol's C_F with the consumption of an oil engine would halve the index.
    uncertified = screen(fuel="methanol")
    assert uncertified.eexi_attained == pytest.approx(CASE_A, abs=5e-5)
    assert "sfc_main_g_kwh" in uncertified.assumptions
    assert "fuel not one of" in screen(fuel="ammonia", sfc_main_g_kwh=380).assumptions


@given(st.floats(28_000, 60_000), st.floats(21, 22))
def test_the_limit_is_the_highest_that_complies(power_kw, speed_kn):
    ship = {"main_power_kw": power_kw, "v_ref_kn": speed_kn}
    failing = screen(**ship)
    limited = screen(**ship, mcr_limit_kw=failing.power_limit_kw)
    too_high = screen(**ship, mcr_limit_kw=failing.power_limit_kw + 1)
    assert [failing.eexi_status, limited.eexi_status, too_high.eexi_status] == ["fails", "complies", "fails"]
    assert limited.reference_speed_kn == pytest.approx(failing.speed_at_limit_kn)
    assert too_high.power_limit_kw == failing.power_limit_kw


@pytest.mark.parametrize("changes", [{"aux_power_kw": 7000}, {"mcr_limit_kw": 100}])
def test_says_when_no_limit_is_enough(changes):
    ship = screen(**changes)
    assert (ship.eexi_status, ship.reason) == ("fails", "no power limit is enough")
    assert np.isnan(ship.power_limit_kw)


def test_high_speed_craft_are_screened_with_one_warning():
    result = screen_fleet(pd.DataFrame([INVENTED_FERRY | {"v_ref_kn": speed} for speed in (36, 38, 40)]))
    assert result["high_speed"].tolist() == [False, True, True]
    assert "exempt" not in set(result["eexi_status"])
    (warning,) = screen_warnings(result)
    assert ": 2 (A, A)" in warning


def test_the_sample_is_screened_row_for_row_and_is_near_its_reported_values():
    fleet = pd.read_csv(SAMPLE_DATA / "ferries.csv").sample(frac=1, random_state=0)
    result = screen_fleet(fleet)
    assert result["name"].equals(fleet["name"])
    undecided = result["eexi_status"].isin(["exempt", "unknown"])
    assert (result.loc[undecided, "reason"] != "").all()
    comparison = compare_with_reported(fleet, result)
    assert comparison["median_miss_pct"] < 16
    assert comparison["median_ratio"] == pytest.approx(1, abs=0.05)
