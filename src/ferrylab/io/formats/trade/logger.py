"""What the readers of data loggers share: channels, each with its own times, as one record."""

from typing import NamedTuple

import numpy as np

from ferrylab.errors import InputError
from ferrylab.io.formats.cells import Body
from ferrylab.io.formats.contents import Contents

MOST_VALUES = 100_000_000


class Trace(NamedTuple):
    name: str
    unit: str
    time_s: np.ndarray
    values: np.ndarray


def as_record(traces: list[Trace], file: str, rows: np.ndarray | None = None) -> Contents:
    """On the times of the channel that has most, for as long as all run. ``rows`` are that one's lines."""
    notes = [
        f"{file}: channel {t.name} has under two values, and is left out."
        for t in traces
        if len(t.values) < 2
    ]
    if not (traces := [trace for trace in traces if len(trace.values) >= 2]):
        raise InputError(f"{file}: it holds no channel of samples. Is the file truncated?")
    clock = max((trace.time_s for trace in traces), key=len)
    if len(clock) * len(traces) > MOST_VALUES:
        raise InputError(
            f"{file}: it has more values than the limit of {MOST_VALUES:,}. Export fewer channels."
        )
    columns, shared = [], np.ones(len(clock), bool)
    for trace in traces:
        if trace.time_s is clock or np.array_equal(trace.time_s, clock, equal_nan=True):
            columns.append(trace.values)
            continue
        if not (np.diff(trace.time_s) > 0).all():
            raise InputError(f"{file}: the times of channel {trace.name} do not rise. Keep one run a file.")
        columns.append(np.interp(clock, trace.time_s, trace.values))
        shared &= (clock >= trace.time_s[0]) & (clock <= trace.time_s[-1])
        notes.append(
            f"{file}: channel {trace.name} has times of its own, and is interpolated to the others'."
        )
    columns, warnings = [clock, *columns], list[str]()
    if not shared.any():
        raise InputError(f"{file}: its channels were not recorded at the same time. Keep one run a file.")
    if not shared.all():
        columns, rows = [column[shared] for column in columns], None if rows is None else rows[shared]
        span = (
            f"{file}: only {columns[0][0]:.6g} to {columns[0][-1]:.6g} s is read, in which all channels run."
        )
        (warnings if shared.mean() < 0.95 else notes).append(span)
    has_own_time = any(trace.name.casefold() == "time" for trace in traces)
    headers = ["elapsed time" if has_own_time else "time", *(trace.name for trace in traces)]
    units = ["s", *(trace.unit for trace in traces)]
    return Contents(headers, Body.of_columns(columns, rows), units, [], notes, warnings, "record")
