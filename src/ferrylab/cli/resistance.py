"""ferrylab resistance: wave and viscous resistance of a table of offsets."""

import argparse
from pathlib import Path

import numpy as np

from ferrylab.cli.output import add_format_argument, emit, note
from ferrylab.cli.reading import add_read_arguments, read_options
from ferrylab.design.craft import WATERS, read_craft
from ferrylab.errors import InputError, warn
from ferrylab.naval.constants import KNOT_M_S
from ferrylab.naval.froude import unit_speed_m_s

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
    parser.add_argument("file", type=Path, help="x_m, z_m and half_breadth_m, or a grid of half-breadths")
    parser.add_argument("--draught", type=float, metavar="M", help="from the keel, unless the table has it")
    speeds = parser.add_mutually_exclusive_group(required=True)
    speeds.add_argument("--froude", type=_numbers, metavar="F,F,...", help="on the immersed length")
    speeds.add_argument("--knots", type=_numbers, metavar="V,V,...", help="speeds in knots instead")
    parser.add_argument("--spacing", type=float, metavar="M", help="a catamaran: between its centre planes")
    parser.add_argument("--water", choices=tuple(WATERS), help="at 15 °C (default: sea)")
    viscous = parser.add_mutually_exclusive_group()
    viscous.add_argument(
        "--form-factor", type=float, default=0.0, metavar="K", help="k in (1 + k)·CF (default: 0)"
    )
    viscous.add_argument("--viscous-pressure", action="store_true", help="estimate it from the midship area")
    add_format_argument(parser)
    hull = parser.add_argument_group("the hull")
    hull.add_argument("--hull", metavar="NAME", help="which one, if the file holds several")
    hull.add_argument("--length", type=float, metavar="M", help="of a grid with numbered stations")
    hull.add_argument("--beam", type=float, metavar="M", help="of a non-dimensional grid")
    hull.add_argument(
        "--scale-to", type=_numbers, metavar="L[,B,T]", help="stretch the hull, as from model to ship"
    )
    hull.add_argument("--straight", action="store_true", help="join offsets by straight lines, for chines")
    hull.add_argument(
        "--closed-transom", action="store_true", help="close the transom; by default it runs dry"
    )
    add_read_arguments(parser)


def run(args: argparse.Namespace) -> None:
    options = read_options(args)
    sizes = {name: size for name, size in (("lpp_m", args.length), ("beam_m", args.beam)) if size is not None}
    if args.scale_to and len(args.scale_to) not in (1, 3):
        raise InputError("--scale-to takes a length, or a length, beam and draught, such as 120,18,5.")
    craft = read_craft(
        args.file,
        args.draught,
        scale_to=(*args.scale_to, None, None)[:3] if args.scale_to else None,
        name=args.hull,
        options=options.model_copy(update={"constants": options.constants | sizes}),
        smooth=not args.straight,
        closed_transom=args.closed_transom,
    )
    unit_speed = unit_speed_m_s(craft.hull.length_m) if args.froude else KNOT_M_S
    conditions = craft.conditions(
        args.spacing, args.water, None if args.viscous_pressure else args.form_factor
    )
    curve = craft.curve(np.multiply(args.froude or args.knots, unit_speed), conditions)
    if args.froude:
        curve.table["froude"] = args.froude  # as typed, not back from the speed
    for message in curve.notes:
        note(f"note: {message}")
    for message in curve.warnings:
        warn(message)
    emit(curve.table, args.format, _BRIEF)


def _numbers(text: str) -> list[float]:
    try:
        return [float(word) for word in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of numbers, such as 0.2,0.3") from None
