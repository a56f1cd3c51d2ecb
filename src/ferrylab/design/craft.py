"""From offsets and meshes to hulls and their resistance. Light enough for the one-file commands."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ferrylab.errors import InputError
from ferrylab.io.kinds.lines.floating import afloat, hull_rows, stated
from ferrylab.io.kinds.lines.settings import MissingDimensions
from ferrylab.io.options import ReadOptions
from ferrylab.io.reader import read_table
from ferrylab.io.table import SOURCE_FILE, Problem, Table
from ferrylab.io.tables.checks import describe, split_good_rows
from ferrylab.io.tables.sheet import read_sheet
from ferrylab.naval.constants import FRESH_WATER, SEA_WATER
from ferrylab.naval.hull.body import Hull
from ferrylab.naval.resistance.curve import Conditions, ResistanceCurve, resistance_curve

WATERS = {"sea": SEA_WATER, "fresh": FRESH_WATER}
Dimensions = tuple[float | None, ...]  # length, beam and draught


@dataclass(frozen=True)
class Craft:
    """A hull with what its table says of spacing and water, and notes and warnings on how it was read."""

    name: str
    hull: Hull
    spacing_m: float = 0.0
    water: str | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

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
        hull, notes = self.hull.scaled(*new), (*self.notes, note)
        return Craft(self.name, hull, scale * self.spacing_m, None, notes, self.warnings)

    def curve(self, speed_m_s: ArrayLike, conditions: Conditions) -> ResistanceCurve:
        curve = resistance_curve(self.hull, speed_m_s, conditions)
        return replace(curve, notes=[*self.notes, *curve.notes], warnings=[*self.warnings, *curve.warnings])


def by_hull(frame: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The rows of each hull, under its name or else that of its file."""
    return hull_rows(frame)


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
    found = afloat(rows, draught_m, **options)
    remarks = tuple(found.notes), tuple(found.warnings)
    return Craft(name, found.hull, found.spacing_m, stated(rows, "water"), *remarks)


def require_whole(problems: Iterable[Problem], files: Iterable[str]) -> None:
    """Refuse a hull whose files have a row at fault: without that row the table is another hull."""
    names = set(files)
    if faults := [problem for problem in problems if problem.file in names]:
        more = (
            f" ({len(faults) - 1} more problems; `ferrylab validate` lists them)" if len(faults) > 1 else ""
        )
        raise InputError(f"{describe(faults[0])}{more}. Correct it: the hull needs every offset.")


def read_craft(
    path: str | Path,
    draught_m: float | None = None,
    *,
    scale_to: Dimensions | None = None,
    name: str | None = None,
    options: ReadOptions | None = None,
    **hull_options: bool,
) -> Craft:
    """Read offsets or a mesh. ``draught_m`` is at the file's own size, before ``scale_to`` stretches it.

    A waterline in ``options.hull`` goes before it. A bad row is refused, not set aside.
    """
    options = options or ReadOptions()
    known = dict(zip(("lpp_m", "beam_m", "draught_m"), scale_to or (None,) * 3, strict=True))
    known["draught_m"] = draught_m or known["draught_m"]
    table = read_offsets(path, options, {key: value for key, value in known.items() if value})
    return craft_in(table, options, draught_m, scale_to, name, **hull_options)


def craft_in(
    table: Table,
    options: ReadOptions,
    draught_m: float | None,
    scale_to: Dimensions | None,
    name: str | None = None,
    **hull_options: bool,
) -> Craft:
    """As ``read_craft``, from what ``read_offsets`` gave with these ``options``."""
    require_whole(table.problems, table.origins)
    name, rows = choose_hull(table.frame, name, "--hull")
    notes, warnings = list(table.notes), list(table.warnings)
    is_set = "waterline" in options.hull or "scale_to" in options.hull
    if (
        draught_m is None
        and scale_to
        and all(stated(rows, key) is None for key in ("draught_m", "waterline_z_m"))
    ):
        rows = rows.assign(waterline_z_m=_top_as_waterline(name, rows))
        warnings.append(
            f"{name}: no draught is given for the file, so its top is taken as the waterline. If it has "
            "freeboard, give --draught or --waterline (offsets_draught_m for a concept)."
        )
    craft = craft_of(name, rows, None if is_set else draught_m, **hull_options)
    if is_set and draught_m and abs(draught_m / craft.hull.draught_m - 1) > 0.01:
        warnings.append(
            f"{name}: its settings float it at {craft.hull.draught_m:.4g} m, not at {draught_m:g} m."
        )
    craft = replace(craft, notes=(*notes, *craft.notes), warnings=(*warnings, *craft.warnings))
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


def read_offsets(path: str | Path, options: ReadOptions, fallback: dict[str, float]) -> Table:
    """``fallback`` serves only a grid that cannot be read without dimensions."""
    sheet = read_sheet(path, options)

    def attempt(constants: dict[str, Any]) -> Table:
        return split_good_rows(
            read_table(sheet, "offsets", options.model_copy(update={"constants": constants}))
        )

    for names in ((), ("lpp_m",), ("lpp_m", "draught_m")):
        with suppress(MissingDimensions):
            return attempt({name: fallback[name] for name in names if name in fallback} | options.constants)
    return attempt(fallback | options.constants)


def _top_as_waterline(name: str, rows: pd.DataFrame) -> float:
    """Not for a mesh with a deck or a sheer, which is more than the immersed body."""
    tops, depth = rows.groupby("x_m").last(), np.ptp(rows["z_m"])
    has_sheer = tops["z_m"].quantile(0.2) < rows["z_m"].max() - 0.01 * depth
    if stated(rows, "section_lines") == "traced" and (has_sheer or not tops["half_breadth_m"].any()):
        raise InputError(
            f"{name}: the mesh does not say where it floats. Give --draught or --waterline, at its own size "
            "(offsets_draught_m for a concept)."
        )
    return float(rows["z_m"].max())


def _names_of(name: str, rows: pd.DataFrame) -> set[str]:
    files = [Path(file) for file in rows[SOURCE_FILE].unique()]
    spellings = (spelling for file in files for spelling in (file.as_posix(), file.name, file.stem))
    return {text.casefold() for text in (name, *spellings)}
