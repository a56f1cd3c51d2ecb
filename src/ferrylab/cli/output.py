"""Results go to standard output; everything else goes to standard error."""

import argparse
import json
import sys
from collections.abc import Sequence

import pandas as pd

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


def note(message: str) -> None:
    print(message, file=sys.stderr)
