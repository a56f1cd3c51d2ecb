"""A model's answers for a user's file, row for row."""

import numpy as np
import pandas as pd

from ferrylab.errors import InputError
from ferrylab.io.table import SOURCE_FILE, SOURCE_ROW, Table
from ferrylab.io.tables.checks import find_problems
from ferrylab.models.predictor import Predictor


def predict_rows(predictor: Predictor, table: Table) -> pd.DataFrame:
    """Each row's line number and name, then the columns of ``Predictor.predict``.

    A row with an input that could not be read gets no answer, since a default would stand in unnoticed.
    """
    _require_columns(predictor, table)
    frame = table.frame
    answers = predictor.predict(frame)
    used = {"", *(item.name for item in predictor.inputs)}
    implausible = [problem for problem in find_problems(table) if problem.value]
    for problems, unanswerable in ((implausible, False), (table.problems, True)):
        reasons = {p.row: f"{p.column} {p.value!r} {p.problem}".strip() for p in problems if p.column in used}
        rows = frame[SOURCE_ROW].isin(list(reasons))
        answers.loc[rows, "in_domain"] = False
        answers.loc[rows, "reason"] = [reasons[row] for row in frame.loc[rows, SOURCE_ROW]]
        if unanswerable:
            answers.loc[rows, ["prediction", "lower", "upper"]] = np.nan
    names = frame[["name"]].fillna("") if "name" in frame else None
    return pd.concat([frame[SOURCE_ROW].rename("row"), names, answers], axis=1)


def _require_columns(predictor: Predictor, table: Table) -> None:
    formula = predictor.formula
    filled = formula.complete(table.frame)
    missing = [
        x.name for x in formula.numeric_inputs if x.name not in table.frame and filled[x.name].isna().all()
    ]
    if missing:
        raise InputError(
            f"{table.frame[SOURCE_FILE].iloc[0]}: no column for {', '.join(missing)}. Add it, name its "
            f"header with --column HEADER={missing[0]}, or give one value with --set {missing[0]}=VALUE."
        )
