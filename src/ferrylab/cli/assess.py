"""``ferrylab assess FILE``: new ferry concepts through every study."""

import argparse
import json
import sys
from pathlib import Path

from ferrylab.cli.output import add_format_argument, emit, note
from ferrylab.cli.reading import add_read_arguments, read_options, report_reading
from ferrylab.design.assessment.concepts import DETAILS
from ferrylab.design.assessment.text import full_text
from ferrylab.design.assessment.words import MOST_WARNINGS
from ferrylab.design.sweep.axes import MOST_VARIANTS, Axis, check_size
from ferrylab.errors import InputError, warn
from ferrylab.explore.notebook import MOST_IN_FULL, Answer
from ferrylab.io.kinds.concepts import read_concepts
from ferrylab.io.writing import records
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.sources import Sources

_MOST_SHEETS = 20
_ALL = "all"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, metavar="FILE", help="a YAML file like concept.yaml, or a fleet table"
    )
    parser.add_argument("--html", type=Path, metavar="PATH", help="also write a sheet, one page a concept")
    parser.add_argument(
        "--detail",
        nargs="?",
        const=_ALL,
        choices=(*DETAILS, _ALL),
        help="after FILE: print every finding, warning and assumption, or only the table that is named",
    )
    parser.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="NAME=FROM:TO:COUNT",
        help=f"sweep a particular, as in lpp_m=150:200:11; repeat for a grid of up to {MOST_VARIANTS}",
    )
    parser.add_argument(
        "--constant-displacement", action="store_true", help="every variant displaces what its concept does"
    )
    add_format_argument(parser)
    add_read_arguments(parser)


def run(args: argparse.Namespace) -> None:
    axes = [Axis.parse(text) for text in args.vary]
    check_size(axes)
    sources = Sources(Workspace.find_or_none(), args.file.parent)
    table = read_concepts(args.file, read_options(args), sources.folders)
    if args.html:
        _check_sheet(args.html, args.file, len(table.frame))
    answer = Answer.of(table, sources, axes, args.constant_displacement)
    report_reading(table)
    _print(answer, args.format, args.detail)
    sys.stdout.flush()
    if args.html:
        answer.sheet(args.html)
        note(f"Wrote {args.html}")
    if answer.note:
        note(f"note: {answer.note}")
    elif args.detail or args.format != "table":
        model = sources.power_model
        note(" ".join([f"note: installed power is by {model.name}.", model.error, *model.limits]))
    if args.format == "table" and not args.detail:
        note(f"note: {_what_else(answer)}")
    if args.format != "table" or args.detail in DETAILS or (len(answer) > MOST_IN_FULL and not axes):
        _tell_what_a_table_hides(answer)


def _check_sheet(path: Path, source: Path, count: int) -> None:
    if path.is_dir() or path.resolve() == source.resolve():
        raise InputError(f"{path}: --html needs a file of its own, such as sheet.html.")
    if count > _MOST_SHEETS:
        raise InputError(
            f"{source}: --html takes up to {_MOST_SHEETS} concepts, not {count}. Use --format csv."
        )


def _print(answer: Answer, output_format: str, detail: str | None) -> None:
    if detail in DETAILS:
        emit(answer.table(detail), output_format)
    elif output_format == "json":
        nested = [{name: records(rows) for name, rows in one.tables.items()} for one in answer]
        rows = [row | tables for row, tables in zip(records(answer.summary), nested, strict=True)]
        print(json.dumps(rows, indent=1))
    elif output_format == "csv":
        emit(answer.summary, output_format)
    elif detail:
        print(*([answer] if answer.spaces else []), *map(full_text, answer), sep="\n\n")
    else:
        print(answer)


def _what_else(answer: Answer) -> str:
    if answer.spaces:
        return "--html draws the design space, and --format csv gives every figure of each variant."
    shown = MOST_WARNINGS if len(answer) <= MOST_IN_FULL else 1
    hidden = sum(len(one.cautioned[shown:]) for one in answer)
    more = f"{hidden} more warning{'s' * (hidden > 1)}, " if hidden else ""
    return f"--detail adds {more}the tables and what was assumed."


def _tell_what_a_table_hides(answer: Answer) -> None:
    for space in answer.spaces:
        for tell, texts, start in ((note, space.notes, "note: "), (warn, space.warnings, "")):
            for text in texts:
                tell(f"{start}{space.concept.figures['name']}: {text}.")
    of_all = f"of {len(answer)} {'variants' if answer.spaces else 'concepts'}"
    if not answer.note and (outside := sum(not one.figures["in_domain"] for one in answer)):
        note(f"note: {outside} {of_all} are out of domain or not assessed.")
    if doubted := sum(0 in one.ranks.values() for one in answer):
        warn(f"{doubted} {of_all} have a warning that could turn a verdict.")
