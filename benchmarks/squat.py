"""Tuck's theory and its learned correction: on the sample's 25 runs, and on the Duisburg hull, unseen."""

import numpy as np
import pandas as pd
from measure import REALFILES, show
from threadpoolctl import threadpool_limits

from ferrylab.design.craft import read_craft
from ferrylab.design.slender import FromLines
from ferrylab.design.squat import completed, passage_of
from ferrylab.io.options import ReadOptions
from ferrylab.io.reader import read_table
from ferrylab.io.table import Table
from ferrylab.sample import SAMPLE_DATA, SAMPLE_FILES
from ferrylab.studies.regression import compare
from ferrylab.studies.squat.models import (
    TUCK_COLUMN,
    fixed_recipes,
    learned_recipes,
    squat_problem,
    varied_set_up,
)
from ferrylab.studies.squat.runs import SINKAGE, usable_runs
from ferrylab.studies.squat.theory import theory_of

SEEDS = range(5)


def sample(name: str, kind: str) -> Table:
    return read_table(SAMPLE_DATA / name, kind, ReadOptions(**SAMPLE_FILES[name]))


def duisburg() -> pd.DataFrame | None:
    """Its runs, with Tuck's squat from its own offsets."""
    if not REALFILES.is_dir():
        return None
    craft = read_craft(REALFILES / "hulls" / "dtc_offsets.csv", 0.163)
    runs = pd.read_csv(REALFILES / "dtc_squat.csv")
    runs["block_coefficient"] = craft.hull.volume_m3 / (runs.lpp_m * runs.beam_m * runs.draught_m)
    runs[SINKAGE] = runs[["sinkage_fore_m", "sinkage_aft_m"]].max(axis=1)
    return runs.assign(**{TUCK_COLUMN: FromLines(craft)(runs).squat_m(passage_of(completed(runs)))})


def errors_pct(predicted: np.ndarray, runs: pd.DataFrame) -> np.ndarray:
    return 100 * (np.asarray(predicted) / runs[SINKAGE].to_numpy() - 1)


def main() -> None:
    frame = sample("squat_container_ship.csv", "squat").frame
    theory = theory_of(usable_runs(frame)[0], sample("container_ship_offsets.csv", "offsets"))
    runs, other = theory.runs, duisburg()
    show(
        "Tuck alone on the 25 runs: mean error, %",
        np.abs(errors_pct(runs[TUCK_COLUMN], runs)).mean(),
        at_most=15,
    )
    set_up = varied_set_up(runs)
    problem = squat_problem(runs, SINKAGE, set_up, group="condition", metric="mape_pct")
    found, carried = [], []
    for seed in SEEDS:
        recipes = learned_recipes(runs, [], set_up, seed, False, theory.expression)
        comparison = compare(
            problem, [*recipes, *fixed_recipes(theory=theory.expression)], seed, keep_models=False
        )[0]
        champion, metrics = comparison.champion, comparison.verdict.metrics
        found.append((comparison.score(champion), metrics["mape_pct"], metrics["coverage_pct"]))
        show(f"  seed {seed}: the whole selection ({champion.recipe.name}), %", metrics["mape_pct"])
        carried += [] if other is None else [errors_pct(champion.fitted.predict(other), other)]
    best, nested, coverage = np.mean(found, axis=0)
    show("Corrected, mean of the seeds: the champion out of fold, %", best, at_most=10)
    show("  the whole selection, on runs that it never saw, %", nested, at_most=10)
    show("  coverage of the 90 % interval, %", coverage)
    if other is not None:
        for name, alone, corrected in zip(
            other.run, errors_pct(other[TUCK_COLUMN], other), np.mean(carried, axis=0), strict=True
        ):
            show(f"Duisburg {name}: Tuck alone, size of the error ({alone:+.1f}), %", abs(alone), at_most=15)
            show("  with the sample's correction, signed mean of the seeds, %", corrected)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
