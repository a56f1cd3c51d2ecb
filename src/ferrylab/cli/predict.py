"""``ferrylab predict``."""

import argparse
from pathlib import Path

from ferrylab.cli.output import add_format_argument, emit_with_assumptions, note
from ferrylab.cli.reading import add_read_arguments, read_options, report_reading
from ferrylab.errors import warn
from ferrylab.io.reader import read_inputs
from ferrylab.models.prediction import predict_rows
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.saved_models import load_study_model


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY")
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument(
        "--model", metavar="NAME", help="simplest, or a model of the leaderboard; by default the champion"
    )
    add_format_argument(parser)
    add_read_arguments(parser)


def run(args: argparse.Namespace) -> None:
    predictor = load_study_model(Workspace.find(), args.study, args.model)
    table = read_inputs(args.file, predictor.inputs, predictor.kind, read_options(args))
    report_reading(table)
    answers = predict_rows(predictor, table)
    note(f"{predictor.formula.name} by {predictor.name}. {predictor.error}")
    for limit in predictor.limits:
        note(f"note: {limit}")
    outside = int((~answers["in_domain"]).sum())
    if outside:
        warn(f"{outside} of {len(answers)} rows are out of domain, where the interval does not hold.")
    filled = [name for name in answers if (answers[name] != "").any()]
    emit_with_assumptions(answers, args.format, sorted(filled, key=lambda name: name == "reason"))
