"""ferrylab resistance: wave and viscous resistance of a hull."""

import argparse
from pathlib import Path

import numpy as np

from ferrylab.cli.hull_flags import HULL_HELP, add_hull_arguments, craft_from, numbers
from ferrylab.cli.output import add_format_argument, emit, note
from ferrylab.cli.reading import add_read_arguments
from ferrylab.design.craft import WATERS
from ferrylab.errors import warn
from ferrylab.naval.constants import KNOT_M_S
from ferrylab.naval.froude import unit_speed_m_s
from ferrylab.naval.resistance.measured_form import form_of, holtrop_curve

_BRIEF = (
    "froude",
    "speed_m_s",
    "cw",
    "wave_resistance_n",
    "wave_error_pct",
    "total_resistance_n",
    "wetted_area_m2",
    "volume_m3",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help=HULL_HELP)
    speeds = parser.add_mutually_exclusive_group(required=True)
    speeds.add_argument(
        "--froude", type=numbers, metavar="F,F,...", help="on the immersed length (holtrop: the waterline)"
    )
    speeds.add_argument("--knots", type=numbers, metavar="V,V,...", help="speeds in knots instead")
    parser.add_argument(
        "--method",
        choices=("michell", "holtrop"),
        default="michell",
        help="thin-ship theory (the default), or Holtrop's regressions for full monohulls",
    )
    parser.add_argument("--spacing", type=float, metavar="M", help="a catamaran: between its centre planes")
    parser.add_argument("--water", choices=tuple(WATERS), help="at 15 °C (default: sea)")
    viscous = parser.add_mutually_exclusive_group()
    viscous.add_argument(
        "--form-factor", type=float, default=0.0, metavar="K", help="k in (1 + k)·CF (default: 0)"
    )
    viscous.add_argument("--viscous-pressure", action="store_true", help="estimate it from the midship area")
    add_format_argument(parser)
    add_hull_arguments(parser)
    add_read_arguments(parser)


def run(args: argparse.Namespace) -> None:
    by_holtrop = args.method == "holtrop"
    if by_holtrop and (args.viscous_pressure or args.closed_transom):
        warn(
            "Holtrop's method has its own form factor and transom: --viscous-pressure and --closed-transom "
            "are for Michell's."
        )
    craft = craft_from(args, args.file)
    length = form_of(craft.hull).length_m if by_holtrop else craft.hull.length_m
    speeds = np.multiply(args.froude or args.knots, unit_speed_m_s(length) if args.froude else KNOT_M_S)
    conditions = craft.conditions(
        args.spacing, args.water, None if args.viscous_pressure else args.form_factor
    )
    curve = holtrop_curve(craft.hull, speeds, conditions) if by_holtrop else craft.curve(speeds, conditions)
    if args.froude:
        curve.table["froude"] = args.froude  # as typed, not back from the speed
    for message in curve.notes:
        note(f"note: {message}")
    for message in curve.warnings:
        warn(message)
    emit(curve.table, args.format, [name for name in _BRIEF if curve.table[name].notna().any()])
