"""A hull as points, as a grid of stations by waterlines, or as a mesh: read, put in metres, and checked."""

import re

import numpy as np
import pandas as pd

from ferrylab.errors import InputError
from ferrylab.io.catalogue.offsets import KIND
from ferrylab.io.kinds.lines.checks import check_centre_plane, check_proportions, points_downwards, wild_cells
from ferrylab.io.kinds.lines.floating import afloat, hull_rows, ordered_points, stated
from ferrylab.io.kinds.lines.grid import is_grid, read_grid
from ferrylab.io.kinds.lines.grid_points import grid_points, station_span, to_metres
from ferrylab.io.kinds.lines.mesh import mesh_points
from ferrylab.io.kinds.lines.notation import counts_stations
from ferrylab.io.kinds.lines.settings import HullSettings, MissingDimensions
from ferrylab.io.options import ReadOptions
from ferrylab.io.table import Table
from ferrylab.io.tables.checks import find_problems, has_problem
from ferrylab.io.tables.constants import fill_constants
from ferrylab.io.tables.conversion import require_rows, sheet_to_table
from ferrylab.io.tables.matching import candidates
from ferrylab.io.tables.names import setting_for
from ferrylab.io.tables.sheet import Sheet
from ferrylab.io.values import units
from ferrylab.naval.hull.body import CENTRE_PLANE_NOISE

__all__ = ["MissingDimensions", "read", "recognises"]

_WHOLE_BREADTH = re.compile(r"(full|mou?lded)?[\W_]*(breadth|beam|width)([\W_]+[a-z]{1,2}\W*)?", re.I)
_AXES = ["x_m", "z_m", "half_breadth_m"]


def recognises(sheet: Sheet) -> bool:
    """Whether the sheet is a grid: numbers under a run of stations or waterlines, beside a first column."""
    return is_grid(sheet)


def read(sheet: Sheet, options: ReadOptions, require: bool = True) -> Table:
    """One point a row, with z upwards. The points of a grid keep the row number of their line in the file."""
    settings = HullSettings.of(options.hull, sheet.file)
    if "mesh" in sheet.details:
        table, height = _read_mesh(sheet, options, settings)
    else:
        table, height = _read_table(sheet, options, settings, require)
    if set(_AXES) <= set(table.frame):
        is_floated = "draught_m" in options.constants or settings.waterline is not None
        _apply(settings, table, sheet.file, height, is_floated)
    return table


def _read_mesh(sheet: Sheet, options: ReadOptions, settings: HullSettings) -> tuple[Table, float]:
    mesh, table = sheet.details["mesh"], sheet.new_table(KIND.name, options)
    height = mesh_points(mesh, sheet.file, table, settings)
    fill_constants(table, KIND, options)
    check_proportions(ordered_points(table.frame), sheet.file, settings.up or mesh.up)
    unused: list[str] = [name for name in ("lpp_m", "beam_m") if name in options.constants]
    unused += [*options.units, *options.columns, *["waterline_spacing"] * bool(settings.waterline_spacing)]
    _report_unused(table, sheet.file, "it is a mesh, which --mesh-unit and --scale-to size", unused)
    if mesh.waterline is not None and "draught_m" not in table.frame:
        table.frame["waterline_z_m"] = mesh.waterline * height
    return table, height


def _read_table(
    sheet: Sheet, options: ReadOptions, settings: HullSettings, require: bool
) -> tuple[Table, float]:
    """The table, and the height in metres of one unit of the file's z."""
    if settings.up in ("y", "-y"):
        raise InputError(
            f"{sheet.file}: --up {settings.up} is for meshes. In a table, name the columns: "
            "--column y=z_m --column z=half_breadth_m."
        )
    cells = None
    if "half_breadth_m" in candidates(sheet, KIND, options) or not is_grid(sheet):
        table = sheet_to_table(sheet, KIND, options, require)
        if not set(_AXES) <= set(table.frame):
            return table, 1.0
        _take_one_side(table, sheet.file)
        height = _size_points(table, sheet, options, settings)
        _question_whole_breadths(table, sheet.file, options)
    else:
        require_rows(sheet)
        table = sheet.new_table(KIND.name, options)
        grid = read_grid(sheet, table)
        filled = grid_points(grid, sheet.file, table)
        fill_constants(table, KIND, options)
        height = to_metres(grid, sheet.file, table, options, settings)
        cells = pd.DataFrame({"header": grid.headers[filled], "text": grid.written[filled]})
    _report_unused(table, sheet.file, "it is no mesh", ["mesh_unit"] * bool(settings.mesh_unit))
    return table, height * _checked(table, sheet.file, settings, cells)


def _take_one_side(table: Table, file: str) -> None:
    """Points may be those of the negative side, or of both sides if each is the other's mirror image."""
    frame, y = table.frame, table.frame["half_breadth_m"]
    if not (y < 0).any() or "section_lines" in frame:
        return
    mirrored = frame[_AXES].assign(half_breadth_m=y.abs()).round(4)
    port, starboard = (set(mirrored[side * y > 0].itertuples(index=False)) for side in (-1, 1))
    if port == starboard:
        table.frame = frame[~(y < 0)].reset_index(drop=True)
        table.notes.append(f"{file}: it holds both sides of the hull, of which one is used.")
    elif not starboard:
        frame["half_breadth_m"] = y.abs()
        table.warnings.append(
            f"{file}: no half-breadth is positive, so they are taken as the other side's. If they are depths "
            "below the waterline, name the columns with --column."
        )


