"""Which ships a power model learns from, and why each of the others was left out."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd
from scipy import stats

from ferrylab.io.table import SOURCE_FILE, SOURCE_ROW, Table
from ferrylab.studies.power_particulars import box_m3, length_m, numbers
from ferrylab.studies.remarks import join_remarks, problems_by_row

POWER = "main_power_kw"
_FEWEST_FOR_OUTLIERS = 8


def missing_inputs(fleet: pd.DataFrame) -> pd.Series:
    """For each ship, which of the five inputs and the power it lacks: empty if it is usable."""
    gaps = {"no lpp_m or loa_m": np.isnan(length_m(fleet))}
    for name in ("beam_m", "draught_m", "dwt_t", "speed_kn", POWER):
        gaps[f"no {name}"] = np.isnan(numbers(fleet, name))
    return pd.Series(join_remarks(gaps), fleet.index).astype("str")


def outlier_reasons(ships: pd.DataFrame, alpha: float, *, logarithmic: bool) -> pd.Series:
    """Why each ship is an outlier: empty if it is none.

    Power is regressed on deadweight and speed, and on Lpp·B·T and speed (Vesović and Mijatović, section
    4.1). An outlier's residual fails a two-sided t test in either. In kilowatts, as the paper has it, the
    test mostly finds the largest ships; on logarithms a miss counts in proportion.
    """
    scale = np.log if logarithmic else np.asarray
    power, speed = scale(numbers(ships, POWER)), scale(numbers(ships, "speed_kn"))
    found = {}
    for name, size in (("deadweight", numbers(ships, "dwt_t")), ("Lpp·B·T", box_m3(ships))):
        known, score = ~np.isnan(size), np.zeros(len(ships))
        if alpha and known.sum() >= _FEWEST_FOR_OUTLIERS:
            residuals, freedom = _studentised(np.column_stack([scale(size), speed])[known], power[known])
            score[known] = residuals / stats.t.ppf(1 - alpha / 2, freedom)
        found[f"high power for its {name} and speed"] = score > 1
        found[f"low power for its {name} and speed"] = score < -1
    return pd.Series(join_remarks(found), ships.index).astype("str")


def _studentised(inputs: np.ndarray, target: np.ndarray) -> tuple[np.ndarray, int]:
    """Each residual over its standard error as estimated without that row, and the degrees of freedom."""
    design = np.column_stack([np.ones(len(target)), inputs])
    solver = np.linalg.pinv(design)
    residuals = target - design @ (solver @ target)
    share = np.maximum(1 - np.einsum("ij,ji->i", design, solver), 1e-12)
    freedom = len(target) - np.linalg.matrix_rank(design) - 1
    variance = (residuals @ residuals - residuals**2 / share) / freedom
    rounding = (1e-9 * np.abs(target).max()) ** 2
    return residuals / np.sqrt(np.maximum(variance, rounding) * share), int(freedom)


@dataclass(frozen=True)
class Preparation:
    """The paper's filters, applied to a set of training ships that have an ``eexi_status``.

    ``eexi`` says who goes. A ship without deadweight stays only if ``fills_deadweight``, and then gets
    the median ratio of deadweight to Lpp·B·T of the others.
    """

    eexi: Literal["none", "failing", "not complying"]
    alpha: float
    logarithmic: bool
    fills_deadweight: bool = False

    def removals(self, ships: pd.DataFrame) -> dict[str, pd.Series]:
        """For each step in turn, the reason for each ship that it removes."""
        status = ships["eexi_status"].astype("str")
        goes = {"none": [], "failing": ["fails"], "not complying": ["fails", "exempt", "unknown"]}[self.eexi]
        filtered = status.isin(goes)
        outliers = outlier_reasons(ships[~filtered], self.alpha, logarithmic=self.logarithmic)
        why = (status + ": " + ships["eexi_reason"].astype("str")).str.removesuffix(": ")
        return {"EEXI filter": why[filtered], "outliers": outliers[outliers != ""]}

    def __call__(self, ships: pd.DataFrame) -> pd.DataFrame:
        if not self.fills_deadweight:
            ships = ships[ships["dwt_t"].notna()]
        kept = ships.drop([label for reasons in self.removals(ships).values() for label in reasons.index])
        box = box_m3(kept)
        return kept.assign(
            dwt_t=kept["dwt_t"].fillna((kept["dwt_t"] / box).median() * pd.Series(box, kept.index))
        )


@dataclass
class Funnel:
    """The ships that each step removed or took back, by their labels in ``table.frame``."""

    table: Table
    steps: list[tuple[str, pd.Series, int]] = field(default_factory=list)

    def remove(self, step: str, reasons: pd.Series) -> None:
        self.steps.append((step, reasons, -1))

    def take_back(self, step: str, reasons: pd.Series) -> None:
        self.steps.append((step, reasons, 1))

    def counts(self) -> pd.DataFrame:
        """``step, removed, added, ships``, from the rows read to the final training set."""
        set_aside = len(self._set_aside())
        changes = [("rows read", len(self.table.frame) + set_aside), ("validation", -set_aside)]
        changes += [(step, sign * len(reasons)) for step, reasons, sign in self.steps]
        steps, change = zip(*changes, strict=True)
        moved = np.array(change)
        return pd.DataFrame(
            {"step": steps, "removed": (-moved).clip(0), "added": moved.clip(0), "ships": moved.cumsum()}
        )

    def ships(self) -> pd.DataFrame:
        """A row for each ship that a step removed or took back, with its place in the file and the reason."""
        identity = self.table.frame.reindex(columns=["name", SOURCE_FILE, SOURCE_ROW])
        parts = [self._set_aside()]
        parts += [
            identity.loc[reasons.index].assign(step=step, reason=reasons) for step, reasons, _ in self.steps
        ]
        listed = pd.concat([part for part in parts if len(part)] or parts, ignore_index=True)
        return listed.reindex(columns=["step", "name", SOURCE_FILE, SOURCE_ROW, "reason"])

    def _set_aside(self) -> pd.DataFrame:
        rows = [(*place, "validation", why) for place, why in problems_by_row(self.table.problems).items()]
        return pd.DataFrame(rows, columns=[SOURCE_FILE, SOURCE_ROW, "step", "reason"])
