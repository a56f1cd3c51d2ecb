"""``ferrylab reduce``: a raw tank record to one row a channel, in SI units."""

import argparse
from pathlib import Path
from typing import get_args

from ferrylab.cli.output import add_format_argument, emit, note
from ferrylab.cli.reading import add_read_arguments, read_options
from ferrylab.errors import InputError, warn
from ferrylab.io.kinds.record_settings import ColumnMeaning
from ferrylab.studies.records.tables import reduce_file, save_plot

_CALM = ("channel", "unit", "meaning", "mean", "mean_uncertainty", "std", "window_start_s", "window_end_s")
_WAVES = (*_CALM[:5], "amplitude", "period_s", "phase_deg", *_CALM[6:])
_SIGNS = {"1": 1, "+1": 1, "+": 1, "-1": -1, "-": -1}
_PLOT_FORMATS = (".png", ".svg", ".pdf")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, help="time and channels, with units in the header or a second line"
    )
    for flag, purpose in (("--window", "the steady window"), ("--rest", "the rest period to zero against")):
        parser.add_argument(
            flag,
            nargs=2,
            type=float,
            metavar=("START", "END"),
            help=f"{purpose}, in seconds (default: found)",
        )
    parser.add_argument("--no-zero", action="store_true", help="keep each channel's offset")
    parser.add_argument(
        "--reference", metavar="CHANNEL", help="phases are against it (default: a wave gauge)"
    )
    for flag, form, purpose in (
        ("--meaning", "CHANNEL=MEANING", f"what a channel measures: {', '.join(get_args(ColumnMeaning))}"),
        ("--sign", "CHANNEL=-1", "turn a channel over"),
    ):
        parser.add_argument(flag, action="append", default=[], metavar=form, help=purpose)
    parser.add_argument(
        "--plot", type=Path, metavar="PATH", help="draw the record with its window: png, svg or pdf"
    )
    add_format_argument(parser)
    add_read_arguments(parser)


def run(args: argparse.Namespace) -> None:
    if args.plot and args.plot.suffix.lower() not in _PLOT_FORMATS:
        raise InputError(f"--plot {args.plot}: the name must end in {', '.join(_PLOT_FORMATS)}.")
    settings = {
        "window_s": args.window,
        "rest_s": args.rest,
        "zero": not args.no_zero,
        "reference": args.reference,
        "meanings": _by_channel("--meaning", args.meaning),
        "signs": {
            channel: _SIGNS.get(sign, sign) for channel, sign in _by_channel("--sign", args.sign).items()
        },
    }
    reduction = reduce_file(args.file, read_options(args).model_copy(update={"record": settings}))
    for message in reduction.notes:
        note(f"note: {message}")
    note(reduction.summary)
    if args.read_constants:
        warn("--set had no effect, since a reduction uses only the record's own channels.")
    for warning in reduction.warnings:
        warn(warning)
    if args.plot:
        save_plot(reduction, args.plot)
    emit(reduction.table, args.format, _WAVES if reduction.waves else _CALM)


def _by_channel(flag: str, entries: list[str]) -> dict[str, str]:
    if bad := [entry for entry in entries if "=" not in entry]:
        raise InputError(f"{flag} {bad[0]}: write it as CHANNEL=VALUE.")
    return dict(entry.rsplit("=", 1) for entry in entries)
