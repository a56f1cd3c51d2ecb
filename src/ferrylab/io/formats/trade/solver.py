"""What the readers of seakeeping programs share: lines of numbers in, a table of responses out."""

from pathlib import Path

import numpy as np

from ferrylab.errors import InputError
from ferrylab.io import limits
from ferrylab.io.formats.cells import Body, Cell
from ferrylab.io.formats.contents import Contents
from ferrylab.io.options import ReadOptions

LARGEST_BYTES = 50_000_000
HEAVE, PITCH = 3, 5  # among the six modes


def read_lines(path: Path, file: str) -> list[str]:
    limits.check_bytes(file, "its size", path.stat().st_size, LARGEST_BYTES, "Export head seas alone.")
    return path.read_text(encoding="latin-1").rstrip("\x1a \t\n").split("\n")


def numbers_of(line: str, count: int, file: str, row: int) -> list[float]:
    """The ``count`` numbers of a line that Fortran wrote."""
    try:
        numbers = [float(word) for word in line.upper().replace("D", "E").split()]
    except ValueError:
        numbers = []
    if len(numbers) != count:
        raise InputError(
            f"{file}, row {row}: the file is truncated or damaged: {line.strip()[:60]!r} should be {count} "
            "number(s). Export it again."
        )
    return numbers


def check_last_line(lines: list[str], file: str) -> None:
    """Fortran's lines of one kind are of one length, so a shorter one was cut within a number."""
    last, before = (line.rstrip() for line in lines[:-3:-1])
    if len(last) < len(before) and "E" in before[-5:] and "E" not in last[-4:-3]:
        raise InputError(
            f"{file}, row {len(lines)}: the file is truncated within this line. Export it again."
        )


def stated_number(options: ReadOptions, name: str, file: str) -> float | None:
    value = options.constants.get(name)
    if isinstance(value, str):
        raise InputError(f"{file}: the constant {name}={value!r} must be a plain number, in metres.")
    return value


def responses(
    columns: dict[str, np.ndarray | float | str], heave: np.ndarray, pitch: np.ndarray, rows: np.ndarray
) -> Contents:
    """``heave`` and ``pitch`` are complex, in m/m and rad/m, and already in ferrylab's conventions."""
    columns = columns | {
        "head_seas_deg": 180.0,
        "heave_over_wave_amplitude": np.abs(heave),
        "heave_phase_deg": np.angle(heave, deg=True),
        "pitch_rad_m": np.abs(pitch),
        "pitch_phase_deg": np.angle(pitch, deg=True),
        "phase_sign": "lag-negative",
    }
    cells: list[np.ndarray | list[Cell]] = [
        [value] * len(rows) if isinstance(value, str) else np.broadcast_to(value, len(rows)).copy()
        for value in columns.values()
    ]
    return Contents(list(columns), Body.of_columns(cells, rows), kind="rao", origin="computed")
