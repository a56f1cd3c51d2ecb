"""``ferrylab powering FILE``: resistance and power from particulars, for each ship and speed."""

import argparse
import textwrap
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ferrylab.cli.hull_flags import add_hull_arguments, craft_from, given_hull_flags
from ferrylab.cli.output import add_format_argument, emit_with_assumptions, note
from ferrylab.cli.reading import add_read_arguments, read_options, report_reading
from ferrylab.design.craft import Craft
from ferrylab.design.particulars import NOT_FOR_POWERING, faults
from ferrylab.design.powering.attachments import attachments_of
from ferrylab.design.powering.bodies import METHODS
from ferrylab.design.powering.ships import METHOD_NAMES, Powering, powering_of, with_design_speed
from ferrylab.design.rules.index import said_once, some_of
from ferrylab.errors import InputError, warn
from ferrylab.io.catalogue.design import SPARE
from ferrylab.io.kinds.concepts import CONCEPT, find_file, read_ships
from ferrylab.io.options import ReadOptions
from ferrylab.io.remarks import SEPARATOR
from ferrylab.io.table import SOURCE_ROW
from ferrylab.workspace.layout import Workspace

_BRIEF = [
    *("name", "speed_kn", "total_resistance_n", "effective_power_kw", "brake_power_kw", "required_power_kw"),
    *("method", "in_range", "assumptions"),
]
_FILES = {
    "offsets": ("HULL", "offsets or a mesh to measure the form from, stretched to each ship"),
    "tank_resistance": ("FILE", "towing tests of the hull or a parent, to correct the resistance"),
    "trials": ("FILE", "trial speeds and powers of the ship or a parent, to correct the power"),
}
_SIZE = (("lpp_m", "loa_m", "lwl_m"), ("beam_m",), ("draught_m",))
_MOST_KNOTS, _MOST_ROWS, _MOST_SHOWN, _NAMED = 75.0, 2_000_000, 10_000, 3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a fleet table, or concepts in YAML")
    parser.add_argument(
        "--knots", type=_knots, default=[], metavar="V,...", help="by default each ship's own"
    )
    parser.add_argument("--method", choices=METHODS, help="by default the one that suits each ship")
    for name, (metavar, purpose) in _FILES.items():
        parser.add_argument(f"--{name.replace('_', '-')}", type=Path, metavar=metavar, help=purpose)
    add_hull_arguments(parser)
    add_format_argument(parser)
    add_read_arguments(parser)


def run(args: argparse.Namespace) -> None:
    workspace = Workspace.find_or_none()
    folders = [args.file.parent, *([workspace.root, workspace.data] if workspace else [])]
    required = _SIZE if args.knots else (*_SIZE, ("speed_kn",))
    kind = replace(CONCEPT, required=required, spare=tuple(NOT_FOR_POWERING.intersection(SPARE)))
    table = read_ships(args.file, read_options(args), kind)
    report_reading(table)
    if len(table.frame) * len(args.knots) > _MOST_ROWS:
        raise InputError(f"{args.file}: ships times speeds exceed {_MOST_ROWS:,} rows. Ask for fewer speeds.")
    bad = faults(table, NOT_FOR_POWERING).dropna()
    ships = with_design_speed(_with_files(table.frame, args), args.knots)
    ships.loc[bad.index, "beam_m"] = np.nan  # no default may stand in for a bad value
    found = attachments_of(ships, lambda name: _locate(name, folders, workspace), _flagged_hull(args, ships))
    powering = powering_of(ships, found, args.method)
    result = powering.table(args.knots).assign(row=ships[SOURCE_ROW])
    result["reason"] = bad.reindex(result.index).fillna(result["reason"])
    if (result["reason"] != "").all():
        raise InputError(
            f"No ship has an answer. {args.file}, row {result['row'].iloc[0]}: {result['reason'].iloc[0]}."
        )
    brief = [*_BRIEF, *(["reason"] if (result["reason"] != "").any() else [])]
    _emit(result.reset_index(drop=True), args.format, brief)
    note("brake_power_kw is in calm, deep water. required_power_kw adds the sea and engine margins.")
    if "lcf_pct" in ships and (ships["lcf_pct"].notna() & (powering.methods == "holtrop")).any():
        note("lcf_pct is not used by Holtrop's method.")
    _warn(powering, result, args.knots)


