"""The hull that a ship's particulars describe, and the others that it could be while its form is assumed."""

from collections.abc import Collection, Mapping
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ferrylab.design.ship import Ship
from ferrylab.naval.hull.body import Hull
from ferrylab.naval.hull.parametric import furthest_centre_pct, hull_from_particulars

# How far a ship's own value may well lie from the assumed one. docs/motions.md gives the evidence.
DOUBTS = {"waterplane_coefficient": 0.04, "lcf_pct": 2.0}
COEFFICIENTS = ("midship_coefficient", "waterplane_coefficient", "lcb_pct", "lcf_pct")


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

    def feasible(self, assumed: Collection[str]) -> "Form":
        """With the ``assumed`` values moved as far as the stated ones require."""
        block = self.volume_m3 / (self.length_m * self.beam_m * self.draught_m)
        found: dict[str, Any] = self._asdict()
        if "waterplane_coefficient" in assumed:
            found["waterplane_coefficient"] = min(max(self.waterplane_coefficient, block + 0.01), 1.0)
        fullness = {"lcb_pct": block / self.midship_coefficient, "lcf_pct": found["waterplane_coefficient"]}
        for name in fullness.keys() & assumed:
            reach = furthest_centre_pct(fullness[name])
            found[name] = float(np.clip(found[name], -reach, reach))
        return Form(**found)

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
            form for form in forms if abs(form.lcf_pct) <= furthest_centre_pct(form.waterplane_coefficient)
        ]


def stage_of(lines: Hull | None) -> str:
    """What a figure rests on, in words."""
    return "the hull's lines" if lines else "a hull from particulars"


def doubts_in_words(assumed: Mapping[str, float]) -> str:
    return " and ".join(
        f"{name} {assumed[name]:.3g} ± {doubt:g}" for name, doubt in DOUBTS.items() if name in assumed
    )


@lru_cache(maxsize=64)
def _hull(form: Form) -> Hull:
    return hull_from_particulars(**form._asdict())
