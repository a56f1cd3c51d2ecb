"""``ferrylab compare``."""

import argparse
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

from ferrylab.cli.output import add_format_argument, emit, note
from ferrylab.cli.reading import add_read_arguments, read_options, report_reading
from ferrylab.errors import InputError, warn
from ferrylab.io.reader import read_own_table
from ferrylab.models.selection.simplest import SIMPLEST, simplest_formula
from ferrylab.studies.families import FAMILIES
from ferrylab.studies.jobs import Job, Outcome, RunJobs
from ferrylab.studies.own_table import Settings, prepare
from ferrylab.studies.regression import compare
from ferrylab.studies.statements import champion_in_words, simplest_in_words, stated_error
from ferrylab.tasks.workers import LocalPool, worker_count
from ferrylab.workspace.params import Params
from ferrylab.workspace.progress import progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--target", required=True, metavar="COL", help="the column to predict")
    parser.add_argument("--group", metavar="COL", help="rows with one value here stay in one fold")
    parser.add_argument("--folds", type=int, default=5, metavar="N", help="number of folds (default: 5)")
    parser.add_argument(
        "--feature",
        action="append",
        default=[],
        metavar="COL",
        help="an input; by default every other numeric column",
    )
    parser.add_argument(
        "--model",
        action="append",
        default=[],
        metavar="NAME",
        help=f"try only this family: {', '.join(FAMILIES)}",
    )
    parser.add_argument(
        "--metric", choices=("rmse", "mae", "mape_pct"), default="rmse", help="the error to rank by"
    )
    parser.add_argument("--seed", type=int, default=0, help="seed of the folds and the fits")
    parser.add_argument("--quick", action="store_true", help="reduced settings, for a first look")
    add_format_argument(parser)
    add_read_arguments(parser)


def run(args: argparse.Namespace) -> None:
    if args.folds < 2 or args.seed < 0:
        raise InputError("--folds must be at least 2, and --seed at least 0.")
    settings = Settings(
        target=args.target,
        group=args.group,
        features=args.feature,
        folds=args.folds,
        metric=args.metric,
        models=[name for name in args.model if name.lower() != SIMPLEST],  # it is always given
    )
    table = read_own_table(args.file, read_options(args))
    prepared = prepare(table, settings, args.seed, args.quick)
    report_reading(replace(table, problems=prepared.set_aside, notes=table.notes + prepared.notes))
    note(f"Comparing {len(prepared.recipes)} models on {len(prepared.problem.table)} rows")
    with _workers() as run_jobs:
        comparison, failures = compare(
            prepared.problem, prepared.recipes, args.seed, run_jobs, quick=args.quick, keep_models=False
        )
    for model, reason in failures.items():
        warn(f"{model} could not be fitted and is left out. {reason}")
    emit(comparison.leaderboard, args.format)
    folds = f"{comparison.splits.n_folds} folds by {prepared.problem.group}"
    note(f"Best of {folds}: {champion_in_words(comparison)}. {stated_error(comparison)}")
    if simplest := simplest_formula(comparison):
        note(simplest_in_words(comparison, simplest))


@contextmanager
def _workers() -> Iterator[RunJobs]:
    """Runs jobs on every core, and shows how far they are."""
    size = worker_count(Params())
    threads = ThreadPoolExecutor(size)
    with progress("Fitting") as advance, closing(LocalPool(size)) as pool:

        def run_job(job: Job) -> Outcome:
            outcome = pool.run(job)
            advance(job.share)
            return outcome

        try:
            yield lambda jobs: list(threads.map(run_job, jobs))
        finally:
            threads.shutdown(wait=False, cancel_futures=True)
