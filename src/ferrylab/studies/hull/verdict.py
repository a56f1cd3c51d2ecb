"""What qualifies an optimum's gain: the other method's figure, and the warnings that bear on it."""

from dataclasses import dataclass, replace

from ferrylab.errors import InputError
from ferrylab.naval.hull.body import Hull
from ferrylab.studies.hull.search import METHOD_NAMES, DesignTask, Optimum

_DISAGREEMENT = 0.5  # of the claimed gain
_LEAST_SHARE = 0.25  # of it, which even a method outside its range should find
_NEGLIGIBLE_PCT = 1.0


@dataclass(frozen=True)
class Verdict:
    """``other_cut_pct`` is the gain by the method that the search did not use, if that can be had."""

    other_method: str
    other_cut_pct: float | None
    cross_check: str
    warnings: list[str]


def verdict_on(task: DesignTask, optimum: Optimum) -> Verdict:
    other = replace(task, method="holtrop" if task.method == "michell" else "michell")
    name, warnings = METHOD_NAMES[other.method], [*optimum.faults]
    warnings += _doubts(task, optimum.hull) or _doubts(task, task.parent)
    drift_pct = 100 * (task.recomputed_n(task.family.parent) / optimum.parent_resistance_n - 1)
    if abs(drift_pct) > _NEGLIGIBLE_PCT:
        warnings.append(
            f"the parent has few stations: filling its gaps alone moves resistance by {drift_pct:+.1f} %, "
            "which is part of the change. Add stations."
        )
    if not task.hold_speeds:
        warnings.append("at fixed Froude numbers a shorter hull sails slower, and wins for that reason.")
    try:
        cut = 100 * (1 - other.recomputed_n(optimum.hull) / other.recomputed_n(task.parent))
    except InputError:
        return Verdict(
            other.method, None, f"{name} cannot take this hull, so there is no cross-check.", warnings
        )
    holds = not (_doubts(other, task.parent) or _doubts(other, optimum.hull))
    gap = abs(cut - optimum.cut_pct)
    is_far = gap > _DISAGREEMENT * abs(optimum.cut_pct) if holds else cut < _LEAST_SHARE * optimum.cut_pct
    if is_far and gap > _NEGLIGIBLE_PCT:
        warnings.append("the two methods disagree on the gain. Confirm it in a tank or by CFD.")
    change = f"a {'cut' if cut >= 0 else 'rise'} of {abs(cut):.1f} %"
    return Verdict(
        other.method, cut, f"{name}{'' if holds else ', outside its range,'} gives {change}.", warnings
    )


def _doubts(task: DesignTask, hull: Hull) -> list[str]:
    return task.curve(hull, task.speeds_for(hull.length_m)).warnings
