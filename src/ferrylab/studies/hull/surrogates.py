"""Samples of the design space, and surrogates of wave resistance that a search can run on."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline, RBFInterpolator
from scipy.stats import qmc
from sklearn.base import clone

from ferrylab.naval.constants import GRAVITY_M_S2
from ferrylab.naval.hull.family import VARIABLES
from ferrylab.studies.hull.search import DesignTask, Optimum, WaveModel, integral_waves, search

_RUNG_PHASE = 0.7  # radians of the bow wave's phase at the stern, from one length of the ladder to the next


def sample_designs(task: DesignTask, count: int, seed: int) -> np.ndarray:
    """The start of a scrambled Sobol sequence over the bounds. Its first rows fill the space too."""
    unit = qmc.Sobol(len(VARIABLES), rng=seed).random_base2(int(np.ceil(np.log2(count))))[:count]
    return task.low + (task.high - task.low) * unit


def search_on_surrogate(
    task: DesignTask, designs: np.ndarray, network: Any, steps: int, seed: int
) -> tuple[Optimum, float]:
    """Search on a surrogate of the first half of ``designs``; also its mean error [%] on the other half.

    Held speeds take the ladder of lengths. Fixed Froude numbers take a copy of ``network`` each.
    Lackenby's variation is no input of a surrogate. A local search on the integral settles it first.
    """
    if any(task.variation):
        task = replace(task, settled=search(task, steps=1, seed=seed).variation)
    training, test = np.split(designs, [len(designs) // 2])
    surrogate = _LengthLadder(task, training) if task.hold_speeds else _networks(task, training, network)
    exact = integral_waves(task)
    wetted = [task.conditions.hulls * task.family.particulars(design).wetted_area_m2 for design in test]
    ratios = np.array([surrogate(*case) / exact(*case) for case in zip(test, wetted, strict=True)])
    return search(task, surrogate, steps, seed), 100 * float(np.abs(ratios - 1).mean())


def _networks(task: DesignTask, designs: np.ndarray, network: Any) -> WaveModel:
    """The paper's surrogate: a network of Cw for each of its fixed Froude numbers."""
    fitted = [
        clone(network).fit(designs, task.family.wave_coefficients(designs, froude))
        for froude in task.froudes_for(task.parent.length_m)
    ]
    return lambda design, wetted: wetted * np.maximum([model.predict(design[None])[0] for model in fitted], 0)


class _LengthLadder:
    """A surrogate of wave resistance at held speeds.

    At a held speed, resistance swings with length as the bow and stern waves meet, and no smooth model
    of all twelve variables follows that from a few hundred samples. At one length the Froude number is
    fixed and the rest is smooth. So each speed gets a ladder of lengths, nine to a swing; a radial-basis
    network learns every rung from the training designs, and a spline joins the rungs. The beam is
    taken out beforehand, since wave resistance goes as its square.
    """

    def __init__(self, task: DesignTask, designs: np.ndarray) -> None:
        self._free = 2 + np.flatnonzero(task.high[2:] > task.low[2:])
        self._low, self._span = task.low[self._free], (task.high - task.low)[self._free]
        ladders = [_rungs(task, speed) for speed in task.speeds_m_s]
        self._splines = [CubicSpline(lengths, np.eye(len(lengths))) for lengths in ladders]
        self._splits = np.cumsum([len(lengths) for lengths in ladders])[:-1]
        rungs = [
            _areas_at_unit_beam(task, designs, length, task.froudes_for(length)[index])
            for index, lengths in enumerate(ladders)
            for length in lengths
        ]
        inputs, targets = self._inputs(designs), np.transpose(rungs)
        if not len(self._free):
            self._network = lambda _: targets[:1]
        else:
            degree = 2 if len(designs) > (len(self._free) + 2) ** 2 else 1
            self._network = RBFInterpolator(inputs, targets, kernel="cubic", degree=degree, smoothing=1e-9)

    def __call__(self, design: np.ndarray, wetted_area_m2: float) -> np.ndarray:
        ladders = np.split(self._network(self._inputs(design[None]))[0], self._splits)
        areas = [spline(design[0]) @ rungs for spline, rungs in zip(self._splines, ladders, strict=True)]
        return design[1] ** 2 * np.maximum(areas, 0)

    def _inputs(self, designs: np.ndarray) -> np.ndarray:
        return (designs[:, self._free] - self._low) / self._span


def _rungs(task: DesignTask, speed_m_s: float) -> np.ndarray:
    shortest, longest = task.low[0], max(task.high[0], 1.001 * task.low[0])
    return np.linspace(
        shortest, longest, 5 + int((longest - shortest) * GRAVITY_M_S2 / speed_m_s**2 / _RUNG_PHASE)
    )


def _areas_at_unit_beam(task: DesignTask, designs: np.ndarray, length_m: float, froude: float) -> np.ndarray:
    moved = designs.copy()
    moved[:, :2] = length_m, 1.0
    return task.family.wave_areas_m2(moved, froude)
