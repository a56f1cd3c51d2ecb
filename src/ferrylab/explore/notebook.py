"""``ferrylab.assess``: what the command answers, as data frames with a readable display."""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ferrylab.design.assessment import concepts as assessment
from ferrylab.design.assessment.concepts import DETAILS, Assessment
from ferrylab.design.assessment.terms import label_of
from ferrylab.design.assessment.text import answer_text, particulars_of
from ferrylab.design.assessment.words import MOST_WARNINGS, short_findings
from ferrylab.design.sweep.axes import Axis, check_size
from ferrylab.design.sweep.space import Space, sweep
from ferrylab.design.sweep.words import space_findings, space_text, space_warnings
from ferrylab.errors import InputError
from ferrylab.explore.stated import read_frame, read_mappings
from ferrylab.files import write_text
from ferrylab.io.kinds.concepts import read_concepts
from ferrylab.io.table import Table
from ferrylab.io.tables.checks import describe
from ferrylab.io.writing import records
from ferrylab.report.page import render_page
from ferrylab.report.text import text_table
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.sources import Sources

MOST_IN_FULL = 5
_BRIEF = ["name", "rule", "compliance", "compliance_margin_pct", "required_power_kw", "power_kw"]


@dataclass(frozen=True, repr=False)
class Answer:
    """Concepts, or their variants, assessed. ``summary`` has a row for each.

    ``speed_power``, ``nearest``, ``squat``, ``resistance``, ``comfort`` and ``climate`` are data frames too.
    ``answer[0]`` is the first ``Assessment``, and ``answer["compliance"]`` a column of the summary.
    """

    assessments: list[Assessment]
    sources: Sources
    spaces: Sequence[Space] = ()

    @classmethod
    def of(
        cls, table: Table, sources: Sources, axes: Sequence[Axis] = (), constant_displacement: bool = False
    ) -> "Answer":
        if axes:
            spaces = sweep(table, sources, axes, constant_displacement)
            return cls([one for space in spaces for one in space.variants], sources, spaces)
        if constant_displacement:
            raise InputError("Constant displacement applies to a sweep: say which particular to vary.")
        return cls(assessment.assess(table, sources), sources)

    @cached_property
    def summary(self) -> pd.DataFrame:
        return assessment.summary_table(self.assessments)

    @property
    def brief(self) -> pd.DataFrame:
        """The columns that fit a screen."""
        first = [next((text for text, _ in one.cautioned), "") for one in self.assessments]
        return self.summary[_BRIEF].dropna(axis=1, how="all").assign(first_warning=first)

    @property
    def _listed(self) -> pd.DataFrame:
        digits = {"compliance_margin_pct": 1, "required_power_kw": -1, "power_kw": -1}
        return self.brief.round(digits).rename(columns=label_of)

    @property
    def note(self) -> str:
        """What a run of the pipeline would add, if anything."""
        lacking = self.sources.untrained
        return lacking and f"The physics and the rules answer alone, as {lacking}."

    def table(self, detail: str) -> pd.DataFrame:
        if detail not in DETAILS:
            raise InputError(f"There is no table {detail!r}. Choose from {', '.join(DETAILS)}.")
        return assessment.detail_table(self.assessments, detail)

    def sheet(self, path: str | PathLike[str] | None = None) -> str:
        """The printed sheet as HTML, which is also written to ``path`` if there is one."""
        from ferrylab.design.assessment.sheet import sheet_html  # Matplotlib is slow to load
        from ferrylab.design.sweep.sheet import space_sheet_html

        if self.spaces:
            page = space_sheet_html(list(self.spaces))
        else:
            page = sheet_html(self.assessments, None if self.sources.untrained else self.sources.power_model)
        if path is not None:
            write_text(Path(path), page)
        return page

    def __len__(self) -> int:
        return len(self.assessments)

    def __iter__(self) -> Iterator[Assessment]:
        return iter(self.assessments)

    def __getitem__(self, key: Any) -> Any:
        return self.assessments[key] if isinstance(key, int | np.integer | slice) else self.summary[key]

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name not in DETAILS:
            raise AttributeError(f"An answer has no {name!r}. Its tables are summary, {', '.join(DETAILS)}.")
        return self.table(name)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *DETAILS]

    def __str__(self) -> str:
        if self.spaces:
            return "\n\n".join(map(space_text, self.spaces))
        return text_table(self._listed) if len(self) > MOST_IN_FULL else "\n\n".join(map(answer_text, self))

    def __repr__(self) -> str:
        return f"{self}\n\n{self.note}".rstrip()

    def _repr_html_(self) -> str:
        many = not self.spaces and len(self) > MOST_IN_FULL
        cards = [] if many else [*map(_space_card, self.spaces)] or [*map(_card, self)]
        rows = records(self._listed) if many else []
        return render_page("notebook.html", cards=cards, rows=rows, note=self.note)


