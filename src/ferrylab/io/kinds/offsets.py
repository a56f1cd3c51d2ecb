"""Offsets as points or as a grid of stations by waterlines, in metres or non-dimensional."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ferrylab.errors import InputError
from ferrylab.io.catalogue.offsets import KIND
from ferrylab.io.options import ReadOptions
from ferrylab.io.table import SOURCE_FILE, SOURCE_ROW, Table
from ferrylab.io.tables.checks import describe
from ferrylab.io.tables.conversion import fill_constants, require_rows, sheet_to_table
from ferrylab.io.tables.headers import key
from ferrylab.io.tables.matching import candidates
from ferrylab.io.tables.names import find_column, setting_for
from ferrylab.io.tables.sheet import Sheet
from ferrylab.io.values import units

_AXIS_HEADER = re.compile(
    r"(?:wl|waterline|z|x|st|stn|sta|station)?[\s_=:]*(-?\d+(?:[.,]\d+)?)[\s_(\[]*(mm|cm|m|ft|in)?[)\]]?",
    re.IGNORECASE,
)
_NUMBERED = re.compile(r"(station|stn|sta|st|section|ordinate|frame)s?(no|nr|number)?(z|wl|waterlines?)?")
_HEIGHTS = re.compile(r"(z|wl|waterline|height).*")
_ALONG = re.compile(r"(x|st|section|ordinate|frame).*")
_BASELINE = ("keel", "base", "baseline", "bl")
_SCALE_ROW = re.compile(r"max|scale", re.IGNORECASE)
_DIMENSIONS = {"lpp_m": "--length", "beam_m": "--beam", "draught_m": "--draught"}


class MissingDimensions(InputError):
    """A grid cannot be brought to metres without the hull's main dimensions."""


def recognises(sheet: Sheet) -> bool:
    """Whether the sheet is a grid: numbers under a run of numeric headers, beside a first column."""
    across = _axis_headers(sheet)
    if not sheet.has_header or len(across) < 2 or 2 * len(across) < len(sheet.headers):
        return False
    steps = np.diff([value for value, _ in across.values()])
    return any(map(sheet.is_numeric, set(sheet.headers[:2]) - set(across))) and bool(
        (steps > 0).all() or (steps < 0).all()
    )


def read(sheet: Sheet, options: ReadOptions, require: bool = True) -> Table:
    """One point a row. The points of a grid keep the row number of their line in the file."""
    if "half_breadth_m" in candidates(sheet, KIND, options) or not recognises(sheet):
        table = sheet_to_table(sheet, KIND, options, require)
        if unused := [name for name in ("lpp_m", "beam_m") if name in options.constants]:
            table.notes.append(
                f"{sheet.file}: its points are in metres, so {' and '.join(unused)} is not used."
            )
        return table
    require_rows(sheet)
    table = Table(
        KIND.name, pd.DataFrame(), list(sheet.row_problems), list(sheet.notes), {sheet.file: options.origin}
    )
    grid = _read_grid(sheet, options, table)
    points = {
        "x_m": grid.x,
        "z_m": grid.z,
        "half_breadth_m": grid.y,
        SOURCE_FILE: sheet.file,
        SOURCE_ROW: grid.rows,
    }
    table.frame = pd.DataFrame(points)
    fill_constants(table, KIND, options)
    _give_dimensions(table, grid, sheet.file)
    return table


@dataclass(frozen=True)
class _Grid:
    """A grid's filled cells, in the units that the file or a setting gives for each axis, if any."""

    x: np.ndarray
    z: np.ndarray
    y: np.ndarray
    rows: np.ndarray
    units: dict[str, str | None]
    is_numbered: bool


def _axis_headers(sheet: Sheet) -> dict[str, tuple[float, str | None]]:
    """Each header after the first that names a waterline or a station: its number and unit."""
    found = {}
    for header, number in zip(sheet.headers[1:], sheet.header_numbers()[1:], strict=True):
        match = _AXIS_HEADER.fullmatch(sheet.written(header))
        if match and (np.isnan(number) or match[2]):
            found[header] = (float(match[1].replace(",", ".")), match[2])
        elif np.isfinite(number):
            found[header] = (float(number), None)
        elif key(header) in _BASELINE:
            found[header] = (0.0, None)
    return found


def _corner(sheet: Sheet) -> str:
    """The column that labels the rows: x where it stands beside station names, and otherwise the first."""
    across = _axis_headers(sheet)
    others = [
        header for header in sheet.headers[1 : sheet.headers.index([*across][-1])] if header not in across
    ]
    for header in filter(sheet.is_numeric, others):
        match = find_column(header, KIND)
        if match is None or match.column.name != "x_m":
            raise InputError(
                f"{sheet.file}, column {header!r}: it lies inside the grid, but its header is no waterline "
                "or station. Head it with its height or position, or remove it."
            )
    return next(filter(sheet.is_numeric, others), sheet.headers[0])


