"""Holtrop's method against its examples, a tank and the fleet, and the speed of ``powering`` and ``assess``.

python benchmarks/powering.py [examples] [tank] [fleet] [speed]
"""

import resource
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from measure import REALFILES, cpu_seconds, show
from scipy.optimize import brentq

from ferrylab.design.assessment.concepts import assess
from ferrylab.design.craft import read_craft
from ferrylab.design.particulars import length_m, n_hulls
from ferrylab.design.powering.curves import curves_of
from ferrylab.design.powering.ships import power_fleet
from ferrylab.io.table import Table
from ferrylab.naval.constants import FRESH_WATER, Water
from ferrylab.naval.froude import unit_speed_m_s
from ferrylab.naval.propulsion.drive import Load, best_propeller, drive
from ferrylab.naval.resistance.curve import Conditions
from ferrylab.naval.resistance.holtrop import holtrop_resistance
from ferrylab.naval.resistance.measured_form import holtrop_curve
from ferrylab.sample import SAMPLE_DATA
from ferrylab.workspace.sources import Sources

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import holtrop_examples as printed

INPUTS = ["lpp_m", "beam_m", "draught_m", "dwt_t", "speed_kn"]


def worst_miss_pct(found, expected) -> float:
    return 100 * float(np.abs(np.divide(found, expected) - 1).max())


def examples() -> None:
    form, speed = printed.SHIP_1982, printed.SPEED_1982_M_S
    load = Load(form, 1, speed, holtrop_resistance(form, speed, printed.WATER, 1982), printed.WATER, 1982)
    show(
        "1982 example: miss in resistance, %",
        worst_miss_pct(load.resistance.total / 1000, printed.TOTAL_1982_KN),
        at_most=0.2,
    )
    best = best_propeller(load, 8.0)

    def at(pitch: float):
        return drive(load, replace(best, pitch_ratio=pitch))

    pitch = brentq(lambda pitch: at(pitch).revolutions_hz - printed.REVOLUTIONS_1982_HZ, 0.5, 1.4)
    for what, found in (("at its rate of turning", at(pitch)), ("at the best pitch", drive(load, best))):
        show(
            f"1982 example: miss in shaft power {what}, %",
            worst_miss_pct(found.shaft_power_kw, printed.SHAFT_1982_KW),
            at_most=1.5,
        )
    totals = holtrop_resistance(printed.SHIP_1984, printed.SPEEDS_1984_M_S, printed.WATER).total / 1000
    show(
        "1984 example: worst miss in resistance of six, %",
        worst_miss_pct(totals, printed.TOTALS_1984_KN),
        at_most=0.2,
    )


def tank() -> None:
    _delft_from_particulars()
    if not REALFILES.is_dir():
        return print("DTMB 5415 is skipped: set FERRYLAB_REALFILES.")
    runs = pd.read_csv(REALFILES / "dtmb5415_resistance.csv")
    model, ship = runs.iloc[0], read_craft(REALFILES / "hulls" / "dtmb5415.stl", 6.15).hull
    scale = model["lpp_m"] / 142.0
    hull = ship.scaled(*(scale * size for size in (ship.length_m, ship.beam_m, ship.draught_m)))
    speed = runs["froude_length"] * unit_speed_m_s(model["lpp_m"])
    measured = runs["ct_x1000"] / 1000 * model["density_kg_m3"] / 2 * speed**2 * model["wetted_area_m2"]
    water = Water(model["density_kg_m3"], model["viscosity_m2_s"])
    found = holtrop_curve(hull, speed, Conditions(water)).table["total_resistance_n"]
    for froude, ratio in zip(runs["froude_length"], found / measured, strict=True):
        show(f"DTMB 5415 from its mesh, Fn {froude}: miss, %", 100 * abs(ratio - 1), at_most=8)


def _delft_from_particulars() -> None:
    runs = pd.read_csv(SAMPLE_DATA / "delft372_resistance.csv").query("froude_length > 0.345")
    model = {"lpp_m": 3, "beam_m": 0.94, "demihull_beam_m": 0.24, "draught_m": 0.15, "volume_m3": 0.0871}
    bodies = curves_of(pd.DataFrame([model | {"speed_kn": 6.0}])).bodies
    found = 2 * bodies.resistance(runs["speed_m_s"].to_numpy()[None], FRESH_WATER).bare_hull[0]
    misses = 100 * (found / runs["total_resistance_n"] - 1)
    show("Delft 372 from its particulars, from Fn 0.35: mean miss, %", misses.abs().mean())
    show("  lowest and", misses.min())
    show("  highest signed miss, %", misses.max())


def fleet() -> None:
    ships = pd.read_csv(SAMPLE_DATA / "ferries.csv")
    ratio = (power_fleet(ships)["required_power_kw"] / ships["main_power_kw"])[n_hulls(ships) == 1].dropna()
    large = length_m(ships)[ratio.index] > 130
    show(
        f"{large.sum()} monohulls over 130 m: median required over installed, off 1",
        abs(ratio[large].median() - 1),
        at_most=0.1,
    )
    for name, ratios in (("over 130 m", ratio[large]), (f"up to 130 m ({(~large).sum()})", ratio[~large])):
        for share in (0.25, 0.5, 0.75):
            show(f"  {name}: quantile {share}", ratios.quantile(share))


def speed() -> None:
    ships = pd.read_csv(SAMPLE_DATA / "ferries.csv").assign(lpp_m=length_m)
    ships = ships[n_hulls(ships) == 1][INPUTS].dropna().sample(10_000, replace=True, random_state=0)
    ships = (ships * np.random.default_rng(0).uniform(0.98, 1.02, ships.shape)).round(2)
    knots = list(range(12, 32, 2))
    show(
        "10,000 ships at ten speeds, power_fleet: processor s",
        cpu_seconds(lambda: power_fleet(ships, knots))[0],
    )
    with tempfile.TemporaryDirectory() as folder:
        ships.to_csv(path := Path(folder) / "ships.csv", index=False)
        command = [sys.executable, "-m", "ferrylab", "powering", path, "--knots", ",".join(map(str, knots))]
        for output in ("csv", "table"):
            before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            subprocess.run([*command, "--format", output], check=True, capture_output=True)
            seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
            show(f"  the whole command, as {output}: processor s", seconds, at_most=5)
    sources = Sources(None)
    for kind, form in (("monohull", (170, 27, 6.5, 5000, 22)), ("catamaran", (100, 30.5, 3.9, 1000, 38))):
        for count in (1, 10):
            sweep = pd.DataFrame([form] * count, columns=INPUTS).assign(
                hull_type=kind, source_file="", source_row=1
            )
            table = Table("concept", sweep.assign(lpp_m=sweep["lpp_m"] * np.linspace(1, 1.2, count)))
            show(
                f"assess, {count} {kind}: processor s",
                cpu_seconds(lambda table=table: assess(table, sources))[0],
            )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (examples, tank, fleet, speed)}
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
