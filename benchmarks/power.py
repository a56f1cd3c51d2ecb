"""The power study's accuracy over fold seeds, and the speed of the EEXI screen and of ``assess``.

python benchmarks/power.py [accuracy] [screen] [assess]
"""

import sys
import tempfile
from pathlib import Path
from subprocess import DEVNULL

import numpy as np
import pandas as pd
from measure import cpu_seconds, run_command, show

from ferrylab.design.rules.eexi import screen_fleet
from ferrylab.io.reader import read_table
from ferrylab.sample import SAMPLE_DATA
from ferrylab.studies.power import study as power
from ferrylab.studies.power.recipes import power_recipes
from ferrylab.studies.regression import compare

FLEET = SAMPLE_DATA / "ferries.csv"
FERRYLAB = [sys.executable, "-m", "ferrylab"]
SEEDS = range(10)
BASELINES = ["least squares on logarithms", "paper's MLR recipe", "Admiralty coefficient"]


def accuracy() -> None:
    table, settings = read_table(FLEET, "fleet"), power.Settings()
    ships, _ = power.select_ships(table, screen_fleet(table.frame), settings)
    problem, years = power.power_problem(ships, settings)
    records = []
    for seed in SEEDS:
        comparison, _ = compare(problem, power_recipes(years, seed, quick=False), seed)
        scores = comparison.leaderboard.set_index("model")["mape_pct"]
        records.append(
            {"own": scores.min()}
            | comparison.verdict.metrics
            | power.five_input_record(comparison)
            | dict(scores[BASELINES])
        )
        name = comparison.champion.recipe.name
        show(f"Seed {seed}: nested mean error, % ({name})", records[-1]["mape_pct"], at_most=16)
    seeds = pd.DataFrame(records)
    show("Nested mean error, %: mean of the seeds", seeds["mape_pct"].mean(), at_most=16)
    show("The champion's own out-of-fold error, %", seeds["own"].mean())
    for name in BASELINES:
        show(f"Mean error of {name}, %", seeds[name].mean())
    for statistic in ("mean", "max"):
        show(
            f"Mean error from five inputs alone, %: {statistic}", seeds["five_inputs_mape_pct"].agg(statistic)
        )
    for name, column in (
        ("Coverage", "coverage_pct"),
        ("Coverage from five inputs", "five_inputs_coverage_pct"),
    ):
        show(f"{name}, %: lowest", seeds[column].min(), at_least=85)
        show(f"{name}, %: highest", seeds[column].max(), at_most=95)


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
            "the sample's 333 ships": [FLEET, "--format", "csv"],
        }.items():
            seconds, _ = run_command([*FERRYLAB, "assess", *arguments], cwd=root, stderr=DEVNULL)
            show(f"ferrylab assess on {what}, s", seconds, at_most=5)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (accuracy, screen, assess)}
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
