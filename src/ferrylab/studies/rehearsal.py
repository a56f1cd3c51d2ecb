"""The checks that a study makes of its table before it fits anything, for `ferrylab validate`.

Each study is imported only when its kind of table is rehearsed, as they are slow to load.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from ferrylab.errors import InputError
from ferrylab.io.table import OWN_KIND, SOURCE_ROW, Problem, Table


@dataclass
class Rehearsal:
    """``problems`` are rows that the study would not use. ``shortfalls`` say why it could not run on this
    table as it stands, though other files or settings may mend that.
    """

    problems: list[Problem] = field(default_factory=list)
    shortfalls: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @contextmanager
    def mendable(self, subject: str = "") -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.shortfalls.append(f"{subject}{error}")


def rehearse(table: Table, settings: Any) -> Rehearsal:
    """``settings`` are those of the study that reads ``table``. Raises InputError where it would refuse."""
    found = Rehearsal()
    _REHEARSALS[table.kind](table, settings, found)
    return found


def _fleet(table: Table, settings: Any, found: Rehearsal) -> None:
    from ferrylab.design.rules.eexi import screen_fleet
    from ferrylab.studies.power.preparation import missing_inputs
    from ferrylab.studies.power.study import select_ships

    if incomplete := int((missing_inputs(table.frame) != "").sum()):
        found.notes.append(f"{incomplete} ship(s) lack a figure, so the power study does not score them.")
    with found.mendable():
        select_ships(table, screen_fleet(table.frame, settings.eexi_rules), settings)


def _squat(table: Table, settings: Any, found: Rehearsal) -> None:
    from ferrylab.studies.squat.runs import usable_runs
    from ferrylab.studies.squat.study import _require_enough

    if not table.frame.filter(regex=r"^sinkage(_fore|_aft)?_m$").notna().any(axis=None):
        found.shortfalls.append(
            "it has no measured sinkage, so it serves `ferrylab squat` but not the study."
        )
        return
    runs, unusable = usable_runs(table.frame, settings.extra_inputs)
    found.problems += [Problem(file, int(row), "", "", why) for file, row, why in unusable.to_numpy()]
    with found.mendable():
        _require_enough(runs, unusable)


def _rao(table: Table, settings: Any, found: Rehearsal) -> None:
    from ferrylab.models.transfer.fit import Fitting, usable_orders
    from ferrylab.studies.seakeeping.curves import split_curves

    curves = split_curves(table.frame, table.origins)
    found.shortfalls += ["it has no curve in head seas."] * (not curves)
    for measured in curves:
        measured.require_unit()
        found.warnings += [f"{measured.name}: {warning}" for warning in measured.warnings]
        with found.mendable(f"{measured.name} cannot be fitted: "):
            usable_orders(measured.curve, Fitting())


def _offsets(table: Table, settings: Any, found: Rehearsal) -> None:
    from ferrylab.design.craft import by_hull, craft_of, require_whole

    require_whole(table.problems, table.origins)
    for name, rows in by_hull(table.frame).items():
        if rows.filter(["draught_m", "waterline_z_m"]).isna().all(axis=None):
            rows = rows.assign(waterline_z_m=(rows["z_m"].min() + rows["z_m"].max()) / 2)
            found.shortfalls.append(
                f"{name} has no draught, so it was checked at half its height. Give it --draught (constant "
                "draught_m in params.yaml)."
            )
        craft = craft_of(name, rows)
        found.notes += craft.notes
        found.warnings += craft.warnings


def _resistance(table: Table, settings: Any, found: Rehearsal) -> None:
    frame, (file, *_) = table.frame, table.origins
    has_speed = (frame.filter(["speed_m_s", "speed_kn", "froude_length"]) > 0).any(axis=1)
    idle = frame[SOURCE_ROW][~(has_speed & (frame["total_resistance_n"] > 0))]
    found.problems += [Problem(file, row, "", "", "has no speed or no resistance above zero") for row in idle]


def _own(table: Table, settings: Any, found: Rehearsal) -> None:
    from ferrylab.studies.own_table import prepare

    prepared = prepare(table, settings)
    found.problems += prepared.set_aside
    found.notes += prepared.notes


_REHEARSALS: dict[str, Callable[[Table, Any, Rehearsal], None]] = {
    "fleet": _fleet,
    "squat": _squat,
    "rao": _rao,
    "offsets": _offsets,
    "resistance": _resistance,
    OWN_KIND: _own,
}
