"""Reading: a million ferries through the reader, the suite and the EEXI screen, and a long tank record.

Each case runs in a new process, so its time and memory include the imports. The files are synthetic.
"""

import json
import sys
import tempfile
import time
from pathlib import Path

from measure import run_command, show

FLEET_ROWS = (250_000, 500_000, 1_000_000)
RECORD_ROWS = 10_000_000


def write_fleet(path: Path, rows: int, **style: str) -> None:
    """The sample's ships with all their columns, renamed and resized; one row in a thousand is bad."""
    import numpy as np
    import pandas as pd

    from ferrylab.sample import SAMPLE_DATA

    random = np.random.default_rng(0)
    fleet = pd.read_csv(SAMPLE_DATA / "ferries.csv").sample(rows, replace=True, random_state=0)
    fleet["imo"] = np.arange(rows) + 5_000_000
    fleet["name"] = [f"Ferry {number}" for number in range(rows)]
    for name in ("beam_m", "draught_m", "dwt_t", "speed_kn", "main_power_kw"):
        fleet[name] = (fleet[name] * random.uniform(0.97, 1.03, rows)).round(2)
    fleet["beam_m"] *= np.where(np.arange(rows) % 1000 == 999, -1, 1)
    fleet.to_csv(path, index=False, **style)


def write_record(path: Path) -> None:
    import numpy as np
    import pyarrow as pa
    import pyarrow.csv

    noise = np.random.default_rng(0).normal(size=(3, RECORD_ROWS)).round(4)
    names = ["time (s)", "heave (mm)", "trim (mm/m)", "X (N)"]
    pyarrow.csv.write_csv(pa.table([np.arange(RECORD_ROWS) / 100, *noise], names=names), path)


def screen_ships(path: str) -> None:
    from ferrylab.design.rules.eexi import screen_fleet
    from ferrylab.io.reader import merge_tables, read_table
    from ferrylab.tasks.validation import validate

    good = validate(merge_tables([read_table(path, "fleet")]), None)
    assert good.problems and len(screen_fleet(good.frame)) == len(good.frame)


def read_record(path: str) -> None:
    from ferrylab.io.tables.sheet import read_sheet

    assert read_sheet(path).frame.shape == (RECORD_ROWS, 4)


def read_with_pandas(path: str) -> None:
    import pandas as pd

    assert pd.read_csv(path).shape == (RECORD_ROWS, 4)


def measure(case: str, path: Path) -> tuple[float, float, float]:
    """Wall seconds, processor seconds and peak megabytes."""
    wall, megabytes = run_command([sys.executable, __file__, case, path])
    return wall, json.loads(path.with_suffix(".json").read_text(encoding="utf-8")), megabytes


def show_fleets(path: Path) -> None:
    for rows in FLEET_ROWS:
        write_fleet(path, rows)
        wall, processor, megabytes = measure("screen_ships", path)
        show(f"{rows:,} ships read, validated and screened: s", wall, at_most=30)
        show("  processor s", processor)
        show("  peak MB", megabytes)
    write_fleet(path, FLEET_ROWS[-1], sep=";", decimal=",", encoding="utf-16")
    wall, processor, _ = measure("screen_ships", path)
    show("the same with semicolons, decimal commas and UTF-16: s", wall, at_most=30)
    show("  processor s", processor)


def show_record(path: Path) -> None:
    write_record(path)
    _, ours, our_megabytes = measure("read_record", path)
    _, peer, peer_megabytes = measure("read_with_pandas", path)
    show(f"record of {RECORD_ROWS:,} rows and 4 columns: processor s", ours)
    show("  over pandas.read_csv", ours / peer)
    show("  peak MB", our_megabytes)
    show("  over pandas.read_csv", our_megabytes / peer_megabytes)


if __name__ == "__main__":
    if len(sys.argv) == 3:
        cases = {case.__name__: case for case in (screen_ships, read_record, read_with_pandas)}
        cases[sys.argv[1]](sys.argv[2])
        Path(sys.argv[2]).with_suffix(".json").write_text(str(time.process_time()), encoding="utf-8")
    else:
        with tempfile.TemporaryDirectory() as folder:
            show_fleets(Path(folder, "fleet.csv"))
            show_record(Path(folder, "record.csv"))
