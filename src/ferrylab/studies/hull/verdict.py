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
    warnings += _judged(task, optimum.hull)[1] or _judged(task, task.parent)[1]
    filled = task.family.parent
    has_gaps = len(filled.stations_m) > len(task.parent.stations_m) and not any(task.settled)
    drift_pct = 100 * (task.recomputed_n(filled) / optimum.parent_resistance_n - 1) if has_gaps else 0
    if abs(drift_pct) > _NEGLIGIBLE_PCT:
        warnings.append(
            f"the parent has few stations: filling its gaps alone moves resistance by {drift_pct:+.1f} %, "
            "which is part of the change. Add stations."
        )
    if not task.hold_speeds:
        warnings.append("at fixed Froude numbers a shorter hull sails slower, and wins for that reason.")
    try:
        (after, new_doubts), (before, doubts) = _judged(other, optimum.hull), _judged(other, task.parent)
    except InputError:
        return Verdict(
            other.method, None, f"{name} cannot take this hull, so there is no cross-check.", warnings
        )
    cut, holds = 100 * (1 - after / before), not (doubts or new_doubts)
    gap = abs(cut - optimum.cut_pct)
    is_far = gap > _DISAGREEMENT * abs(optimum.cut_pct) if holds else cut < _LEAST_SHARE * optimum.cut_pct
    if is_far and gap > _NEGLIGIBLE_PCT:
        warnings.append("the two methods disagree on the gain. Confirm it in a tank or by CFD.")
    change = f"a {'cut' if cut >= 0 else 'rise'} of {abs(cut):.1f} %"
    return Verdict(
        other.method, cut, f"{name}{'' if holds else ', outside its range,'} gives {change}.", warnings
    )


def _judged(task: DesignTask, hull: Hull) -> tuple[float, list[str]]:
    """The weighted resistance by the task's method, and the reasons to doubt it."""
    curve = task.curve(hull, task.speeds_for(hull.length_m))
    doubts = [warning.replace("use --method ", "set the study's method to ") for warning in curve.warnings]
    return float(task.weights @ curve.table["total_resistance_n"]), doubts
