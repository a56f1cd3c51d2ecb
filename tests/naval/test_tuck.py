from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from tested_hulls import hull_in

from ferrylab.naval.hull.body import Hull
from ferrylab.naval.hull.wigley import wigley_hull
from ferrylab.naval.shallow_water.squat import Passage
from ferrylab.naval.shallow_water.tuck import SlenderBody, wall_distances_m

PARABOLIC = SlenderBody.of(wigley_hull())
OPEN = Passage(100.0, 10.0, 5.0, 4 / 9, 7.0, 4.0)


def test_a_parabolic_hull_in_open_water_has_the_closed_form():
    froude = 4 / np.sqrt(9.81 * 7)
    expected = 9 / (2 * np.pi) * (4 / 9 * 5000 / 100**2) * froude**2 / np.sqrt(1 - froude**2)
    assert PARABOLIC.sinkages_m(OPEN) == pytest.approx(expected, rel=2e-3)


def test_a_long_barge_in_a_narrow_canal_sinks_with_the_level_that_bernoulli_gives():
    barge = Hull.from_offsets(np.linspace(0, 1, 5)[:, None], [0, 1], 1, 1, smooth=False)
    passage = Passage(1e5, 10.0, 5.0, 1.0, 7.0, 3.0, 50.0)
    drop = SlenderBody.of(barge).sinkages_m(passage).mean()
    beside = 3 * 350 / (350 - 50 - 50 * drop)
    assert drop == pytest.approx((beside**2 - 9) / (2 * 9.81), rel=0.01)


def test_walls_and_nearness_to_one_add_sinkage_until_the_flow_turns_critical():
    widths = np.array([np.inf, 1000, 200, 100, 50, 12])
    squat = PARABOLIC.squat_m(replace(OPEN, channel_width_m=widths))
    assert squat[1] == pytest.approx(squat[0], rel=0.02)
    assert (np.diff(squat[:-1]) > 0).all() and np.isnan(squat[-1])
    assert PARABOLIC.squat_m(replace(OPEN, channel_width_m=100, lateral_position_m=30)) > squat[3]


def test_a_catamaran_lies_between_one_hull_of_its_volume_and_a_lone_demihull():
    lone = PARABOLIC.squat_m(OPEN)
    close, apart = (replace(PARABOLIC, spacing_over_beam=share).squat_m(OPEN) for share in (1e-4, 100))
    assert (close, 2 * apart) == (pytest.approx(lone, rel=0.01), pytest.approx(lone, rel=0.01))


@pytest.mark.parametrize(
    ("slope", "height", "area"), [(0, np.inf, 0), (2, np.inf, 49), (2, 3, 33 + 24 * 4), (10, np.inf, 165)]
)
def test_a_side_bank_becomes_a_wall_that_leaves_the_same_area(slope, height, area):
    bank = {"side_bank_toe_m": 20, "side_bank_slope": slope, "side_bank_height_m": height}
    walls = wall_distances_m(replace(OPEN, channel_width_m=100, lateral_position_m=5, **bank))
    assert walls == pytest.approx((15 + area / 7, 55))


def test_the_duisburg_runs_are_met_within_15_per_cent_at_the_bow(realfiles):
    runs, hull = pd.read_csv(realfiles / "dtc_squat.csv"), hull_in(realfiles / "hulls/dtc_offsets.csv", 0.163)
    block = hull.volume_m3 / (3.984 * 0.572 * 0.163)
    passage = Passage(3.984, 0.572, 0.163, block, runs.water_depth_m.to_numpy(), runs.speed_m_s.to_numpy(), 7)
    bow, stern = SlenderBody.of(hull).sinkages_m(passage)
    assert bow == pytest.approx(runs.sinkage_fore_m, rel=0.15)
    assert (stern < bow).all()
