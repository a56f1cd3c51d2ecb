"""The EEDI, the exemptions and the fuels."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ferrylab.design.rules.eedi import screen_new_ships
from ferrylab.design.rules.eexi import screen_fleet
from ferrylab.design.rules.machinery import Propulsion, propulsion_of
from ferrylab.naval.rules.eedi import required_eedi

TABLES = Path(__file__).parents[1] / "cases" / "tables"
FERRY = {"lpp_m": 170, "beam_m": 27, "draught_m": 6.5, "volume_m3": 18_000, "dwt_t": 5000, "gt": 30_000}
FERRY |= {"main_power_kw": 24_000, "v_ref_kn": 22}


def new_ship(**changes):
    return screen_new_ships(pd.DataFrame([FERRY | changes])).iloc[0]


def index_of(main_g_kwh, aux_g_kwh=215 * 3.114):
    """FERRY's index, from the CO2 of a kilowatt-hour and the terms of its worked case."""
    return pytest.approx(
        (0.32973 * 18_000 * main_g_kwh + 1639.72 * aux_g_kwh) / (1.38316 * 5000 * 22), rel=1e-4
    )


def test_the_required_values():
    sizes = np.array([625, 1000, 5000, 10_000, 14_000])
    assert required_eedi(sizes, 3) == pytest.approx([66.02, 45.46, 24.62, 18.91, 18.91], abs=0.006)
    assert required_eedi(14_000, 1) == pytest.approx(0.95 * 752.16 * 14_000**-0.381)
    assert required_eedi(5000, 2) == pytest.approx(24.62 * 0.8 / 0.7, abs=0.01)
    assert np.isnan(required_eedi(249, 3))


@pytest.mark.parametrize(
    ("dates", "phase"),
    [
        ({}, 3),
        ({"contract_year": 2024, "year_built": 2028}, 2),
        ({"contract_year": 2024, "year_built": 2029}, 3),
        ({"contract_year": 2025}, 3),
        ({"contract_year": 2018, "year_built": 2023}, 1),
        ({"year_built": 2028}, 3),
        ({"year_built": 2024}, 2),
        ({"eedi_phase": "2"}, 2),
        ({"year_built": 2017}, None),
    ],
)
def test_the_phase_follows_the_dates(dates, phase):
    ship = new_ship(**dates)
    assert ship.eedi_attained == index_of(190 * 3.114)
    assert (
        ship.eedi_phase == phase if phase else (ship.eedi_status, "EEXI" in ship.reason) == ("exempt", True)
    )


@given(st.floats(18, 26), st.floats(2000, 12_000))
def test_the_highest_power_is_the_highest_that_complies(speed_kn, dwt_t):
    ship = FERRY | {"v_ref_kn": speed_kn, "dwt_t": dwt_t}
    highest = new_ship(**ship).highest_power_kw
    around = pd.DataFrame([ship | {"main_power_kw": kw} for kw in (highest, highest + 1)])
    assert screen_new_ships(around)["eedi_status"].tolist() == ["complies", "fails"]


def test_a_power_limit_does_not_help_a_new_ship():
    ship = new_ship(mcr_limit_kw=12_000)
    assert (ship.eedi_attained, "does not count" in ship.warnings) == (index_of(190 * 3.114), True)


GAS = {"fuel": "LNG", "sfc_main_g_kwh": 150, "sfc_pilot_g_kwh": 4, "sfc_liquid_g_kwh": 180}
ON_GAS, ON_OIL = 150 * 2.75 + 4 * 3.206, 180 * 3.206


@pytest.mark.parametrize(
    ("fuels", "rates"),
    [
        (GAS, [ON_GAS]),
        (GAS | {"gas_share_pct": 50}, [ON_GAS]),
        (GAS | {"gas_share_pct": 30}, [0.3 * ON_GAS + 0.7 * ON_OIL]),
        (GAS | {"fuel": "dual fuel LNG/MGO"}, [ON_OIL]),
        (GAS | {"gas_share_pct": 0, "liquid_fuel": "HFO"}, [180 * 3.114]),
        (GAS | {"sfc_aux_g_kwh": 200}, [ON_GAS, 200 * 3.206]),
        (GAS | {"sfc_aux_g_kwh": 170, "aux_fuel": "lng"}, [ON_GAS, 170 * 2.75 + 4 * 3.206]),
        ({"fuel": "methanol", "sfc_main_g_kwh": 360, "sfc_aux_g_kwh": 400}, [360 * 1.375, 400 * 1.375]),
        (
            {"fuel": "hfo", "aux_fuel": "MGO", "sfc_main_g_kwh": 180, "sfc_aux_g_kwh": 200},
            [180 * 3.114, 641.2],
        ),
        ({"fuel": "methanol"}, [190 * 40.2 / 19.9 * 1.375]),
        ({"fuel": "diesel, methanol-ready", "sfc_main_g_kwh": 180}, [180 * 3.206]),
    ],
)
def test_each_engine_burns_its_own_fuel(fuels, rates):
    assert new_ship(**fuels).eedi_attained == index_of(*rates)