def _size_points(table: Table, sheet: Sheet, options: ReadOptions, settings: HullSettings) -> float:
    """Points may number their stations and waterlines too."""
    frame, found = table.frame, candidates(sheet, KIND, options)
    along, height = (found[name][0].unit if found.get(name) else None for name in _AXES[:2])
    unused: list[str] = [name for name in ("lpp_m", "beam_m") if name in options.constants]
    span = station_span(frame["x_m"].to_numpy()) if frame["x_m"].notna().any() else 0
    is_numbered = any(
        name == "x_m" and counts_stations(header) and not setting_for(options.units, header)
        for header, name in options.columns.items()
    ) and not setting_for(options.units, "x_m")
    if is_numbered and span and "lpp_m" not in frame:
        raise MissingDimensions(
            f"{sheet.file}: the stations look like numbers, not distances. Give their length with --length "
            "(constant lpp_m in params.yaml), or say that they are in metres with --unit x_m=m."
        )
    may_count = "lpp_m" in unused and along is None and span in (1, 10, 20)
    if (is_numbered and span) or (may_count and frame["lpp_m"].max() > 1.5 * span):
        frame["x_m"] *= frame["lpp_m"].max() / span
        table.notes.append(
            f"{sheet.file}: {span:g} along the stations is taken as {frame['lpp_m'].max():g} m."
        )
        unused = [name for name in unused if name != "lpp_m"]
    if settings.waterline_spacing and height is None and (frame["z_m"].dropna() % 0.25 == 0).all():
        frame["z_m"] *= settings.waterline_spacing
        size = settings.waterline_spacing
    else:
        unused += ["waterline_spacing"] * bool(settings.waterline_spacing)
        size = units.factor(height or "m", "m") or 1.0
    _report_unused(table, sheet.file, "its points are in metres", unused)
    return size


def _question_whole_breadths(table: Table, file: str, options: ReadOptions) -> None:
    for header, name in options.columns.items():
        if name == "half_breadth_m" and _WHOLE_BREADTH.fullmatch(header):
            table.warnings.append(
                f"{file}: {header!r} is taken as the half-breadth, so the hull is "
                f"{2 * table.frame[name].max():.4g} m wide. If it holds whole breadths, halve them."
            )


def _report_unused(table: Table, file: str, reason: str, names: list[str]) -> None:
    if names:
        table.warnings.append(f"{file}: {reason}, so {' and '.join(names)} is not used.")


def _checked(table: Table, file: str, settings: HullSettings, cells: pd.DataFrame | None) -> int:
    """Name the wild cells, and turn each hull upright. Returns −1 if the file's z points downwards."""
    frame, breadths, sign = table.frame, table.frame["half_breadth_m"], 1
    frame["half_breadth_m"] = breadths.mask(breadths.between(-CENTRE_PLANE_NOISE * breadths.max(), 0), 0.0)
    if (breadths < 0).mean() > 0.2:
        raise InputError(
            f"{file}: many half-breadths are negative. Give one side of the hull, as positive numbers, and "
            "check that the height and the half-breadth are not exchanged."
        )
    usable = frame[np.isfinite(frame[_AXES]).all(axis=1) & (frame["half_breadth_m"] >= 0)]
    for name, rows in hull_rows(usable).items():
        if stated(rows, "section_lines") != "traced":
            table.problems += wild_cells(rows, file, cells)
        if has_problem(rows, table.problems).any() or len(rows) < KIND.min_rows:
            continue
        x, z, y = ordered_points(rows)
        where = file if name == file else f"{file}, hull {name}"
        check_proportions((x, z, y), where, settings.up)
        check_centre_plane((x, z, y), where, table)
        if points_downwards((x, z, y), where, table, settings.up):
            turned = [column for column in ("z_m", "waterline_z_m") if column in frame]
            frame.loc[rows.index, turned], sign = -rows[turned], -1
    table.problems.sort(key=lambda problem: problem.row or 0)
    return sign


def _apply(settings: HullSettings, table: Table, file: str, height_m: float, is_floated: bool) -> None:
    """Write the settings into the rows, so that they hold wherever the table goes."""
    frame = table.frame
    if settings.waterline is not None:
        frame["waterline_z_m"] = settings.waterline * height_m
        if "draught_m" in frame:
            table.warnings.append(
                f"{file}: a waterline is given, so the hull does not float at its draught_m."
            )
            del frame["draught_m"]
    if settings.bow:
        frame["bow_end"] = "high x" if settings.bow == "x" else "low x"
    if settings.straight and "section_lines" not in frame:
        frame["section_lines"] = "straight"
    if table.problems or find_problems(table):
        table.warnings.append(
            f"{file}: without the rows at fault it is another hull, so it is not used. Correct them."
        )
    elif settings.scale_to:
        for rows in hull_rows(frame).values():
            _stretch(frame, rows, settings.scale_to, table, file)
    elif is_floated:
        for rows in hull_rows(frame).values():
            afloat(rows)  # what a study would refuse is refused now


def _stretch(frame: pd.DataFrame, rows: pd.DataFrame, sizes: list[float], table: Table, file: str) -> None:
    hull = afloat(rows).hull
    own = np.array([hull.length_m, hull.beam_m, hull.draught_m])
    length, beam, height = np.broadcast_to(sizes / own[: len(sizes)], 3)
    factors = {"x_m": length, "half_breadth_m": beam, "centre_spacing_m": length}
    for name, factor in (factors | dict.fromkeys(("z_m", "draught_m", "waterline_z_m"), height)).items():
        if name in frame:
            frame.loc[rows.index, name] = rows[name] * factor
    table.notes.append(
        "{}: the offsets are stretched from L {:.4g}, B {:.4g} and T {:.4g} m.".format(file, *own)
    )
