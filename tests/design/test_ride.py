"""Comfort and squat of a concept from its own hull."""

import numpy as np
import pandas as pd
import pytest
from tested_hulls import hull_in

from ferrylab.design.assessment.motions import climate_of, motions_of
from ferrylab.design.assessment.shallow_water import squat_of
from ferrylab.design.ship import Ship
from ferrylab.naval.motions.comfort import PASSENGER_LIMIT_M_S2
from ferrylab.workspace.sources import Sources

FERRY = {"lpp_m": 170, "beam_m": 27, "draught_m": 6.5, "speed_kn": 22}
KNOWN = FERRY | {"waterplane_coefficient": 0.8, "lcf_pct": -5}
CATAMARAN = {"hull_type": "catamaran", "lpp_m": 100, "beam_m": 30.5, "draught_m": 3.9, "speed_kn": 38}
ALONE = Sources(None)
SICK = "msi_sea_state_5_pct"


def comfort(particulars, lines=None):
    return motions_of(Ship.of(particulars), ALONE, lines)


def climate(particulars, *seas):
    names = ("significant_height_m", "peak_period_s", "share_pct")
    table = [dict(zip(names, sea, strict=True)) for sea in seas]
    return climate_of(Ship.of(particulars | {"wave_climate": table}), ALONE)


def test_sickness_is_smooth_in_speed_and_follows_the_hull():
    sick = [comfort(KNOWN | {"speed_kn": speed}).figures[SICK] for speed in range(14, 27)]
    assert (np.diff(sick) > 0).all() and np.abs(np.diff(sick, 2)).max() < 0.05 * np.ptp(sick)
    # A deeper hull resonates in longer waves, and a wider one is better damped.
    usual, deep, wide = (
        comfort(KNOWN | change).figures["msi_sea_state_6_pct"]
        for change in ({}, {"draught_m": 7.5}, {"beam_m": 31})
    )
    assert deep > 1.1 * usual and wide < 0.97 * usual
    assert comfort(KNOWN | {"lpp_m": 200}).figures[SICK] < sick[8]


def test_an_assumed_waterplane_has_a_spread_that_holds_a_stated_one():
    assumed, stated = comfort(FERRY), comfort(FERRY | {"waterplane_coefficient": 0.78, "lcf_pct": -7})
    low, high = (assumed.figures[f"msi_sea_state_5_{end}_pct"] for end in ("lower", "upper"))
    assert low < assumed.figures[SICK] < stated.figures[SICK] < high
    assert "msi_lower_pct" not in stated.table and "from particulars" in stated.figures["comfort_source"]


def test_particulars_stand_in_for_a_real_hulls_lines():
    lines = hull_in("delft372_demihull_offsets.csv", 0.15).scaled(75, 6, 3.75)
    form = lines.hydrostatics
    names = ("midship_coefficient", "waterplane_coefficient", "lcb_pct", "lcf_pct")
    ship = {"lpp_m": 75, "beam_m": 23.5, "demihull_beam_m": 6, "draught_m": 3.75, "speed_kn": 32}
    ship |= {"volume_m3": 2 * form.volume_m3} | {name: getattr(form, name) for name in names}
    drawn, stated = (comfort(ship, own).table["rms_acceleration_m_s2"] for own in (lines, None))
    assert list(stated) == pytest.approx(list(drawn), rel=0.15)


def test_what_the_theory_does_not_cover_is_said():
    stubby = comfort(KNOWN | {"lpp_m": 100, "speed_kn": 28})
    assert not stubby.figures["comfort_in_domain"]
    assert [warning.split()[0] for warning in stubby.warnings] == ["L/B", "Fr"]
    for change, cause in (({"hull_type": "trimaran"}, "trimaran"), ({"lcf_pct": -19}, "lcf_pct is -19")):
        part = comfort(KNOWN | change)
        assert not part.figures and cause in part.warnings[0]


def test_a_climate_gives_the_time_within_the_limit_and_the_speed_that_keeps_it():
    seas = [(0, 5, 20), (1, 7, 45), (3.8, 9.5, 30), (9, 12, 5)]
    part = climate(KNOWN, *seas)
    speed = part.figures["comfort_speed_kn"]
    assert (part.figures["time_within_limit_pct"], part.figures["time_within_limit_slowed_pct"]) == (65, 95)
    assert part.table["comfort_speed_kn"].tolist() == pytest.approx([22, 22, speed, np.nan], nan_ok=True)
    slowed = climate(KNOWN | {"speed_kn": speed}, *seas).table["rms_acceleration_m_s2"]
    assert 0 < speed < 22 and slowed[2] == pytest.approx(PASSENGER_LIMIT_M_S2, rel=0.005)


def test_clearance_goes_by_the_worst_method_in_range_with_tuck_beside_it():
    part = squat_of(Ship.of(FERRY | {"water_depth_m": 9, "shallow_speed_kn": 10}), ALONE)
    found = pd.Series(part.figures)
    assert (found.squat_m, found.squat_source) == (pytest.approx(0.6), "Barrass's formula")
    assert found.tuck_squat_lower_m < found.tuck_squat_m < found.tuck_squat_upper_m < found.squat_m
    assert found.tuck_squat_m == found.tuck_sinkage_fore_m > found.tuck_sinkage_aft_m


@pytest.mark.parametrize("block", [{}, {"block_coefficient": 0.33, "demihull_beam_m": 9}])
def test_a_catamaran_is_outside_the_monohull_formulas(block):
    part = squat_of(Ship.of(CATAMARAN | block | {"water_depth_m": 6, "shallow_speed_kn": 10}), ALONE)
    assert not part.table["in_range"].any() and not part.figures["speed_limit_in_range"]
    assert "for monohulls" in part.warnings[0] and part.figures["tuck_squat_m"] > 0


@pytest.mark.parametrize(
    ("stated", "remedy"),
    [
        ({"shallow_speed_kn": 10}, "give water_depth_m"),
        ({"channel_width_m": 200}, "give water_depth_m"),
        ({"required_clearance_m": 1}, "give water_depth_m"),
        ({"water_depth_m": 9, "shallow_speed_kn": 10, "bank_slope": 3}, "give channel_width_m"),
    ],
)
def test_a_fairway_that_is_half_described_is_not_ignored(stated, remedy):
    assert remedy in squat_of(Ship.of(FERRY | stated), ALONE).warnings[0]
    assert squat_of(Ship.of(FERRY), ALONE).warnings == []
