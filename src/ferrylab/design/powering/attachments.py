"""The files that ships name: their hulls, towing tests and trials."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ferrylab.design.craft import WATERS, Craft, Dimensions, craft_in, read_offsets
from ferrylab.design.particulars import (
    box_m3,
    hull_beam_m,
    length_m,
    n_hulls,
    numbers,
    stated_hulls,
    stated_volume_m3,
)
from ferrylab.design.powering.corrections import Towed, Trials
from ferrylab.errors import InputError
from ferrylab.io.catalogue.resistance import LONGEST_MODEL_M
from ferrylab.io.kinds.lines.settings import MissingDimensions
from ferrylab.io.kinds.measurements import read_towing_tests, read_trials
from ferrylab.io.options import ReadOptions
from ferrylab.io.table import SOURCE_FILE, SOURCE_ROW
from ferrylab.naval.hull.body import Hull
from ferrylab.naval.resistance.measured_form import measure_form

Locate = Callable[[str], tuple[Path, ReadOptions]]

_FULL_SIZE = (0.7, 1.4)  # a file's length over the ship's Lpp
_OWN_LENGTH = (0.995, 1.12)  # with a bulb and a stern overhang
_SAME_BEAM, _SAME_VOLUME = 0.02, 0.03
_SAME_SECTION = 0.15  # in the logarithm of B/T
_NO_FLAGS = " No flag reaches a file that a ship's row names: give its figures with their units in the file."


@dataclass
class Attachments:
    """Each by the position of its ship's row. ``measured`` holds the particulars that the hulls give."""

    hulls: dict[int, Hull] = field(default_factory=dict)
    measured: dict[int, dict[str, float]] = field(default_factory=dict)
    towed: dict[int, Towed] = field(default_factory=dict)
    trials: dict[int, Trials] = field(default_factory=dict)
    notes: dict[int, list[str]] = field(default_factory=lambda: defaultdict(list))
    warnings: dict[int, list[str]] = field(default_factory=lambda: defaultdict(list))

    def measured_for(self, ships: pd.DataFrame) -> pd.DataFrame:
        return pd.DataFrame(list(self.measured.values()), ships.index[list(self.measured)])

    def add_hull(self, row: int, ship: pd.DataFrame, craft: Craft) -> None:
        """Stretch a hull to the one row of ``ship``, and measure it."""
        hulls, hull = int(n_hulls(ship)[0]), craft.hull
        size = _size_for(ship, hull)
        if np.allclose(size, (hull.length_m, hull.beam_m, hull.draught_m), rtol=1e-3):
            self.notes[row].append(f"form measured from {craft.name} at its own size")
        else:
            own = f"L {hull.length_m:.4g}, B {hull.beam_m:.4g} and T {hull.draught_m:.4g} m"
            self.notes[row].append(f"form measured from {craft.name}, stretched from {own}")
            distortion = abs(np.log(size[1] / size[2] * hull.draught_m / hull.beam_m))
            if distortion > _SAME_SECTION and np.isnan(numbers(ship, "offsets_draught_m")[0]):
                self.warnings[row].append(
                    f"the hull of {craft.name} is cut at {hull.draught_m:.3g} m, where its B/T of "
                    f"{hull.beam_m / hull.draught_m:.2g} is not the ship's: give its design waterline as "
                    "offsets_draught_m"
                )
            hull = _stretched(hull, *size)
        self.hulls[row], self.measured[row] = hull, particulars_of(hull, hulls)
        self.warnings[row] += map(about_a_file, craft.warnings)
        stated, volume = stated_volume_m3(ship)[0], hulls * hull.volume_m3
        if abs(stated / volume - 1) > _SAME_VOLUME:
            self.warnings[row].append(
                f"the hull file displaces {volume:,.0f} m³ against the stated {stated:,.0f}: check "
                "offsets_draught_m, or state the displacement that these lines have"
            )
        if craft.spacing_m and hulls == 1 and np.isnan(stated_hulls(ship)[0]):
            self.warnings[row].append(
                f"{craft.name} is one hull of a catamaran, but is stretched to a monohull: "
                "give demihull_beam_m"
            )


def attachments_of(ships: pd.DataFrame, locate: Locate, hull: Craft | None = None) -> Attachments:
    """What the columns ``offsets``, ``tank_resistance`` and ``trials`` name. Each file is read once.

    ``hull`` stands in for every file of offsets.
    """
    found = Attachments()
    craft = cache(lambda name, waterline, size: hull or _craft(*locate(name), waterline, size))
    towed = cache(lambda name: towing_tests(*locate(name)))
    trials = cache(lambda name: Trials(name, *read_trials(*locate(name))))
    named = ships.reindex(columns=["offsets", "tank_resistance", "trials"])
    for row in np.flatnonzero(named.notna().any(axis=1) & np.isfinite(box_m3(ships))).tolist():
        ship, names = ships.iloc[[row]], named.iloc[row].dropna()
        try:
            if "offsets" in names:
                waterline = _or_none(numbers(ship, "offsets_draught_m")[0])
                size = length_m(ship).item(), hull_beam_m(ship).item(), ship["draught_m"].item()
                found.add_hull(row, ship, craft(names["offsets"], waterline, size))
            if "tank_resistance" in names:
                found.towed[row] = towed(names["tank_resistance"])
            if "trials" in names:
                found.trials[row] = trials(names["trials"])
        except InputError as error:
            names_a_flag = " --" in str(error) and "offsets_draught_m" not in str(error)
            raise InputError(f"{place_of(ship)}: {error}{_NO_FLAGS * names_a_flag}") from None
    return found


