"""Reducing tank records: accuracy on the Duisburg records, honesty of the intervals, speed and memory."""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
from measure import REALFILES, run_command, show
from scipy.signal import lfilter

from ferrylab.naval.record.reduction import reduce_record
from ferrylab.naval.record.signals import Channel, Record
from ferrylab.studies.records.tables import reduce_file

# Record: the quantity, and its values in SI units over the reference window.
DUISBURG = {
    "C1": ("mean", {"heave": 0.734e-3, "z_VF": 0.883e-3, "z_VA": 0.585e-3, "X": -0.793}),
    "C2": ("mean", {"heave": 6.665e-3, "z_VF": 8.329e-3, "z_VA": 5.002e-3, "X": -5.533}),
    "CW1": ("amplitude", {"WG4": 26.9e-3, "heave": 4.95e-3, "trim": 5.28e-3}),
    "CW3": ("amplitude", {"WG4": 28.2e-3, "heave": 5.63e-3, "trim": 4.07e-3}),
}


def accuracy() -> None:
    for name, (quantity, expected) in DUISBURG.items():
        table = reduce_file(REALFILES / f"dtc_{name}.dat").table.set_index("channel")
        for channel, value in expected.items():
            error = 100 * abs(table.loc[channel, quantity] / value - 1)
            limit = 3 if quantity == "mean" and channel != "X" else 6
            show(f"Duisburg {name}, {quantity} of {channel}: error, %", error, at_most=limit)


def under_way(time_s: np.ndarray, end_s: float) -> np.ndarray:
    """0 at rest and 1 at full speed."""
    return np.interp(time_s / end_s, [0.1, 0.2, 0.85, 0.95], [0, 1, 1, 0])


def coverage(trials: int = 400) -> None:
    time_s, held = np.arange(6000) / 50, 0
    run = under_way(time_s, 120)
    for seed in range(trials):
        noise = lfilter([1e-4], [1, -0.9], np.random.default_rng(seed).normal(size=len(time_s)))
        channels = Channel("u", "m/s", "speed", run), Channel("s", "m", "sinkage", 0.005 * run + noise)
        result = reduce_record(Record("synthetic", time_s, channels)).table.iloc[1]
        held += abs(result["mean"] - 0.005) <= result.mean_uncertainty
    show(
        f"95 % intervals that hold the truth, {trials} synthetic runs with correlated noise, %",
        100 * held / trials,
    )


def write_long_record(path: Path, rows: int, gauges: int, rate_hz: int = 10_000) -> None:
    """A synthetic run in waves: time, speed, a wave gauge and further gauges."""
    names = [
        "time [s]",
        "speed [m/s]",
        "wave [mm]",
        "heave [mm]",
        *(f"gauge{k} [N]" for k in range(gauges - 1)),
    ]
    random = np.random.default_rng(0)
    with pyarrow.csv.CSVWriter(path, pa.schema([(name, pa.float64()) for name in names])) as writer:
        for start in range(0, rows, 100_000):
            time_s = np.arange(start, start + 100_000) / rate_hz
            run = under_way(time_s, rows / rate_hz)
            swings = [run * size * np.cos(5 * time_s - lag) for size, lag in [(30, 0), *[(10, 1)] * gauges]]
            columns = [time_s, run, *(swing + random.normal(0, 0.3, len(run)) for swing in swings)]
            writer.write_table(pa.table([column.round(4) for column in columns], names=names))


def long_records() -> None:
    for rows, gauges in ((1_000_000, 8), (10_000_000, 1)):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "long.csv"
            write_long_record(path, rows, gauges)
            what = f"{rows:,} rows of time and {gauges + 2} channels"
            command = [sys.executable, "-m", "ferrylab", "reduce", path, "--plot", path.with_suffix(".png")]
            before = sum(os.times()[2:4])
            seconds, megabytes = run_command(command)
            show(f"{what}: ferrylab reduce with a plot, s", seconds, at_most=15)
            show(f"{what}: the same, processor s", sum(os.times()[2:4]) - before)
            show(f"{what}: peak memory, MB", megabytes, at_most=1000)
            reduction = reduce_file(path)
            show(
                f"{what}: error of the heave amplitude, %", 100 * abs(reduction.table.amplitude[2] / 0.01 - 1)
            )


if __name__ == "__main__":
    if REALFILES.is_dir():
        accuracy()
    else:
        print("The Duisburg records are absent: set FERRYLAB_REALFILES.")
    coverage()
    long_records()
