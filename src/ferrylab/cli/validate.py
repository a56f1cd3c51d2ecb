"""``ferrylab validate FILE``: the rows that a run would set aside, and why."""

import argparse
from pathlib import Path

from ferrylab.cli.output import add_format_argument, emit, note
from ferrylab.cli.reading import add_read_arguments, read_options
from ferrylab.errors import InputError, warn
from ferrylab.io.catalogue import KINDS
from ferrylab.io.options import ReadOptions
from ferrylab.io.reader import RECORD_KIND, detect_kind, merge_tables, read_own_table, read_table
from ferrylab.io.table import OWN_KIND, SOURCE_ROW, Table
from ferrylab.io.tables.checks import problems_frame
from ferrylab.io.tables.sheet import Sheet, read_sheet
from ferrylab.tasks.validation import TooFewRows, validate
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.params import options_for_file

_CHOICES = (*KINDS, RECORD_KIND, OWN_KIND)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="CSV, TSV, xlsx or Parquet")
    parser.add_argument("--kind", choices=_CHOICES, help="kind of table; by default its columns tell")
    add_format_argument(parser)
    add_read_arguments(parser)


def run(args: argparse.Namespace) -> None:
    options = _as_in_a_run(args.file, read_options(args))
    sheet = read_sheet(args.file, options)
    kind = args.kind or _detected_kind(sheet, options)
    table = _read(sheet, kind, options)
    for message in table.notes:
        note(f"note: {message}")
    good = _validated(table)
    for message in good.notes[len(table.notes) :]:
        warn(message)
    if good.problems or args.format != "table":
        emit(problems_frame(good.problems).drop(columns="file"), args.format)
    kept, bad = good.frame[SOURCE_ROW].nunique(), len({problem.row for problem in good.problems})
    if not kept:
        raise InputError(f"{sheet.file}: none of its rows can be used. Correct the problems listed.")
    note(f"{sheet.file} ({kind}): {kept} good row(s), {bad} set aside.")


def _as_in_a_run(path: Path, flags: ReadOptions) -> ReadOptions:
    """For a file in the workspace's data/, what params.yaml says of it. The flags go before that."""
    workspace = Workspace.find_or_none()
    return options_for_file(workspace, path).updated(flags) if workspace else flags


def _detected_kind(sheet: Sheet, options: ReadOptions) -> str:
    kind = detect_kind(sheet, options)
    if kind is None:
        raise InputError(
            f"{sheet.file}: its columns ({', '.join(sheet.headers[:20])}) do not tell what kind of table "
            f"it is. Choose with --kind: {', '.join(_CHOICES)}."
        )
    return kind


def _read(sheet: Sheet, kind: str, options: ReadOptions) -> Table:
    if kind != RECORD_KIND:
        return merge_tables([read_table(sheet, kind, options)])
    note("note: this checks a record's cells only; `ferrylab reduce` checks its time and channels.")
    return read_own_table(sheet, options)


def _validated(table: Table) -> Table:
    """Too few rows only warn here, since a run joins the file to others of its kind."""
    workspace = Workspace.find_or_none()
    try:
        return validate(table, workspace.expectations if workspace else None)
    except TooFewRows as error:
        if not error.table.frame.empty:
            error.table.notes.append(f"a run needs at least {error.fewest:g} good rows, over all such files.")
        return error.table