def about_a_file(warning: str) -> str:
    """A reader's warning as a clause. It starts with the file's name, which must keep its case."""
    return f"in {warning.removesuffix('.')}"


def place_of(ship: pd.DataFrame) -> str:
    first = ship.iloc[0]
    return f"{first.get(SOURCE_FILE, 'concept')}, row {first.get(SOURCE_ROW, 1)}"


def towing_tests(path: Path, options: ReadOptions) -> Towed:
    runs, particulars, warnings = read_towing_tests(path, options)
    usual = "sea" if particulars["lpp_m"].item() > LONGEST_MODEL_M else "fresh"
    water = WATERS[particulars.pop("water").item() if "water" in particulars else usual]
    speed, resistance = runs["speed_m_s"].to_numpy(), runs["total_resistance_n"].to_numpy()
    return Towed(path.name, particulars, speed, resistance, water, warnings=warnings)


@lru_cache(maxsize=256)
def particulars_of(hull: Hull, hulls: int) -> dict[str, float]:
    """What the lines of one hull say of a ship that has one or two of them, in a fleet table's columns."""
    form, lcf_pct = measure_form(hull)
    same = (
        "waterplane_coefficient",
        "lcb_pct",
        "bulb_area_m2",
        "bulb_centre_m",
        "transom_area_m2",
        "stern_shape",
    )
    return {
        "lwl_m": form.length_m,
        "volume_m3": hulls * form.volume_m3,
        "wetted_area_m2": hulls * form.wetted_area_m2,
        "midship_coefficient": form.midship_coefficient,
        "lcf_pct": lcf_pct,
        **{name: getattr(form, name) for name in same},
        **({"demihull_beam_m": form.beam_m} if hulls == 2 else {}),
    }


def _craft(path: Path, options: ReadOptions, waterline: float | None, size: tuple[float, ...]) -> Craft:
    """A file at about the ship's size floats at the ship's draught, and any other up to its top.

    ``size`` is the length, beam and draught of one of the ship's hulls, which a grid of fractions takes.
    """
    read = partial(_offsets, path, path.stat().st_mtime_ns, options.model_dump_json(exclude_unset=True))
    for needed in ({}, {"lpp_m": size[0], "draught_m": waterline or size[2]}):
        with suppress(MissingDimensions):
            offsets = read(**needed)
            break
    else:
        craft = read(lpp_m=size[0], beam_m=size[1], draught_m=size[2])(size[2], None)
        unused = [f"{craft.name}: a grid of fractions floats at 1, so remove offsets_draught_m."]
        return replace(craft, warnings=(*craft.warnings, *unused * (waterline is not None)))
    if waterline is None and "draught_m" not in options.constants:
        with suppress(InputError):
            craft = offsets(size[2], None)
            if _FULL_SIZE[0] < craft.hull.length_m / size[0] < _FULL_SIZE[1]:
                return craft
    return offsets(waterline, (None, None, None))


@lru_cache(maxsize=16)
def _offsets(
    path: Path, modified: int, settings: str, **size: float
) -> Callable[[float | None, Dimensions | None], Craft]:
    """The file's craft by draught and size. A sweep reads the file once, unless it is ``modified``."""
    options = ReadOptions.model_validate_json(settings)
    return lru_cache(maxsize=32)(partial(craft_in, read_offsets(path, options, size), options))


def _size_for(ship: pd.DataFrame, hull: Hull) -> tuple[float, float, float]:
    """The immersed length, beam and draught. Lines that are the ship's own keep their overhangs."""
    lpp, lwl, beam, demihull = (
        length_m(ship)[0],
        *(numbers(ship, n)[0] for n in ("lwl_m", "beam_m", "demihull_beam_m")),
    )
    if n_hulls(ship)[0] == 2:
        beam = hull.beam_m * lpp / hull.length_m if np.isnan(demihull) else demihull
    if not np.isnan(lwl):
        length = lwl * hull.length_m / particulars_of(hull, 1)["lwl_m"]
    elif abs(hull.beam_m / beam - 1) < _SAME_BEAM and _OWN_LENGTH[0] < hull.length_m / lpp < _OWN_LENGTH[1]:
        length = hull.length_m
    else:
        length = lpp * hull.length_m / particulars_of(hull, 1)["lwl_m"]
    return float(length), float(beam), float(ship["draught_m"].item())


@lru_cache(maxsize=256)
def _stretched(hull: Hull, length: float, beam: float, draught: float) -> Hull:
    return hull.scaled(length, beam, draught)


def _or_none(value: Any) -> float | None:
    return None if np.isnan(value) else float(value)
