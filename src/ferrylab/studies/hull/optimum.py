"""The files and the report section of a hull optimum."""

from pathlib import Path

import numpy as np
import pandas as pd

from ferrylab.design.craft import WATERS
from ferrylab.io.writing import write_csv, write_json
from ferrylab.naval.constants import KNOT_M_S
from ferrylab.naval.hull.body import Hull
from ferrylab.naval.hull.family import VARIABLES
from ferrylab.naval.resistance.michell import FROUDE_RANGE
from ferrylab.report.plotting import save_figure
from ferrylab.report.text import readable
from ferrylab.studies.hull.plots import plot_annealing, plot_body_plan, plot_resistance_curves
from ferrylab.studies.hull.search import METHOD_NAMES, VARIATIONS, DesignTask, Optimum
from ferrylab.studies.hull.verdict import Verdict, verdict_on
from ferrylab.studies.result import Block, Grid, Paragraph, Picture, Section

_CURVE_POINTS = 160
_HYDROSTATICS = ("volume_m3", "block_coefficient", "prismatic_coefficient", "lcb_pct", "kb_m", "bm_m", "km_m")


def write_optimum(
    folder: Path,
    name: str,
    task: DesignTask,
    optimum: Optimum,
    searched_on: str,
    verdict: Verdict | None = None,
) -> Section:
    """Write optimum.json, the new offsets, both resistance curves and the plots."""
    verdict = verdict or verdict_on(task, optimum)
    _write_json(folder / "optimum.json", name, task, optimum, searched_on, verdict)
    write_csv(folder / "optimum_offsets.csv", _offsets(task, optimum.hull))
    curves = _curves(task, optimum.hull)
    write_csv(folder / "resistance_curves.csv", pd.concat(curves, names=["hull"]).reset_index(level=0))
    save_figure(plot_body_plan(task.parent, optimum.hull), folder / "body_plan.png")
    figure = plot_resistance_curves(curves["parent"], curves["optimum"], task.speeds_m_s)
    save_figure(figure, folder / "resistance_curves.png")
    figure = plot_annealing(optimum.current_fitness, optimum.best_fitness, 1 - optimum.cut_pct / 100)
    save_figure(figure, folder / "annealing.png")
    blocks: list[Block] = [
        Paragraph(text=_account(task, optimum, searched_on)),
        Paragraph(text=qualified(verdict)),
        Picture(path="body_plan.png", caption=f"The optimum over its parent, {name}."),
        Grid.of(_variables(task, optimum), "The design variables"),
        Grid.of(_hydrostatics(task.parent, optimum.hull), "Hydrostatics of one hull"),
        Picture(
            path="resistance_curves.png",
            caption=f"Both hulls by {METHOD_NAMES[task.method]}, at equal speeds.",
        ),
        Grid.of(_at_design_speeds(task, optimum), "Total resistance at the design speeds"),
        Picture(
            path="annealing.png",
            caption="The annealing. SLSQP then polishes its best design, with any variation by Lackenby.",
        ),
    ]
    return Section(title="Hull of least resistance", blocks=blocks)


def qualified(verdict: Verdict) -> str:
    """What stands beside the gain, wherever that is told."""
    return " ".join([verdict.cross_check, *(f"Warning: {warning}" for warning in verdict.warnings)])


def _write_json(
    path: Path, name: str, task: DesignTask, optimum: Optimum, searched_on: str, verdict: Verdict
) -> None:
    write_json(
        path,
        {
            "format_version": 1,
            "parent": name,
            **dict(zip(VARIABLES[:3], optimum.design, strict=False)),
            "a": optimum.design[3:].reshape(3, 3),
            **dict(zip(VARIATIONS, optimum.variation, strict=True)),
            "method": task.method,
            "resistance_n": optimum.resistance_n,
            "parent_resistance_n": optimum.parent_resistance_n,
            "resistance_cut_pct": optimum.cut_pct,
            "cross_check_method": verdict.other_method,
            "cross_check_cut_pct": verdict.other_cut_pct,
            "warnings": verdict.warnings,
            "km_m": optimum.hull.hydrostatics.km_m,
            "parent_km_m": task.parent.hydrostatics.km_m,
            "searched_on": searched_on,
            "searched_resistance_n": optimum.searched_n,
            "volume_m3": task.conditions.hulls * optimum.hull.volume_m3,
            "volume_change_pct": 100 * optimum.volume_change,
            "limits_touched": optimum.limits_touched,
            "speeds_m_s": task.speeds_for(optimum.hull.length_m),
            "parent_speeds_m_s": task.speeds_m_s,
            "weights": task.weights,
            **task.conditions.water._asdict(),
            "form_factor": task.conditions.form_factor,
            "centre_spacing_m": task.conditions.spacing_m or None,
        },
    )


