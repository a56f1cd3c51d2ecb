"""An optimum is a ship that can be built, and its gain is told with what bears on it."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import yaml

from ferrylab.design.craft import Craft
from ferrylab.errors import InputError
from ferrylab.io.options import ReadOptions
from ferrylab.io.reader import read_table
from ferrylab.io.table import Problem
from ferrylab.models.rbf.plain import PlainRBFRegressor
from ferrylab.naval.hull.body import Hull
from ferrylab.naval.hull.lackenby import lackenby
from ferrylab.studies.hull.optimum import qualified
from ferrylab.studies.hull.search import search
from ferrylab.studies.hull.task import Settings, design_task, parent_craft
from ferrylab.studies.hull.verdict import verdict_on

CASES = Path(__file__).parents[1] / "cases"
X = np.linspace(-1, 1, 41)[:, None]
CURVE = 1 - (np.maximum(np.abs(X) - 0.2, 0) / 0.8) ** 2


def full_hull():
    z = np.array([0, 0.5, 1.5, 3, 6])
    return Hull.from_offsets(60 * X, z, 10 * CURVE * np.array([0.75, 0.92, 0.99, 1, 1]), 6)


def worst_neck_m(hull):
    breadths = hull.sections.thickness(np.linspace(0.999, 0.001, 60) * hull.draught_m)
    return (np.maximum.accumulate(breadths) - breadths).max()


def test_lackenby_gives_the_moment_of_the_worked_example():
    """A half has a prismatic of 0.73333 and its centroid at 0.39091. 0.02 more adds 0.01384 to its moment."""
    varied = lackenby(Hull.from_offsets(X, [0, 0.1], 0.1 * CURVE, 0.1), 0.02, 0)
    moment = varied.length_weights @ (np.abs(varied.stations_m) * varied.section_areas_m2) / 0.04
    assert varied.hydrostatics.prismatic_coefficient == pytest.approx(0.75333, abs=1e-5)
    assert moment == pytest.approx(0.73333 * 0.39091 + 0.01384, abs=1e-4)


@pytest.mark.parametrize("bow_at_high_x", [True, False])
def test_lackenby_moves_the_centre_forwards_and_refuses_stations_that_cross(bow_at_high_x):
    hull = replace(full_hull(), bow_at_high_x=bow_at_high_x)
    before, after = hull.hydrostatics, lackenby(hull, -0.03, 1.5).hydrostatics
    assert after.prismatic_coefficient - before.prismatic_coefficient == pytest.approx(-0.03, abs=1e-4)
    assert after.lcb_x_m == pytest.approx(1.8 if bow_at_high_x else -1.8, abs=0.01)
    with pytest.raises(InputError, match="would cross"):
        lackenby(hull, 0.2, 0)


@pytest.mark.slow
def test_a_full_hull_is_judged_by_holtrop_and_keeps_its_stability_unless_allowed():
    def optimum_for(**given):
        task = design_task(Craft("full", full_hull()), Settings(speeds_kn=[16], variation_pct=8, **given))
        return task, search(task, steps=60)

    task, kept = optimum_for()
    assert (task.method, kept.faults) == ("holtrop", [])
    assert kept.hull.hydrostatics.km_m >= task.parent.hydrostatics.km_m
    assert kept.searched_n == pytest.approx(kept.resistance_n, rel=3e-3)
    task, freed = optimum_for(gm_loss_m=0.5)
    assert freed.cut_pct > kept.cut_pct > 0
    assert "metacentric height may be 0.5 m less" in qualified(verdict_on(task, freed))


@pytest.mark.slow
@pytest.mark.parametrize("method", [None, "michell"])
def test_series_60_becomes_no_hourglass(realfiles, method):
    params = yaml.safe_load((CASES / "studies" / "series60_params.yaml").read_text(encoding="utf-8"))
    table = read_table(realfiles / "series60_cb070.csv", "offsets", ReadOptions(**params["files"]["s60.csv"]))
    settings = Settings(**params["studies"]["hull"], method=method)
    task = design_task(parent_craft({"offsets": table}, settings), settings)
    optimum = search(task, steps=100)
    verdict = verdict_on(task, optimum)
    assert worst_neck_m(optimum.hull) < worst_neck_m(task.parent) + 0.02
    assert optimum.hull.hydrostatics.km_m >= task.parent.hydrostatics.km_m
    assert 5 < (verdict.other_cut_pct if method else optimum.cut_pct) < 15
    assert ("too full for thin-ship theory" in qualified(verdict)) == bool(method)


@pytest.mark.slow
def test_the_papers_twelve_variables_need_hollows_for_their_ten_per_cent():
    settings = Settings(allow_hollows=True, prismatic_change=0, lcb_change_pct=0)
    optimum = search(design_task(parent_craft({}, settings), settings), steps=100)
    assert optimum.cut_pct > 10
    assert worst_neck_m(optimum.hull) > 0.01 * optimum.hull.beam_m
    assert "necks or hollows" in optimum.faults[0]


def test_a_parent_with_a_row_set_aside_is_refused():
    table = read_table(CASES / "hulls" / "flat_bottom.csv", "offsets")
    table.problems.append(Problem("flat_bottom.csv", 7, "z_m", "x", "is not a number"))
    with pytest.raises(InputError, match="row 7"):
        parent_craft({"offsets": table}, Settings(parent="flat_bottom", draught_m=5))


@pytest.mark.parametrize("trainer", ["gradient", "pso"])
def test_the_papers_networks_learn_their_weights_step_by_step(trainer):
    x = np.random.default_rng(0).uniform(-1, 1, (120, 2))
    y = np.sin(2 * x[:, 0]) + x[:, 1] ** 2
    network = PlainRBFRegressor(trainer, max_neurons=10, max_iter=600, n_particles=30).fit(x, y)
    assert network.loss_curve_[-1] == pytest.approx(np.mean((network.predict(x) - y) ** 2))
    assert network.loss_curve_[-1] < 0.1 * y.var()
    assert (network.n_iter_, network.slopes_.any(), len(network.weights_) > 6) == (600, False, True)
