"""The path that every regression study takes from recipes to a result."""

from collections.abc import Mapping, Sequence
from typing import Any

from ferrylab.errors import InputError
from ferrylab.io.writing import plain, records
from ferrylab.models.recipe import Recipe
from ferrylab.models.selection.comparison import Comparison, Problem, Splits, try_recipe
from ferrylab.studies.context import Context
from ferrylab.studies.jobs import Job, RunJobs, run_in_turn
from ferrylab.studies.model_files import MODEL_FILE, model_folder
from ferrylab.studies.regression_output import ComparisonWriter, stated_error
from ferrylab.studies.result import Candidate, StudyResult


def compare(
    problem: Problem,
    recipes: Sequence[Recipe],
    seed: int = 0,
    run_jobs: RunJobs = run_in_turn,
) -> tuple[Comparison, dict[str, str]]:
    """Try each recipe on the same folds. Returns the comparison, and the reason for each failure."""
    splits = Splits.of(problem, seed)
    outcomes = run_jobs([Job(recipe.name, try_recipe, (problem, splits, recipe)) for recipe in recipes])
    failures = {outcome.name: outcome.error for outcome in outcomes if outcome.error}
    if len(failures) == len(outcomes):
        raise InputError(f"No model could be fitted. {outcomes[0].name}: {outcomes[0].error}")
    return Comparison(problem, splits, [outcome.value for outcome in outcomes if not outcome.error]), failures


def compare_and_describe(
    context: Context, problem: Problem, recipes: Sequence[Recipe], title: str = "", limits: Sequence[str] = ()
) -> tuple[Comparison, StudyResult]:
    """Compare, write each model's files and the standard plots, and return a result for a study to extend."""
    comparison, failures = compare(problem, recipes, context.seed, context.run_jobs)
    standing = _standing_recipe(context.standing_recipe, recipes)
    scores = {trial.recipe.name: comparison.score(trial) for trial in comparison.trials}
    champion = comparison.champion.recipe
    writer = ComparisonWriter(context, comparison, tuple(limits))
    return comparison, StudyResult(
        title=title or problem.target,
        headline=f"Best model: {champion.name}. {stated_error(comparison)}",
        limits=list(limits),
        leaderboard=records(comparison.leaderboard),
        metrics=plain(comparison.verdict.metrics),
        runs=[writer.write_model(trial) for trial in comparison.trials],
        sections=writer.write_sections(),
        failures=failures,
        candidate=Candidate(
            name=champion.name,
            path=f"{model_folder(champion.name)}/{MODEL_FILE}",
            recipe=champion.to_dict(),
            metric=problem.metric,
            score=scores[champion.name],
            standing_score=plain(scores.get(standing.name)) if standing is not None else None,
            inputs=[item.name for item in problem.inputs],
        ),
    )


def _standing_recipe(saved: Mapping[str, Any] | None, recipes: Sequence[Recipe]) -> Recipe | None:
    """The standing champion's recipe, if the present settings still make it. Any other gives way."""
    return next((recipe for recipe in recipes if recipe.to_dict() == saved), None) if saved else None
