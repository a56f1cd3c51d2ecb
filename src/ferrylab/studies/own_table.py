"""A study of any table with a target column: `ferrylab compare`, or an entry in params.yaml."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from ferrylab.errors import InputError
from ferrylab.formula.expression import column, is_text
from ferrylab.formula.program import Input
from ferrylab.io.table import OWN_KIND, SOURCE_FILE, SOURCE_ROW, Table
from ferrylab.io.table import Problem as RowProblem
from ferrylab.io.tables.checks import problems_at, problems_frame, set_aside
from ferrylab.io.writing import write_csv
from ferrylab.models.recipe import Recipe
from ferrylab.models.selection.problem import Problem
from ferrylab.studies.context import Context, StudySettings
from ferrylab.studies.families import FAMILIES, standard_recipes
from ferrylab.studies.regression import compare_and_describe
from ferrylab.studies.result import Grid, Paragraph, Section, StudyResult

_FEWEST_ROWS = 10
_MOST_CATEGORIES = 12
_SKEWED = 20  # largest target over smallest
_UNNAMED = re.compile(r"column_\d+|Unnamed: [\d.]+|\.\.\.\d+")  # by ferrylab, pandas and R
_COUNTER = re.compile(
    r"(?i)(?:(?:row|run|test|case|record|sample|serial|ship|s)[ _./]*)?(?:index|idx|id|no|nr|number|#|№)\.?"
    r"|row|run|test|case|level_0|s/n|serial|item|lfd[. ]*nr\.?|n[°º]|序号|番号"
    r"|imo(?:[ _]*(?:no|number))?"
)


class Settings(StudySettings):
    protocol: Literal["recommended"] = "recommended"
    file: str = Field("", description="The table in data/, or a pattern for several")
    target: str = Field(description="The column to predict")
    group: str | None = Field(None, description="Rows with one value in this column stay in one fold")
    features: list[str] = Field([], description="The input columns; by default the other numeric ones")
    folds: int = Field(5, ge=2, description="Number of folds")
    metric: Literal["rmse", "mae", "mape_pct"] = Field("rmse", description="The error to choose by")
    models: list[str] = Field([], description="The families to try; by default all")
    model_settings: dict[str, dict[str, Any]] = Field({}, description="Such as ANFIS: {n_sets: 3}")


@dataclass(frozen=True)
class Prepared:
    """A table made ready for comparison, with the rows and columns that were left out."""

    problem: Problem
    recipes: list[Recipe]
    set_aside: list[RowProblem]
    notes: list[str]


def run(context: Context, settings: Settings) -> StudyResult:
    prepared = prepare(context.tables[OWN_KIND], settings, context.seed, context.quick)
    title = f"{settings.target} from {settings.file}"
    _, result = compare_and_describe(context, prepared.problem, prepared.recipes, title, prepared.notes)
    incomplete = problems_frame(prepared.set_aside)
    write_csv(context.folder / "incomplete_rows.csv", incomplete)
    used = Paragraph(text=f"{len(prepared.problem.table)} complete rows are used.")
    result.sections.insert(0, Section(title="Rows", blocks=[used, Grid.of(incomplete, "Incomplete rows")]))
    return result


def prepare(table: Table, settings: Settings, seed: int = 0, quick: bool = False) -> Prepared:
    frame, files = table.frame.reset_index(drop=True), ", ".join(table.origins)
    target = _find(settings.target, frame, files)
    group = _find(settings.group, frame, files) if settings.group else None
    if not pd.api.types.is_numeric_dtype(frame[target]):
        raise InputError(f"{files}, column {target}: the target holds text. Name a column of numbers.")
    notes: list[str]
    if settings.features:
        names, notes = list(dict.fromkeys(_find(name, frame, files) for name in settings.features)), []
    else:
        names, notes = _default_inputs(frame[frame[target].notna()], {target, group})
    if target in names:
        raise InputError(
            f"{files}: {target} is the target, so it cannot be an input. Take it off the features."
        )
    if not names:
        raise InputError(f"{files}: no inputs for {target}. It needs other columns of numbers to learn from.")
    complete = _complete_rows(table, [target, *names])
    frame = complete.frame
    _check_usable(frame, target, settings.metric, files)
    if (frame[names].nunique() == 1).all():
        raise InputError(f"{files}: every row has the same {', '.join(names)}. Name an input that varies.")
    features = _features(frame, names, files)
    inputs = [Input(name, table.units.get(name, ""), example=_example(frame[name])) for name in names]
    if group is None:
        group = "equal inputs"
        frame[group] = frame.groupby(names).ngroup()
    else:
        frame[group], doubts = _group_labels(frame, group, names, table.problems)
        notes += doubts
    problem = Problem(
        frame,
        target,
        inputs,
        table.units.get(target, ""),
        group=group,
        metric=settings.metric,
        folds=settings.folds,
        domain=features,
        categories={
            name: _texts(frame[name]) for name in names if not pd.api.types.is_numeric_dtype(frame[name])
        },
    )
    families = _families(settings.models)
    recipes = _recipes(frame, target, features, families, seed, quick)
    _apply_settings(recipes, settings.model_settings)
    if idle := [name for name in settings.model_settings if _families([name])[0] not in families]:
        notes.append(f"model_settings has no effect on what models does not list: {', '.join(idle)}.")
    return Prepared(problem, recipes, complete.problems, notes)


def _find(name: str, frame: pd.DataFrame, files: str) -> str:
    headers = [str(header) for header in frame if header not in (SOURCE_FILE, SOURCE_ROW)]
    found = (
        [name]
        if name in headers
        else [header for header in headers if header.lower() == name.strip().lower()]
    )
    if len(found) != 1:
        raise InputError(f"{files}: there is no column {name!r}. Choose from: {', '.join(headers)}.")
    return found[0]


def _complete_rows(table: Table, used: list[str]) -> Table:
    """Without the rows that have an empty or unreadable cell in a column that is used."""
    frame = table.frame
    empty = [
        p for name in used for p in problems_at(frame, np.flatnonzero(frame[name].isna()), name, "is empty")
    ]
    return set_aside(replace(table, problems=[p for p in table.problems if p.column in ("", *used)]), empty)


def _group_labels(
    frame: pd.DataFrame, group: str, inputs: list[str], problems: Sequence[RowProblem]
) -> tuple[pd.Series, list[str]]:
    """A label for every row, so that no slip of the pen parts a group, and notes on those that had none."""
    labels = frame[group]
    if not pd.api.types.is_numeric_dtype(labels):
        labels = labels.str.strip().str.lower()
    if labels.notna().all():
        return labels, []
    places = {(problem.file, problem.row) for problem in problems if problem.column == group}
    unread = labels.isna() & pd.MultiIndex.from_frame(frame[[SOURCE_FILE, SOURCE_ROW]]).isin(places)
    empty = labels.isna() & ~unread
    numbers = pd.Series(pd.factorize(labels)[0], frame.index)  # -1 where there is no label
    remarks = {
        f"Rows whose {group} is text among numbers count as one group: {unread.sum()} of them.": unread,
        f"{group} is empty in {empty.sum()} of {len(frame)} rows. Those stay together only where their "
        "inputs are equal: if they belong to a group, fill it in, or the stated error is too low.": empty,
    }
    numbers = numbers.mask(empty, -2 - frame.groupby(inputs).ngroup())
    return numbers, [text for text, rows in remarks.items() if rows.any()]


def _default_inputs(frame: pd.DataFrame, taken: set[str | None]) -> tuple[list[str], list[str]]:
    """The numeric columns, less the emptiest ones until half the rows are complete."""
    others = [name for name in frame if name not in {*taken, SOURCE_FILE, SOURCE_ROW}]
    names = [name for name in others if pd.api.types.is_numeric_dtype(frame[name])]
    text = [name for name in others if name not in names]
    counters = [name for name in names if _numbers_the_rows(frame, name)]
    names = [name for name in names if name not in counters]
    sparse = []
    while names and frame[names].notna().all(axis=1).mean() < 0.5:
        sparse.append(frame[names].isna().sum().idxmax())
        names.remove(sparse[-1])
    notes = [f"Inputs: {', '.join(names)}."]
    notes += [f"Left out, as they hold text: {', '.join(text)}."] * bool(text)
    notes += [
        f"Left out, as they only number the rows: {', '.join(counters)}. To use one, name it as a feature."
    ] * bool(counters)
    notes += [f"Left out, as too many cells are empty: {', '.join(sparse)}."] * bool(sparse)
    return names, notes


def _numbers_the_rows(frame: pd.DataFrame, name: str) -> bool:
    """A saved index or a serial number. Rows are often sorted by the target, which it then gives away."""
    values = frame[name].dropna()
    if (values % 1 != 0).any():
        return False
    if not _UNNAMED.fullmatch(name):
        return (
            bool(_COUNTER.fullmatch(name))
            and not frame.loc[values.index].duplicated([SOURCE_FILE, name]).any()
        )
    has_header = not all(_UNNAMED.fullmatch(other) for other in frame.columns.drop([SOURCE_FILE, SOURCE_ROW]))
    return (
        (has_header and name == frame.columns[0]) or bool((values.diff().dropna() == 1).all()) or ":" in name
    )


def _check_usable(frame: pd.DataFrame, target: str, metric: str, files: str) -> None:
    if len(frame) < _FEWEST_ROWS:
        raise InputError(
            f"{files}: only {len(frame)} rows are complete, and a comparison needs {_FEWEST_ROWS}."
        )
    if frame[target].nunique() == 1:
        raise InputError(
            f"{files}, column {target}: every row has the same value, so there is nothing to learn."
        )
    if metric == "mape_pct" and (frame[target] == 0).any():
        raise InputError(
            f"{files}, column {target}: per cent errors need a target without zeros. Use rmse or mae."
        )


def _features(frame: pd.DataFrame, names: Sequence[str], files: str) -> dict[str, Any]:
    """Numbers as they are, and a 0-or-1 feature for each value of a text column but its commonest."""
    features = {}
    for name in names:
        if pd.api.types.is_numeric_dtype(frame[name]):
            features[name] = column(name)
            continue
        values = _texts(frame[name])
        if len(values) > _MOST_CATEGORIES:
            raise InputError(
                f"{files}, column {name}: {len(values)} different texts are too many for an input, "
                f"which may have {_MOST_CATEGORIES}. Leave it out, or make it the group."
            )
        features |= {f"{name} is {value}": is_text(name, value) for value in values[1:]}
    return features


def _texts(cells: pd.Series) -> list[str]:
    """The commonest first, and equals in alphabetical order, so that the order of the file does not count."""
    counts = cells.str.strip().str.lower().value_counts()
    return sorted(counts.index, key=lambda text: (-counts[text], text))


def _example(cells: pd.Series) -> float | str:
    return float(cells.median()) if pd.api.types.is_numeric_dtype(cells) else str(cells.iloc[0])


def _families(asked: Sequence[str]) -> list[str]:
    known = {name.lower(): name for name in FAMILIES}
    for name in asked:
        if name.lower() not in known:
            raise InputError(f"There is no model family {name!r}. Choose from: {', '.join(FAMILIES)}.")
    return [known[name.lower()] for name in asked] or list(FAMILIES)


def _apply_settings(recipes: Sequence[Recipe], by_family: dict[str, dict[str, Any]]) -> None:
    for name, values in by_family.items():
        [family] = _families([name])
        for recipe in recipes:
            if recipe.name.partition(",")[0] == family:
                try:
                    recipe.estimator.set_params(**values)
                except ValueError as error:
                    raise InputError(f"params.yaml: model_settings.{name}: {error}") from None


def _recipes(
    frame: pd.DataFrame, target: str, features: dict[str, Any], families: list[str], seed: int, quick: bool
) -> list[Recipe]:
    """Each family on the target as it is, and on each transform that the target's values allow."""
    low, high = frame[target].min(), frame[target].max()
    recipes = standard_recipes(features, seed, quick, families=families)
    if low > 0:
        logarithms = dict(
            (f"log {name}", np.log(expr)) if name in frame and (frame[name] > 0).all() else (name, expr)
            for name, expr in features.items()
        )
        recipes += standard_recipes(logarithms, seed, quick, ", log", families=families, transform="log")
    if low >= 0 and high > _SKEWED * low:
        recipes += standard_recipes(features, seed, quick, ", root", families=families, transform="sqrt")
    return recipes
