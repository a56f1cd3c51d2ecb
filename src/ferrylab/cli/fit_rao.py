"""``ferrylab fit-rao``: heave and pitch transfer functions, and what they give at sea."""

import argparse
import math
from typing import Any

import pandas as pd

from ferrylab.cli.fit_rao_flags import add_arguments, idle_flags
from ferrylab.cli.output import emit, note
from ferrylab.cli.reading import read_options, report_reading
from ferrylab.design.comfort import (
    ShipResponses,
    comfort_of_each,
    nearest_speed,
    of_hull,
    speed_warnings,
)
from ferrylab.errors import InputError, warn
from ferrylab.io.kinds.rao import PITCH_UNIT_REMEDY
from ferrylab.io.kinds.record import read_record
from ferrylab.io.options import ReadOptions
from ferrylab.io.reader import read_table
from ferrylab.io.tables.checks import split_good_rows
from ferrylab.io.writing import write_csv
from ferrylab.models.transfer.fit import Fitting, fit_curve
from ferrylab.models.transfer.response import save_responses
from ferrylab.naval.constants import KNOT_M_S
from ferrylab.naval.froude import unit_speed_m_s
from ferrylab.studies.seakeeping.curves import (
    METHOD_NAMES,
    Fitted,
    Measured,
    fitted_ships,
    grouped_warnings,
    origin_warnings,
    split_curves,
    with_origins,
)
from ferrylab.studies.seakeeping.series import compare_with_record, simulate_regular, simulate_sea

__all__ = ["add_arguments", "run"]

_FUNCTION_COLUMNS = (
    "hull",
    "motion",
    "froude_length",
    "m",
    "n",
    "j",
    "loo_error",
    "nested_error",
    "numerator",
    "denominator",
)
_COMFORT_COLUMNS = (
    "hull",
    "speed_kn",
    "sea_state",
    "position",
    "rms_acceleration_m_s2",
    "msi_pct",
    "msdv_m_s1_5",
    "within_passenger_limit",
    "in_domain",
)
_PLOT_FORMATS = (".png", ".svg", ".pdf")


def run(args: argparse.Namespace) -> None:
    if args.plot and args.plot.suffix.lower() not in _PLOT_FORMATS:
        raise InputError(f"--plot {args.plot}: the name must end in {', '.join(_PLOT_FORMATS)}.")
    _warn(idle_flags(args))
    fits = _fit(args, _chosen(args, _read(args)))
    ships = fitted_ships(fits)
    if args.ship_length:
        ships = [ship.scaled_to(args.ship_length) for ship in ships]
    if args.sea_states:
        _show_comfort(args, ships, fits)
    elif args.simulate or args.regular:
        _show_simulation(args, ships[0])
    elif args.record:
        _show_agreement(args, ships[0])
    else:
        _show_functions(args, fits)
    if args.save:
        provenance = {
            "file": args.file.name,
            "method": args.method,
            "protocol": args.protocol,
            "seed": args.seed,
            "origin": fits[0].measured.origin,
        }
        save_responses(args.save, [response for ship in ships for response in ship.responses], provenance)


def _read(args: argparse.Namespace) -> list[Measured]:
    options = read_options(args)
    flags = {"lpp_m": args.length, "amplitude_unit": args.pitch_unit, "phase_sign": args.phase_sign}
    constants = options.constants | {name: value for name, value in flags.items() if value}
    table = split_good_rows(read_table(args.file, "rao", options.model_copy(update={"constants": constants})))
    report_reading(table)
    if not (curves := split_curves(table.frame, table.origins)):
        raise InputError(f"{args.file}: no row is left to fit. Put right the problems that are listed.")
    return curves


def _chosen(args: argparse.Namespace, curves: list[Measured]) -> list[Measured]:
    """The curves of the hull and speed that the flags ask for."""
    conditions = list(dict.fromkeys(measured.condition for measured in curves))
    by_speed = args.at_froude is not None or args.ship_speed is not None
    if args.hull or by_speed:
        conditions = of_hull(conditions, args.hull, str(args.file))
    if by_speed:
        length = args.ship_length or conditions[0].lpp_m or math.nan
        froude = (
            args.at_froude if args.ship_speed is None else args.ship_speed * KNOT_M_S / unit_speed_m_s(length)
        )
        conditions = [nearest_speed(conditions, froude)]
        _warn(speed_warnings(conditions[0], froude, length))
    if len(conditions) > 1 and (args.simulate or args.regular or args.record or args.plot):
        names = ", ".join(condition.name() for condition in conditions)
        raise InputError(
            f"{args.file}: this needs one hull at one speed. Choose among {names} with --hull and "
            "--at-froude."
        )
    return [measured for measured in curves if measured.condition in conditions]