def test_an_oil_engines_consumption_is_refused_for_methanol():
    ship = screen_fleet(pd.DataFrame([FERRY | {"fuel": "methanol", "sfc_main_g_kwh": 180}])).iloc[0]
    assert (ship.eexi_status, "too low for its fuel" in ship.reason) == ("unknown", True)


@pytest.mark.parametrize(
    ("kind", "texts"),
    [
        (
            Propulsion.EXEMPT,
            "Diesel Electric|diesel/electric|2 × gas turbines|diesel-électrique|LNG-electric",
        ),
        (
            Propulsion.EXEMPT,
            "diesel-electric with bow thrusters|fully electric|non-conventional|dieselelektrisk",
        ),
        (Propulsion.EXEMPT, "diesel-electric, 2 azimuth thrusters|battery-electric propulsion|steam turbine"),
        (Propulsion.HYBRID, "hybrid|plug-in hybrid|diesel-electric hybrid"),
        (Propulsion.CONVENTIONAL, "lng|4-stroke|diesel, non-electric|diesel (battery ready)|CODAD|waterjets"),
        (
            Propulsion.CONVENTIONAL,
            "electric bow thruster, diesel|diesel with shaft generator|hybrid scrubber",
        ),
        (Propulsion.UNCLEAR, "diesel + battery|hybrid, geared diesel|General Electric diesels|ディーゼル|DE"),
        (Propulsion.UNCLEAR, "gas turbine + diesel|battery and diesel|electric?|diesel-electric: no"),
        (Propulsion.UNCLEAR, "diesel-electric (planned 2027)|hybrid, optional"),
        (Propulsion.EXEMPT, "gas turbine, LNG|battery + diesel generators|diesel-electric, 4 diesels"),
    ],
)
def test_propulsion_in_words(kind, texts):
    assert {text: propulsion_of(text) for text in texts.split("|")} == dict.fromkeys(texts.split("|"), kind)


def test_an_exemption_needs_a_recognised_value(cli):
    answer = cli("eexi", TABLES / "propulsion.csv", "--format", "json")
    assert [row["name"] for row in answer.rows if row["eexi_status"] != "fails"] == ["s7", "s10", "s11"]
    assert "not understood" in answer.err
    assert "2 (s8, s9)" in answer.err


@pytest.mark.parametrize("rule", ["eexi", "eedi"])
def test_generators_have_their_own_fuel(cli, rule):
    rows = cli(rule, TABLES / "fuels.csv", "--format", "json").rows
    assert [row[f"{rule}_attained"] for row in rows] == pytest.approx([29.40, 32.40, 39.85, 39.85], abs=0.01)
    assert [row[f"{rule}_status"] for row in rows[2:]] == ["fails", "fails"]


def test_the_command_names_the_line_and_keeps_a_bad_row(cli, tmp_path):
    path = tmp_path / "new.csv"
    pd.DataFrame(
        [FERRY | changes for changes in ({"eedi_phase": 3}, {"eedi_phase": 7}, {"lcb_pct": 80})]
    ).to_csv(path, index=False)
    answer = cli("eedi", path, "--phase", 1, "--format", "json")
    assert [row["eedi_status"] for row in answer.rows] == ["fails", "unknown", "fails"]
    assert "not the ship's own" in answer.rows[0]["assumptions"]
    assert "752.16" in answer.err
    assert "752.16" in answer.rows[0]["reference_line"]


def screened(**changes):
    return screen_fleet(pd.DataFrame([FERRY | changes])).iloc[0]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("hfo", "Schweröl|C重油|HFO (LNG ready)"),
        ("diesel", "gazole|A重油|methanol-ready MGO"),
        ("lng", "GNL|Flüssigerdgas"),
    ],
)
def test_fuels_in_other_words(name, words):
    for word in words.split("|"):
        ship = screened(fuel=word, sfc_main_g_kwh=180)
        assert ship.eexi_attained == screened(fuel=name, sfc_main_g_kwh=180).eexi_attained
        assert not ship.warnings


def test_machinery_figures_that_do_not_fit():
    assert screened(mcr_limit_kw=18_000, v_ref_limited_kn=25).eexi_status == "unknown"
    assert "load at sea" in screened(aux_power_kw=0).warnings
    assert "load at sea" in screened(aux_power_kw=9000).warnings
    assert "equivalent" in screened(ice_class="E3").warnings
    assert not screened(aux_power_kw=2500, mcr_limit_kw=18_000, v_ref_limited_kn=21, ice_class="II").warnings
