"""The hull that a ship's particulars describe, and the others that it could be while its form is assumed."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ferrylab.design.ship import Ship
from ferrylab.errors import InputError
from ferrylab.naval.hull.body import Hull
from ferrylab.naval.hull.parametric import furthest_centre_pct, hull_from_particulars

# How far a ship's own value may well lie from the assumed one. docs/motions.md gives the evidence.
DOUBTS = {"waterplane_coefficient": 0.04, "lcf_pct": 2.0}
COEFFICIENTS = ("midship_coefficient", "waterplane_coefficient", "lcb_pct", "lcf_pct")
_STEPS = (0.04, 0.04, 0.02, 0.5, 0.5)  # of the block coefficient and the COEFFICIENTS
_STEP_OF_RATIO = 0.1  # of the logarithm of T/B
_STANDARD_SIZE_M = (128.0, 16.0, 4.0)  # powers of two, by which scaling is exact


class Form(NamedTuple):
    """One hull or demihull, with the arguments of ``hull_from_particulars``."""

    length_m: float
    beam_m: float
    draught_m: float
    volume_m3: float
    midship_coefficient: float
    waterplane_coefficient: float
    lcb_pct: float
    lcf_pct: float

    @classmethod
    def of(cls, ship: Ship) -> "Form":
        size = ship.lwl_m, ship.hull_beam_m, ship.draught_m, ship.hull_volume_m3
        return cls(*size, *(getattr(ship, name) for name in COEFFICIENTS)).feasible(ship.assumed)

    @property
    def hull(self) -> Hull:
        return _hull(self)

    @property
    def shape(self) -> "Form":
        """The same coefficients at one standard size. What is worked out on it serves every other size."""
        block, *others = (round(value, 12) for value in (self.block_coefficient, *self[4:]))
        return Form(*_STANDARD_SIZE_M, block * math.prod(_STANDARD_SIZE_M), *others)

    @property
    def block_coefficient(self) -> float:
        return self.volume_m3 / (self.length_m * self.beam_m * self.draught_m)

    def feasible(self, assumed: Collection[str]) -> "Form":
        """With the ``assumed`` values moved as far as the stated ones require."""
        block = self.block_coefficient
        found: dict[str, Any] = self._asdict()
        if "waterplane_coefficient" in assumed:
            found["waterplane_coefficient"] = min(max(self.waterplane_coefficient, block + 0.01), 1.0)
        fullness = {"lcb_pct": block / self.midship_coefficient, "lcf_pct": found["waterplane_coefficient"]}
        for name in fullness.keys() & assumed:
            reach = _furthest_centre_pct(fullness[name])
            found[name] = float(np.clip(found[name], -reach, reach))
        return Form(**found)

    def neighbours(self, assumed: Collection[str]) -> list["Form"]:
        """A form close by and its ``alternatives``, or nothing if no doubt is left.

        The doubts change both forms' figures in nearly the same ratio. That one has round proportions, so
        like ships share it, and a sweep need not solve five hulls for each variant.
        """
        ratio = math.exp(_rounded(math.log(self.draught_m / self.beam_m), _STEP_OF_RATIO))
        size = self.length_m, self.beam_m, ratio * self.beam_m
        block, *others = map(_rounded, (self.block_coefficient, *self[4:]), _STEPS)
        try:
            near = Form(*size, block * math.prod(size), *others).feasible(assumed)
            forms = [form for form in (near, *near.alternatives(assumed)) if form.shape.hull]
        except InputError:  # rounding has taken it past what a hull can be
            forms = []
        forms = forms if forms[1:] else [self, *self.alternatives(assumed)]
        return forms if forms[1:] else []

    def alternatives(self, assumed: Collection[str]) -> list["Form"]:
        """The corners of the ``DOUBTS`` that are assumed. None of them, if both are stated."""
        ends = {
            name: (getattr(self, name) - doubt, getattr(self, name) + doubt)
            for name, doubt in DOUBTS.items()
            if name in assumed
        }
        corners = [dict(zip(ends, corner, strict=True)) for corner in product(*ends.values())] if ends else []
        forms = (self._replace(**corner).feasible(assumed) for corner in corners)
        return [
            form for form in forms if abs(form.lcf_pct) <= _furthest_centre_pct(form.waterplane_coefficient)
        ]


def ratios_to_first(figures: np.ndarray) -> np.ndarray:
    """Of figures for each of ``Form.neighbours``, on the first axis. 1 where there is nothing to compare."""
    return np.divide(figures, figures[0], out=np.ones_like(figures), where=figures[0] > 0)


def stage_of(lines: Hull | None) -> str:
    """What a figure rests on, in words."""
    return "the hull's lines" if lines else "a hull from particulars"


def doubts_in_words(assumed: Mapping[str, float]) -> str:
    return " and ".join(
        f"{name} {assumed[name]:.3g} ± {doubt:g}" for name, doubt in DOUBTS.items() if name in assumed
    )


_furthest_centre_pct = lru_cache(maxsize=1024)(furthest_centre_pct)


def _rounded(value: float, step: float) -> float:
    return round(value / step) * step


@lru_cache(maxsize=1024)
def _hull(form: Form) -> Hull:
    if form[:3] == _STANDARD_SIZE_M:
        return hull_from_particulars(**form._asdict())
    shape, (along, across, up) = form.shape.hull, np.divide(form[:3], _STANDARD_SIZE_M)
    points = {
        "x_m": along * shape.x_m,
        "half_breadth_m": across * shape.half_breadth_m,
        "z_m": up * shape.z_m,
    }
    return replace(shape, **points, draught_m=form.draught_m)