def _fit(args: argparse.Namespace, curves: list[Measured]) -> list[Fitted]:
    _check_units(args, curves)
    fitting, fits, skipped = Fitting.of_protocol(args.protocol, args.method, args.max_order), [], {}
    for measured in curves:
        try:
            fits.append(
                Fitted(measured, fit_curve(measured.curve, fitting, seed=args.seed, nested=args.nested))
            )
        except InputError as error:
            skipped[measured.name] = [f"not fitted: {error}."]
    if not fits:
        raise InputError(f"{args.file}: {' '.join(grouped_warnings(skipped))}")
    _warn(grouped_warnings(skipped | {fitted.response.name: fitted.warnings for fitted in fits}))
    _warn(origin_warnings(curves))
    return fits


def _check_units(args: argparse.Namespace, curves: list[Measured]) -> None:
    """A fit is the same in any unit per metre of wave. Everything else needs to know which."""
    undeclared = [measured for measured in curves if not measured.unit]
    if undeclared and any(
        (args.ship_length, args.sea_states, args.simulate, args.regular, args.record, args.save)
    ):
        undeclared[0].require_unit()
    if undeclared:
        warn(
            f"{args.file}: the unit of pitch is not declared, so its functions give the file's own "
            f"numbers and cannot be scaled or taken to sea. {PITCH_UNIT_REMEDY}"
        )


def _show_functions(args: argparse.Namespace, fits: list[Fitted]) -> None:
    rows = pd.DataFrame([fitted.row(args.ship_length) for fitted in fits])
    if args.orders:
        tables = [fitted.fit.orders for fitted in fits]
        emit(
            pd.concat(tables, keys=pd.MultiIndex.from_frame(rows[list(_FUNCTION_COLUMNS[:3])])).reset_index(
                level=[0, 1, 2]
            ),
            args.format,
        )
    else:
        emit(rows, args.format, [name for name in _FUNCTION_COLUMNS if rows[name].notna().any()])
    panels = [(fitted.fit.curve, {METHOD_NAMES[args.method]: fitted.fit.function}) for fitted in fits]
    _plot(args, "plot_bode", fits[0].response.condition.name(), panels, fits[-1].response.unit)


def _show_comfort(args: argparse.Namespace, ships: list[ShipResponses], fits: list[Fitted]) -> None:
    _require_full_scale(args, ships)
    comfort = comfort_of_each(ships, args.sea_states, args.hours)
    note(f"note: {' '.join(comfort.assumptions)}")
    _warn(comfort.warnings)
    emit(with_origins(comfort.table, fits), args.format, _COMFORT_COLUMNS)
    _plot(args, "plot_comfort", comfort.table)


def _require_full_scale(args: argparse.Namespace, ships: list[ShipResponses]) -> None:
    shortest = min(ship.condition.lpp_m or math.inf for ship in ships)
    if not args.ship_length and shortest < 15:
        raise InputError(
            f"{args.file}: the hull is a model {shortest:g} m long. Give the ship's length with "
            "--ship-length."
        )


def _show_simulation(args: argparse.Namespace, ship: ShipResponses) -> None:
    if isinstance(args.simulate, int):
        _require_full_scale(args, [ship])
    if args.simulate and ship.heave:
        _warn(comfort_of_each([ship], [args.simulate]).warnings)
    series = (
        simulate_sea(ship, args.simulate, seed=args.seed)
        if args.simulate
        else simulate_regular(ship, *args.regular)
    )
    emit(series, args.format)
    _plot(args, "plot_series", series[:1500])


def _show_agreement(args: argparse.Namespace, ship: ShipResponses) -> None:
    options = ReadOptions(
        decimal=args.decimal,
        encoding=args.encoding,
        record={"signs": dict.fromkeys(args.turn_over, -1), "window_s": args.window},
    )
    record, notes = read_record(args.record, options)
    comparison = compare_with_record(ship, record, args.window, args.gauge, args.gauge_ahead)
    _warn([*notes, *comparison.warnings])
    emit(comparison.table, args.format)
    if args.series:
        write_csv(args.series, comparison.series)
    _plot(args, "plot_series", comparison.series[:3000])


def _plot(args: argparse.Namespace, kind: str, *content: Any) -> None:
    if args.plot:  # Matplotlib is slow to load
        from ferrylab.report.plotting import save_figure
        from ferrylab.studies.seakeeping import plots as seakeeping_plots

        save_figure(getattr(seakeeping_plots, kind)(*content), args.plot)


def _warn(messages: list[str]) -> None:
    for message in messages:
        warn(message)