def _emit(result: pd.DataFrame, output_format: str, brief: list[str]) -> None:
    """The readable table says once what is assumed for every ship, and numbers the rest."""
    shared: list[str] = []
    if output_format == "table":
        if len(result) > _MOST_SHOWN:
            warn(f"The table shows {_MOST_SHOWN:,} of {len(result):,} rows: --format csv has them all.")
            result = result.head(_MOST_SHOWN)
        lists = {text: text.split(SEPARATOR) for text in result["assumptions"].unique() if text}
        first: list[str] = next(iter(lists.values()), [])
        shared = [item for item in first if all(item in items for items in lists.values())]
        own = {
            text: SEPARATOR.join(item for item in items if item not in shared)
            for text, items in lists.items()
        }
        result = result.assign(assumptions=result["assumptions"].map(own))
        if not any(own.values()):
            brief = [name for name in brief if name != "assumptions"]
    emit_with_assumptions(result, output_format, brief)
    if shared:
        print(f"\n{textwrap.fill(f'Assumed for all: {SEPARATOR.join(shared)}.', 110)}")


def _knots(text: str) -> list[float]:
    try:
        speeds = [float(word) for word in text.split(",")]
    except ValueError:
        speeds = []
    if not speeds or not all(1 <= speed <= _MOST_KNOTS for speed in speeds):
        raise argparse.ArgumentTypeError(
            f"{text!r}: give speeds from 1 to {_MOST_KNOTS:g} kn, as in 18,20,22.5"
        )
    return speeds


def _with_files(ships: pd.DataFrame, args: argparse.Namespace) -> pd.DataFrame:
    """A flag's file serves every ship, in place of any that the ship names."""
    for name in _FILES:
        if (path := getattr(args, name)) is None:
            continue
        if name in ships and ships[name].notna().any():
            warn(f"The column {name} is not used: its flag takes its place.")
        if not path.is_file():
            raise InputError(f"{path}: there is no such file.")
        ships = ships.assign(**{name: str(path.resolve())})
    return ships


def _flagged_hull(args: argparse.Namespace, ships: pd.DataFrame) -> Craft | None:
    """The hull of --offsets as the hull flags describe it. By default it floats at the ships' one draught."""
    flags = given_hull_flags(args)
    if flags and args.offsets is None:
        warn(f"{', '.join(flags)} had no effect: hull flags describe the file of --offsets.")
    if not flags or args.offsets is None:
        return None
    if (
        args.draught is None
        and args.waterline is None
        and not args.scale_to
        and ships["draught_m"].nunique() == 1
    ):
        args.draught = float(ships["draught_m"].max())
    return craft_from(args, args.offsets, ReadOptions())


def _locate(name: str, folders: list[Path], workspace: Workspace | None) -> tuple[Path, ReadOptions]:
    from ferrylab.workspace.params import options_for_file  # only a named file needs the settings

    path = find_file(name, folders)
    return path, options_for_file(workspace, path) if workspace else ReadOptions()


def _warn(powering: Powering, result: pd.DataFrame, knots: list[float]) -> None:
    result = result.assign(name=result["name"].fillna("row " + result["row"].astype("str")))
    ships = result[~result.index.duplicated()]
    answered = (ships["reason"] == "").to_numpy()
    if not answered.all():
        warn(f"Ships without an answer: {some_of(ships['name'][~answered])}. The column reason says why.")
    for text in said_once(
        ships["name"][answered],
        [SEPARATOR.join(texts) for texts, ok in zip(powering.warnings, answered, strict=True) if ok],
    ):
        warn(text)
    if len(far := ships["name"][answered & powering.untested(knots)]):
        warn(
            f"Some of --knots lie beyond the tested speeds, so the nearest correction holds: {some_of(far)}."
        )
    outside = result[result["outside_range"] != ""].sort_values("speed_kn", kind="stable")
    worst = outside[~outside.index.duplicated(keep="last")].sort_index()
    for ship in worst.head(_NAMED).itertuples():
        remedy = "" if ship.corrected_by else " Tank resistance or a trial point would correct it."
        warn(
            f"{ship.name} at {ship.speed_kn:g} kn is outside the range of {METHOD_NAMES[ship.method]}: "
            f"{ship.outside_range}.{remedy}"
        )
    if len(worst) > _NAMED:
        warn(f"{len(worst) - _NAMED} more ships are out of range: --format csv says by how much.")
