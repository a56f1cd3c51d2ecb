"""The search for the design of least weighted resistance, under the limits of volume, form and stability."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import product
from typing import Literal

import numpy as np
from scipy.optimize import minimize

from ferrylab.errors import InputError
from ferrylab.models.optimisers.annealing import anneal
from ferrylab.naval.froude import unit_speed_m_s
from ferrylab.naval.hull.body import Hull
from ferrylab.naval.hull.family import VARIABLES, HullFamily, least_breadth_factor
from ferrylab.naval.resistance.curve import Conditions, ResistanceCurve, resistance_curve
from ferrylab.naval.resistance.holtrop import Form, holtrop_resistance
from ferrylab.naval.resistance.measured_form import form_of, holtrop_curve
from ferrylab.studies.hull.buildable import HOLLOW_TOLERANCE, SectionLimits, least_metacentre_m

# A design and its wetted area to its wave resistance over ½ρU² at each speed, for the whole craft.
WaveModel = Callable[[np.ndarray, float], np.ndarray]

METHOD_NAMES = {"michell": "Michell's integral", "holtrop": "Holtrop's method"}
VARIATIONS = ("prismatic_change", "lcb_change_pct")  # Lackenby's, which follow VARIABLES in a point
_COUNT = len(VARIABLES)
_BEAM = VARIABLES.index("beam_m")
_PENALTY = 1000.0
_VOLUME_MARGIN = 5e-5  # keeps the limit when another program integrates the same hull
_STABILITY_MARGIN = 5e-4  # of KM, likewise
_REFAIRING = 1e-3  # of the volume: the most that fairing a design's offsets afresh is likely to add
_OUT_OF_REACH = 0.01  # of KM: a shortfall this large comes from the bounds, and no further polish mends it
_BREADTH_MARGIN = 2e-3  # keeps y ≥ 0 between the points that are checked


@dataclass(frozen=True)
class DesignTask:
    """What to minimise, and within what.

    ``speeds_m_s`` are the parent's. Unless ``hold_speeds``, a design sails at the parent's Froude numbers.
    ``volume_loss`` is the greatest share of the parent's volume that a design may lose, and ``gm_loss_m``
    the metacentric height, or None for any. ``variation`` is the reach of each of ``VARIATIONS``, and
    ``settled`` their values if they are decided beforehand.
    """

    parent: Hull
    conditions: Conditions
    speeds_m_s: np.ndarray
    weights: np.ndarray
    low: np.ndarray
    high: np.ndarray
    volume_loss: float
    hold_speeds: bool = True
    method: Literal["michell", "holtrop"] = "michell"
    variation: tuple[float, float] = (0.0, 0.0)
    settled: tuple[float, ...] = (0.0, 0.0)
    allow_hollows: bool = False
    gm_loss_m: float | None = 0.0

    @cached_property
    def family(self) -> HullFamily:
        return HullFamily(self.parent, self.conditions.spacing_m).varied(*self.settled)

    def speeds_for(self, length_m: float) -> np.ndarray:
        return self.speeds_m_s * (1 if self.hold_speeds else np.sqrt(length_m / self.parent.length_m))

    def froudes_for(self, length_m: float) -> np.ndarray:
        return self.speeds_for(length_m) / unit_speed_m_s(length_m)

    def resistance_n(self, design: np.ndarray, waves: WaveModel, family: HullFamily | None = None) -> float:
        """The weighted resistance, with the wave part from ``waves``."""
        _, wetted, midship = (family or self.family).particulars(design)
        speeds, whole = self.speeds_for(design[0]), self.conditions.hulls * wetted
        friction, pressure = self.conditions.viscous_coefficients(speeds, design[0], wetted, midship)
        areas = waves(design, whole) + whole * (friction + pressure)
        return float(self.conditions.water.density_kg_m3 / 2 * self.weights @ (speeds**2 * areas))

    def recomputed_n(self, hull: Hull) -> float:
        """The weighted resistance of a table of offsets, as ``ferrylab resistance`` finds it."""
        curve = self.curve(hull, self.speeds_for(hull.length_m))
        return float(self.weights @ curve.table["total_resistance_n"])

    def curve(self, hull: Hull, speeds_m_s: np.ndarray) -> ResistanceCurve:
        """By the task's method."""
        return (holtrop_curve if self.method == "holtrop" else resistance_curve)(
            hull, speeds_m_s, self.conditions
        )

    @cached_property
    def search_bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """Of the variables and then the variations. Holtrop's method cannot see a, which stays nearest 0."""
        low, high = self.low.copy(), self.high.copy()
        if self.method == "holtrop":
            low[3:] = high[3:] = np.clip(0, low[3:], high[3:])
        return np.append(low, np.negative(self.variation)), np.append(high, self.variation)


