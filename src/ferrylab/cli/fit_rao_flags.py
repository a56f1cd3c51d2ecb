"""The flags of ``ferrylab fit-rao``."""

import argparse
from pathlib import Path
from typing import Any

from ferrylab.cli.output import add_format_argument
from ferrylab.cli.reading import add_read_arguments
from ferrylab.io.catalogue.rao import LAG_NEGATIVE, LAG_POSITIVE
from ferrylab.io.kinds.rao import PITCH_UNITS
from ferrylab.naval.motions.waves import SEA_STATES, SeaState
from ferrylab.studies.seakeeping.curves import METHOD_NAMES

_HOURS = 2.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="heave and pitch responses in regular head waves")
    parser.add_argument("--length", type=_positive, metavar="M", help="the tested hull's length")
    parser.add_argument(
        "--pitch-unit", metavar="UNIT", help=f"{', '.join(PITCH_UNITS)}, if the file does not say"
    )
    parser.add_argument("--phase-sign", choices=(LAG_NEGATIVE, LAG_POSITIVE), help="default: whichever fits")
    parser.add_argument("--hull", metavar="NAME", help="use only this hull of the file")
    parser.add_argument(
        "--at-froude", type=_not_negative, metavar="F", help="use only the tested speed nearest to this"
    )
    parser.add_argument("--save", type=Path, metavar="PATH", help="write the functions as JSON")
    parser.add_argument(
        "--plot", type=Path, metavar="PATH", help="draw the result of one hull and speed: png, svg or pdf"
    )
    add_format_argument(parser)
    _add_search_arguments(parser.add_argument_group("the search"))
    _add_ship_arguments(parser.add_argument_group("at full scale"))
    _add_result_arguments(parser)
    add_read_arguments(parser)


def idle_flags(args: argparse.Namespace) -> list[str]:
    """A warning for each flag that serves a result which was not asked for."""
    with_record = ("gauge", "gauge_ahead", "window", "turn_over", "series")
    idle = {name: "--record" for name in with_record if getattr(args, name) and not args.record}
    if args.hours != _HOURS and not args.sea_states:
        idle["hours"] = "--sea-states"
    return [f"--{name.replace('_', '-')} had no effect without {needed}." for name, needed in idle.items()]


def _add_search_arguments(group: Any) -> None:
    group.add_argument(
        "--method", choices=METHOD_NAMES, default="genetic", help="genetic search, or vector fitting"
    )
    group.add_argument(
        "--protocol",
        choices=("recommended", "paper"),
        default="recommended",
        help="paper chooses the order by J",
    )
    group.add_argument(
        "--max-order", type=int, choices=range(2, 8), default=7, metavar="N", help="most poles, 2 to 7"
    )
    group.add_argument(
        "--nested", action="store_true", help="add an error that the choice of order never saw (slower)"
    )
    group.add_argument("--seed", type=_seed, default=0, help="of the search and of a simulated sea")


def _add_ship_arguments(group: Any) -> None:
    group.add_argument(
        "--ship-length", type=_positive, metavar="M", help="scale the functions to this length"
    )
    group.add_argument(
        "--ship-speed", type=_not_negative, metavar="KN", help="use only the tested speed nearest to this"
    )
    group.add_argument(
        "--hours", type=_positive, default=_HOURS, help="exposure for the ISO 2631 dose (default: 2)"
    )


def _add_result_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "other results, in place of the functions",
        "A SEA is a sea state from 2 to 7, or HEIGHT:PERIOD in m and s.",
    )
    one = group.add_mutually_exclusive_group()
    one.add_argument("--orders", action="store_true", help="the errors of every order tried")
    one.add_argument(
        "--sea-states", type=_seas, metavar="SEA,SEA", help="acceleration and seasickness along the ship"
    )
    one.add_argument("--simulate", type=_sea, metavar="SEA", help="half an hour of motions in a JONSWAP sea")
    one.add_argument(
        "--regular", type=_height_and_period, metavar="HEIGHT:PERIOD", help="motions in a regular wave"
    )
    one.add_argument(
        "--record", type=Path, metavar="FILE", help="agreement with a record of wave, heave and pitch"
    )
    record = parser.add_argument_group("with --record")
    record.add_argument("--gauge", metavar="CHANNEL", help="the wave gauge that moves with the hull")
    record.add_argument(
        "--gauge-ahead", type=float, default=0.0, metavar="M", help="of the centre of gravity (default: 0)"
    )
    record.add_argument(
        "--window", nargs=2, type=float, metavar=("START", "END"), help="the seconds to compare"
    )
    record.add_argument(
        "--turn-over", action="append", default=[], metavar="CHANNEL", help="change a channel's sign"
    )
    record.add_argument(
        "--series", type=Path, metavar="PATH", help="write measured and predicted motions as CSV"
    )


def _not_negative(text: str) -> float:
    try:
        if 0 <= (value := float(text)) < 1e4:
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number from 0 to 10000")


def _positive(text: str) -> float:
    if (value := _not_negative(text)) < 1e-3:
        raise argparse.ArgumentTypeError(f"{text!r} must be 0.001 or more")
    return value


def _seed(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number, 0 or more")
    return int(text)


def _height_and_period(text: str) -> tuple[float, float]:
    height, colon, period = text.partition(":")
    if not colon:
        raise argparse.ArgumentTypeError(f"{text!r} needs the form HEIGHT:PERIOD, such as 2.5:7")
    return _positive(height), _positive(period)


def _sea(text: str) -> int | SeaState:
    if ":" in text:
        return SeaState(*_height_and_period(text))
    if text.strip() not in map(str, SEA_STATES):
        raise argparse.ArgumentTypeError(f"{text!r} is neither a sea state from 2 to 7 nor HEIGHT:PERIOD")
    return int(text)


def _seas(text: str) -> list[int | SeaState]:
    return [_sea(part) for part in text.split(",")]
