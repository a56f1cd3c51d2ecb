"""The Michell integral, its surrogate and the search, against their targets: python benchmarks/hull.py"""

from functools import partial

import numpy as np
import pandas as pd
from measure import cpu_seconds, show

from ferrylab.models import FlexibleRBFRegressor
from ferrylab.naval.constants import FRESH_WATER, GRAVITY_M_S2
from ferrylab.naval.hull.body import Hull
from ferrylab.naval.hull.wigley import wigley_half_breadth_m
from ferrylab.naval.resistance.curve import Conditions, resistance_curve
from ferrylab.naval.resistance.michell import WaveIntegral, wave_resistance_n
from ferrylab.sample import SAMPLE_DATA
from ferrylab.studies.hull.search import search
from ferrylab.studies.hull.surrogates import sample_designs, search_on_surrogate
from ferrylab.studies.hull.task import Settings, design_task, parent_craft

LENGTH, BEAM, DRAUGHT = 2.0, 0.2, 0.125
FROUDES = np.array([0.10, 0.15, 0.20, 0.25, 0.30, 0.35, 0.40, 0.45, 0.50, 1.00])
SPEEDS = FROUDES * np.sqrt(GRAVITY_M_S2 * LENGTH)
REFERENCE_CW = 1e-3 * np.array(
    [0.09997, 0.36169, 0.88756, 1.06392, 2.14167, 1.24792, 2.73393, 4.15426, 4.51725, 1.83636]
)


def wigley_table(stations=41, heights=11):
    x, z = np.linspace(-LENGTH / 2, LENGTH / 2, stations)[:, None], np.linspace(0, DRAUGHT, heights)
    return x, z, wigley_half_breadth_m(x, z, LENGTH, BEAM, DRAUGHT)


def trapezoid_cw(speed, stations, heights, angles):
    """The peer: trapezoids in x, z and θ, as matrix products, and given the exact slope of the hull."""
    x, z = np.linspace(-LENGTH / 2, LENGTH / 2, stations), np.linspace(-DRAUGHT, 0, heights)
    slope = np.outer(1 - (z / DRAUGHT) ** 2, -4 * BEAM * x / LENGTH**2)
    slope[[0, -1]] /= 2
    slope[:, [0, -1]] /= 2
    theta, k0 = np.linspace(0, 1.55, angles), GRAVITY_M_S2 / speed**2
    secant = 1 / np.cos(theta)[:, None]
    over_depth = np.exp(k0 * secant**2 * z) @ slope * (z[1] - z[0])
    amplitude = (over_depth * np.exp(1j * k0 * secant * x)).sum(axis=1) * (x[1] - x[0])
    integral = np.trapezoid(np.abs(amplitude) ** 2 * secant[:, 0] ** 3, theta)
    return 8 * k0**2 / np.pi * integral / (0.148791 * LENGTH**2)


def cheapest_trapezoid_seconds(speed, reference):
    """Halve each count in turn while the error stays within 0.03 %, and time what is left."""

    def is_accurate(counts):
        return abs(trapezoid_cw(speed, *counts) / reference - 1) <= 3e-4

    counts = np.array([128, 256, 256])
    while not is_accurate(counts):
        counts *= 2
    for halved in 1 + np.eye(3, dtype=int):
        while is_accurate(counts // halved):
            counts //= halved
    return cpu_seconds(partial(trapezoid_cw, speed, *counts), repeats=5)[0]


def integral():
    table = wigley_table()
    hull = Hull.from_offsets(*table, DRAUGHT)
    seconds, curve = cpu_seconds(lambda: resistance_curve(Hull.from_offsets(*table, DRAUGHT), SPEEDS), 5)
    errors = 100 * np.abs(curve.table["cw"].to_numpy() / REFERENCE_CW - 1)
    show("Wigley 41 x 11: worst error in Cw from Fr 0.15 to 1.0, %", errors[1:].max(), at_most=0.03)
    show("Wigley 41 x 11: error in Cw at Fr 0.10, %", errors[0], at_most=0.1)
    prepared = WaveIntegral.of(hull)
    further = cpu_seconds(lambda: prepared.resistance_n(SPEEDS, 1000), 50)[0] / len(SPEEDS)
    whole = cpu_seconds(lambda: wave_resistance_n(Hull.from_offsets(*table, DRAUGHT), SPEEDS, 1000), 50)[0]
    show("ms a speed, ten speeds from the raw table", 1000 * whole / len(SPEEDS), at_most=1)
    show("ms for each further speed", 1000 * further)
    show("ms a speed with friction, particulars and the error estimate", 1000 * seconds / len(SPEEDS))
    peer = np.mean(
        [cheapest_trapezoid_seconds(*case) for case in zip(SPEEDS[1:], REFERENCE_CW[1:], strict=True)]
    )
    show("ms a speed for NumPy trapezoids, tuned at each speed to 0.03 %", 1000 * peer)
    show("times faster than the trapezoids, from the raw table", peer * len(SPEEDS) / whole, at_least=20)
    show("times faster for each further speed", peer / further)


def catamaran():
    offsets, tank = (
        pd.read_csv(SAMPLE_DATA / f"delft372_{name}.csv") for name in ("demihull_offsets", "resistance")
    )
    hull = Hull.from_offsets(*offsets.to_numpy().T, 0.15)
    curve = resistance_curve(hull, tank["speed_m_s"], Conditions(FRESH_WATER, spacing_m=0.7))
    errors = 100 * (curve.table["total_resistance_n"] / tank["total_resistance_n"] - 1).abs()
    show(
        "Delft 372: worst error against the tank from Fr 0.45, %",
        errors[tank["froude_length"] >= 0.45].max(),
        at_most=8,
    )


def surrogate_and_search():
    settings = Settings()

    def samples():
        task = design_task(parent_craft({}, settings), settings)
        designs = sample_designs(task, settings.samples, 0)
        return task, designs, task.family.wave_coefficients(designs, settings.sample_froude)

    seconds, (task, designs, cw) = cpu_seconds(samples, 3)
    show("800 samples, s", seconds, at_most=1)
    features = np.hstack([designs[:, 1:3] / designs[:, :1], designs[:, 3:]])  # as in the study
    network = FlexibleRBFRegressor(trainer="pso", random_state=0).fit(features[:400], np.log(cw[:400]))
    error = 100 * np.abs(np.exp(network.predict(features[400:])) / cw[400:] - 1).mean()
    show("PSO-FRBF: mean error on the 400 test samples, %", error, at_most=1)
    steps = settings.annealing_steps
    timed = [cpu_seconds(partial(search, task, steps=steps, seed=seed)) for seed in range(5)]
    show(
        "search on the integral: least cut over five seeds, %", min(o.cut_pct for _, o in timed), at_least=10
    )
    show("  greatest loss of volume, %", max(-100 * o.volume_change for _, o in timed), at_most=0.6)
    show("  seconds a search", np.mean([seconds for seconds, _ in timed]))
    optimum, error = search_on_surrogate(task, designs, network, steps, 0)
    show("search on the surrogate: cut by the integral, %", optimum.cut_pct, at_least=10)
    show("  that surrogate's mean error at held speeds, %", error)


if __name__ == "__main__":
    integral()
    catamaran()
    surrogate_and_search()
