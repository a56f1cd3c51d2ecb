"""Which columns of a table of runs describe how each was set up. Runs that differ there are no repeats."""

import re
from collections.abc import Iterator

import pandas as pd

from ferrylab.io.catalogue.column import Kind
from ferrylab.io.table import SOURCE_FILE, SOURCE_ROW

_SAME = 0.02
_BOOKKEEPING = re.compile(
    r"(^|_)(date|day|time|year|operator|run|test|repeat|rep|repetition|replicate|trial|id|no|nr|number|index"
    r"|file|source|ref|reference|page|table|column|unnamed|temp|temperature|viscosity|density|rho|nu|quality"
    r"|uncertainty|error|std|sd|samples|duration|nominal|target)(_|$)"
)
_SETTING = re.compile(
    r"(^|_)(draught|draft|displacement|depth|static|initial|spacing|separation|condition|loading|ballast"
    r"|config\w*|appendages?)(_|$)"
)


def further_conditions(frame: pd.DataFrame, kind: Kind) -> list[str]:
    """The columns beyond the catalogue's that are settings: unlike results, those take a few values often."""
    extras = [n for n in frame if not kind.column(n) and n not in (SOURCE_FILE, SOURCE_ROW)]
    return [
        name
        for name in extras
        if not _BOOKKEEPING.search(name)
        and (_is_named_as_setting(name) or 2 * frame[name].nunique() <= frame[name].count())
    ]


def differing_conditions(runs: pd.DataFrame, kind: Kind) -> list[str]:
    """The conditions in which these runs are not all alike. If there are any, the runs are not one curve."""
    speeds = [name for name in ("speed_m_s", "speed_kn", "froude_length") if name in runs]
    further = [name for name in further_conditions(runs, kind) if not _follows(runs, name, speeds[:1])]
    return [name for name in (*kind.conditions, *further) if name in runs and _varies(runs[name].dropna())]


def mixed_conditions(frame: pd.DataFrame, kind: Kind) -> Iterator[str]:
    """A warning for each hull whose runs would be taken for one curve, though they are not."""
    if not kind.conditions or frame.empty:
        return
    for hull, runs in frame.groupby(frame["hull"].fillna("") if "hull" in frame else [""] * len(frame)):
        if names := differing_conditions(runs, kind):
            yield (
                f"{runs[SOURCE_FILE].iloc[0]}: the runs{f' of {hull}' if hull else ''} differ in "
                f"{' and '.join(names)}, so they are not one curve. Give each condition its own name in the "
                "column hull, or its own file."
            )


def _is_named_as_setting(name: str) -> bool:
    return bool(_SETTING.search(name)) and not re.search("froude|running|dynamic", name)


def _varies(cells: pd.Series) -> bool:
    if cells.empty or not pd.api.types.is_numeric_dtype(cells):
        return cells.astype("str").str.casefold().nunique() > 1
    return bool(cells.max() - cells.min() > _SAME * cells.abs().max())


def _follows(runs: pd.DataFrame, name: str, speed: list[str]) -> bool:
    """Whether a column only goes with the speed, as a Reynolds number does."""
    if not speed or _is_named_as_setting(name):
        return False
    spans = runs.groupby(name)[speed[0]].agg(["min", "max"]).sort_values("min")
    return bool((spans["min"].to_numpy()[1:] > spans["max"].to_numpy()[:-1]).all())
