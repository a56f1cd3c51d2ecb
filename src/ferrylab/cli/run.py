"""``ferrylab run``."""

import argparse
import os
import textwrap

import pandas as pd

from ferrylab.cli.output import add_format_argument, emit, note
from ferrylab.flows.launch import run_once
from ferrylab.tasks.outcome import raise_for_failures
from ferrylab.workspace.layout import Workspace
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
    parser.add_argument("--force", action="store_true", help="refit studies whose inputs are unchanged")
    add_format_argument(parser)


def run(args: argparse.Namespace) -> None:
    workspace = Workspace.find()
    params = load_params(workspace)
    studies = params.chosen(args.study)
    run_once(workspace, studies=args.study, protocol=args.protocol, quick=args.quick, force=args.force)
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
    raise_for_failures(workspace, params, args.study)


def _current_result(workspace: Workspace, study: str) -> SavedResult | None:
    status = load_status(workspace, study)
    return load_result(workspace, study) if status is not None and status.state == "done" else None


def _print_study(name: str, saved: SavedResult) -> None:
    print(f"== {name} ==")
    emit(pd.DataFrame(saved.result.leaderboard), "table")
    print(textwrap.fill(saved.result.headline, _WIDTH), textwrap.fill(saved.decision, _WIDTH), "", sep="\n")
