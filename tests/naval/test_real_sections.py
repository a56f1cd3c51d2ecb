"""Sections as real ships have them, against closed forms and values computed from the files themselves."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ferrylab.naval.hull.body import Hull
from ferrylab.naval.hull.family import HullFamily
from ferrylab.naval.hull.wigley import wigley_hull
from ferrylab.naval.resistance.michell import wave_resistance_n

ARC = np.exp(1j * np.linspace(-np.pi / 2, 0, 9))
CIRCLE = np.exp(1j * np.linspace(-np.pi / 2, np.pi / 2, 25))


def drawn(*corners, each=6):
    along = np.linspace(0, len(corners) - 1, each * (len(corners) - 1) + 1)
    return np.interp(along, np.arange(len(corners)), np.array(corners, dtype=complex))


# Half-breadth + i·height along the girth; then the area and girth of one side below 5 m.
SECTIONS = {
    "flat bottom": (np.r_[drawn(0, 6), 6 + 2j + 2 * ARC, 8 + 4j, 8 + 6j], 36 + np.pi, 9 + np.pi),
    "tunnel": (drawn(2j, 2 + 2j, 4, 6, 8 + 2j, 8 + 6j), 32, 7 + 4 * 2**0.5),
    "skeg": (drawn(2j, 4 + 2j, 4, 5, 5 + 2j, 8 + 2j, 8 + 6j), 26, 15),
    "dry tunnel": (drawn(5.5j, 3 + 5.5j, 3, 6, 6 + 6j), 15, 13),
    "bulb": (np.r_[2j + 2 * CIRCLE, 5.5j, 1 + 6j], 2 * np.pi, 2 * np.pi),
    "chine": (np.array([0, 4 + 2j, 4 + 6j]), 16, 3 + 20**0.5),
}


def prism(section):
    return np.array([np.repeat([0.0, 50, 100], len(section)), *np.tile([section.imag, section.real], 3)])


@pytest.mark.parametrize(("section", "area", "girth"), SECTIONS.values(), ids=SECTIONS)
@settings(max_examples=8)
@given(seed=st.integers(0, 10_000), origin=st.floats(-90, -1), shuffled=st.booleans())
def test_noise_order_and_origin_change_nothing_that_matters(section, area, girth, seed, origin, shuffled):
    random, points = np.random.default_rng(seed), prism(section)
    points = points + random.uniform(-1e-3, 1e-3, points.shape) + [[origin], [origin], [0]]
    hull = Hull.from_offsets(*(random.permutation(points, axis=1) if shuffled else points), 5)
    assert hull.volume_m3 == pytest.approx(200 * area, rel=5e-3)
    assert hull.wetted_area_m2 == pytest.approx(200 * girth + 2 * area, rel=0.01)
    assert hull.beam_m == pytest.approx(2 * section.real.max(), rel=4e-3)


@given(st.lists(st.tuples(st.floats(1e-3, 2), st.floats(0, 8)), min_size=3, max_size=12))
def test_a_faired_section_stays_within_its_offsets(steps):
    z, y = np.cumsum([0, *(rise for rise, _ in steps)]), np.array([1, *(breadth for _, breadth in steps)])
    hull = Hull.from_offsets(np.array([[0], [5], [10]]), z, y, z[-1])
    breadths = hull.sections.sample(40)[1]
    assert -1e-3 * y.max() <= breadths.min() <= breadths.max() <= 1.003 * y.max()


def test_a_tunnel_makes_the_waves_of_its_thickness_and_survives_a_design():
    x = np.linspace(0, 100, 11)[:, None]
    taper, section = 1 - (x / 50 - 1) ** 2, SECTIONS["tunnel"][0]
    tunnel = Hull.from_offsets(x, section.imag, taper * section.real, 5, smooth=False)
    solid = Hull.from_offsets(x, [0, 2, 2, 6], taper * [2, 6, 8, 8], 5, smooth=False)
    assert wave_resistance_n(tunnel, 9, 1025) == pytest.approx(wave_resistance_n(solid, 9, 1025))
    family = HullFamily(tunnel)
    assert family.hull(family.parent_design).volume_m3 == pytest.approx(tunnel.volume_m3, rel=1e-3)


@pytest.mark.parametrize("origin", [0, 7, -20])
def test_the_draught_does_not_count_from_a_dome(origin):
    x = np.linspace(0, 100, 21)[:, None]
    z = np.where(x == 95, [-2.0, 6], [0.0, 6])
    hull = Hull.from_offsets(x, z + origin, 4, 5, smooth=False)
    assert hull.volume_m3 == pytest.approx(100 * 8 * 5 + 5 * 8 * 2)


def test_hydrostatics_of_wigleys_hull():
    figures = wigley_hull(100, 10, 6.25).hydrostatics
    expected = {
        "waterline_length_m": 100,
        "midship_coefficient": 2 / 3,
        "prismatic_coefficient": 2 / 3,
        "waterplane_coefficient": 2 / 3,
        "kb_m": 5 / 8 * 6.25,
        "bm_m": 3 / 35 * 100 / 6.25,
        "longitudinal_bm_m": 3 / 40 * 100**2 / 6.25,
        "half_entrance_angle_deg": np.degrees(np.arctan(0.2 * 0.94)),
        "lcb_pct": 0,
        "bulb_area_m2": 0,
    }
    assert {name: getattr(figures, name) for name in expected} == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("direction", [1, -1])
def test_the_centres_count_forwards_whichever_way_x_runs(direction):
    hull = Hull.from_offsets(direction * np.array([[0], [30]]), [0, 2], [[3], [0]], 1)
    assert (hull.hydrostatics.lcb_pct, hull.transom_area_m2) == pytest.approx((-100 / 6, 6))
    assert hull.contours(1)[0 if direction == 1 else -1].tolist() == [[0, 1], [3, 1], [3, 0]]


@pytest.mark.parametrize(
    ("file", "draught", "volume", "wetted", "beam"),
    [
        ("kcs_sections.csv", 10.8, 52_002, 9_547, 32.24),
        ("ropax_sections.csv", 5.933, 13_620, 4_140, 27.60),
        ("secline_points.csv", 6, 8_656, 2_600, 17.62),
    ],
)
def test_real_sections_in_any_order(realfiles, file, draught, volume, wetted, beam):
    points = pd.read_csv(realfiles / "hulls" / file)
    for rows in (points, points.sample(frac=1, random_state=0)):
        hull = Hull.from_offsets(rows.x, rows.z, rows.y, draught)
        assert (hull.volume_m3, hull.beam_m) == pytest.approx((volume, beam), rel=3e-3)
        assert hull.wetted_area_m2 == pytest.approx(wetted, rel=0.015)
        assert not len(hull.short_stations_m)
