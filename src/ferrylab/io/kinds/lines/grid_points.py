"""From a grid as it is written to points in metres."""

import re

import numpy as np
import pandas as pd

from ferrylab.errors import InputError
from ferrylab.io.kinds.lines.grid import Axis, Grid
from ferrylab.io.kinds.lines.notation import COUNTED
from ferrylab.io.kinds.lines.settings import HullSettings, MissingDimensions, flag
from ferrylab.io.options import ReadOptions
from ferrylab.io.table import SOURCE_FILE, SOURCE_ROW, Problem, Table
from ferrylab.io.tables.names import setting_for
from ferrylab.io.values import units

_DIMENSIONS = {"lpp_m": "--length", "beam_m": "--beam", "draught_m": "--draught"}
_AXES = ("x_m", "z_m", "half_breadth_m")
_NARROW = 0.25  # of the greatest half-breadth
_MOST_NUMBERED_STATIONS = 41
_USUAL_BEAM_OVER_DEPTH = 2.0
_FOOT_M = 0.3048


def grid_points(grid: Grid, file: str, table: Table) -> np.ndarray:
    """Fill the table with the points in the grid's own numbers. Returns which cells gave one."""
    cells = _with_zeros(grid, file, table)
    filled = ~np.isnan(cells)
    x, z = np.broadcast_arrays(grid.stations.values[:, None], grid.heights.values)
    columns = dict(zip(_AXES, (x[filled], z[filled], cells[filled]), strict=True))
    table.frame = pd.DataFrame({**columns, SOURCE_FILE: file, SOURCE_ROW: grid.rows[filled]})
    aft, fore = grid.stations.at("AP"), grid.stations.at("FP")
    if aft is not None and fore is not None:
        table.frame["bow_end"] = "high x" if fore > aft else "low x"
        table.notes.append(f"{file}: AP is taken at {aft:g} along the stations, and FP at {fore:g}.")
    return filled


def to_metres(grid: Grid, file: str, table: Table, options: ReadOptions, settings: HullSettings) -> float:
    """Bring the points to metres, and return the metres in one of the grid's units of height."""
    frame = table.frame
    stated = zip(_AXES, (grid.stations.unit, grid.heights.unit, grid.unit), strict=True)
    unit = {name: setting_for(options.units, name) or own for name, own in stated}
    given = {name: float(frame[name].max()) for name in _DIMENSIONS if name in frame}
    widest = np.sort(np.nan_to_num(grid.cells).max(axis=1))[-2:]
    is_fraction = not any(unit.values()) and (abs(widest - 1) <= 0.02).any() and 1 in grid.heights.values
    if is_fraction and not settings.waterline_spacing:
        sizes = _sizes_of_fractions(file, table, given)
    else:
        sizes = _sizes_of_units(grid, file, table, unit, settings)
        if "beam_m" in given and is_fraction:
            sizes["half_breadth_m"] = given["beam_m"] / 2
        elif "beam_m" in given:
            table.warnings.append(f"{file}: its half-breadths are not fractions, so beam_m had no effect.")
    beam = 2 * widest[0] * sizes["half_breadth_m"]
    sizes["x_m"] = _station_size(grid.stations, file, table, given, unit["x_m"], beam) or sizes["x_m"]
    at_dwl = [
        v for item, v in zip(grid.heights.labels, grid.heights.values, strict=True) if np.isnan(item.value)
    ]
    is_dwl = frame["z_m"].isin(at_dwl if not settings.waterline_spacing else [])
    for name, size in sizes.items():
        frame[name] *= size
    if is_dwl.any():
        if "draught_m" not in given:
            raise MissingDimensions(f"{file}: give the height of its DWL with --draught, or in its header.")
        frame.loc[is_dwl, "z_m"] = given["draught_m"]
        table.warnings.append(
            f"{file}: the DWL is taken at the draught, {given['draught_m']:g} m. If it lies elsewhere, head "
            "it with its height."
        )
    return sizes["z_m"]


