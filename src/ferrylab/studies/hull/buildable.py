"""What keeps an optimum a ship: sections without new necks or hollows, and the parent's initial stability."""

import numpy as np

from ferrylab.naval.hull.body import Hull
from ferrylab.naval.hull.family import HullFamily

_DEPTHS = np.linspace(1 - 1e-9, 1e-9, 33)  # of the draught, from the keel up
_CHORDS = (1, 2, 4, 8, 12)  # steps of depth to each side of a point
HOLLOW_TOLERANCE = 2.5e-3  # of the half-beam: 2.5 cm in a ship 20 m wide
_NECK_TOLERANCE = 2e-5  # of the half-beam, for one step of depth


class SectionLimits:
    """Going up, no section may narrow more than its parent does, nor sag further inside any chord."""

    def __init__(self, parent: Hull) -> None:
        self._breadths = parent.sections.thickness(_DEPTHS * parent.draught_m) / parent.beam_m
        steps = np.eye(len(_DEPTHS))
        narrowing = -np.diff(steps, axis=0)
        sags = [(steps[: -2 * h] + steps[2 * h :]) / 2 - steps[h:-h] for h in _CHORDS]
        self._faults = np.vstack([narrowing, *sags])
        tolerance = np.where(np.arange(len(self._faults)) < len(narrowing), _NECK_TOLERANCE, HOLLOW_TOLERANCE)
        self._allowed = np.maximum(self._faults @ self._breadths, 0) + tolerance[:, None]

    def slack(self, family: HullFamily, design: np.ndarray) -> np.ndarray:
        """For each step and chord, what the worst station has left, in half-beams. Below zero is a fault."""
        breadths = self._breadths * family.breadth_factors(design, _DEPTHS)
        return (self._allowed - self._faults @ breadths).min(axis=1)


def least_metacentre_m(parent: Hull, draught_m: float, allowed_loss_m: float) -> float:
    """The KM that keeps the parent's GM, whether KG stays or rises with a deeper draught."""
    return parent.hydrostatics.km_m + max(draught_m - parent.draught_m, 0) - allowed_loss_m
