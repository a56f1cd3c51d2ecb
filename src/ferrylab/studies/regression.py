"""The path that every regression study takes from recipes to a result."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ferrylab.errors import InputError
from ferrylab.io.writing import plain, records
from ferrylab.models.recipe import Recipe
from ferrylab.models.selection.comparison import Comparison
from ferrylab.models.selection.designs import fit_lessons
from ferrylab.models.selection.problem import Problem
from ferrylab.models.selection.race import Part, Race, cost_of, is_slight
from ferrylab.models.selection.splits import Splits
from ferrylab.studies.context import Context
from ferrylab.studies.jobs import Job, RunJobs, run_in_turn
from ferrylab.studies.model_files import MODEL_FILE, model_folder
from ferrylab.studies.result import Candidate, StudyResult
from ferrylab.studies.statements import champion_in_words, simplest_in_words, stated_error


def compare(
    problem: Problem,
    recipes: Sequence[Recipe],
    seed: int = 0,
    run_jobs: RunJobs = run_in_turn,
    *,
    quick: bool = False,
    keep_models: bool = True,
) -> tuple[Comparison, dict[str, str]]:
    """Race the recipes on the same folds. Returns the comparison, and the reason for each failure.

    ``quick`` deals the folds once and drops more. Without ``keep_models``, final fits wait until needed.
    """
    splits = Splits.of(problem, seed)
    splits = replace(splits, repeats=()) if quick else splits
    race = Race(problem, splits, recipes, quick, keep_models)
    failures: dict[str, str] = {}
    cost_left, share_left = race.expected_cost(), 1.0
    while wanted := race.wanted():
        costs = {name: len(parts) * cost_of(race.recipes[name]) for name, parts in wanted.items()}
        cost_left = max(cost_left, 1.15 * sum(costs.values()))
        shares = {name: share_left * cost / cost_left for name, cost in costs.items()}
        failures |= _fit_round(race, wanted, shares, run_jobs)
        cost_left, share_left = cost_left - sum(costs.values()), share_left - sum(shares.values())
    if not race.recipes:
        raise InputError(f"No model could be fitted. {recipes[0].name}: {failures[recipes[0].name]}")
    return Comparison(problem, splits, race.trials()), failures


def _fit_round(
    race: Race, wanted: Mapping[str, list[Part]], shares: Mapping[str, float], run_jobs: RunJobs
) -> dict[str, str]:
    """Make the fits, and withdraw each recipe that fails. The slightest are not worth a job."""
    jobs, failures = [], {}

    def attempt(name: str, function: Callable[..., Any], *args: Any) -> Any:
        try:
            return function(*args)
        except Exception as error:
            failures[name] = f"{type(error).__name__}: {error}"

    for name, parts in wanted.items():
        recipe = race.recipes[name]
        if recipe.estimator is None:
            attempt(name, race.record, name, parts, [None] * len(parts))
        elif lessons := attempt(name, race.lessons, name, parts):
            jobs.append(Job(name, fit_lessons, (recipe.estimator, recipe.transform, lessons), shares[name]))
    slight = [job for job in jobs if is_slight(race.recipes[job.name])]
    others = [job for job in jobs if not is_slight(race.recipes[job.name])]
    for outcome in [*run_in_turn(slight), *(run_jobs(others) if others else ())]:
        if outcome.error:
            failures[outcome.name] = outcome.error
        else:
            attempt(outcome.name, race.record, outcome.name, wanted[outcome.name], outcome.value)
    for name in failures:
        race.withdraw(name)
    return failures


def compare_and_describe(
    context: Context, problem: Problem, recipes: Sequence[Recipe], title: str = "", limits: Sequence[str] = ()
) -> tuple[Comparison, StudyResult]:
    """Compare, write each model's files and the standard plots, and return a result for a study to extend."""
    from ferrylab.studies.regression_output import ComparisonWriter  # `compare` alone needs no Matplotlib

    comparison, failures = compare(problem, recipes, context.seed, context.run_jobs, quick=context.quick)
    champion = comparison.champion.recipe
    standing = _standing_recipe(context.standing_recipe, [champion, *recipes])
    scores = {trial.recipe.name: comparison.score(trial) for trial in comparison.entries}
    writer = ComparisonWriter(context, comparison, tuple(limits))
    return comparison, StudyResult(
        title=title or problem.target,
        headline=f"Best model: {champion_in_words(comparison)}. {stated_error(comparison)}",
        formula=simplest_in_words(comparison, writer.simplest) if writer.simplest else "",
        limits=list(limits),
        leaderboard=records(comparison.leaderboard),
        metrics=plain(comparison.verdict.metrics | writer.simplest_metrics),
        runs=[writer.write_model(trial) for trial in comparison.entries],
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
