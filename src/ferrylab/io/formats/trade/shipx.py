"""Motion transfer functions of ShipX (VERES), ``.re1``.

Six lines of text and four of numbers come first. Then speeds, headings and wave frequencies are nested, with
a line "mode real imaginary" for each mode. x points aft and z up, so pitch is positive bow up, in rad/m.
Heading 0 is head seas, and a lag is negative.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ferrylab.errors import InputError
from ferrylab.io.formats.contents import Contents
from ferrylab.io.formats.trade.solver import HEAVE, PITCH, check_last_line, numbers_of, read_lines, responses
from ferrylab.io.options import ReadOptions
from ferrylab.naval.constants import GRAVITY_M_S2

_TEXT_LINES, _HEADER_LINES = 6, 10
_SAME_POINT = 1e-3  # of the length


def recognises(path: Path, head: bytes) -> bool:
    first = head.partition(b"\n")[0].upper()
    return path.suffix.lower() == ".re1" or (b"MOTION TRANSFER FUNCTIONS" in first and b"VERES" in first)


def read(path: Path, file: str, options: ReadOptions) -> Contents:
    lines = read_lines(path, file)
    if len(lines) <= _HEADER_LINES:
        raise InputError(f"{file}: the file is truncated: it ends within ShipX's header. Export it again.")
    if "FORCE" in lines[0].upper():
        raise InputError(f"{file}: it holds forces, not motions. Give ShipX's .re1 file.")
    (length, _, draught), (cg_aft, _), counts = (
        numbers_of(lines[row - 1], count, file, row) for row, count in ((8, 3), (9, 2), (10, 4))
    )
    _check_length(lines, counts, file)
    found = np.array(list(_responses(lines, [int(count) for count in counts], file))).T
    row, speed, point_aft, heading, frequency = found[:5].real
    heading, heave, pitch = (180 - heading) % 360, found[5], -found[6]
    ahead = np.where(np.abs(point_aft - cg_aft) > _SAME_POINT * length, point_aft - cg_aft, 0)
    wave = np.exp(-1j * frequency**2 / GRAVITY_M_S2 * ahead * np.cos(np.radians(heading)))
    columns = {"lpp_m": length, "draught_m": draught, "speed_m_s": speed, "heading_deg": heading}
    columns |= {"wave_frequency_rad_s": frequency, "pitch_positive": "bow-down", **_names(lines, options)}
    contents = responses(columns, (heave - ahead * pitch) / wave, pitch / wave, row.astype(int))
    contents.notes.append(
        f"{file}: computed by ShipX. Its heading 0° is read as head seas, 180°, and its pitch is turned to "
        "bow down."
    )
    if ahead.any():
        contents.warnings.append(
            f"{file}: its motions are of a point {np.abs(ahead).max():.3g} m from the centre of gravity, and "
            "are moved there. Its phases are taken to be against the wave at that point."
        )
    return contents


def _names(lines: list[str], options: ReadOptions) -> dict[str, str]:
    """The ship and its loading, unless the user names them."""
    texts = {
        k.strip().lower(): v.strip() for k, _, v in (line.partition(":") for line in lines[:_TEXT_LINES])
    }
    names = {"hull": texts.get("ship name"), "loading": texts.get("loading condition description")}
    return {column: name for column, name in names.items() if name and column not in options.constants}


def _check_length(lines: list[str], counts: list[float], file: str) -> None:
    speeds, headings, frequencies, modes = counts
    if not all(count >= 1 and count.is_integer() for count in counts):
        raise InputError(f"{file}, row 10: it should count the speeds, headings, frequencies and modes.")
    expected = _HEADER_LINES + speeds * (1 + headings * (1 + frequencies * (1 + modes)))
    if len(lines) != expected:
        raise InputError(
            f"{file}: the file is {'truncated' if len(lines) < expected else 'damaged'}: it has "
            f"{len(lines):,} lines, where row 10 promises {expected:,.0f}. Export it again."
        )
    check_last_line(lines, file)


def _responses(lines: list[str], counts: list[int], file: str) -> Iterator[tuple[complex, ...]]:
    """Row, speed, the motions' point aft of amidships, heading, frequency, heave and pitch."""
    row = _HEADER_LINES

    def take(count: int) -> list[float]:
        nonlocal row
        row += 1
        return numbers_of(lines[row - 1], count, file, row)

    for _ in range(counts[0]):
        speed, _sinkage, _trim, point_aft, _height = take(5)
        for _ in range(counts[1]):
            (heading,) = take(1)
            for _ in range(counts[2]):
                (frequency,), start = take(1), row
                modes = {mode: complex(*parts) for mode, *parts in (take(3) for _ in range(counts[3]))}
                motions = (modes.get(mode, np.nan) for mode in (HEAVE, PITCH))
                yield start, speed, point_aft, heading, frequency, *motions
