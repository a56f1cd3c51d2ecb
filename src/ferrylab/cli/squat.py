"""``ferrylab squat``: squat, clearance and speed limit by the empirical formulas."""

import argparse
import math
from pathlib import Path

from ferrylab.cli.output import add_format_argument, emit, note
from ferrylab.cli.reading import add_read_arguments, read_options, report_reading
from ferrylab.design.squat import squat_of_table
from ferrylab.errors import InputError, warn
from ferrylab.io.reader import read_table
from ferrylab.naval.shallow_water.limits import METHODS

_BRIEF = (
    "name",
    "source_row",
    "method",
    "squat_m",
    "clearance_m",
    "in_range",
    "speed_limit_kn",
    "speed_limited_by",
    "note",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        type=Path,
        help="cases with lpp_m, beam_m, draught_m, block_coefficient, water_depth_m, speed_kn or speed_m_s, "
        "and channel_width_m in a canal",
    )
    parser.add_argument(
        "--clearance",
        type=float,
        metavar="M",
        help="under-keel clearance that the speed limit keeps, in metres (default: 5 %% of the draught)",
    )
    parser.add_argument(
        "--method", action="append", choices=list(METHODS), help="only this formula (default: all)"
    )
    add_format_argument(parser)
    add_read_arguments(parser)


def run(args: argparse.Namespace) -> None:
    if args.clearance is not None and not 0 <= args.clearance < math.inf:
        raise InputError(f"--clearance is {args.clearance:g}: give a distance of 0 m or more.")
    table = read_table(args.file, "squat", read_options(args))
    answers, checked = squat_of_table(table, args.clearance)
    own_clearances = table.frame.get("required_clearance_m")
    if args.clearance is not None and own_clearances is not None and own_clearances.notna().all():
        warn(
            f"--clearance {args.clearance:g} had no effect, since every row has its own required_clearance_m."
        )
    answers = answers[answers.method.isin(args.method or METHODS)]
    report_reading(checked)
    for assumption in sorted(
        {text for texts in answers.assumptions.unique() for text in texts.split("; ")} - {""}
    ):
        note(f"note: assumed {assumption}.")
    if supercritical := answers.source_row[answers.note.str.contains("critical speed")].unique().tolist():
        warn(f"{len(supercritical)} case(s) at or past a critical speed, first in row {supercritical[0]}.")
    emit(answers, args.format, [name for name in _BRIEF if name in answers])
