"""From tables of offsets to hulls and their resistance. Light enough for the one-file commands."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ferrylab.errors import InputError
from ferrylab.io.kinds.offsets import MissingDimensions
from ferrylab.io.options import ReadOptions
from ferrylab.io.reader import read_table
from ferrylab.io.table import SOURCE_FILE, Table
from ferrylab.io.tables.checks import describe, split_good_rows
from ferrylab.io.tables.sheet import read_sheet
from ferrylab.naval.constants import FRESH_WATER, SEA_WATER
from ferrylab.naval.hull.body import Hull, keel_height
from ferrylab.naval.resistance.curve import Conditions, ResistanceCurve, resistance_curve

WATERS = {"sea": SEA_WATER, "fresh": FRESH_WATER}
Dimensions = tuple[float | None, ...]  # length, beam and draught


@dataclass(frozen=True)
class Craft:
    """A hull with what its table says of spacing and water, and notes on how it was read."""

    name: str
    hull: Hull
    spacing_m: float = 0.0
    water: str | None = None
    notes: tuple[str, ...] = ()

    def conditions(
        self, spacing_m: float | None = None, water: str | None = None, form_factor: float | None = 0.0
    ) -> Conditions:
        """What is not given comes from the table. Failing that, it is one hull in sea water."""
        water = water or self.water or "sea"
        if water not in WATERS:
            raise InputError(f"the water is {water!r}. Choose {' or '.join(WATERS)}.")
        return Conditions(WATERS[water], self.spacing_m if spacing_m is None else spacing_m, form_factor)

    def scaled(self, dimensions: Dimensions) -> "Craft":
        """Stretched to a length, beam and draught. One that is None keeps its proportion to the length."""
        if not all(value is None or 0 < value < np.inf for value in dimensions):
            raise InputError(f"{self.name}: cannot be scaled to {dimensions}. Give dimensions above zero.")
        own = (self.hull.length_m, self.hull.beam_m, self.hull.draught_m)
        scale = (dimensions[0] or own[0]) / own[0]
        new = [value or scale * old for value, old in zip(dimensions, own, strict=True)]
        note = "The offsets are stretched from L {:.4g}, B {:.4g} and T {:.4g} m.".format(*own)
        return Craft(self.name, self.hull.scaled(*new), scale * self.spacing_m, None, (*self.notes, note))

    def curve(self, speed_m_s: ArrayLike, conditions: Conditions) -> ResistanceCurve:
        curve = resistance_curve(self.hull, speed_m_s, conditions)
        return replace(curve, notes=[*self.notes, *curve.notes])


def by_hull(frame: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The rows of each hull, under its name or else that of its file."""
    names = frame["hull"].fillna(frame[SOURCE_FILE]) if "hull" in frame else frame[SOURCE_FILE]
    return {str(name): rows for name, rows in frame.groupby(names, sort=False)}


def choose_hull(frame: pd.DataFrame, wanted: str | None, setting: str) -> tuple[str, pd.DataFrame]:
    """The hull that ``wanted`` names, by its own name or its file's. Without one there must be one hull."""
    hulls = by_hull(frame)
    found = [
        (name, rows)
        for name, rows in hulls.items()
        if wanted is None or wanted.strip().casefold() in _names_of(name, rows)
    ]
    if len(found) != 1:
        problem = "there are several hulls" if wanted is None else f"{wanted!r} names {len(found)} hulls"
        raise InputError(f"{problem} in the offsets. Set {setting} to one of: {', '.join(hulls)}.")
    return found[0]


