"""LabVIEW measurement files, ``.lvm``: a header, then segments that each have a header and samples."""

import io
import re
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ferrylab.errors import InputError
from ferrylab.io import limits
from ferrylab.io.formats.contents import Contents
from ferrylab.io.formats.decoding import choose_encoding
from ferrylab.io.formats.trade.logger import Trace, as_record
from ferrylab.io.options import ReadOptions

LARGEST_BYTES = 300_000_000

_SIGNATURE = "LabVIEW Measurement"
_END = "***End_of_Header***"
_SPECIAL = re.compile(r"\*\*\*Start_Special\*\*\*.*?\*\*\*End_Special\*\*\*", re.DOTALL)
_SEGMENT = re.compile(r"\n(?:Channels|Notes|Test_\w+|UUT_\S+)[\t,;]")
_JITTER = 0.05  # of a segment's duration, by which the next one's time stamp may be out


class _Segment(NamedTuple):
    """``rows`` are the lines of its samples, and ``stamp`` is when it began."""

    traces: list[Trace]
    rows: np.ndarray
    stamp: pd.Timestamp | None


class _Form(NamedTuple):
    file: str
    separator: str
    decimal: str
    time_columns: str  # No, One or Multi


def recognises(path: Path, head: bytes) -> bool:
    return head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff").startswith(_SIGNATURE.encode())


def read(path: Path, file: str, options: ReadOptions) -> Contents:
    """``options.sheet`` chooses one segment, counted from 1."""
    limits.check_bytes(file, "its size", path.stat().st_size, LARGEST_BYTES, "Split it, or save it as TDMS.")
    encoding, notes = choose_encoding(path, file, options.encoding)
    text = path.read_text(encoding=encoding, errors="replace").lstrip("\ufeff")
    text = _SPECIAL.sub(lambda block: "\n" * block[0].count("\n"), text)
    if (start := text.find(_END)) < 0:
        raise _truncated(file, "it ends within its header")
    segments = _segments(text, start + len(_END), _form(text, start, file, options))
    if options.sheet is not None:
        if options.sheet not in map(str, range(1, len(segments) + 1)):
            raise InputError(
                f"{file}: it has no segment {options.sheet!r}. Choose from 1 to {len(segments)}."
            )
        segments = [segments[int(options.sheet) - 1]]
    contents = as_record(_joined(segments, file), file, np.concatenate([part.rows for part in segments]))
    contents.notes += notes + [f"{file}: its {len(segments)} segments are joined."] * (len(segments) > 1)
    if not text.endswith("\n"):
        contents.warnings.append(f"{file}: its last line has no end. Is the file truncated?")
    return contents


def _truncated(place: str, sign: str) -> InputError:
    return InputError(f"{place}: the file is truncated: {sign}. Copy it again.")


def _fields(header: str, separator: str) -> dict[str, list[str]]:
    return {name: cells for name, *cells in (line.split(separator) for line in header.split("\n")) if cells}


def _form(text: str, end: int, file: str, options: ReadOptions) -> _Form:
    """Early files do not declare their decimal mark."""
    separator = found[1] if (found := re.search(r"\nSeparator(.)", text[:end])) else "\t"
    fields = _fields(text[:end], separator)
    samples = text[text.find("\nX_Value") :][:2000].split("\n")[2:]
    has_commas = separator != "," and any(re.search(r"\d,\d", line.partition(" ")[0]) for line in samples)
    decimal = options.decimal or fields.get("Decimal_Separator", [""])[0] or ("," if has_commas else ".")
    return _Form(file, separator, decimal, fields.get("X_Columns", ["One"])[0])


def _segments(text: str, start: int, form: _Form) -> list[_Segment]:
    segments, row = [], text.count("\n", 0, start) + 1
    while start < len(text):
        names_at = text.find("\nX_Value", start) + 1
        if not names_at or not (data_at := text.find("\n", names_at) + 1):
            raise _truncated(f"{form.file}, row {row}", "it ends within a segment's header")
        following = _SEGMENT.search(text, data_at - 1)
        end = following.start() + 1 if following else len(text)
        row += text.count("\n", start, data_at)
        fields = _fields(text[start:names_at], form.separator)
        names = text[names_at : data_at - 1].split(form.separator)
        segments.append(_segment(fields, names, text[data_at:end], row, form))
        row, start = row + text.count("\n", data_at, end), end
    if not segments:
        raise _truncated(form.file, "it holds no samples")
    return segments


