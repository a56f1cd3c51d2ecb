"""National Instruments' TDMS files, through npTDMS, which also applies their scaling."""

import struct
from pathlib import Path
from typing import Any

import numpy as np

from ferrylab.errors import InputError
from ferrylab.io import limits
from ferrylab.io.formats.cells import Body
from ferrylab.io.formats.contents import Contents
from ferrylab.io.formats.trade.logger import MOST_VALUES, Trace, as_record
from ferrylab.io.options import ReadOptions

LARGEST_BYTES = 1_000_000_000

_DATA, _INDEX = b"TDSm", b"TDSh"
_LEAD_IN_BYTES = 28
_BIG_ENDIAN = 1 << 6
_SECOND = np.timedelta64(1, "s")


def recognises(path: Path, head: bytes) -> bool:
    return head.startswith((_DATA, _INDEX)) and b"\0" in head[4:12]


def read(path: Path, file: str, options: ReadOptions) -> Contents:
    """``options.sheet`` chooses one group of channels."""
    from nptdms import TdmsFile

    limits.check_bytes(file, "its size", path.stat().st_size, LARGEST_BYTES, "Split it into several files.")
    _check_whole(path, file)
    try:
        # An open stream, so that a stale index beside the file is not consulted.
        with path.open("rb") as stream, TdmsFile.open(stream) as opened:
            channels = _chosen(opened.groups(), file, options.sheet)
            count = sum(map(len, channels))
            limits.check_count(file, "values", count, MOST_VALUES, "Export fewer channels.")
            return _contents(channels, file)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # npTDMS raises the bare class too
        raise InputError(f"{file}: the TDMS file is damaged ({error}). Copy or export it again.") from None


def _check_whole(path: Path, file: str) -> None:
    """Each segment says where the next begins. npTDMS would read a cut file as far as it goes."""
    size, position = path.stat().st_size, 0
    with path.open("rb") as stream:
        while position + _LEAD_IN_BYTES <= size:
            stream.seek(position)
            lead_in = stream.read(_LEAD_IN_BYTES)
            if lead_in.startswith(_INDEX):
                raise InputError(f"{file}: it is only the index of a TDMS file. Give the .tdms file itself.")
            if not lead_in.startswith(_DATA):
                break
            order = ">" if lead_in[4] & _BIG_ENDIAN else "<"
            position += _LEAD_IN_BYTES + struct.unpack_from(f"{order}Q", lead_in, 12)[0]
    if position != size:
        raise InputError(
            f"{file}: the file is truncated: its last segment is incomplete. Copy it again, or if the logger "
            "crashed, save what there is as a new file."
        )


def _chosen(groups: list[Any], file: str, wanted: str | None) -> list[Any]:
    """Groups go together only if all are timed and no channel is in two: otherwise they are runs."""
    filled = {group.name: found for group in groups if (found := [c for c in group.channels() if len(c)])}
    if not filled:
        raise InputError(f"{file}: it holds no channel of samples. Is the file truncated?")
    if wanted in filled:
        return filled[wanted]
    channels = [channel for found in filled.values() for channel in found]
    together = len({c.name for c in channels}) == len(channels) and all(map(_step_s, channels))
    if wanted is not None or (len(filled) > 1 and not together):
        raise InputError(
            f"{file}: choose one of its groups with --sheet NAME (sheet in params.yaml): {', '.join(filled)}."
        )
    return channels


def _step_s(channel: Any) -> float:
    return float(channel.properties.get("wf_increment", 0))


def _unit(channel: Any) -> str:
    return str(channel.properties.get("unit_string") or channel.properties.get("NI_UnitDescription", ""))


def _contents(channels: list[Any], file: str) -> Contents:
    usable = [channel for channel in channels if channel.dtype.kind in "fiubM"]
    if usable and all(map(_step_s, usable)):
        contents = as_record(_traces([channel for channel in usable if channel.dtype.kind != "M"]), file)
    else:
        contents = _untimed(usable, file)
    if left_out := [channel.name for channel in channels if channel.name not in contents.headers]:
        contents.notes.append(f"{file}: left out, as no series of numbers: {', '.join(left_out)}.")
    return contents


def _traces(channels: list[Any]) -> list[Trace]:
    stamps = [channel.properties.get("wf_start_time") for channel in channels]
    known = all(isinstance(stamp, np.datetime64) for stamp in stamps)
    traces, clocks = [], {}
    for channel, stamp in zip(channels, stamps, strict=True):
        start = channel.properties.get("wf_start_offset", 0) + (
            (stamp - min(stamps)) / _SECOND if known else 0
        )
        if (timing := (start, _step_s(channel), len(channel))) not in clocks:
            clocks[timing] = start + _step_s(channel) * np.arange(len(channel))
        traces.append(
            Trace(channel.name, _unit(channel), clocks[timing], channel[:].astype(float, copy=False))
        )
    return traces


def _untimed(channels: list[Any], file: str) -> Contents:
    """Channels side by side, of which one should be the time. Time stamps become seconds."""
    channels = [channel for channel in channels if len(channel) > 1]
    if len({len(channel) for channel in channels}) != 1:
        raise InputError(
            f"{file}: its channels have no wf_increment and no common length, so their times are unknown. "
            "Export them with a column of time."
        )
    columns = [channel[:] for channel in channels]
    units = ["s" if channel.dtype.kind == "M" else _unit(channel) for channel in channels]
    columns = [(values - values[0]) / _SECOND if values.dtype.kind == "M" else values for values in columns]
    return Contents([channel.name for channel in channels], Body.of_columns(columns), units, kind="record")
