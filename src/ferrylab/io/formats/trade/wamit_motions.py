"""Motions of a body at rest by WAMIT, ``.4``.

Each line is period, heading, mode, modulus, phase, real and imaginary part. Headings, signs and phases are
as ferrylab's if x points to the bow. Pitch is multiplied by the length ULEN, which the file does not hold.
"""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from ferrylab.errors import InputError
from ferrylab.io.formats.contents import Contents
from ferrylab.io.formats.trade import solver
from ferrylab.io.options import ReadOptions
from ferrylab.naval.record.dispersion import wave_number_met

_BANNER = re.compile(rb"\s*WAMIT Numeric Output.*Filename\s+\S+\.4\s")
_LINE = re.compile(rb"\s*(\S+E[-+]\d+\s+){2}\d+\s")
_FOLLOWS = 0.03  # how near to 1 heave is in a wave that counts as long
_SAME_SCALE = 0.2


def recognises(path: Path, head: bytes) -> bool:
    """A logger's fourth run may end in .4 as well."""
    return bool(_BANNER.match(head) or (path.suffix == ".4" and (_LINE.match(head) or b"WAMIT" in head[:80])))


def read(path: Path, file: str, options: ReadOptions) -> Contents:
    frame, notes = _read_modes(path, file)
    heave, pitch = (frame[mode].to_numpy(complex) for mode in (solver.HEAVE, solver.PITCH))
    first, heading = frame["first"].to_numpy(), frame["heading"].to_numpy()
    depth = solver.stated_number(options, "water_depth_m", file) or np.nan
    is_frequency = _holds_frequencies(first, heave)
    frequency = first if is_frequency else 2 * np.pi / first
    along = wave_number_met(frequency, 0.0, depth) * np.cos(np.radians(heading))
    scale, warnings = _length_scale(file, options, frequency, heading, heave, pitch / along)
    pitch = pitch / scale
    if ahead := solver.stated_number(options, "cg_ahead_m", file):
        wave = np.exp(-1j * along * ahead)
        heave, pitch = (heave - ahead * pitch) / wave, pitch / wave
    columns = {"speed_m_s": 0.0, "heading_deg": heading, "wave_frequency_rad_s": frequency}
    if any(options.constants.get(name) for name in ("speed_m_s", "speed_kn", "froude_length")):
        raise InputError(f"{file}: WAMIT's responses are at rest, and hold at no other speed. Set none.")
    contents = solver.responses(columns, heave, pitch, frame["row"].to_numpy())
    if is_frequency:
        warnings.append(
            f"{file}: its first column is read as rad/s, since heave tends to 1 where it is least."
        )
    point = (
        f"The centre of gravity is {ahead:g} m ahead of its origin."
        if ahead
        else "Its origin is taken as the centre of gravity: if that lies ahead, say how far with cg_ahead_m."
    )
    contents.notes += [
        f"{file}: computed by WAMIT, at rest, with ULEN {scale:g} m and x forward. {point}",
        *notes,
    ]
    contents.warnings += warnings
    contents.details["constants"] = ("ulen_m", "cg_ahead_m")
    return contents


def _read_modes(path: Path, file: str) -> tuple[pd.DataFrame, list[str]]:
    """A row for each period and heading, with a complex column for each mode."""
    lines = solver.read_lines(path, file)
    start = int("WAMIT" in lines[0])
    if len(lines) < start + 2:
        raise InputError(f"{file}: the file is truncated: it holds no responses. Export it again.")
    solver.check_last_line(lines, file)
    rows = np.arange(start, len(lines)) + 1
    first, heading, mode, _, _, real, imaginary = np.array(
        [solver.numbers_of(lines[row - 1], 7, file, row) for row in rows.tolist()]
    ).T
    long = pd.DataFrame({"first": first, "heading": heading, "mode": mode, "row": rows})
    long = long.assign(value=real + 1j * imaginary)[first > 0]  # others stand for the two limits
    if (again := long.duplicated(["first", "heading", "mode"])).any():
        raise InputError(
            f"{file}, row {long['row'][again].iloc[0]}: this period, heading and mode came before. Keep one "
            "run a file."
        )
    if long.groupby("first").size().nunique() > 1 or long.groupby(["first", "heading"]).size().nunique() > 1:
        raise InputError(
            f"{file}: the file is truncated: its periods differ in their lines. Export it again."
        )
    if not {solver.HEAVE, solver.PITCH} & set(long["mode"]):
        raise InputError(f"{file}: it has neither heave nor pitch, modes 3 and 5.")
    frame = long.groupby(["first", "heading"], sort=False)[["row"]].min()
    for wanted in (solver.HEAVE, solver.PITCH):
        frame[wanted] = long[long["mode"] == wanted].set_index(["first", "heading"])["value"]
    others = f"{file}: modes above 6, of other bodies or of bending, are left out."
    return frame.reset_index(), [others] * bool(mode.max() > 6)


def _holds_frequencies(first: np.ndarray, heave: np.ndarray) -> bool:
    at_least, at_most = (np.abs(heave[first == end]).mean() for end in (first.min(), first.max()))
    return bool(abs(at_least - 1) < 0.1 and at_most < 0.5)


def _length_scale(
    file: str,
    options: ReadOptions,
    frequency: np.ndarray,
    heading: np.ndarray,
    heave: np.ndarray,
    over_slope: np.ndarray,
) -> tuple[float, list[str]]:
    """ULEN as stated, or 1 m. In long waves pitch is the wave's slope, which bears that out or not."""
    if (stated := solver.stated_number(options, "ulen_m", file)) is not None:
        if stated <= 0:
            raise InputError(f"{file}: the constant ulen_m must be above 0.")
        return stated, []
    remedy = "Give the ULEN of its .gdf file with --set ulen_m=VALUE (constants in params.yaml)"
    is_long = (frequency == frequency.min()) & (np.abs(np.abs(heave) - 1) < _FOLLOWS)
    ratios = np.abs(over_slope[is_long & (np.abs(np.cos(np.radians(heading))) > 0.7)])
    if not len(ratios):
        return 1.0, [f"{file}: ULEN is taken as 1 m, and no wave is long enough to check that. {remedy}."]
    if abs((ratio := np.median(ratios)) - 1) > _SAME_SCALE:
        raise InputError(
            f"{file}: in the longest wave its pitch is {ratio:.3g} times the wave slope, so ULEN is not 1 m "
            f"or the water is not deep. {remedy}, and any finite depth with water_depth_m."
        )
    return 1.0, []
