"""Remarks that hold for some rows of a table, joined into one text a row."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from ferrylab.io.table import Problem

SEPARATOR = "; "


def join_remarks(remarks: Mapping[str, np.ndarray]) -> pd.Categorical:
    """For each row, the remarks whose mask is true there. At most 63 remarks.

    Rows share a few combinations, so each text is built once however long the table is.
    """
    bits = sum(mask.astype(np.int64) << place for place, mask in enumerate(remarks.values()))
    codes, combinations = pd.factorize(np.asarray(bits))
    texts = [
        SEPARATOR.join(text for place, text in enumerate(remarks) if combination >> place & 1)
        for combination in combinations
    ]
    return pd.Categorical.from_codes(codes, pd.Index(texts, dtype="str"))


def problem_in_words(problem: Problem) -> str:
    """A problem without its file and row, for that row's own remarks."""
    return " ".join(filter(None, [problem.column, problem.value, problem.problem]))


def problems_by_row(problems: Iterable[Problem]) -> dict[tuple[str, int], str]:
    """What is wrong with each row, by file and line."""
    found: dict[tuple[str, int], list[str]] = {}
    for item in problems:
        if item.row is not None:
            found.setdefault((item.file, item.row), []).append(problem_in_words(item))
    return {place: SEPARATOR.join(texts) for place, texts in found.items()}


def number_remarks(texts: pd.Series) -> tuple[pd.Series, list[str]]:
    """Each row's remarks as footnote numbers from 1, and the footnotes."""
    split = {text: text.split(SEPARATOR) for text in texts.dropna().unique() if text}
    footnotes = list(dict.fromkeys(remark for remarks in split.values() for remark in remarks))
    marks = {
        text: ",".join(map(str, sorted(footnotes.index(remark) + 1 for remark in remarks)))
        for text, remarks in split.items()
    }
    return texts.astype(object).map(marks), footnotes