def _segment(fields: dict[str, list[str]], names: list[str], data: str, row: int, form: _Form) -> _Segment:
    while names[-1] in ("", "Comment"):
        names.pop()
    if (dimension := fields.get("X_Dimension", [""])[0]) not in ("Time", ""):
        raise InputError(
            f"{form.file}: its samples are against {dimension}, and a record's are against time."
        )
    cells, rows = _samples(data, names, row, form)
    channels = [index for index, name in enumerate(names) if name != "X_Value"]
    traces, clocks = [], {}
    for index in channels:
        # A channel's settings stand above its own column.
        own = {name: [*values[index - 1 : index], ""][0] for name, values in fields.items()}
        values, count = cells[index], _number(own.get("Samples", ""))
        if len(values) < count:
            raise _truncated(form.file, f"from row {row} it has {len(values)} of {count:.0f} samples")
        if form.time_columns == "No":
            first, step = np.nan_to_num(_number(own.get("X0", ""))), _number(own.get("Delta_X", ""))
            if not step > 0:
                raise InputError(f"{form.file}: channel {names[index]} has neither times nor a Delta_X.")
            if (first, step) not in clocks:
                clocks[first, step] = first + step * np.arange(len(values))
            time_s = clocks[first, step]
        else:
            time_s = cells[index - 1 if form.time_columns == "Multi" else 0]
        if count < len(values) and np.isnan(values[int(count) :]).all():  # a slower channel
            time_s, values = time_s[: int(count)], values[: int(count)]
        traces.append(Trace(names[index], own.get("Y_Unit_Label", ""), time_s, values))
    stamp = " ".join(fields.get(name, [""])[0] for name in ("Date", "Time")).replace(",", ".")
    when = pd.to_datetime(stamp, errors="coerce")
    return _Segment(traces, rows, None if pd.isna(when) else when)


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return np.nan


def _samples(data: str, names: list[str], row: int, form: _Form) -> tuple[list[np.ndarray], np.ndarray]:
    """A segment's columns, and the line of each sample."""
    data = data.rstrip("\n" + form.separator) if data.endswith("\n") else data
    if not data:
        raise _truncated(f"{form.file}, row {row}", "a segment has no samples")
    # A first line of full width lets the others be short, or carry a comment.
    padded = io.BytesIO((form.separator * len(names) + "\n" + data).encode())
    frame = pd.read_csv(
        padded,
        sep=form.separator,
        decimal=form.decimal,
        header=None,
        usecols=range(len(names)),
        skip_blank_lines=False,
        quoting=3,
        low_memory=False,
    ).dropna(how="all")
    rows = frame.index.to_numpy() + row - 1
    for name, (_, cells) in zip(names, frame.items(), strict=True):
        if not pd.api.types.is_numeric_dtype(cells):
            numbers = pd.to_numeric(cells.str.replace(form.decimal, "."), errors="coerce")
            at = int(np.argmax(numbers.isna() & cells.notna()))
            raise InputError(
                f"{form.file}, row {rows[at]}, column {name}: {cells.iloc[at]!r} is not a number with the "
                f"decimal mark {form.decimal!r}. Correct it, or give the mark with --decimal."
            )
    return [cells.to_numpy(float) for _, cells in frame.items()], rows


def _joined(segments: list[_Segment], file: str) -> list[Trace]:
    """Segments that follow on each other, by their times or else by their stamps, as one."""
    remedy = f"Choose one of its {len(segments)} segments with --sheet NUMBER (sheet in params.yaml)."
    first, shifts = segments[0], [0.0]
    for before, after in pairwise(segments):
        if [trace[:2] for trace in after.traces] != [trace[:2] for trace in first.traces]:
            raise InputError(f"{file}, row {after.rows[0]}: this segment has other channels. {remedy}")
        earlier, later = before.traces[0].time_s, after.traces[0].time_s
        if later[0] > earlier[-1]:
            shifts.append(shifts[-1])
            continue
        duration = np.ptp(earlier) * len(earlier) / max(len(earlier) - 1, 1)
        elapsed = (after.stamp - before.stamp).total_seconds() if after.stamp and before.stamp else np.nan
        if not abs(elapsed - duration) <= _JITTER * duration:
            raise InputError(f"{file}, row {after.rows[0]}: time starts again, as in another run. {remedy}")
        shifts.append(shifts[-1] + earlier[0] + duration - later[0])
    if len(segments) == 1:
        return first.traces
    return [
        parts[0]._replace(
            time_s=np.concatenate([part.time_s + shift for part, shift in zip(parts, shifts, strict=True)]),
            values=np.concatenate([part.values for part in parts]),
        )
        for parts in zip(*(segment.traces for segment in segments), strict=True)
    ]
