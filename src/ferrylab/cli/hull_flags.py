"""The flags that say how to read a hull, shared by every command that reads offsets or a mesh."""

import argparse
import re
from dataclasses import replace
from pathlib import Path

from ferrylab.cli.output import note
from ferrylab.cli.reading import read_options
from ferrylab.design.craft import Craft, read_craft
from ferrylab.errors import InputError, warn
from ferrylab.io.kinds.lines.settings import BOWS, UPS
from ferrylab.io.options import ReadOptions

HULL_HELP = "offsets, as points or a grid, or a mesh: STL, OBJ or WAMIT GDF"
_SETTINGS = ("waterline", "waterline_spacing", "mesh_unit", "up", "bow", "straight")
_FLAGS = (*_SETTINGS, "draught", "hull", "length", "beam", "scale_to", "closed_transom", "plot")


def add_hull_arguments(parser: argparse.ArgumentParser) -> None:
    """Add --draught, --waterline and the rest. ``craft_from`` reads them."""
    # Otherwise argparse takes the value of "--up -z" for a flag of its own.
    parser._negative_number_matcher = re.compile(r"^-(\.?\d.*|[xyz])$")
    group = parser.add_argument_group("the hull")
    level = group.add_mutually_exclusive_group()
    level.add_argument("--draught", type=float, metavar="M", help="from the keel, unless the file has it")
    level.add_argument("--waterline", type=float, metavar="Z", help="instead, in the file's own coordinates")
    group.add_argument("--hull", metavar="NAME", help="which one, if the file holds several")
    group.add_argument("--length", type=float, metavar="M", help="of a grid with numbered stations")
    group.add_argument("--beam", type=float, metavar="M", help="of a non-dimensional grid")
    group.add_argument(
        "--waterline-spacing", type=float, metavar="M", help="of a grid with numbered waterlines"
    )
    group.add_argument("--mesh-unit", metavar="UNIT", help="of a mesh, such as mm or ft (default: m)")
    group.add_argument("--up", choices=UPS, help="the upward axis (default: as the form tells)")
    group.add_argument("--bow", choices=BOWS, help="the way that the bow points (default: as the form tells)")
    group.add_argument(
        "--scale-to", type=numbers, metavar="L[,B,T]", help="stretch the hull, as from model to ship"
    )
    group.add_argument("--straight", action="store_true", help="join offsets by straight lines, for chines")
    group.add_argument(
        "--closed-transom", action="store_true", help="close the transom; by default it runs dry"
    )
    group.add_argument("--plot", type=Path, metavar="FILE", help="draw the hull as read: png, svg or pdf")


def hull_options(args: argparse.Namespace, options: ReadOptions | None = None) -> ReadOptions:
    """``options`` with the flags that say how the hull's file is written."""
    sizes = {name: size for name, size in (("lpp_m", args.length), ("beam_m", args.beam)) if size is not None}
    settings = {name: getattr(args, name) for name in _SETTINGS if _is_given(getattr(args, name))}
    return (options or ReadOptions()).updated(ReadOptions(constants=dict(sizes), hull=settings))


def craft_from(args: argparse.Namespace, path: Path, options: ReadOptions | None = None) -> Craft:
    """Read the hull as the flags say, tell how it was read, and draw it if asked.

    ``options`` are by default those of the reading flags. Pass ``ReadOptions()`` where those flags describe
    another file. The craft's notes and warnings have been printed, and are empty.
    """
    if args.scale_to and len(args.scale_to) not in (1, 3):
        raise InputError("--scale-to takes a length, or a length, beam and draught, such as 120,18,5.")
    craft = read_craft(
        path,
        args.draught,
        scale_to=(*args.scale_to, None, None)[:3] if args.scale_to else None,
        name=args.hull,
        options=hull_options(args, read_options(args) if options is None else options),
        closed_transom=args.closed_transom,
    )
    for message in craft.notes:
        note(f"note: {message}")
    for message in craft.warnings:
        warn(message)
    if args.plot:
        _draw(craft, args.plot)
    return replace(craft, notes=(), warnings=())


def given_hull_flags(args: argparse.Namespace) -> list[str]:
    """The hull flags on the command line, for a command to report when it reads no hull."""
    return [f"--{name.replace('_', '-')}" for name in _FLAGS if _is_given(getattr(args, name))]


def numbers(text: str) -> list[float]:
    try:
        return [float(word) for word in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of numbers, such as 0.2,0.3") from None


def _is_given(value: object) -> bool:
    return value is not None and value is not False


def _draw(craft: Craft, path: Path) -> None:
    from ferrylab.report.lines_plan import plot_lines  # Matplotlib is slow to import
    from ferrylab.report.plotting import save_figure

    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"--plot {path}: name a file that ends in .png, .svg or .pdf.")
    save_figure(plot_lines(craft.hull, craft.name), path)
    note(f"note: the body plan is in {path}.")
