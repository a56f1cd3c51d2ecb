"""``ferrylab squat``: squat, clearance and speed limit by the empirical formulas and Tuck's theory."""

import argparse
import math
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ferrylab.cli.hull_flags import HULL_HELP, add_hull_arguments, craft_from, given_hull_flags, hull_options
from ferrylab.cli.output import add_format_argument, emit, note
from ferrylab.cli.reading import add_read_arguments, read_options, report_reading
from ferrylab.design.craft import read_craft
from ferrylab.design.forms import COEFFICIENTS
from ferrylab.design.particulars import BLOCK_COEFFICIENT, n_hulls, numbers
from ferrylab.design.slender import FromLines, from_particulars
from ferrylab.design.squat import Bodies, idle_columns, squat_of_table
from ferrylab.errors import InputError, warn
from ferrylab.io.options import ReadOptions
from ferrylab.io.reader import read_table
from ferrylab.io.table import Table
from ferrylab.naval.shallow_water.limits import METHODS, TUCK

_BLOCK = "block_coefficient"
_LIKE_FULLNESS = 0.1
_BRIEF = (
    "name",
    "source_row",
    "method",
    "squat_m",
    "sinkage_fore_m",
    "sinkage_aft_m",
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
        "--method",
        action="append",
        choices=[*METHODS, TUCK],
        help="only this one (default: every formula, and tuck with --offsets)",
    )
    parser.add_argument(
        "--offsets", type=Path, metavar="HULL", help=f"the hull for Tuck's theory: {HULL_HELP}"
    )
    add_format_argument(parser)
    add_hull_arguments(parser)
    add_read_arguments(parser)


def run(args: argparse.Namespace) -> None:
    if args.clearance is not None and not 0 <= args.clearance < math.inf:
        raise InputError(f"--clearance is {args.clearance:g}: give a distance of 0 m or more.")
    methods = args.method or [*METHODS, *[TUCK] * bool(args.offsets)]
    table, bodies = _cases_and_hulls(args, TUCK in methods)
    answers, checked = squat_of_table(table, args.clearance, bodies=bodies)
    own_clearances = table.frame.get("required_clearance_m")
    if args.clearance is not None and own_clearances is not None and own_clearances.notna().all():
        warn(
            f"--clearance {args.clearance:g} had no effect, since every row has its own required_clearance_m."
        )
    answers = answers[answers.method.isin(methods)]
    report_reading(checked)
    for remark in idle_columns(checked.frame, TUCK in methods):
        warn(remark)
    for assumption in sorted(
        {text for texts in answers.assumptions.unique() for text in texts.split("; ")} - {""}
    ):
        note(f"note: assumed {assumption}.")
    if supercritical := answers.source_row[answers.note.str.contains("critical speed")].unique().tolist():
        warn(f"{len(supercritical)} case(s) at or past a critical speed, first in row {supercritical[0]}.")
    if methods == [TUCK]:
        note(
            "note: Tuck's theory has no propeller, and was up to 40 % too low under power: for clearance, "
            "take the worst of the methods in range."
        )
    emit(answers, args.format, [name for name in _BRIEF if name in answers])


def _cases_and_hulls(args: argparse.Namespace, by_theory: bool) -> tuple[Table, Bodies | None]:
    if args.offsets and by_theory:
        return _with_lines(args)
    if unused := [*["--offsets"] * bool(args.offsets), *given_hull_flags(args)]:
        warn(f"{', '.join(unused)} had no effect: a hull is read only for --method tuck with --offsets.")
    table = read_table(args.file, "squat", read_options(args))
    if by_theory and (
        assumed := [name for name in COEFFICIENTS if np.isnan(numbers(table.frame, name)).any()]
    ):
        note(
            f"note: Tuck's theory is on a hull from particulars, with a Ro-Pax's usual {', '.join(assumed)}. "
            "They decide which end sinks more: give those columns, or --offsets."
        )
    return table, from_particulars if by_theory else None


def _with_lines(args: argparse.Namespace) -> tuple[Table, FromLines]:
    """Cases without a block coefficient take the hull's."""
    options, borrows = read_options(args), False
    try:
        table = read_table(args.file, "squat", options)
    except InputError as error:
        if f"missing column {_BLOCK}" not in str(error):
            raise
        stand_in, borrows = ReadOptions(constants={_BLOCK: BLOCK_COEFFICIENT}), True
        table = read_table(args.file, "squat", options.updated(stand_in))
    lines = FromLines(craft_from(_with_a_waterline(args, table.frame), args.offsets, ReadOptions()))
    if (n_hulls(table.frame) > 1).any() and not lines.craft.spacing_m:
        raise InputError(
            f"{args.offsets} is one hull, but a case is a multihull. Add the column centre_spacing_m to it."
        )
    _warn_of_idle_flags(args, lines, table.frame)
    blocks = lines.block_coefficients(table.frame)
    if borrows:
        note(f"note: the block coefficient is that of {lines.craft.name}.")
        table = replace(table, frame=table.frame.assign(**{_BLOCK: blocks}))
    elif (unlike := np.abs(numbers(table.frame, _BLOCK) / blocks - 1) > _LIKE_FULLNESS).any():
        first = table.frame[unlike].iloc[0]
        warn(
            f"{unlike.sum()} case(s) have a block coefficient unlike the hull's, first {first[_BLOCK]:.3g} "
            f"against {blocks[unlike][0]:.3g} in row {first.source_row}. The case's is used: check it, and "
            "the hull's draught."
        )
    if lines.craft.spacing_m:
        table = replace(table, frame=table.frame.assign(hull_type="catamaran"))
    return table, lines


def _warn_of_idle_flags(args: argparse.Namespace, lines: FromLines, cases: pd.DataFrame) -> None:
    hull = lines.craft.hull
    if args.closed_transom:
        warn("--closed-transom had no effect, since it changes only the resistance.")
    if args.scale_to and not lines.is_own_size(cases).any():
        warn("--scale-to had no effect, since the hull is stretched to each case.")
    elif (args.draught is not None or args.waterline is not None) and not any(
        math.isclose(cut.draught_m, hull.draught_m, rel_tol=1e-3) for cut in lines.hulls(cases)
    ):
        warn(
            f"the hull's draught of {hull.draught_m:.4g} m had no effect: the cases are of its own size, so "
            "it is cut at their draughts."
        )


def _with_a_waterline(args: argparse.Namespace, cases: pd.DataFrame) -> argparse.Namespace:
    """Without one, a hull of the cases' size floats at their draught, and any other as its file says."""
    if args.draught is not None or args.waterline is not None or args.scale_to:
        return args
    draught = float(cases["draught_m"].max())
    with suppress(InputError):
        craft = read_craft(args.offsets, draught, name=args.hull, options=hull_options(args))
        if FromLines(craft).is_own_size(cases).any():
            return argparse.Namespace(**vars(args) | {"draught": draught})
    return argparse.Namespace(**vars(args) | {"scale_to": [None] * 3})
