"""The squat study on the sample's 25 runs, over five ways of dealing the folds."""

import numpy as np
from measure import show

from ferrylab.io.reader import read_table
from ferrylab.models.selection.comparison import Comparison
from ferrylab.sample import SAMPLE_DATA
from ferrylab.studies.regression import compare
from ferrylab.studies.squat.models import fixed_recipes, learned_recipes, squat_problem, varied_set_up
from ferrylab.studies.squat.runs import SINKAGE, usable_runs

SEEDS = range(5)


def figures(comparison: Comparison) -> tuple[float, ...]:
    """Errors of the best formula, the best learned model and the whole selection; and the coverage."""
    learned = [comparison.score(trial) for trial in comparison.trials if trial.recipe.estimator is not None]
    formulas = [comparison.score(trial) for trial in comparison.trials if trial.recipe.estimator is None]
    metrics = comparison.verdict.metrics
    return min(formulas), min(learned), metrics["mape_pct"], metrics["coverage_pct"]


def main() -> None:
    runs, _ = usable_runs(read_table(SAMPLE_DATA / "squat_container_ship.csv", "squat").frame)
    for inputs, set_up in (("With the set-up", varied_set_up(runs)), ("C_B, δ and Fn_h only", [])):
        problem = squat_problem(runs, SINKAGE, set_up, group="condition", metric="mape_pct")
        found = []
        for seed in SEEDS:
            recipes = [*learned_recipes(runs, [], set_up, seed, quick=False), *fixed_recipes()]
            found.append(figures(compare(problem, recipes, seed)[0]))
            formula, learned, nested, _ = found[-1]
            show(
                f"{inputs}, seed {seed}: best learned model, mean error, %",
                learned,
                at_most=round(formula, 2),
            )
            show(f"{inputs}, seed {seed}: nested selection, mean error, %", nested)
        labels = ("best formula", "best learned model", "nested selection", "coverage of the 90 % interval")
        for label, mean in zip(labels, np.mean(found, axis=0), strict=True):
            show(f"{inputs}, mean of the seeds: {label}, %", mean)


if __name__ == "__main__":
    main()
