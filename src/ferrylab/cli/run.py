"""``ferrylab run``."""

import argparse
import os
import sys
import textwrap
import traceback

import pandas as pd

from ferrylab.cli.output import add_format_argument, emit, note
from ferrylab.errors import run_reporting_errors
from ferrylab.flows.launch import run_once
from ferrylab.tasks.outcome import outcome_line, raise_for_failures
from ferrylab.tasks.versioning import apply_experiment
from ferrylab.workspace.environment import prepare_process
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.lock import locked
from ferrylab.workspace.params import load_params
from ferrylab.workspace.results import SavedResult, load_result, load_status

_WIDTH = 110


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--study", action="append", metavar="NAME", help="run only this study; may be repeated"
    )
    parser.add_argument(
        "--protocol", choices=("recommended", "paper"), help="override params.yaml for this run"
    )
    parser.add_argument("--quick", action="store_true", help="reduced settings, for a first look")
    parser.add_argument("--force", action="store_true", help="read and fit anew what seems unchanged")
    parser.add_argument(
        "--unattended",
        action="store_true",
        help="stop rather than displace a file in data/, as a schedule does",
    )
    parser.add_argument(
        "--experiment",
        metavar="NAME",
        help="first take over a DVC experiment's settings, leaving data/ as it is",
    )
    add_format_argument(parser)


def run(args: argparse.Namespace) -> int:
    """The last line gives the outcome, after any warnings and errors."""
    workspace = Workspace.find()
    outcome = "Run FAILED: stopped before its end."

    def attempt() -> None:
        nonlocal outcome
        try:
            _run_pipeline(workspace, args)
        except Exception as error:
            outcome = f"Run FAILED: {textwrap.shorten(str(error), _WIDTH, placeholder=' …')}"
            raise
        params = load_params(workspace)
        outcome = outcome_line(workspace, params, args.study)
        _print_results(workspace, params.chosen(args.study), args)
        raise_for_failures(workspace, params, args.study)

    try:
        code = run_reporting_errors(attempt)
    except Exception:
        traceback.print_exc()
        code = 1
    sys.stdout.flush()
    note(outcome)
    return code


def _run_pipeline(workspace: Workspace, args: argparse.Namespace) -> None:
    if args.experiment:
        prepare_process()
        with locked(workspace):
            apply_experiment(workspace, args.experiment)
    options = {name: getattr(args, name) for name in ("protocol", "quick", "force", "unattended")}
    run_once(workspace, studies=args.study, **options)


def _print_results(workspace: Workspace, studies: list[str], args: argparse.Namespace) -> None:
    results = {name: saved for name in studies if (saved := _current_result(workspace, name))}
    if args.format == "table":
        for name, saved in results.items():
            _print_study(name, saved)
    else:
        rows = [{"study": name, **row} for name, saved in results.items() for row in saved.result.leaderboard]
        emit(pd.DataFrame(rows), args.format)
    reports = os.path.relpath(workspace.reports)
    (print if args.format == "table" else note)(
        f"Report: {os.path.join(reports, 'index.html')}\n"  # noqa: PTH118
        f"Tables, plots and formulas: {reports}{os.sep}<study>\n"
        "Runs: ferrylab ui"
    )


def _current_result(workspace: Workspace, study: str) -> SavedResult | None:
    status = load_status(workspace, study)
    return load_result(workspace, study) if status is not None and status.state == "done" else None


def _print_study(name: str, saved: SavedResult) -> None:
    print(f"== {name} ==")
    emit(pd.DataFrame(saved.result.leaderboard), "table")
    headline, decision = (textwrap.fill(text, _WIDTH) for text in (saved.result.headline, saved.decision))
    print(*filter(None, [headline, saved.result.formula, decision]), "", sep="\n")