@dataclass(frozen=True)
class Optimum:
    """``searched_n`` is what the search believed; ``resistance_n`` is recomputed from the new offsets.

    The curves give the annealing's fitness at each step, over the parent's resistance. ``variation`` holds
    the value of each of ``VARIATIONS``, and ``faults`` why the design may not be built.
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
    variation: tuple[float, ...] = (0.0, 0.0)
    faults: list[str] = field(default_factory=list)

    @property
    def cut_pct(self) -> float:
        return 100 * (1 - self.resistance_n / self.parent_resistance_n)


def integral_waves(task: DesignTask, family: HullFamily | None = None) -> WaveModel:
    """The integral itself. Only a change of length or draught needs a new one."""
    hulls = family or task.family

    @lru_cache(maxsize=8)
    def matrices(length_m: float, draught_m: float) -> np.ndarray:
        return np.array([hulls.wave_matrix(length_m, draught_m, f) for f in task.froudes_for(length_m)])

    return lambda design, _: hulls.wave_area_m2(design, matrices(design[0], design[2]))


def search(task: DesignTask, waves: WaveModel | None = None, steps: int = 5000, seed: int = 0) -> Optimum:
    """Anneal from the parent, polish the best design, and recompute it from its offsets.

    Lackenby's variation joins in the polish. A surrogate, ``waves``, knows nothing of it and goes without.
    """
    task = task if waves is None else replace(task, variation=(0.0, 0.0))
    _check_volume(task, _greatest_volume_m3(task) / task.parent.volume_m3 - 1, _REFAIRING)
    parent_n = task.recomputed_n(task.parent)
    required = task.parent.volume_m3 * (1 - task.volume_loss)
    fitness = _Fitness(task, waves, parent_n, required * (1 + _VOLUME_MARGIN))
    low, high = (bounds[:_COUNT] for bounds in task.search_bounds)
    high = np.where(np.arange(_COUNT) == _BEAM, low, high)
    start = task.family.parent_design
    annealed = anneal(
        lambda design: fitness(np.append(design, [0, 0])), start, low, high, steps=steps, seed=seed
    )
    point = fitness.polished(np.append(annealed.point, [0, 0]))
    hull = fitness.family(point).hull(point[:_COUNT])
    for _ in range(3):
        # Fairing the new offsets afresh moves volume and KM a little, and it is theirs that count.
        shortfall = fitness.least_km_m(point) - hull.hydrostatics.km_m
        if hull.volume_m3 >= required and shortfall <= 0:
            break
        if hull.volume_m3 >= required and shortfall > _OUT_OF_REACH * hull.hydrostatics.km_m:
            break
        believed = fitness.family(point).volume_m3(point[:_COUNT])
        fitness.volume_m3 = believed * required / hull.volume_m3 * (1 + _VOLUME_MARGIN)
        fitness.km_margin += max(shortfall, 0) / hull.hydrostatics.km_m
        point = fitness.polished(point)
        hull = fitness.family(point).hull(point[:_COUNT])
    design, change = point[:_COUNT], hull.volume_m3 / task.parent.volume_m3 - 1
    _check_volume(task, change)
    if least_breadth_factor(design) < 0:
        raise InputError("every design within the bounds has negative half-breadths. Lower the bounds of a.")
    figures = (fitness.resistance_n(point), task.recomputed_n(hull), parent_n, change)
    touched, faults = _limits_touched(fitness, point, hull), _faults(fitness, point, hull)
    curves = annealed.current_costs, annealed.best_costs
    return Optimum(
        design, hull, *figures, touched, *curves, tuple((point[_COUNT:] + task.settled).tolist()), faults
    )


class _Fitness:
    """Eq. 21 of the paper, over the parent's resistance, of a point: a design and then its variation.

    Resistance only grows with beam, so each design takes the least beam that gives ``volume_m3`` and the
    stability. The search then moves along those limits instead of against them.
    """

    def __init__(self, task: DesignTask, waves: WaveModel | None, parent_n: float, volume_m3: float) -> None:
        self.task, self.parent_n, self.volume_m3, self.km_margin = (
            task,
            parent_n,
            volume_m3,
            _STABILITY_MARGIN,
        )
        self.sections = SectionLimits(task.family.parent)
        self._waves, self._varied = waves, lru_cache(maxsize=8)(self._vary)

    def __call__(self, point: np.ndarray) -> float:
        point = self._with_least_beam(point)
        return self.resistance_n(point) / self.parent_n - _PENALTY * float(
            np.minimum(self._slack(point), 0).sum()
        )

    def family(self, point: np.ndarray) -> HullFamily:
        return self._varied(*point[_COUNT:])[0]

    def resistance_n(self, point: np.ndarray) -> float:
        return self._varied(*point[_COUNT:])[1](point[:_COUNT])

    def least_km_m(self, point: np.ndarray) -> float:
        loss = self.task.gm_loss_m
        return -np.inf if loss is None else least_metacentre_m(self.task.parent, point[2], loss)

    def polished(self, point: np.ndarray) -> np.ndarray:
        """The nearest local optimum, by sequential quadratic programming, if it is any better."""
        (low, high), point = self.task.search_bounds, self._with_least_beam(point)
        free = np.eye(len(low))[high > low] * (high - low)
        if not len(free):
            return point
        found = minimize(
            lambda unit: 10 * self.resistance_n(low + unit @ free) / self.parent_n,
            (point - low)[high > low] / free.sum(axis=1),
            method="SLSQP",
            bounds=[(0, 1)] * len(free),
            constraints={"type": "ineq", "fun": lambda unit: self._slack(low + unit @ free) - 1e-7},
            options={"maxiter": 60, "ftol": 1e-7, "eps": 1e-6},
        )
        polished = np.clip(low + found.x.round(9) @ free, low, high)
        return self._with_least_beam(min(point, polished, key=self))

    def _vary(self, *variation: float) -> tuple[HullFamily, Callable[[np.ndarray], float]]:
        """The family of one variation, and the weighted resistance of its designs."""
        task, family = self.task, self.task.family.varied(*variation)
        if task.method == "holtrop":
            form = replace(form_of(family.parent), form_factor=task.conditions.form_factor or np.nan)
            return family, lambda design: _by_holtrop(task, family, form, design)
        waves = self._waves or integral_waves(task, family)
        return family, lambda design: task.resistance_n(design, waves, family)

    def _slack(self, point: np.ndarray) -> np.ndarray:
        family, design = self.family(point), point[:_COUNT]
        slack = [
            family.volume_m3(design) / self.volume_m3 - 1,
            least_breadth_factor(design) - _BREADTH_MARGIN,
        ]
        if self.task.gm_loss_m is not None:
            km = sum(family.kb_and_bm_m(design))
            slack.append(1 - self.least_km_m(point) * (1 + self.km_margin) / km)
        return np.append(slack, [] if self.task.allow_hollows else self.sections.slack(family, design))

    def _with_least_beam(self, point: np.ndarray) -> np.ndarray:
        family, point = self.family(point), point.copy()
        needed = self.volume_m3 / family.volume_m3(point[:_COUNT])
        if self.task.gm_loss_m is not None:
            kb, bm = family.kb_and_bm_m(point[:_COUNT])
            needed = max(needed, np.sqrt(max(self.least_km_m(point) * (1 + self.km_margin) - kb, 0) / bm))
        point[_BEAM] = min(max(needed * point[_BEAM], self.task.low[_BEAM]), self.task.high[_BEAM])
        return point


def _by_holtrop(task: DesignTask, family: HullFamily, parent: Form, design: np.ndarray) -> float:
    """The parent's measured form, stretched. One that the regressions cannot take is very bad."""
    length, beam, draught = design[:3] / family.parent_design[:3]
    volume, wetted, _ = family.particulars(design)
    form = replace(
        parent,
        length_m=parent.length_m * length,
        beam_m=parent.beam_m * beam,
        draught_m=parent.draught_m * draught,
        volume_m3=volume,
        wetted_area_m2=wetted,
        bulb_area_m2=parent.bulb_area_m2 * beam * draught,
        bulb_centre_m=parent.bulb_centre_m * draught,
        transom_area_m2=parent.transom_area_m2 * beam * draught,
    )
    parts = holtrop_resistance(form, task.speeds_for(design[0]), task.conditions.water)
    return float(np.nan_to_num(task.weights @ parts.bare_hull, nan=1e12))