def _read_grid(sheet: Sheet, options: ReadOptions, table: Table) -> _Grid:
    corner, across = _corner(sheet), _axis_headers(sheet)
    down, cells = _read_cells(sheet, corner, list(across), table)
    if np.isnan(cells).all() or np.isnan(down).all():
        reason = describe(table.problems[0]) if table.problems else f"{sheet.file}: the grid is empty"
        raise InputError(f"{reason}. No row of the grid can be read: correct its header or fill it in.")
    numbers = np.array([value for value, _ in across.values()])
    turned = _stations_run_across(sheet, corner, down, numbers)
    across_unit = next((unit for _, unit in across.values() if unit), None)
    down_unit = unit if (unit := sheet.units.get(corner)) and units.find(unit) else None
    stated = dict(zip(("z_m", "x_m") if turned else ("x_m", "z_m"), (down_unit, across_unit), strict=True))
    stated["half_breadth_m"] = sheet.units.get(next(iter(across)))
    chosen = {name: setting_for(options.units, name) or unit for name, unit in stated.items()}
    if unused := [header for header in sheet.headers if header not in (corner, *across)]:
        table.notes.append(
            f"{sheet.file}: {', '.join(map(repr, unused))} is no part of the grid, and is not used."
        )
    layout = "waterlines down and stations across" if turned else "stations down and waterlines across"
    table.notes.append(f"{sheet.file}: read as a grid of half-breadths, with {layout}.")
    row, column = np.nonzero(~np.isnan(cells))
    x, z = (numbers[column], down[row]) if turned else (down[row], numbers[column])
    label = re.sub(r"[\d.,]", "", sheet.written(next(iter(across)))) if turned else sheet.labels[corner]
    return _Grid(x, z, cells[row, column], sheet.rows[row], chosen, bool(_NUMBERED.fullmatch(key(label))))


def _read_cells(sheet: Sheet, corner: str, headers: list[str], table: Table) -> tuple[np.ndarray, np.ndarray]:
    """The corner's column and the cells. A row of maxima scales each column, and is then left out."""
    labels = sheet.text(sheet.headers[0])
    is_scale = labels.str.contains(_SCALE_ROW, na=False).to_numpy()
    read = [sheet.numbers(header) for header in (corner, *headers)]
    for index, (_, problems) in enumerate(read):
        table.problems += [item for item in problems if index or item.row not in sheet.rows[is_scale]]
    down, cells = read[0][0], np.column_stack([values for values, _ in read[1:]])
    for index in np.flatnonzero(is_scale).tolist():
        if np.isnan(cells[index]).any():
            raise InputError(
                f"{sheet.file}, row {sheet.rows[index]}: a column lacks its scale. Fill the row in."
            )
        cells = cells * cells[index]
        table.notes.append(
            f"{sheet.file}: each column is scaled by row {sheet.rows[index]}, {labels[index]!r}."
        )
    cells[is_scale] = np.nan
    return down, cells


def _stations_run_across(sheet: Sheet, first: str, down: np.ndarray, across: np.ndarray) -> bool:
    """The labels tell, and otherwise the spans: a hull is far longer than it is deep."""
    corner, header = (
        key(sheet.written(first)),
        key(sheet.written(next(iter(_axis_headers(sheet))))),
    )
    if _ALONG.fullmatch(header) or _HEIGHTS.fullmatch(header):
        return bool(_ALONG.fullmatch(header))
    names_both = re.search(r"[\\/]", sheet.labels[first])
    if not names_both and (_ALONG.fullmatch(corner) or _HEIGHTS.fullmatch(corner)):
        return not _ALONG.fullmatch(corner)
    return bool(np.ptp(across) > 2 * (np.nanmax(down) - np.nanmin(down)))


def _give_dimensions(table: Table, grid: _Grid, file: str) -> None:
    """Bring the points to metres. Half-breadths that end at 1, with a waterline at 1, are fractions."""
    frame = table.frame
    given = {name: float(frame[name].max()) for name in _DIMENSIONS if name in frame}
    is_fraction = not any(grid.units.values()) and 0.98 <= grid.y.max() <= 1.02 and 1 in grid.z
    if is_fraction and (missing := [name for name in _DIMENSIONS if name not in given]):
        raise MissingDimensions(
            f"{file}: the grid looks non-dimensional, with half-breadths and a waterline at 1. Give "
            f"{' and '.join(_DIMENSIONS[name] for name in missing)} (constants {', '.join(missing)} in "
            "params.yaml), or say that it is in metres with --unit half_breadth_m=m."
        )
    if is_fraction:
        frame["z_m"] *= given["draught_m"]
        frame["half_breadth_m"] *= given["beam_m"] / 2
        table.notes.append(
            f"{file}: heights are taken as fractions of the draught, and half-breadths of B/2."
        )
    else:
        _convert(table, grid, file)
    if "lpp_m" in given and not grid.units["x_m"]:
        frame["x_m"] = grid.x * (given["lpp_m"] / _station_span(grid.x))
        table.notes.append(
            f"{file}: {_station_span(grid.x):g} along the stations is taken as {given['lpp_m']:g} m."
        )
    elif grid.is_numbered and not grid.units["x_m"] and _station_span(grid.x) in (10, 20):
        raise MissingDimensions(
            f"{file}: the stations look like numbers, not distances. Give their length with --length "
            "(constant lpp_m in params.yaml), or say that they are in metres with --unit x_m=m."
        )


def _convert(table: Table, grid: _Grid, file: str) -> None:
    """An axis without a unit takes that of another, or else metres."""
    usual = next((unit for unit in reversed(grid.units.values()) if unit), "m")
    taken = {name: unit or usual for name, unit in grid.units.items()}
    for name, unit in taken.items():
        table.frame[name] *= units.require_factor(unit, "m", f"{file}, {name}")
    if set(grid.units.values()) != {"m"}:
        stations, heights, breadths = (taken[name] for name in ("x_m", "z_m", "half_breadth_m"))
        table.notes.append(
            f"{file}: stations are read in {stations}, heights in {heights}, half-breadths in {breadths}. "
            "Say otherwise with --unit x_m=UNIT, z_m=UNIT or half_breadth_m=UNIT (units in params.yaml)."
        )


def _station_span(x: np.ndarray) -> float:
    """From one perpendicular to the other: 0 to 1, 10 or 20 where a little overhang lies beyond them."""
    span = float(np.nanmax(x) - np.nanmin(x))
    return next((last for last in (1, 10, 20) if 0 in x and last in x and span <= 1.15 * last), span)
