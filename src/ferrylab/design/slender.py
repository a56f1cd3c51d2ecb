"""The form of each case's hull for Tuck's theory: from offsets, or else from the case's particulars."""

from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from ferrylab.design.craft import Craft, by_hull, craft_of, require_whole
from ferrylab.design.forms import COEFFICIENTS, Form
from ferrylab.design.ship import Ship, ships_in
from ferrylab.design.squat import completed
from ferrylab.errors import InputError
from ferrylab.io.table import SOURCE_FILE, SOURCE_ROW, Table
from ferrylab.naval.hull.body import Hull
from ferrylab.naval.shallow_water.tuck import WAVE_NUMBERS, SlenderBody

_SAME_BEAM, _SAME_LENGTH = 0.02, 0.12
_NO_BODY = SlenderBody(np.full((2, len(WAVE_NUMBERS), 1), np.nan))
_OF_FORM = ("lpp_m", "loa_m", "lwl_m", "beam_m", "draught_m", "block_coefficient", *COEFFICIENTS)
_OF_HULLS = ("hull_type", "demihull_beam_m")


def body_of(ship: Ship, form: Form) -> SlenderBody:
    body = _body_of_shape(form.shape, round(ship.lpp_m / form.length_m, 12))
    return replace(body, spacing_over_beam=ship.spacing_m / (ship.spacing_m + form.beam_m))


@lru_cache(maxsize=512)
def _body_of_shape(shape: Form, lpp_over_length: float) -> SlenderBody:
    """Size does not count, so the variants of one form share a body."""
    return SlenderBody.of(shape.hull, lpp_m=lpp_over_length * shape.length_m)


def from_particulars(cases: pd.DataFrame) -> SlenderBody:
    """What a case leaves unsaid is a Ro-Pax's usual value. An empty row gets a body that answers NaN."""
    particulars = [name for name in (*_OF_FORM, *_OF_HULLS) if name in cases]
    labels = cases.groupby(particulars, dropna=False, sort=False).ngroup()
    distinct = (
        cases[~labels.duplicated()].dropna(subset="beam_m").filter([*particulars, SOURCE_FILE, SOURCE_ROW])
    )
    bodies, known = {}, {}
    for row, ship in zip(distinct.index, ships_in(distinct.assign(speed_kn=0.0)), strict=True):
        try:
            form = Form.of(ship)
            # Size does not count, so a long table needs few hulls.
            block = form.volume_m3 / (form.length_m * form.beam_m * form.draught_m)
            shape = (block, *form[4:], ship.lwl_m / ship.lpp_m, ship.spacing_m / ship.beam_m)
            if (key := tuple(np.round(shape, 3))) not in known:
                known[key] = body_of(ship, form)
        except InputError as error:
            raise InputError(f"{ship.place}: {error}") from None
        bodies[labels[row]] = known[key]
    return SlenderBody.for_cases([bodies.get(label, _NO_BODY) for label in labels])


def craft_named(offsets: Table | None, name: str, draught_m: float | None = None) -> Craft:
    """The hull of that name among a study's offsets. ``draught_m`` serves where they state no waterline."""
    hulls = {} if offsets is None else {own.casefold(): rows for own, rows in by_hull(offsets.frame).items()}
    if offsets is None or (rows := hulls.get(name.casefold())) is None:
        raise InputError("add its offsets to data/, with that name as the constant hull.")
    require_whole(offsets.problems, rows[SOURCE_FILE].unique())
    is_afloat = rows.filter(["draught_m", "waterline_z_m"]).notna().any(axis=None)
    return craft_of(name, rows, None if is_afloat else draught_m)


@dataclass(frozen=True)
class FromLines:
    """One hull for every case, stretched to the case's length, beam, draught and block coefficient.

    A case of the hull's own size is the same ship at another draught, so the hull is cut there instead.
    """

    craft: Craft
    _cuts: dict[float, Hull] = field(default_factory=dict)

    def __call__(self, cases: pd.DataFrame) -> SlenderBody:
        hulls = self.hulls(cases)
        bodies = {hull: SlenderBody.of(hull, self.craft.spacing_m) for hull in set(hulls)}
        return SlenderBody.for_cases([bodies[hull] for hull in hulls])

    def hulls(self, cases: pd.DataFrame) -> list[Hull]:
        draughts = cases["draught_m"].where(self.is_own_size(cases), self.craft.hull.draught_m)
        return [self._cut(draught) for draught in draughts]

    def block_coefficients(self, cases: pd.DataFrame) -> np.ndarray:
        """The hull's own for each case, on its waterline length and its overall beam."""
        spacing, beam = self.craft.spacing_m, self.craft.hull.beam_m
        blocks = np.array([hull.hydrostatics.block_coefficient for hull in self.hulls(cases)])
        return blocks * (2 * beam / (beam + spacing) if spacing else 1)

    def is_own_size(self, cases: pd.DataFrame) -> pd.Series:
        hull, filled = self.craft.hull, completed(cases)
        beams, lengths = filled.beam_m / (hull.beam_m + self.craft.spacing_m), filled.lpp_m / hull.length_m
        return ((beams - 1).abs() < _SAME_BEAM) & ((lengths - 1).abs() < _SAME_LENGTH)

    def _cut(self, draught_m: float) -> Hull:
        hull = self.craft.hull
        if not 0.3 * hull.draught_m < draught_m <= hull.z_m.max():
            return hull
        if draught_m not in self._cuts:
            # The form at a light draught may not tell which end is the bow.
            facing = replace(hull, bow_at_high_x=hull.hydrostatics.bow_at_high_x)
            self._cuts[draught_m] = facing.through(hull.x_m, hull.z_m, hull.half_breadth_m, draught_m)
        return self._cuts[draught_m]
