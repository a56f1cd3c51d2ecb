"""``ferrylab eexi FILE``: attained and required EEXI for each ship of a fleet table."""

import argparse
from pathlib import Path

from ferrylab.cli.output import add_format_argument, emit_with_assumptions, note
from ferrylab.cli.reading import add_read_arguments, read_options, report_reading
from ferrylab.design.rules.eexi import EexiRules, compare_with_reported, count_statuses, screen_warnings
from ferrylab.design.rules.fleet_file import screen_file
from ferrylab.errors import warn

_BRIEF = ["name", "eexi_attained", "eexi_required", "eexi_status", "power_limit_kw", "assumptions", "reason"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="a fleet table")
    for name, field in EexiRules.model_fields.items():
        choices = field.annotation.__args__  # type: ignore[union-attr]
        parser.add_argument(f"--{name}", choices=choices, default=field.default, help=field.description)
    add_format_argument(parser)
    add_read_arguments(parser)


def run(args: argparse.Namespace) -> None:
    rules = EexiRules(**{name: getattr(args, name) for name in EexiRules.model_fields})
    table, screen = screen_file(args.file, read_options(args), rules)
    report_reading(table)
    if args.format == "table":
        screen["assumptions"] = screen["assumptions"].where(screen["eexi_attained"].notna())
    emit_with_assumptions(screen, args.format, _BRIEF)
    note(f"{count_statuses(screen)}. For design screening, not certification.")
    if reported := compare_with_reported(table.frame, screen):
        note(
            "Median miss against eexi_reported: {median_miss_pct:.1f} % over {ships} ships.".format(
                **reported
            )
        )
    for warning in screen_warnings(screen):
        warn(warning)
