"""``ferrylab eedi FILE``: attained and required EEDI for each new ship of a table."""

import argparse
from pathlib import Path

import pandas as pd

from ferrylab.cli.output import add_format_argument, emit_with_assumptions, note
from ferrylab.cli.reading import add_read_arguments, read_options, report_reading
from ferrylab.design.particulars import numbers
from ferrylab.design.powering.ships import underpowered
from ferrylab.design.rules.eedi import BEFORE_THE_RULE, lines_in_words
from ferrylab.design.rules.fleet_file import screen_new_ships_file
from ferrylab.design.rules.index import batch_warnings, count_of, some_of
from ferrylab.errors import warn
from ferrylab.naval.rules.eedi import REDUCTION_PCT

_BRIEF = [
    *("name", "eedi_status", "eedi_attained", "eedi_required", "eedi_phase", "highest_power_kw"),
    *("assumptions", "reason"),
]
_OF_THE_CURVE = ["trial_speed_kn", "trial_power_kw", "trials", "tank_resistance", "offsets"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="a fleet table, or concepts in YAML")
    parser.add_argument(
        "--phase",
        type=int,
        choices=list(REDUCTION_PCT),
        help="judge every ship by this phase; by default its eedi_phase, its dates, or else 3",
    )
    add_format_argument(parser)
    add_read_arguments(parser)


def run(args: argparse.Namespace) -> None:
    table, screen = screen_new_ships_file(args.file, read_options(args), args.phase)
    report_reading(table)
    if args.format == "table":
        screen["assumptions"] = screen["assumptions"].where(screen["eedi_attained"].notna())
    emit_with_assumptions(screen, args.format, _BRIEF)
    for line in lines_in_words(screen[screen["eedi_phase"].isin(list(REDUCTION_PCT))]):
        note(line)
    note(f"{count_of(screen['eedi_status'])}. For design screening, not certification.")
    if len(old := screen.loc[screen["reason"].str.contains(BEFORE_THE_RULE), "name"]):
        warn(
            f"Ships from before the EEDI: {some_of(old)}. Use `ferrylab eexi`, or --phase "
            "to judge them as new."
        )
    if len(idle := screen.loc[screen["reason"].str.contains("no main_power_kw"), "name"]):
        warn(
            f"Ships without main_power_kw: {some_of(idle)}. `ferrylab assess` judges at the power they need."
        )
    for warning in batch_warnings(screen, "EEDI"):
        warn(warning)
    _doubt_speeds(table.frame, screen)


def _doubt_speeds(ships: pd.DataFrame, screen: pd.DataFrame) -> None:
    """The index falls steeply with V_ref, which is taken here on trust."""
    measured = ships.filter(_OF_THE_CURVE).notna()
    if unused := [name for name in measured if measured[name].any()]:
        warn(f"Not used here: {', '.join(unused)}. `ferrylab assess` takes V_ref from such data.")
    complying = screen[screen["eedi_status"] == "complies"]
    weak = underpowered(
        ships.loc[complying.index], *(numbers(complying, n) for n in ("reference_speed_kn", "p_me_kw"))
    )
    if weak.any():
        warn(
            "Ships that comply at a V_ref which 75 % of their power is unlikely to reach: "
            f"{some_of(complying['name'][weak])}. Check v_ref_kn, or let `ferrylab assess` find it."
        )
