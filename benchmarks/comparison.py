"""The comparison's speed, in imports of the stack, and its choice beside FLAML's.

python benchmarks/comparison.py [yacht] [long] [flaml]

Time it on an idle machine. For flaml, set FLAML_PYTHON to an interpreter that has flaml[automl].
"""

import os
import re
import resource
import subprocess
import sys
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from measure import REALFILES, cpu_seconds, run_command, show
from sklearn.datasets import make_friedman1
from threadpoolctl import threadpool_limits

from ferrylab.design.rules.eexi import screen_fleet
from ferrylab.io.reader import read_own_table, read_table
from ferrylab.models.recipe import TRANSFORMS, Recipe
from ferrylab.models.selection.designs import Designs
from ferrylab.models.selection.problem import Problem
from ferrylab.sample import SAMPLE_DATA
from ferrylab.studies import own_table
from ferrylab.studies.power import study as power
from ferrylab.studies.power.recipes import power_recipes
from ferrylab.studies.regression import compare

STACK = "import prefect, mlflow, great_expectations, dvc.repo, sklearn, matplotlib.pyplot"


def timed(*words: object) -> tuple[float, float, str]:
    """Wall and processor seconds of a Python command with its workers, and what it told the user."""
    with TemporaryDirectory() as folder, Path(folder, "log").open("w+", encoding="utf-8") as log:
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        wall, _ = run_command([sys.executable, *words], stderr=log)
        log.seek(0)
        return wall, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, log.read()


@cache
def yardstick() -> tuple[float, float]:
    return min(timed("-c", STACK)[:2] for _ in range(2))


def time_compare(what: str, table: pd.DataFrame, yardsticks: float, *flags: object) -> float:
    """Print the time that ``ferrylab compare`` takes, and return the RMSE that it states."""
    with TemporaryDirectory() as folder:
        table.to_csv(Path(folder, "table.csv"), index=False)
        wall, processor, told = timed("-m", "ferrylab", "compare", Path(folder, "table.csv"), *flags)
    print(told[told.index("Best of") :], end="")
    show(f"{what}: wall time, s (a yardstick is {yardstick()[0]:.1f} s)", wall)
    show(f"{what}: cores kept busy", processor / wall)
    show(f"{what}: wall time in yardsticks", wall / yardstick()[0], at_most=yardsticks)
    show(f"{what}: processor time of all cores in yardsticks", processor / yardstick()[1])
    return float(re.findall(r"RMS error ([\d.]+)", told)[0])


def yachts() -> pd.DataFrame:
    names = ["lcb", "prismatic", "slenderness", "beam_draught", "length_beam", "froude", "resistance"]
    table = pd.DataFrame(np.loadtxt(REALFILES / "yacht_hydrodynamics.data"), columns=names)
    return table.assign(hull=table.groupby(names[:5]).ngroup())


def yacht() -> None:
    flags = "--target", "resistance", "--group", "hull", "--folds", 11
    show("Yacht series: stated RMSE", time_compare("Yacht series", yachts(), 4, *flags), at_most=1.15)


def long() -> None:
    x, y = make_friedman1(5000, 6, noise=1.0, random_state=0)
    table = pd.DataFrame(x, columns=list("abcdef")).assign(y=y + 3)  # positive, so every transform is tried
    show(
        "5,000 synthetic rows: stated RMSE, with noise of 1",
        time_compare("5,000 rows", table, 10, "--target", "y"),
    )


def beside_flaml(what: str, problem: Problem, recipes: list[Recipe]) -> None:
    """FLAML gets our folds, our processor time, and the first recipe's features, target and training rows."""
    with threadpool_limits(1):
        seconds, (comparison, _) = cpu_seconds(lambda: compare(problem, recipes, keep_models=False))
    recipe, designs, splits = recipes[0], Designs(problem), comparison.splits
    whole, (forward, back) = designs.whole(recipe), TRANSFORMS[recipe.transform]
    asked = [problem.folded & (splits.folds == fold) for fold in range(splits.n_folds)]
    arrays = {}
    for fold, rows in enumerate(asked):
        x, scale, measured, groups = designs.lesson(recipe, splits.folds == fold).taken()
        parts = {"x": x, "y": forward(measured / scale), "groups": groups, "asked": whole.features[rows]}
        arrays |= {f"{name}{fold}": values for name, values in parts.items()}
    predicted = np.full(len(problem.table), np.nan)
    with TemporaryDirectory() as folder:
        source, answers = Path(folder, "folds.npz"), Path(folder, "answers.npz")
        np.savez(source, **arrays)
        peer = [os.environ["FLAML_PYTHON"], Path(__file__).with_name("flaml_peer.py"), source, answers]
        metric = "rmse" if problem.metric == "rmse" else "mae"
        subprocess.run(
            [*peer, str(seconds / len(asked)), metric], check=True, env=os.environ | {"OMP_NUM_THREADS": "1"}
        )
        for rows, learned in zip(asked, np.load(answers).values(), strict=True):
            predicted[rows] = back(learned) * whole.scale[rows]
    ours, theirs = (problem.judge().error(values) for values in (comparison.unseen[0], predicted))
    show(f"{what}: FLAML's {problem.metric} in {seconds:.0f} processor seconds", theirs)
    show(f"{what}: ours, nested", ours, at_most=round(theirs, 3))


def flaml() -> None:
    if "FLAML_PYTHON" not in os.environ:
        return print("FLAML_PYTHON is not set, so FLAML is left out.")
    with TemporaryDirectory() as folder:
        yachts().to_csv(Path(folder, "yachts.csv"), index=False)
        settings = own_table.Settings(target="resistance", group="hull", folds=11)
        prepared = own_table.prepare(read_own_table(Path(folder, "yachts.csv")), settings)
    beside_flaml("Yacht series", prepared.problem, prepared.recipes)
    table = read_table(SAMPLE_DATA / "ferries.csv", "fleet")
    ships, _ = power.select_ships(table, screen_fleet(table.frame), power.Settings())
    problem, years = power.power_problem(ships, power.Settings())
    beside_flaml("Fleet", problem, power_recipes(years, 0, quick=False, flag=True))


if __name__ == "__main__":
    sections = {section.__name__: section for section in (yacht, long, flaml)}
    for chosen in sys.argv[1:] or sections:
        sections[chosen]()
