"""``ferrylab assess FILE``: new ferry concepts through every study."""

import argparse
import json
import sys
import textwrap
from pathlib import Path

import pandas as pd

from ferrylab.cli.output import add_format_argument, emit, note
from ferrylab.cli.reading import add_read_arguments, read_options, report_reading
from ferrylab.design.assessment.concepts import (
    DETAILS,
    Assessment,
    assess,
    detail_table,
    in_words,
    summary_table,
)
from ferrylab.design.assessment.words import findings, short_tables
from ferrylab.errors import InputError, warn
from ferrylab.files import write_text
from ferrylab.io.kinds.concepts import read_concepts
from ferrylab.io.writing import records
from ferrylab.report.text import readable, text_table
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.sources import Sources

_BRIEF = ["name", "rule", "compliance", "compliance_margin_pct", "required_power_kw", "power_kw"]
_MOST_IN_FULL, _MOST_SHEETS = 5, 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, metavar="FILE", help="a YAML file like concept.yaml, or a fleet table"
    )
    parser.add_argument("--html", type=Path, metavar="PATH", help="also write a sheet, one page a concept")
    parser.add_argument(
        "--detail", choices=DETAILS, help="print this table of every concept, not the summary"
    )
    add_format_argument(parser)
    add_read_arguments(parser)


def run(args: argparse.Namespace) -> None:
    sources = Sources(Workspace.find_or_none(), args.file.parent)
    table = read_concepts(args.file, read_options(args), sources.folders)
    if args.html:
        _check_sheet(args.html, args.file, len(table.frame))
    assessments = assess(table, sources)
    report_reading(table)
    if sources.untrained:
        note(f"note: the physics and the rules answer alone, as {sources.untrained}.")
    elif outside := sum(not one.figures["in_domain"] for one in assessments):
        note(f"note: {outside} of {len(assessments)} concepts are out of domain or not assessed.")
    if doubted := sum(0 in one.ranks.values() for one in assessments):
        warn(f"{doubted} of {len(assessments)} concepts have a warning that could turn a verdict.")
    if args.html:
        _write_sheet(args.html, assessments, sources)
    _print(assessments, args.format, args.detail)
    if not sources.untrained:
        sys.stdout.flush()
        note(_about(sources))


def _about(sources: Sources) -> str:
    model = sources.power_model
    return " ".join([f"note: installed power is by {model.name}.", model.error, *model.limits])


def _check_sheet(path: Path, source: Path, count: int) -> None:
    if path.is_dir() or path.resolve() == source.resolve():
        raise InputError(f"{path}: --html needs a file of its own, such as sheet.html.")
    if count > _MOST_SHEETS:
        raise InputError(
            f"{source}: --html takes up to {_MOST_SHEETS} concepts, not {count}. Use --format csv."
        )


def _write_sheet(path: Path, assessments: list[Assessment], sources: Sources) -> None:
    from ferrylab.design.assessment.sheet import sheet_html  # Matplotlib is slow to load

    write_text(path, sheet_html(assessments, None if sources.untrained else sources.power_model))
    note(f"Wrote {path}")


def _print(assessments: list[Assessment], output_format: str, detail: str | None) -> None:
    summary = summary_table(assessments)
    if detail:
        emit(detail_table(assessments, detail), output_format)
    elif output_format == "json":
        nested = [{name: records(rows) for name, rows in one.tables.items()} for one in assessments]
        print(
            json.dumps([row | tables for row, tables in zip(records(summary), nested, strict=True)], indent=1)
        )
    elif output_format == "csv" or len(assessments) > _MOST_IN_FULL:
        first = [next(iter(one.ranked_warnings), "") for one in assessments]
        shown = summary if output_format == "csv" else summary.assign(first_warning=first)
        emit(shown, output_format, [*_BRIEF, "first_warning"])
        if output_format == "table":
            note("note: --format csv adds each concept's warnings and assumptions, and --detail its tables.")
    else:
        print(*("\n".join(_answer(one)) for one in assessments), sep="\n\n")
        for one in assessments:
            print(*_details(one), sep="\n")


def _answer(one: Assessment) -> list[str]:
    name = readable(one.figures["name"])
    return [
        name,
        "=" * len(name),
        *(_wrapped(f"{topic}: {text}") for topic, text in findings(one).items()),
        *(_wrapped(f"Warning on {text}") for text in one.ranked_warnings),
    ]


def _details(one: Assessment) -> list[str]:
    title = f"{readable(one.figures['name'])}, in detail"
    lines = ["", title, "-" * len(title)] if one.tables else []
    for caption, table in short_tables(one).items():
        lines += ["", caption, _indented(table)]
    if one.assumptions:
        lines += ["", "Assumed", *(_wrapped(text, "  ") for text in in_words(one.assumptions))]
    return lines


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(readable(text), 110, initial_indent=indent, subsequent_indent=indent + "  ")


def _indented(table: pd.DataFrame) -> str:
    return textwrap.indent(text_table(table), "  ")