def station_span(x: np.ndarray) -> float:
    """From one perpendicular to the other: 0 to 1, 10 or 20 where a little overhang lies beyond them."""
    low, high = float(np.nanmin(x)), float(np.nanmax(x))
    usual = (last for last in (1, 10, 20) if 0 in x and last in x and max(-low, high - last) <= 0.15 * last)
    return next(usual, high - low)


def _with_zeros(grid: Grid, file: str, table: Table) -> np.ndarray:
    """A dash or a blank is zero where the hull is not: beyond its ends, under its keel and over a bulb."""
    order = np.argsort(grid.heights.values)
    cells = grid.cells[:, order]
    # Heights may count downwards. The keel is on the narrower side.
    if np.nansum(cells[:, : len(order) // 2]) > np.nansum(cells[:, -(len(order) // 2) :]):
        order, cells = order[::-1], cells[:, ::-1]
    gap, narrow = np.isnan(cells) & (grid.written[:, order] == ""), _NARROW * np.nanpercentile(cells, 95)
    below, above = pd.DataFrame(cells).ffill(axis=1).to_numpy(), pd.DataFrame(cells).bfill(axis=1).to_numpy()
    solid = ~np.isnan(cells).all(axis=1)
    inside = (np.maximum.accumulate(solid) & np.maximum.accumulate(solid[::-1])[::-1])[:, None]
    under_keel = np.isnan(below) & (solid[:, None] | ~inside)
    closing = (below < narrow) & (below < np.fmax.accumulate(cells, axis=1)) & ~(above >= narrow)
    is_zero = gap & (under_keel | closing)
    is_hole = np.zeros_like(gap)
    is_hole[1:-1] = is_zero[1:-1] & (cells[:-2] > narrow) & (cells[2:] > narrow)
    reason = "is empty, though the hull is wide on both sides of it; fill it in"
    places = zip(grid.rows[:, order][is_hole], grid.headers[:, order][is_hole], strict=True)
    table.problems += [Problem(file, int(row), str(header), "", reason) for row, header in places]
    if is_zero.any():
        table.notes.append(
            f"{file}: {is_zero.sum()} dashes or empty cells outside the hull are taken as zero."
        )
    if skipped := int((gap & ~is_zero).sum()):
        table.notes.append(f"{file}: {skipped} dashes or empty cells on or above the hull give no offset.")
    return np.where(is_zero & ~is_hole, 0, cells)[:, np.argsort(order)]


def _sizes_of_fractions(file: str, table: Table, given: dict[str, float]) -> dict[str, float]:
    if missing := [name for name in _DIMENSIONS if name not in given]:
        raise MissingDimensions(
            f"{file}: the grid looks non-dimensional, with half-breadths and a waterline at 1. Give "
            f"{' and '.join(_DIMENSIONS[name] for name in missing)} (constants {', '.join(missing)} in "
            "params.yaml), or say that it is in metres with --unit half_breadth_m=m."
        )
    table.notes.append(f"{file}: heights are taken as fractions of the draught, and half-breadths of B/2.")
    return dict(zip(_AXES, (1.0, given["draught_m"], given["beam_m"] / 2), strict=True))


def _sizes_of_units(
    grid: Grid, file: str, table: Table, unit: dict[str, str | None], settings: HullSettings
) -> dict[str, float]:
    """An axis without a unit takes that of another, or else metres."""
    if not unit["z_m"] and not settings.waterline_spacing:
        _question_numbered_waterlines(grid.heights, file, table)
    usual = next((name for name in reversed(unit.values()) if name), "m")
    if grid.is_in_eighths and not unit["z_m"] and not settings.waterline_spacing:
        ratio = 2 * np.nanmax(grid.cells) / np.ptp(grid.heights.values) / _USUAL_BEAM_OVER_DEPTH
        usual = "m" if ratio**2 * _FOOT_M > 1 else "ft"
        table.warnings.append(
            f"{file}: half-breadths are in feet, inches and eighths, and the heights have no unit. By the "
            f"hull's proportions they are taken in {usual}. Say which with --unit z_m=m or --unit z_m=ft."
        )
    taken = {name: own or usual for name, own in unit.items()}
    sizes = {name: units.require_factor(own, "m", f"{file}, {name}") for name, own in taken.items()}
    if settings.waterline_spacing:
        if unit["z_m"] or not _is_counting(grid.heights.values, whole=False):
            raise InputError(
                f"{file}: its waterlines are heights, not numbers. Leave out --waterline-spacing."
            )
        sizes["z_m"], taken["z_m"] = settings.waterline_spacing, f"steps of {settings.waterline_spacing:g} m"
    if set(unit.values()) != {"m"}:
        table.notes.append(
            "{}: stations are read in {}, heights in {}, half-breadths in {}. ".format(file, *taken.values())
            + "Say otherwise with --unit x_m=UNIT, z_m=UNIT or half_breadth_m=UNIT (units in params.yaml)."
        )
    return sizes


def _is_counting(values: np.ndarray, whole: bool = True) -> bool:
    """Whether the values count 0, 1, 2 or 1, 2, 3, with halves and quarters among them."""
    steps = np.diff(np.sort(values))
    in_quarters = np.allclose(4 * values, np.round(4 * values))
    return bool(in_quarters and (not whole or (steps.max() == 1 and np.median(steps) >= 0.75)))


def _question_numbered_waterlines(heights: Axis, file: str, table: Table) -> None:
    """WL 0, WL 1, WL 2 could be any distance apart. Bare numbers from 0 are as a rule metres."""
    in_title = re.search(r"water ?line|\bwl", heights.title, re.IGNORECASE)
    is_labelled = bool(heights.words - {"z", "height"})
    if not _is_counting(heights.values) or len(heights.values) < 3 or not (is_labelled or in_title):
        return
    low, high = heights.values.min(), heights.values.max()
    remedy = flag("waterline_spacing", "M")
    if is_labelled or low == 1:
        raise InputError(
            f"{file}: the waterlines are numbered {low:g} to {high:g}, which does not say how far apart they "
            f"are. Give their spacing in metres with {remedy}, which is 1 if the numbers are metres."
        )
    table.warnings.append(
        f"{file}: waterlines {low:g} to {high:g} are taken as metres. If they are only numbers, give "
        f"{remedy}."
    )


def _station_size(
    stations: Axis, file: str, table: Table, given: dict[str, float], unit: str | None, beam_m: float
) -> float | None:
    """The metres from one station number to the next, or None if the stations are distances."""
    aft, fore = stations.at("AP"), stations.at("FP")
    span = station_span(stations.values) if aft is None or fore is None else abs(fore - aft)
    if unit:
        if "lpp_m" in given:
            table.warnings.append(
                f"{file}: its stations are in {unit}, so lpp_m had no effect. See --scale-to."
            )
        return None
    if "lpp_m" in given:
        table.notes.append(f"{file}: {span:g} along the stations is taken as {given['lpp_m']:g} m.")
        return given["lpp_m"] / span
    words = " ".join([stations.title.casefold().replace("_", " "), *stations.words])
    is_labelled = bool(COUNTED.search(words)) or aft is not None or fore is not None
    counts = _is_counting(stations.values) and span < _MOST_NUMBERED_STATIONS
    remedy = "--length (constant lpp_m in params.yaml), or say that they are in metres with --unit x_m=m"
    if (is_labelled and (counts or span in (10, 20) or re.search(r"\bfr", words))) or (
        counts and span < 2.5 * beam_m
    ):
        raise MissingDimensions(
            f"{file}: the stations look like numbers, not distances. Give their length with {remedy}."
        )
    if counts and span in (10, 20):
        table.warnings.append(
            f"{file}: stations 0 to {span:g} are taken as metres. Give their length with {remedy}."
        )
    return None
