"""The power study's accuracy over fold seeds, and the speed of the EEXI screen and of ``assess``.

python benchmarks/power.py [accuracy] [screen] [assess]

The environment variable SEEDS sets how many seeds there are: ten by default.
"""

import os
import sys
import tempfile
from pathlib import Path
from subprocess import DEVNULL

import numpy as np
import pandas as pd
from measure import cpu_seconds, run_command, show

from ferrylab.design.particulars import length_m
from ferrylab.design.rules.eexi import screen_fleet
from ferrylab.io.reader import read_table
from ferrylab.models.selection.simplest import simplest_formula
from ferrylab.sample import SAMPLE_DATA
from ferrylab.studies.power import study as power
from ferrylab.studies.power.accuracy import error_by_kind
from ferrylab.studies.power.recipes import power_recipes
from ferrylab.studies.regression import compare

FLEET = SAMPLE_DATA / "ferries.csv"
FERRYLAB = [sys.executable, "-m", "ferrylab"]
SEEDS = range(int(os.environ.get("SEEDS", 10)))


def accuracy() -> None:
    table, settings = read_table(FLEET, "fleet"), power.Settings()
    ships, _ = power.select_ships(table, screen_fleet(table.frame), settings)
    problem, years = power.power_problem(ships, settings)
    records = []
    for seed in SEEDS:
        comparison, _ = compare(
            problem, power_recipes(years, seed, quick=False, flag=True), seed, keep_models=False
        )
        scores, kinds = comparison.leaderboard.set_index("model")["mape_pct"], error_by_kind(comparison)
        small = problem.scored & (length_m(problem.table) < 130)
        records.append(
            comparison.verdict.metrics
            | {f"{key} {name}": kinds.loc[key, name] for key in kinds.index for name in kinds.columns[2:]}
            | {"under_130_m coverage_pct": 100 * comparison.covered(comparison.unseen)[:, small].mean()}
            | {"simplest": simplest_formula(comparison).metrics["mape_pct"]}
            | dict(scores)
        )
        show(
            f"Seed {seed}: nested mean error, % ({comparison.champion.recipe.name})", records[-1]["mape_pct"]
        )
    mean = pd.DataFrame(records).mean()
    show("Nested mean error, %: mean of the seeds", mean["mape_pct"], at_most=16)
    show("  its standard error, points", mean["mape_pct_se"])
    show("  from Lpp 130 m", mean["from_130_m mape_pct"], at_most=13.5)
    for key in ("under_100_m", "under_130_m", "from_130_m"):
        show(f"Coverage, %: {key}", mean[f"{key} coverage_pct"], at_least=85)
        show("", mean[f"{key} coverage_pct"], at_most=95)
    for key, ships in kinds["ships"].items():
        for name in kinds.columns[2:]:
            show(f"{ships} ({kinds['count'][key]}): {name}", mean[f"{key} {name}"])
    for name in ["simplest", *(name for name in scores.index if not name.startswith("average"))]:
        show(f"Mean error of {name}, %", mean[name])


def screen() -> None:
    fleet = pd.read_csv(FLEET)
    for count in (100_000, 1_000_000):
        many = fleet.iloc[np.arange(count) % len(fleet)].reset_index(drop=True)
        show(
            f"Screen of {count:,} ships with assumptions, CPU s",
            cpu_seconds(lambda many=many: screen_fleet(many))[0],
        )
    show(
        "ferrylab eexi on the sample, s",
        run_command([*FERRYLAB, "eexi", FLEET], stderr=DEVNULL)[0],
        at_most=2,
    )


def assess() -> None:
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder) / "workspace"
        run_command([*FERRYLAB, "init", root], stderr=DEVNULL)
        run_command([*FERRYLAB, "run", "--quick"], cwd=root, stderr=DEVNULL)
        for what, arguments in {
            "the example": ["concept.yaml"],
            "the example, with its sheet": ["concept.yaml", "--html", "sheet.html"],
            "the sample's 421 ships": [FLEET, "--format", "csv"],
        }.items():
            seconds, _ = run_command([*FERRYLAB, "assess", *arguments], cwd=root, stderr=DEVNULL)
            show(f"ferrylab assess on {what}, s", seconds, at_most=5)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (accuracy, screen, assess)}
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
