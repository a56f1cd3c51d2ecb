"""Which ships a power model learns from, and why each of the others was left out."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd
from scipy import stats

from ferrylab.design.particulars import box_m3, length_m, numbers, power_law
from ferrylab.io.remarks import SEPARATOR, join_remarks, problems_by_row
from ferrylab.io.table import SOURCE_FILE, SOURCE_ROW, Table

POWER = "main_power_kw"
_ESTIMABLE = ["draught_m", "dwt_t"]
_FEWEST_FOR_OUTLIERS = 8


def missing_inputs(fleet: pd.DataFrame) -> pd.Series:
    """For each ship, which of the five inputs and the power it lacks: empty if it is usable."""
    gaps = {"no lpp_m or loa_m": np.isnan(length_m(fleet))}
    for name in ("beam_m", "draught_m", "dwt_t", "speed_kn", POWER):
        gaps[f"no {name}"] = np.isnan(numbers(fleet, name))
    return pd.Series(join_remarks(gaps), fleet.index).astype("str")


def is_complete(ships: pd.DataFrame) -> np.ndarray:
    """Whether a ship has those inputs that training could do without."""
    return ships[_ESTIMABLE].notna().all(axis=1).to_numpy()


def can_be_completed(gaps: pd.Series) -> pd.Series:
    """Whether ``missing_inputs`` names only what ``Preparation`` can estimate."""
    alone = [f"no {name}" for name in _ESTIMABLE]
    return gaps.isin([*alone, SEPARATOR.join(alone)])


def outlier_reasons(ships: pd.DataFrame, alpha: float, *, as_paper: bool) -> pd.Series:
    """Why each ship is an outlier: empty if it is none.

    Power is regressed on deadweight and speed, and on Lpp·B·T and speed, and each residual gets a two-sided
    t test. Vesović and Mijatović, section 4.1, work in kilowatts and drop a ship that fails either test,
    which mostly finds the largest ships. Otherwise the tests are on logarithms, and a ship must fail both,
    since one alone tells of an unusual deadweight. There ``alpha`` is the chance of losing any sound ship
    of the whole fleet: a milder rule drops the unusual kinds that the models most need to see.
    """
    scale = np.asarray if as_paper else np.log
    power, speed = scale(numbers(ships, POWER)), scale(numbers(ships, "speed_kn"))
    sizes = {"deadweight": numbers(ships, "dwt_t"), "Lpp·B·T": box_m3(ships)}
    tests = [_t_test(np.column_stack([scale(size), speed]), power) for size in sizes.values()]
    (by_weight, _), (by_box, _) = tests
    goes = as_paper | (np.fmax(by_weight, by_box) < alpha / max(len(ships), 1))
    found = {
        f"{word} power for its {name} and speed": goes & (p_value < alpha) & (sign * residual > 0)
        for name, (p_value, residual) in zip(sizes, tests, strict=True)
        for word, sign in (("high", 1), ("low", -1))
    }
    return pd.Series(join_remarks(found), ships.index).astype("str")


def _t_test(inputs: np.ndarray, target: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's p-value and studentised residual: NaN where an input is missing, or rows are too few."""
    known = ~np.isnan(inputs).any(axis=1)
    p_value, residual = np.full((2, len(target)), np.nan)
    if known.sum() >= _FEWEST_FOR_OUTLIERS:
        residual[known], freedom = _studentised(inputs[known], target[known])
        p_value = 2 * stats.t.sf(np.abs(residual), freedom)
    return p_value, residual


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

    ``eexi`` says who goes. If it ``completes`` ships, those without draught or deadweight stay, with values
    that are estimated from the other training ships.
    """

    eexi: Literal["none", "failing", "not complying"]
    alpha: float
    as_paper: bool
    completes: bool = False

    def removals(self, ships: pd.DataFrame) -> dict[str, pd.Series]:
        """For each step in turn, the reason for each ship that it removes."""
        status = ships["eexi_status"].astype("str")
        goes = {"none": [], "failing": ["fails"], "not complying": ["fails", "exempt", "unknown"]}[self.eexi]
        filtered = status.isin(goes)
        outliers = outlier_reasons(_with_draught(ships)[~filtered], self.alpha, as_paper=self.as_paper)
        why = (status + ": " + ships["eexi_reason"].astype("str")).str.removesuffix(": ")
        return {"EEXI filter": why[filtered], "outliers": outliers[outliers != ""]}

    def __call__(self, ships: pd.DataFrame) -> pd.DataFrame:
        if not self.completes:
            ships = ships[is_complete(ships)]
        removed = [label for reasons in self.removals(ships).values() for label in reasons.index]
        return _with_deadweight(_with_draught(ships).drop(removed))


def _with_draught(ships: pd.DataFrame) -> pd.DataFrame:
    return ships.assign(
        draught_m=ships["draught_m"].fillna(pd.Series(power_law(ships, "draught_m", ships), ships.index))
    )


def _with_deadweight(ships: pd.DataFrame) -> pd.DataFrame:
    box = pd.Series(box_m3(ships), ships.index)
    return ships.assign(dwt_t=ships["dwt_t"].fillna((ships["dwt_t"] / box).median() * box))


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
