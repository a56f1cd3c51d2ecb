"""``ferrylab motions``: heave and pitch of a hull in regular waves, by strip theory."""

import argparse
import math
from pathlib import Path

from ferrylab.cli.hull_flags import HULL_HELP, add_hull_arguments, craft_from, numbers
from ferrylab.cli.output import add_format_argument, emit, note
from ferrylab.cli.reading import add_read_arguments
from ferrylab.errors import InputError, warn
from ferrylab.naval.constants import KNOT_M_S
from ferrylab.naval.froude import unit_speed_m_s
from ferrylab.naval.hull.body import Hull
from ferrylab.naval.motions.response_table import USUAL_WAVELENGTHS, response_table
from ferrylab.naval.motions.strip import HEAD_SEAS_DEG, USUAL_GYRADIUS, StripTheory, outside_range
from ferrylab.naval.resistance.curve import spacing_warnings

_BRIEF = (
    "froude_length",
    "wavelength_over_length",
    "heave_over_wave_amplitude",
    "heave_phase_deg",
    "pitch_over_wave_slope",
    "pitch_phase_deg",
)
_GYRADII = (0.1, 0.5)  # of the length
_HIGHEST_KG = 0.3  # of the length


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="HULL", help=HULL_HELP)
    speeds = parser.add_mutually_exclusive_group(required=True)
    speeds.add_argument("--froude", type=numbers, metavar="F,F,...", help="on the immersed length")
    speeds.add_argument("--knots", type=numbers, metavar="V,V,...", help="speeds in knots instead")
    parser.add_argument(
        "--wavelengths",
        type=numbers,
        default=USUAL_WAVELENGTHS,
        metavar="R,R,...",
        help="over the immersed length (default: 32 from 0.4 to 5)",
    )
    parser.add_argument(
        "--heading",
        type=float,
        default=HEAD_SEAS_DEG,
        metavar="DEG",
        help="90 is beam seas (default: 180, head seas)",
    )
    parser.add_argument("--spacing", type=float, metavar="M", help="a catamaran: between its centre planes")
    parser.add_argument(
        "--kg", type=float, metavar="M", help="centre of gravity above the keel (default: the draught)"
    )
    parser.add_argument("--gyradius", type=float, metavar="M", help="in pitch (default: 0.25 of the length)")
    add_format_argument(parser)
    add_hull_arguments(parser)
    add_read_arguments(parser)


def run(args: argparse.Namespace) -> None:
    craft = craft_from(args, args.file)
    hull, spacing = craft.hull, craft.spacing_m if args.spacing is None else args.spacing
    _check_sizes(args, hull, spacing)
    theory = StripTheory.of(hull, kg_m=args.kg, gyradius_m=args.gyradius, spacing_m=spacing)
    froudes = args.froude or [knots * KNOT_M_S / unit_speed_m_s(theory.length_m) for knots in args.knots]
    table = response_table(theory, froudes, args.wavelengths, args.heading)
    table.insert(0, "hull", f"{craft.name.removesuffix(args.file.suffix)} by strip theory")
    note(f"note: {_basis(args, hull, spacing)}")
    for breach in outside_range(hull, spacing, froudes):
        warn(f"{breach}: confirm the motions by a tank test.")
    for doubt in spacing_warnings(hull, spacing):
        warn(doubt)
    if args.closed_transom:
        warn("--closed-transom had no effect, since it changes only the resistance.")
    emit(table, args.format, _BRIEF)


def _check_sizes(args: argparse.Namespace, hull: Hull, spacing_m: float) -> None:
    """A loading at the size of the model, given with --scale-to, would otherwise pass."""
    ranges = {
        "--kg": (args.kg, 0.2 * hull.draught_m, max(_HIGHEST_KG * hull.length_m, 3 * hull.draught_m)),
        "--gyradius": (args.gyradius, *(share * hull.length_m for share in _GYRADII)),
    }
    for flag, (value, low, high) in ranges.items():
        if value is not None and not low <= value <= high:
            raise InputError(
                f"{flag} is {value:g}, but a hull {hull.length_m:.4g} m long has {low:.3g} to {high:.3g}. "
                "Give it in metres, at the hull's size after any --scale-to."
            )
    if spacing_m and not hull.beam_m < spacing_m < math.inf:
        raise InputError(
            f"two hulls {hull.beam_m:.4g} m wide do not fit at a spacing of {spacing_m:g} m. Give --spacing "
            "between their centre planes, at the hull's size after any --scale-to."
        )


def _basis(args: argparse.Namespace, hull: Hull, spacing_m: float) -> str:
    hulls = f"two hulls {spacing_m:.4g} m apart" if spacing_m else "one hull"
    bow = "highest" if hull.hydrostatics.bow_at_high_x else "lowest"
    assumed = {
        "the centre of gravity at the waterline (--kg)": args.kg,
        f"a gyradius of {USUAL_GYRADIUS * hull.length_m:.3g} m (--gyradius)": args.gyradius,
    }
    words = " and ".join(text for text, given in assumed.items() if given is None)
    return (
        f"computed by strip theory, not measured, for {hulls} with L {hull.length_m:.4g} m and the bow at "
        f"the {bow} x, at a heading of {args.heading:g}°." + f" Assumed: {words}." * bool(words)
    )
