"""``ferrylab validate FILE``: the rows that a run would set aside, and why."""

import argparse
from pathlib import Path

from ferrylab.cli.output import add_format_argument, emit, note
from ferrylab.cli.reading import add_read_arguments, read_options
from ferrylab.errors import InputError
from ferrylab.io.catalogue import KINDS
from ferrylab.io.checks import problems_frame
from ferrylab.io.options import ReadOptions
from ferrylab.io.reader import RECORD_KIND, detect_kind, merge_tables, read_own_table, read_table
from ferrylab.io.sheet import Sheet, read_sheet
from ferrylab.io.table import OWN_KIND, Table
from ferrylab.tasks.validation import TooFewRows, validate
from ferrylab.workspace.layout import Workspace

_CHOICES = (*KINDS, RECORD_KIND, OWN_KIND)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="CSV, TSV, xlsx or Parquet")
    parser.add_argument("--kind", choices=_CHOICES, help="kind of table; by default its columns tell")
    add_format_argument(parser)
    add_read_arguments(parser)


def run(args: argparse.Namespace) -> None:
    options = read_options(args)
    sheet = read_sheet(args.file, options)
    kind = args.kind or detect_kind(sheet, options)
    if kind is None:
        raise InputError(
            f"{sheet.file}: its columns ({', '.join(sheet.headers[:20])}) do not tell what kind of table it is. "
            f"Choose with --kind: {', '.join(_CHOICES)}."
        )
    table = _read(sheet, kind, options)
    for message in table.notes:
        note(f"note: {message}")
    workspace = Workspace.find_or_none()
    try:
        good = validate(table, workspace.expectations if workspace else None)
    except TooFewRows as error:
        if error.table and error.table.problems:
            _list_problems(error.table, args.format)
        raise
    for message in good.notes[len(table.notes) :]:
        note(f"warning: {message}")
    _list_problems(good, args.format)
    bad = len({problem.row for problem in good.problems})
    note(f"{sheet.file} ({kind}): {len(good.frame)} good row(s), {bad} set aside.")


def _read(sheet: Sheet, kind: str, options: ReadOptions) -> Table:
    return (
        read_own_table(sheet, options)
        if kind == RECORD_KIND
        else merge_tables([read_table(sheet, kind, options)])
    )


def _list_problems(table: Table, output_format: str) -> None:
    if table.problems or output_format != "table":
        emit(problems_frame(table.problems).drop(columns="file"), output_format)