def assess(
    concepts: Mapping[str, Any] | Iterable[Mapping[str, Any]] | pd.DataFrame | str | PathLike[str],
    workspace: Workspace | str | PathLike[str] | None = None,
    *,
    vary: Mapping[str, tuple[float, float, int]] | None = None,
    constant_displacement: bool = False,
) -> Answer:
    """Assess ferry concepts as ``ferrylab assess`` does: a mapping, a list of them, a data frame or a path.

    ``workspace`` is a folder, by default the one at or above the current folder, and there need be none.
    ``vary`` gives a particular's first and last value and the count, as in ``{"lpp_m": (150, 200, 11)}``.
    """
    if not isinstance(vary, Mapping | None):
        raise InputError("vary needs a mapping, such as {'lpp_m': (150, 200, 11)}.")
    axes = [_axis(name, span) for name, span in (vary or {}).items()]
    check_size(axes)
    path = Path(concepts) if isinstance(concepts, str | PathLike) else None
    if path and not path.is_file():
        raise InputError(f"{path}: there is no such file.")
    sources = Sources(_workspace(workspace), path.parent if path else Path.cwd())
    table = read_concepts(path, None, sources.folders) if path else _read(concepts, sources.folders)
    answer = Answer.of(table, sources, axes, constant_displacement)
    for message in (*table.notes, *table.warnings, *map(describe, table.problems)):
        warnings.warn(message, stacklevel=2)
    return answer


def _axis(name: str, span: Any) -> Axis:
    try:
        start, stop, count = map(float, span)
    except (TypeError, ValueError):
        raise InputError(
            f"vary: {name} needs its first value, its last and a count, as (150, 200, 11)."
        ) from None
    return Axis(name, start, stop, int(count) if count.is_integer() else 0)


def _workspace(given: Workspace | str | PathLike[str] | None) -> Workspace | None:
    if given is None:
        return Workspace.find_or_none()
    workspace = given if isinstance(given, Workspace) else Workspace(Path(given).resolve())
    if not workspace.params.is_file():
        raise InputError(f"{workspace.root} is no workspace, as it has no params.yaml. Name one, or none.")
    return workspace


def _read(concepts: Any, folders: Sequence[Path]) -> Table:
    if isinstance(concepts, pd.DataFrame):
        return read_frame(concepts, folders)
    if isinstance(concepts, Mapping) and list(concepts) == ["concepts"]:
        concepts = concepts["concepts"]
    is_one = isinstance(concepts, Mapping | pd.Series) or not isinstance(concepts, Iterable)
    rows = [dict(row) if isinstance(row, pd.Series) else row for row in ([concepts] if is_one else concepts)]
    if not rows or not all(isinstance(row, Mapping) and row for row in rows):
        raise InputError(
            "Give a mapping such as {'lpp_m': 170, ...}, a list of them, a data frame or a path."
        )
    return read_mappings(rows, folders)


def _card(one: Assessment) -> dict[str, Any]:
    return {
        "name": one.figures["name"],
        "particulars": particulars_of(one),
        "findings": short_findings(one),
        "warnings": [text for text, _ in one.cautioned[:MOST_WARNINGS]],
        "plot": None,
    }


def _space_card(space: Space) -> dict[str, Any]:
    from ferrylab.design.sweep.sheet import plot_space

    told = {"findings": space_findings(space), "warnings": space_warnings(space), "plot": plot_space(space)}
    return _card(space.concept) | told