def _offsets(task: DesignTask, hull: Hull) -> pd.DataFrame:
    """A table that ``ferrylab resistance`` reads as it stands."""
    columns = {"x_m": hull.x_m, "z_m": hull.z_m, "half_breadth_m": hull.half_breadth_m}
    water = next(name for name, water in WATERS.items() if water == task.conditions.water)
    table = pd.DataFrame(columns).assign(draught_m=hull.draught_m, water=water)
    if not hull.smooth:
        table["section_lines"] = "traced"
    if hull.bow_at_high_x is not None:
        table["bow_end"] = "high x" if hull.bow_at_high_x else "low x"
    return table.assign(centre_spacing_m=task.conditions.spacing_m) if task.conditions.spacing_m else table


def _curves(task: DesignTask, optimum: Hull) -> dict[str, pd.DataFrame]:
    froudes = np.concatenate([task.froudes_for(hull.length_m) for hull in (task.parent, optimum)])
    slowest = task.speeds_m_s.min() * max(0.8, FROUDE_RANGE[0] / froudes.min())
    fastest = task.speeds_m_s.max() * min(1.2, FROUDE_RANGE[1] / froudes.max())
    speeds = np.linspace(slowest, fastest, _CURVE_POINTS)
    hulls = {"parent": task.parent, "optimum": optimum}
    return {name: task.curve(hull, speeds).table for name, hull in hulls.items()}


def _account(task: DesignTask, optimum: Optimum, searched_on: str) -> str:
    speeds = "at the parent's speeds" if task.hold_speeds else "at the parent's Froude numbers"
    touched = "; ".join(optimum.limits_touched) or "no bound"
    method = METHOD_NAMES[task.method]
    by_holtrop = task.method == "holtrop"
    blind = " Holtrop's method cannot see the shape variables a, so they are held." if by_holtrop else ""
    return (
        f"Weighted resistance {speeds} goes from {readable(optimum.parent_resistance_n)} N to "
        f"{readable(optimum.resistance_n)} N, recomputed by {method} from the new offsets. The search, on "
        f"the {'same method' if by_holtrop else searched_on}, had {readable(optimum.searched_n)} N. Volume "
        f"changes by {100 * optimum.volume_change:+.2f} %. The optimum touches: {touched}.{blind}"
    )


def _variables(task: DesignTask, optimum: Optimum) -> pd.DataFrame:
    low, high = task.search_bounds
    columns = {
        "parent": np.append(task.family.parent_design, [0, 0]),
        "optimum": np.append(optimum.design, optimum.variation),
    }
    return pd.DataFrame({"variable": (*VARIABLES, *VARIATIONS), **columns, "lower": low, "upper": high})


def _hydrostatics(parent: Hull, optimum: Hull) -> pd.DataFrame:
    forms = {"parent": parent.hydrostatics, "optimum": optimum.hydrostatics}
    columns = {hull: [getattr(form, name) for name in _HYDROSTATICS] for hull, form in forms.items()}
    return pd.DataFrame({"figure": _HYDROSTATICS, **columns})


def _at_design_speeds(task: DesignTask, optimum: Optimum) -> pd.DataFrame:
    parent, new = (
        task.curve(hull, task.speeds_for(hull.length_m)).table for hull in (task.parent, optimum.hull)
    )
    table = pd.DataFrame({"speed_m_s": task.speeds_m_s, "speed_kn": task.speeds_m_s / KNOT_M_S})
    if not task.hold_speeds:
        table["optimum_speed_m_s"] = new["speed_m_s"]
    before, after = parent["total_resistance_n"], new["total_resistance_n"]
    return table.assign(
        weight=task.weights, parent_n=before, optimum_n=after, change_pct=100 * (after / before - 1)
    )
