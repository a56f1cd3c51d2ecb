"""``ferrylab champion``."""

import argparse
from dataclasses import asdict

import pandas as pd

from ferrylab.cli.output import add_format_argument, emit
from ferrylab.tasks.registry import Registry
from ferrylab.tasks.report import write_report
from ferrylab.tasks.repository.recording import record_results
from ferrylab.tasks.tracking import Experiment
from ferrylab.tasks.tracking_store import open_store
from ferrylab.workspace.champions import decisions, load_champion
from ferrylab.workspace.environment import prepare_process
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.lock import locked
from ferrylab.workspace.params import load_params


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY")
    change = parser.add_mutually_exclusive_group()
    change.add_argument("--undo", action="store_true", help="bring back the champion before this one")
    change.add_argument("--use", type=int, metavar="VERSION", help="make an earlier version champion")
    change.add_argument("--sync", action="store_true", help="follow the champion alias in MLflow")
    add_format_argument(parser)


def run(args: argparse.Namespace) -> None:
    workspace = Workspace.find()
    if args.undo or args.sync or args.use is not None:
        _change(workspace, args)
    load_champion(workspace, args.study)
    log = pd.DataFrame(map(asdict, decisions(workspace, args.study)))
    emit(log[["time", "action", "version", "model", "reason"]], args.format)


def _change(workspace: Workspace, args: argparse.Namespace) -> None:
    prepare_process()
    with locked(workspace):
        params = load_params(workspace)
        study = params.chosen([args.study])[0]
        registry = Registry(Experiment(open_store(workspace, params), workspace, study), workspace)
        if args.sync:
            registry.synchronise()
        else:
            registry.restore(args.use)
        write_report(workspace, params)
        record_results(workspace, params, study)
