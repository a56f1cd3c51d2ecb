"""The search for the design of least weighted resistance, under the volume limit and y ≥ 0."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.optimize import minimize

from ferrylab.errors import InputError
from ferrylab.models.optimisers.annealing import anneal
from ferrylab.naval.froude import unit_speed_m_s
from ferrylab.naval.hull.body import Hull
from ferrylab.naval.hull.family import VARIABLES, HullFamily, least_breadth_factor
from ferrylab.naval.resistance.curve import Conditions, resistance_curve

# A design and its wetted area to its wave resistance over ½ρU² at each speed, for the whole craft.
WaveModel = Callable[[np.ndarray, float], np.ndarray]

_BEAM = VARIABLES.index("beam_m")
_PENALTY = 1000.0
_VOLUME_MARGIN = 5e-5  # keeps the limit when another program integrates the same hull
_BREADTH_MARGIN = 2e-3  # keeps y ≥ 0 between the points that are checked


@dataclass(frozen=True)
class DesignTask:
    """What to minimise, and within what.

    ``speeds_m_s`` are the parent's. Unless ``hold_speeds``, a design sails at the parent's Froude numbers.
    ``volume_loss`` is the greatest share of the parent's volume that a design may lose.
    """

    parent: Hull
    conditions: Conditions
    speeds_m_s: np.ndarray
    weights: np.ndarray
    low: np.ndarray
    high: np.ndarray
    volume_loss: float
    hold_speeds: bool = True

    @cached_property
    def family(self) -> HullFamily:
        return HullFamily(self.parent, self.conditions.spacing_m)

    def speeds_for(self, length_m: float) -> np.ndarray:
        return self.speeds_m_s * (1 if self.hold_speeds else np.sqrt(length_m / self.parent.length_m))

    def froudes_for(self, length_m: float) -> np.ndarray:
        return self.speeds_for(length_m) / unit_speed_m_s(length_m)

    def resistance_n(self, design: np.ndarray, waves: WaveModel) -> float:
        """The weighted resistance, with the wave part from ``waves``."""
        _, wetted, midship = self.family.particulars(design)
        speeds, whole = self.speeds_for(design[0]), self.conditions.hulls * wetted
        friction, pressure = self.conditions.viscous_coefficients(speeds, design[0], wetted, midship)
        areas = waves(design, whole) + whole * (friction + pressure)
        return float(self.conditions.water.density_kg_m3 / 2 * self.weights @ (speeds**2 * areas))

    def recomputed_n(self, hull: Hull) -> float:
        """The weighted resistance of a table of offsets, as ``ferrylab resistance`` finds it."""
        curve = resistance_curve(hull, self.speeds_for(hull.length_m), self.conditions)
        return float(self.weights @ curve.table["total_resistance_n"])


@dataclass(frozen=True)
class Optimum:
    """``searched_n`` is what the search believed; ``resistance_n`` is recomputed from the new offsets.

    The curves give the annealing's fitness at each step, over the parent's resistance.
    """

    design: np.ndarray
    hull: Hull
    searched_n: float
    resistance_n: float
    parent_resistance_n: float
    volume_change: float
    limits_touched: list[str]
    current_fitness: np.ndarray
    best_fitness: np.ndarray

    @property
    def cut_pct(self) -> float:
        return 100 * (1 - self.resistance_n / self.parent_resistance_n)


def integral_waves(task: DesignTask) -> WaveModel:
    """The integral itself. Only a change of length or draught needs a new one."""

    @lru_cache(maxsize=8)
    def matrices(length_m: float, draught_m: float) -> np.ndarray:
        return np.array([task.family.wave_matrix(length_m, draught_m, f) for f in task.froudes_for(length_m)])

    return lambda design, _: task.family.wave_area_m2(design, matrices(design[0], design[2]))


def search(task: DesignTask, waves: WaveModel | None = None, steps: int = 5000, seed: int = 0) -> Optimum:
    """Anneal from the parent, polish the best design, and recompute it from its offsets."""
    waves = waves or integral_waves(task)
    parent_n = task.recomputed_n(task.parent)
    required = task.parent.volume_m3 * (1 - task.volume_loss)
    fitness = _Fitness(task, waves, parent_n, required * (1 + _VOLUME_MARGIN))
    high = np.where(np.arange(len(VARIABLES)) == _BEAM, task.low, task.high)
    annealed = anneal(fitness, task.family.parent_design, task.low, high, steps=steps, seed=seed)
    design = fitness.polished(annealed.point)
    hull = task.family.hull(design)
    for _ in range(3):
        # Fairing the new offsets afresh moves the volume a little, and it is their volume that counts.
        if hull.volume_m3 >= required:
            break
        fitness.volume_m3 = task.family.volume_m3(design) * required / hull.volume_m3 * (1 + _VOLUME_MARGIN)
        design = fitness.polished(design)
        hull = task.family.hull(design)
    change = hull.volume_m3 / task.parent.volume_m3 - 1
    _check_feasible(task, design, change)
    figures = (task.resistance_n(design, waves), task.recomputed_n(hull), parent_n, change)
    touched = _limits_touched(task, design, change)
    return Optimum(design, hull, *figures, touched, annealed.current_costs, annealed.best_costs)


@dataclass
class _Fitness:
    """Eq. 21 of the paper, over the parent's resistance.

    Resistance only grows with beam, so each design takes the least beam that gives ``volume_m3``.
    The search then moves along the volume limit instead of against it.
    """

    task: DesignTask
    waves: WaveModel
    parent_n: float
    volume_m3: float

    def __call__(self, design: np.ndarray) -> float:
        design = self._with_least_beam(design)
        return self._resistance(design) - _PENALTY * float(np.minimum(self._slack(design), 0).sum())

    def polished(self, design: np.ndarray) -> np.ndarray:
        """The nearest local optimum, by sequential quadratic programming, if it is any better."""
        low, span = self.task.low, self.task.high - self.task.low
        design = self._with_least_beam(design)
        found = minimize(
            lambda unit: 10 * self._resistance(low + span * unit),
            (design - low) / np.where(span > 0, span, 1),
            method="SLSQP",
            bounds=[(0, 1)] * len(design),
            constraints={"type": "ineq", "fun": lambda unit: self._slack(low + span * unit) - 1e-7},
            options={"maxiter": 60, "ftol": 1e-8, "eps": 1e-6},
        )
        polished = np.clip(low + span * found.x.round(9), low, self.task.high)
        return self._with_least_beam(min(design, polished, key=self))

    def _resistance(self, design: np.ndarray) -> float:
        return self.task.resistance_n(design, self.waves) / self.parent_n

    def _slack(self, design: np.ndarray) -> np.ndarray:
        volume = self.task.family.volume_m3(design) / self.volume_m3 - 1
        return np.array([volume, least_breadth_factor(design) - _BREADTH_MARGIN])

    def _with_least_beam(self, design: np.ndarray) -> np.ndarray:
        design = design.copy()
        needed = design[_BEAM] * self.volume_m3 / self.task.family.volume_m3(design)
        design[_BEAM] = min(max(needed, self.task.low[_BEAM]), self.task.high[_BEAM])
        return design


def _check_feasible(task: DesignTask, design: np.ndarray, volume_change: float) -> None:
    if volume_change < -task.volume_loss - 1e-9:
        raise InputError(
            f"no design within the bounds keeps the volume: the best loses {-volume_change:.2%}, against a "
            f"limit of {task.volume_loss:.2%}. Widen the hull study's bounds or raise volume_loss_pct."
        )
    if least_breadth_factor(design) < 0:
        raise InputError("every design within the bounds has negative half-breadths. Lower the bounds of a.")


def _limits_touched(task: DesignTask, design: np.ndarray, volume_change: float) -> list[str]:
    touched = [
        f"{name} at its {side} bound"
        for name, value, low, high in zip(VARIABLES, design, task.low, task.high, strict=True)
        for side, bound in (("lower", low), ("upper", high))
        if abs(value - bound) < 1e-3 * (high - low)
    ]
    if volume_change + task.volume_loss < 1e-3:
        touched.append("the volume limit")
    if least_breadth_factor(design) < 2 * _BREADTH_MARGIN:
        touched.append("half-breadths of zero")
    return touched