def craft_of(name: str, rows: pd.DataFrame, draught_m: float | None = None, **options: bool) -> Craft:
    """One hull's rows as a craft. ``options`` go to ``Hull.from_offsets``."""
    files = ", ".join(rows[SOURCE_FILE].unique())
    draught_m = _stated(rows, "draught_m") if draught_m is None else draught_m
    if draught_m is None:
        raise InputError(f"{files}: no draught is given. Use --draught (constant draught_m in params.yaml).")
    x, z, y = (rows[column].to_numpy() for column in ("x_m", "z_m", "half_breadth_m"))
    try:
        hull = Hull.from_offsets(x, z, y, draught_m, **options)
    except InputError as error:
        raise InputError(f"{files}: {error}") from None
    keel = keel_height(z, draught_m)
    notes = (f"{files}: the draught counts from the lowest point, at z = {keel:g} m.",) if keel else ()
    return Craft(name, hull, _stated(rows, "centre_spacing_m") or 0.0, _stated(rows, "water"), notes)


def read_craft(
    path: str | Path,
    draught_m: float | None = None,
    *,
    scale_to: Dimensions | None = None,
    name: str | None = None,
    options: ReadOptions | None = None,
    **hull_options: bool,
) -> Craft:
    """Read a file of offsets. ``draught_m`` is at the table's own size, before ``scale_to`` stretches it.

    A bad row is refused, not set aside: without it the table is another hull.
    """
    options = options or ReadOptions()
    known = dict(zip(("lpp_m", "beam_m", "draught_m"), scale_to or (None,) * 3, strict=True))
    known["draught_m"] = draught_m or known["draught_m"]
    table = _read(path, options, {key: value for key, value in known.items() if value})
    if table.problems:
        more = f" ({len(table.problems) - 1} more problems)" if len(table.problems) > 1 else ""
        raise InputError(f"{describe(table.problems[0])}{more}. Correct or remove the row.")
    name, rows = choose_hull(table.frame, name, "--hull")
    notes = list(table.notes)
    if draught_m is None and scale_to and _stated(rows, "draught_m") is None:
        draught_m = float(np.ptp(rows["z_m"]))
        notes.append(f"{name}: no draught is given for the table, so its top is taken as the waterline.")
    craft = craft_of(name, rows, draught_m, **hull_options)
    craft = replace(craft, notes=(*notes, *craft.notes))
    return craft.scaled(scale_to) if scale_to else craft


def resistance_of_file(
    path: str | Path,
    speeds_m_s: ArrayLike,
    *,
    draught_m: float | None = None,
    scale_to: Dimensions | None = None,
    spacing_m: float | None = None,
    water: str | None = None,
    form_factor: float | None = 0.0,
    options: ReadOptions | None = None,
) -> ResistanceCurve:
    """The resistance curve of a file of offsets, as ``read_craft`` reads it and ``Conditions`` describes."""
    craft = read_craft(path, draught_m, scale_to=scale_to, options=options)
    return craft.curve(speeds_m_s, craft.conditions(spacing_m, water, form_factor))


def _read(path: str | Path, options: ReadOptions, fallback: dict[str, float]) -> Table:
    """``fallback`` serves only a grid that cannot be read without dimensions."""
    sheet = read_sheet(path, options)

    def attempt(constants: dict[str, Any]) -> Table:
        return split_good_rows(
            read_table(sheet, "offsets", options.model_copy(update={"constants": constants}))
        )

    try:
        return attempt(options.constants)
    except MissingDimensions:
        return attempt(fallback | options.constants)


def _stated(rows: pd.DataFrame, column: str) -> Any:
    """The one value that a hull's rows hold in ``column``, or None."""
    values = rows[column].dropna().unique() if column in rows else []
    if len(values) > 1:
        raise InputError(
            f"{', '.join(rows[SOURCE_FILE].unique())}, column {column}: one hull has both {values[0]} and "
            f"{values[1]}. Give it one value, or tell the hulls apart in a hull column."
        )
    return values[0] if len(values) else None


def _names_of(name: str, rows: pd.DataFrame) -> set[str]:
    files = [Path(file) for file in rows[SOURCE_FILE].unique()]
    spellings = (spelling for file in files for spelling in (file.as_posix(), file.name, file.stem))
    return {text.casefold() for text in (name, *spellings)}
