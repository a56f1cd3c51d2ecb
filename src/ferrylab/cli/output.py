"""Results go to standard output; everything else goes to standard error."""

import argparse
import json
import sys
from collections.abc import Sequence

import pandas as pd

from ferrylab.io.remarks import number_remarks
from ferrylab.io.writing import csv_text, records
from ferrylab.report.text import text_table


def add_format_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--format", choices=("table", "csv", "json"), default="table", help="csv and json keep full precision"
    )


def emit(frame: pd.DataFrame, output_format: str, brief: Sequence[str] | None = None) -> None:
    """Print a result. ``brief`` picks the columns of the readable table; csv and json hold them all."""
    if output_format == "json":
        print(json.dumps(records(frame), indent=1))
    elif output_format == "csv":
        sys.stdout.write(csv_text(frame))
    else:
        print(text_table(frame if brief is None else frame[list(brief)]))


def emit_with_assumptions(frame: pd.DataFrame, output_format: str, brief: Sequence[str]) -> None:
    """As ``emit``, but the readable table numbers its ``assumptions`` and spells them out below."""
    if output_format != "table":
        return emit(frame, output_format)
    marks, footnotes = number_remarks(frame["assumptions"])
    emit(frame.assign(assumptions=marks), "table", brief)
    if footnotes:
        print(
            "\nAssumptions", *(f"{number:>3}  {text}" for number, text in enumerate(footnotes, 1)), sep="\n"
        )


def note(message: str) -> None:
    print(message, file=sys.stderr)
