"""The protocol of Salmalian and Soleimani: 60 runs of 82 to train, and tables of mean squared error in S*."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ferrylab.io.writing import records, write_csv
from ferrylab.models.recipe import Recipe
from ferrylab.models.selection.comparison import Comparison
from ferrylab.studies.context import Context
from ferrylab.studies.families import make_estimator
from ferrylab.studies.regression import compare_and_describe
from ferrylab.studies.result import Grid, Paragraph, Section, StudyResult
from ferrylab.studies.squat.models import PASSAGE, features_with, fixed_recipes, paper_families, squat_problem

_TRAINING_SHARE = 60 / 82
_SETTINGS = {
    "ANFIS": {"partition": "grid", "n_sets": 2, "shrinkage": 0.0, "epochs": 200, "step_size": 0.01},
    "GMDH": {"solver": "svd", "generations": 160},
}
# Its Table 4 and section V.B: training and test error, on its own measurements.
_PRINTED_MSE = {
    "ANFIS triangular": (1.93886e-5, 3.89049e-5),
    "ANFIS trapezoidal": (2.60888e-5, 6.29373e-5),
    "ANFIS bell": (2.20381e-5, 5.15621e-5),
    "ANFIS gaussian": (2.14398e-5, 4.78557e-5),
    "GMDH 2 layers": (1.93e-4, 1.14e-4),
    "GMDH 3 layers": (1.68e-4, 9.6e-5),
}


def run_paper_protocol(
    context: Context, runs: pd.DataFrame, extra_inputs: Sequence[str], title: str, limits: Sequence[str]
) -> tuple[Comparison, StudyResult]:
    training_count = round(_TRAINING_SHARE * len(runs))
    test_rows = np.random.default_rng(context.seed).permutation(len(runs)) >= training_count
    problem = squat_problem(runs, "s_star", extra_inputs, test_rows=test_rows, folds=3)
    features = features_with(extra_inputs)
    recipes = [
        *paper_families(features, 1.0, context.seed, context.quick, _SETTINGS),
        Recipe("stepwise", make_estimator("stepwise", degree=1), features),
        *fixed_recipes(per=PASSAGE.water_depth_m),
    ]
    limits = [
        *limits,
        "The paper's random split puts runs of one condition on both sides, which flatters the error.",
    ]
    comparison, result = compare_and_describe(context, problem, recipes, title, limits)
    errors = _mean_squared_errors(comparison)
    write_csv(context.folder / "paper_mse.csv", errors)
    by_model = errors.set_index("model")[["train_mse", "test_mse"]]
    for run in result.runs:
        run.metrics |= records(by_model.loc[[run.name]])[0]
    best = by_model.loc[comparison.champion.recipe.name]
    result.headline = (
        f"By the paper's protocol, {best.name} has a mean squared error in S* of {best.train_mse:.3g} on "
        f"{training_count} training runs and {best.test_mse:.3g} on {test_rows.sum()} test runs."
    )
    result.metrics |= records(best.to_frame().T)[0]
    result.leaderboard, result.candidate = records(errors), None
    result.sections.insert(0, _section(errors))
    return comparison, result


def _mean_squared_errors(comparison: Comparison) -> pd.DataFrame:
    problem, rows = comparison.problem, []
    for trial in comparison.trials:
        squares = (trial.fitted.predict(problem.table) - problem.measured) ** 2
        name = trial.recipe.name
        ours = squares[problem.folded].mean(), squares[problem.scored].mean()
        rows.append((name, trial.recipe.role, *ours, *_PRINTED_MSE.get(name, (np.nan, np.nan))))
    columns = ["model", "role", "train_mse", "test_mse", "paper_train_mse", "paper_test_mse"]
    return pd.DataFrame(rows, columns=columns).sort_values("test_mse", ignore_index=True)


def _section(errors: pd.DataFrame) -> Section:
    caution = (
        "The paper's figures come from its own measurements, which are not published, and its S* is four to "
        "five times the size that squat over depth can have. Compare the order of the models, not the errors."
    )
    return Section(
        title="The paper's tables",
        blocks=[Grid.of(errors, "Mean squared error in S*"), Paragraph(text=caution)],
    )
