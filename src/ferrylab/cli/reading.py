"""The flags that say how to read a file, shared by every command that reads one."""

import argparse

from ferrylab.cli.output import note
from ferrylab.errors import warn
from ferrylab.io.options import ReadOptions
from ferrylab.io.table import Table
from ferrylab.io.tables.checks import describe

_PROBLEMS_SHOWN = 10


def add_read_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading the file")
    group.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, . or ,")
    group.add_argument("--encoding", metavar="NAME", help="code page of a text file, such as cp1251")
    group.add_argument("--sheet", metavar="NAME", help="worksheet to read")
    group.add_argument(
        "--layout", choices=("rows", "columns"), help="whether a ship or run is a row or a column"
    )
    for flag, destination, form, purpose in (
        ("--column", "read_columns", "HEADER=NAME", "which column a header is, such as Length=lpp_m"),
        ("--unit", "read_units", "COLUMN=UNIT", "the unit of a column's numbers, such as Draft=ft"),
        ("--set", "read_constants", "COLUMN=VALUE", "a value for the rows that lack one, such as lpp_m=3"),
    ):
        group.add_argument(
            flag, dest=destination, metavar=form, help=purpose, type=_pair, action="append", default=[]
        )


def read_options(args: argparse.Namespace) -> ReadOptions:
    for flag, pairs in (
        ("column", args.read_columns),
        ("unit", args.read_units),
        ("set", args.read_constants),
    ):
        last = dict(pairs)
        for name, value in pairs:
            if value != last[name]:
                warn(f"--{flag} {name}={value} had no effect, since {name}={last[name]} follows it.")
    return ReadOptions(
        decimal=args.decimal,
        encoding=args.encoding,
        sheet=args.sheet,
        layout=args.layout,
        columns=dict(args.read_columns),
        units=dict(args.read_units),
        constants={name: _number_or_text(value) for name, value in args.read_constants},
    )


def report_reading(table: Table) -> None:
    """Tell on standard error what was converted or assumed, and which rows have a problem."""
    for message in table.notes:
        note(f"note: {message}")
    for message in table.warnings:
        warn(message)
    for problem in table.problems[:_PROBLEMS_SHOWN]:
        warn(describe(problem))
    if len(table.problems) > _PROBLEMS_SHOWN:
        warn(f"{len(table.problems) - _PROBLEMS_SHOWN} more problems; `ferrylab validate` lists them.")


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.rpartition("=")
    if not equals or not name.strip():
        raise argparse.ArgumentTypeError(f"{text!r} needs the form NAME=VALUE")
    return name.strip(), value.strip()


def _number_or_text(value: str) -> float | str:
    try:
        return float(value)
    except ValueError:
        return value
