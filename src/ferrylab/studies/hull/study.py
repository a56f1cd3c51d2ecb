"""The hull study: surrogates of Michell's integral, the form of least resistance, and the tank's check."""

import numpy as np

from ferrylab.errors import InputError
from ferrylab.studies.context import Context
from ferrylab.studies.file_names import TANK_COMPARISON_FILE
from ferrylab.studies.hull.comparison import compare_surrogates, paper_network
from ferrylab.studies.hull.optimum import qualified, write_optimum
from ferrylab.studies.hull.search import METHOD_NAMES, DesignTask, Optimum, search
from ferrylab.studies.hull.surrogates import sample_designs, search_on_surrogate
from ferrylab.studies.hull.tank import HIGH_SPEED_FROUDE, compare_with_tank
from ferrylab.studies.hull.task import Settings, design_task, parent_craft
from ferrylab.studies.hull.verdict import Verdict, verdict_on
from ferrylab.studies.result import Paragraph, Section, StudyResult

__all__ = ["Settings", "run"]

_QUICK_SAMPLES, _QUICK_STEPS = 160, 400


def run(context: Context, settings: Settings) -> StudyResult:
    parent = parent_craft(context.tables, settings)
    task = design_task(parent, settings)
    if np.array_equal(task.low, task.high):
        raise InputError("The hull study's bounds fix every variable. Leave at least one a range.")
    designs = sample_designs(
        task, min(settings.samples, _QUICK_SAMPLES) if context.quick else settings.samples, context.seed
    )
    # The search goes first: it is what finds bounds or speeds that cannot be met.
    optimum, surrogate_error = _search(context, settings, task, designs)
    result = compare_surrogates(context, settings, task, designs, parent.name)
    verdict = verdict_on(task, optimum)
    verdict.warnings.extend(parent.warnings)
    section = write_optimum(context.folder, parent.name, task, optimum, settings.searched_on, verdict)
    if surrogate_error is not None:
        result.metrics["search_surrogate_error_pct"] = surrogate_error
        text = (
            f"That surrogate misses the test designs' wave resistance by {surrogate_error:.2g} % on average."
        )
        section.blocks.insert(1, Paragraph(text=text))
    _add_optimum(result, task, optimum, verdict, section)
    _add_tank(result, context, settings, {parent.name: parent.hull.draught_m})
    return result


def _search(
    context: Context, settings: Settings, task: DesignTask, designs: np.ndarray
) -> tuple[Optimum, float | None]:
    steps = min(settings.annealing_steps, _QUICK_STEPS) if context.quick else settings.annealing_steps
    if settings.searched_on == "integral":
        return search(task, steps=steps, seed=context.seed), None
    network = paper_network("PSO-FRBF", context.seed, context.quick)
    return search_on_surrogate(task, designs, network, steps, context.seed)


def _add_optimum(
    result: StudyResult, task: DesignTask, optimum: Optimum, verdict: Verdict, section: Section
) -> None:
    length, beam, draught = optimum.design[:3]
    change = "cuts" if optimum.cut_pct >= 0 else "raises"
    result.headline = (
        f"The best form (L {length:.4g}, B {beam:.4g}, T {draught:.4g} m) {change} weighted resistance by "
        f"{abs(optimum.cut_pct):.1f} %, by {METHOD_NAMES[task.method]}. {qualified(verdict)} "
        f"Surrogates of Cw: {result.headline}"
    )
    result.metrics |= {
        "resistance_n": optimum.resistance_n,
        "parent_resistance_n": optimum.parent_resistance_n,
        "resistance_cut_pct": optimum.cut_pct,
        "cross_check_cut_pct": verdict.other_cut_pct,
        "volume_change_pct": 100 * optimum.volume_change,
    }
    result.limits.append(
        f"The optimum is by {METHOD_NAMES[task.method]} in deep calm water, at the design speeds only. Trim, "
        "stability at large angles and build cost are not weighed."
    )
    result.limits += [f"Of the optimum: {warning}" for warning in verdict.warnings]
    curve = task.curve(optimum.hull, task.speeds_for(optimum.hull.length_m))
    section.blocks.append(Paragraph(text=" ".join(curve.notes)))
    result.sections.insert(0, section)


def _add_tank(
    result: StudyResult, context: Context, settings: Settings, draughts_m: dict[str, float]
) -> None:
    tank = compare_with_tank(context.tables, context.folder, settings.tank_form_factor, draughts_m)
    if tank.blocks:
        title = "Resistance against the tank" if len(tank.runs) else "Resistance of the offsets"
        result.sections.insert(1, Section(title=title, blocks=tank.blocks))
    result.metrics |= tank.metrics
    if tank.metrics:
        worst = tank.metrics.get("tank_worst_high_speed_error_pct")
        fast = "" if worst is None else f", and by at most {worst:.1f} % from Fr {HIGH_SPEED_FROUDE}"
        result.limits.append(
            f"Against the tank, total resistance is off by {tank.metrics['tank_mean_error_pct']:.0f} % "
            f"on average{fast}."
        )
    if "problem" in tank.runs and (left := int((tank.runs["problem"] != "").sum())):
        result.limits.append(
            f"{left} tank runs could not be compared: {TANK_COMPARISON_FILE} gives the reasons."
        )