def _greatest_volume_m3(task: DesignTask) -> float:
    """Volume grows with each dimension, falls with each a, and is nearly linear in the variation."""
    low, high = task.search_bounds
    design = np.append(high[:3], low[3:_COUNT])
    corners = set(product(*zip(low[_COUNT:], high[_COUNT:], strict=True)))
    return max(task.family.varied(*corner).volume_m3(design) for corner in corners)


def _check_volume(task: DesignTask, volume_change: float, tolerance: float = 1e-9) -> None:
    if volume_change < -task.volume_loss - tolerance:
        raise InputError(
            f"no design within the bounds keeps the volume: the best loses {-volume_change:.2%}, against a "
            f"limit of {task.volume_loss:.2%}. Widen the hull study's bounds or raise volume_loss_pct."
        )


def _faults(fitness: _Fitness, point: np.ndarray, hull: Hull) -> list[str]:
    """What the settings allowed, or the bounds forced."""
    task, faults = fitness.task, []
    if fitness.sections.slack(fitness.family(point), point[:_COUNT]).min() < -HOLLOW_TOLERANCE / 10:
        cause = "the settings allow them" if task.allow_hollows else "the bounds of a force them"
        faults.append(f"its sections have necks or hollows that the parent's lack: {cause}.")
    loss = least_metacentre_m(task.parent, hull.draught_m, 0) - hull.hydrostatics.km_m
    if loss > 1e-6 * hull.draught_m and not task.conditions.spacing_m:
        allowed = task.gm_loss_m is None or loss <= task.gm_loss_m
        cause = "the settings allow it" if allowed else "the bounds leave no wider hull"
        faults.append(f"its metacentric height may be {loss:.2g} m less than the parent's: {cause}.")
    return faults


def _limits_touched(fitness: _Fitness, point: np.ndarray, hull: Hull) -> list[str]:
    task, design = fitness.task, point[:_COUNT]
    touched = [
        f"{name} at its {side} bound"
        for name, value, low, high in zip((*VARIABLES, *VARIATIONS), point, *task.search_bounds, strict=True)
        for side, bound in (("lower", low), ("upper", high))
        if abs(value - bound) < 1e-3 * (high - low)
    ]
    hollow = fitness.sections.slack(fitness.family(point), design).min()
    limits = {
        "the volume limit": hull.volume_m3 / task.parent.volume_m3 - 1 + task.volume_loss < 1e-3,
        "half-breadths of zero": least_breadth_factor(design) < 2 * _BREADTH_MARGIN,
        "the stability limit": fitness.least_km_m(point)
        > (1 - 4 * _STABILITY_MARGIN) * hull.hydrostatics.km_m,
        "the limit on necks and hollows": not task.allow_hollows and hollow < 1e-6 and design[3:].any(),
    }
    return touched + [name for name, is_touched in limits.items() if is_touched]
