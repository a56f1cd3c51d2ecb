"""``ferrylab export``."""

import argparse
from pathlib import Path

from ferrylab.cli.output import note
from ferrylab.errors import InputError
from ferrylab.formula.export import SUFFIXES, export_formula
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.saved_models import load_study_model


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY")
    parser.add_argument("--to", required=True, choices=tuple(SUFFIXES))
    parser.add_argument("--out", required=True, type=Path, metavar="PATH")
    parser.add_argument(
        "--model", metavar="NAME", help="simplest, or a model of the leaderboard; by default the champion"
    )


def run(args: argparse.Namespace) -> None:
    predictor = load_study_model(Workspace.find(), args.study, args.model)
    if args.out.is_dir():
        raise InputError(
            f"{args.out} is a folder. Name a file, such as {args.out / (args.study + SUFFIXES[args.to])}."
        )
    export_formula(predictor.formula, args.to, args.out, predictor.about(), predictor.bounds)
    note(f"Wrote {predictor.name} to {args.out}. {predictor.error}")
