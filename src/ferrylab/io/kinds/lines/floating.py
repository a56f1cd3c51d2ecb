"""One hull's rows afloat: the Hull at its waterline, and what was decided on the way."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ferrylab.errors import InputError
from ferrylab.io.kinds.lines.checks import UNIT_FLAGS
from ferrylab.io.table import SOURCE_FILE
from ferrylab.naval.hull.body import Hull, baseline_height
from ferrylab.naval.hull.reshaping import demihull, separate_bodies, with_square_transom
from ferrylab.naval.hull.stations import Points, as_drawn, in_stations

_SHALLOW, _IMPOSSIBLE = 12.0, 60.0  # beam over draught
_LONGEST = 500.0  # length over draught
_MOST_FAIRED = 0.03  # of the volume: what curves may add to straight lines between the offsets


@dataclass
class Afloat:
    """``baseline_z_m`` is in the rows' own z."""

    hull: Hull
    baseline_z_m: float
    spacing_m: float = 0.0
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def hull_rows(frame: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The rows of each hull, under its name or else that of its file."""
    names = frame["hull"].fillna(frame[SOURCE_FILE]) if "hull" in frame else frame[SOURCE_FILE]
    return {str(name): rows for name, rows in frame.groupby(names, sort=False)}


def stated(rows: pd.DataFrame, column: str) -> Any:
    """The one value that a hull's rows hold in ``column``, or None."""
    values = rows[column].dropna().unique() if column in rows else []
    if len(values) > 1:
        raise InputError(
            f"{', '.join(rows[SOURCE_FILE].unique())}, column {column}: one hull has both {values[0]} and "
            f"{values[1]}. Give it one value, or tell the hulls apart in a hull column."
        )
    return values[0] if len(values) else None


def ordered_points(rows: pd.DataFrame) -> Points:
    x, z, y = (rows[column].to_numpy() for column in ("x_m", "z_m", "half_breadth_m"))
    return (as_drawn if stated(rows, "section_lines") == "traced" else in_stations)(x, z, y)


def afloat(rows: pd.DataFrame, draught_m: float | None = None, **options: Any) -> Afloat:
    """At ``draught_m``, or else at the rows' own draught or waterline. ``options`` go to the Hull."""
    files = ", ".join(rows[SOURCE_FILE].unique())
    draught_m = stated(rows, "draught_m") if draught_m is None else draught_m
    waterline, lines, bow = (stated(rows, name) for name in ("waterline_z_m", "section_lines", "bow_end"))
    spacing = stated(rows, "centre_spacing_m")
    if draught_m is None and waterline is None:
        raise InputError(
            f"{files}: no draught is given. Use --draught (constant draught_m in params.yaml), or "
            "--waterline."
        )
    options = {"bow_at_high_x": None if bow is None else bow == "high x", **options}
    options["smooth"] = options.get("smooth", True) and lines in (None, "fair")
    try:
        found = _afloat(ordered_points(rows), draught_m, waterline, lines == "traced", options)
    except InputError as error:
        raise InputError(f"{files}: {error}") from None
    if spacing and found.spacing_m and abs(spacing / found.spacing_m - 1) > 0.01:
        found.warnings.append(
            f"its hulls are {found.spacing_m:.4g} m apart, but {spacing:g} m is used, as given."
        )
    found.spacing_m = spacing or found.spacing_m
    found.notes, found.warnings = (
        [f"{files}: {text}" for text in texts] for texts in (found.notes, found.warnings)
    )
    return found


def _afloat(
    points: Points, draught_m: float | None, waterline: float | None, traced: bool, options: dict[str, Any]
) -> Afloat:
    lowest = float(points[1].min())
    if (
        draught_m is None
        and waterline is not None
        and not lowest < waterline <= points[1].max() + 2e-3 * np.ptp(points[1])
    ):
        raise InputError(
            "the waterline lies "
            + ("below the keel" if waterline <= lowest else "above the top of the hull")
            + ". --waterline is in the file's own coordinates and unit; --draught is in metres from the keel."
        )
    depth = (waterline or 0.0) - lowest if draught_m is None else draught_m
    baseline = baseline_height(*points, depth) if 0 < depth < np.inf else lowest
    is_from_keel = draught_m is not None
    draught_m = (waterline or 0.0) - baseline if draught_m is None else draught_m
    if 0 < _LONGEST * draught_m < (length := np.ptp(points[0])):
        units = "--mesh-unit" if traced else UNIT_FLAGS
        raise InputError(
            f"no hull is {length:,.0f} m long at a draught of {draught_m:.4g} m. Give the draught in metres, "
            f"and name the file's units ({units})."
        )
    hull = Hull.from_offsets(*points, draught_m, baseline_z_m=baseline, in_girth_order=True, **options)
    found = Afloat(hull, baseline)
    if lowest < baseline - 0.01 * draught_m:
        found.notes.append(
            f"the draught counts from the keel, and a dome or skeg reaches {baseline - lowest:.3g} m below "
            "that."
        )
    elif is_from_keel and 1e-3 * draught_m < baseline < 0.5 * draught_m:
        found.warnings.append(
            f"the hull starts at z = {baseline:g} m, and the draught counts from there. If its keel is at "
            "z = 0, add the offsets there. If it is whole, --waterline places the water in the file's own z."
        )
    elif abs(baseline) > 1e-3 * draught_m:
        found.notes.append(f"the draught counts from the lowest point, at z = {baseline:g} m.")
    found.warnings += _fairing_doubts(hull)
    if twin := demihull(hull):
        found.hull, found.spacing_m = twin
        found.notes.append("it is a catamaran. Each hull is taken as symmetric, with its own thickness.")
    elif separate_bodies(hull):
        found.warnings.append(
            "several hulls pierce the water side by side. They are taken as one body on the centre plane: "
            "volume and wetted area hold, but waves and motions do not."
        )
    if traced:
        found.hull = with_square_transom(found.hull)
    ratio = found.hull.beam_m / draught_m
    shallow = (
        f"the hull is {ratio:.3g} times as wide as its draught of {draught_m:.4g} m. Check the units of both."
    )
    if ratio > _IMPOSSIBLE:
        raise InputError(shallow)
    if ratio > _SHALLOW:
        found.warnings.append(shallow)
    return found


def _fairing_doubts(hull: Hull) -> list[str]:
    """Keel, chine and sheer look just like three points of a round section."""
    if not hull.smooth:
        return []
    faired, straight = (
        np.trapezoid(form.section_areas_m2, form.stations_m) for form in (hull, replace(hull, smooth=False))
    )
    if abs(faired - straight) <= _MOST_FAIRED * straight:
        return []
    return [
        f"its sections have few points, and the curves through them change the volume by "
        f"{faired / straight - 1:+.1%} against straight lines. If it has hard chines, give "
        "--straight (hull: {straight: true} in params.yaml)."
    ]
