"""Predicted resistance of the workspace's hulls, beside the tank's measurements where there are any."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from ferrylab.design.craft import Craft, by_hull, craft_of, require_whole
from ferrylab.errors import InputError
from ferrylab.io.catalogue import resistance
from ferrylab.io.catalogue.conditions import differing_conditions
from ferrylab.io.table import SOURCE_FILE, SOURCE_ROW, Table
from ferrylab.io.tables.derived.resistance import run_speeds_m_s
from ferrylab.io.writing import write_csv
from ferrylab.naval.froude import unit_speed_m_s
from ferrylab.naval.resistance.michell import FROUDE_RANGE
from ferrylab.report.lines_plan import plot_lines
from ferrylab.report.plotting import save_figure
from ferrylab.studies.file_names import TANK_COMPARISON_FILE
from ferrylab.studies.hull.plots import plot_tank
from ferrylab.studies.result import Block, Grid, Paragraph, Picture

HIGH_SPEED_FROUDE = 0.45
_SAME_SIZE = 0.1  # between the runs' Lpp and the immersed length of the offsets
_CURVE_POINTS = 80


@dataclass
class TankComparison:
    """``runs`` has a row for each measured run, with a ``problem`` if it could not be compared."""

    blocks: list[Block] = field(default_factory=list)
    runs: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def metrics(self) -> dict[str, float]:
        """Mean error of all runs, and the worst from Fr 0.45, for which Froude numbers are rounded."""
        if "error_pct" not in self.runs:
            return {}
        misses = self.runs["error_pct"].abs()
        fast = misses[self.runs["froude"].round(2) >= HIGH_SPEED_FROUDE]
        found = {"tank_mean_error_pct": misses.mean(), "tank_worst_high_speed_error_pct": fast.max()}
        return {name: float(value) for name, value in found.items() if pd.notna(value)}


def compare_with_tank(
    tables: Mapping[str, Table], folder: Path, form_factor: float, draughts_m: Mapping[str, float]
) -> TankComparison:
    """Runs meet offsets of the same hull name. A hull that cannot be computed is reported and passed over."""
    hulls, runs = (
        by_hull(tables[kind].frame) if kind in tables else {} for kind in ("offsets", "resistance")
    )
    runs = _under_offset_names(runs, hulls)
    result, compared = TankComparison(), []
    for number, name in enumerate({**hulls, **runs}, 1):
        own = runs.get(name)
        try:
            if name not in hulls:
                raise InputError("no offsets have that name. Give both files the same hull in params.yaml.")
            require_whole(tables["offsets"].problems, hulls[name][SOURCE_FILE].unique())
            craft = craft_of(name, hulls[name], draughts_m.get(name))
            blocks, own = _describe(craft, own, form_factor, folder / f"tank_{number}.png")
            save_figure(plot_lines(craft.hull, name), folder / f"lines_{number}.png")
            blocks.insert(1, Picture(path=f"lines_{number}.png", caption=f"{name}, as it was read."))
        except InputError as error:
            blocks = [Paragraph(text=f"{name} is not computed: {error}")]
            own = (
                None if own is None else own[[SOURCE_FILE, SOURCE_ROW]].assign(hull=name, problem=str(error))
            )
        result.blocks += blocks
        compared += [] if own is None else [own]
    if compared:
        result.runs = pd.concat(compared, ignore_index=True)
        write_csv(folder / TANK_COMPARISON_FILE, result.runs)
    return result


def _under_offset_names(
    runs: dict[str, pd.DataFrame], hulls: dict[str, pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    """Letter case does not count, and one set of runs goes with one set of offsets unless both are named."""
    if len(runs) == len(hulls) == 1:
        pairs = (*runs.items(), *hulls.items())
        if any(name == rows[SOURCE_FILE].iloc[0] for name, rows in pairs):
            return dict(zip(hulls, runs.values(), strict=True))
    spelling = {name.casefold(): name for name in hulls if name not in runs}
    return {spelling.pop(name.casefold(), name): rows for name, rows in runs.items()}


def _describe(
    craft: Craft, rows: pd.DataFrame | None, form_factor: float, path: Path
) -> tuple[list[Block], pd.DataFrame | None]:
    water = craft.water or ("sea" if rows is None else "fresh")
    conditions = craft.conditions(water=water, form_factor=form_factor)
    unit_speed = unit_speed_m_s(craft.hull.length_m)
    runs, froudes = None, np.linspace(0.1, 0.6, _CURVE_POINTS)
    if rows is not None:
        runs = _measured(craft, rows, unit_speed)
        usable = runs["problem"] == ""
        predicted = craft.curve(runs.loc[usable, "speed_m_s"], conditions).table["total_resistance_n"]
        runs.loc[usable, "predicted_n"] = predicted.to_numpy()
        runs["error_pct"] = 100 * (runs["predicted_n"] / runs["measured_n"] - 1)
        tested = runs.loc[usable, "froude"]
        froudes = np.linspace(0.95 * tested.min(), 1.02 * tested.max(), _CURVE_POINTS).clip(*FROUDE_RANGE)
    curve = craft.curve(froudes * unit_speed, conditions)
    save_figure(plot_tank(craft.name, curve.table, runs), path)
    blocks: list[Block] = [
        Paragraph(text=f"{craft.name}. {' '.join(curve.notes)}"),
        Picture(path=path.name, caption=f"{craft.name}: calm-water resistance, with the hull held level."),
        *(Paragraph(text=f"Warning: {warning}") for warning in curve.warnings),
    ]
    if runs is not None:
        shown = ["froude", "speed_m_s", "measured_n", "predicted_n", "error_pct"]
        shown += [] if (runs["problem"] == "").all() else [SOURCE_ROW, "problem"]
        blocks.append(Grid.of(runs[shown], f"{craft.name}: each run"))
    return blocks, runs


def _measured(craft: Craft, rows: pd.DataFrame, unit_speed: float) -> pd.DataFrame:
    if names := differing_conditions(rows, resistance.KIND):
        raise InputError(
            f"its runs differ in {' and '.join(names)}, so they are not one curve. Give each condition its "
            "own name in the column hull, and offsets of that name at its draught and spacing."
        )
    length = rows.reindex(columns=["lpp_m"])["lpp_m"].astype(float).fillna(craft.hull.length_m)
    if (length / craft.hull.length_m - 1).abs().max() > _SAME_SIZE:
        raise InputError(
            f"its runs have lpp_m {length.iloc[0]:g}, but its offsets are {craft.hull.length_m:.4g} m long. "
            "Give the offsets at the model's size."
        )
    speed = run_speeds_m_s(rows, length)
    runs = rows[[SOURCE_FILE, SOURCE_ROW]].assign(
        hull=craft.name, froude=speed / unit_speed, speed_m_s=speed, measured_n=rows["total_resistance_n"]
    )
    lacking = [~runs["froude"].between(*FROUDE_RANGE), ~(runs["measured_n"] > 0)]
    runs["problem"] = np.select(lacking, ["no speed from Fr 0.01 to 5", "no resistance above zero"], "")
    if (runs["problem"] != "").all():
        raise InputError("none of its runs has both a speed and a resistance.")
    return runs
