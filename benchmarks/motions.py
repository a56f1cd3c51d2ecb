"""Strip theory against closed forms, tank tests and Capytaine, and the time of an assessment.

Capytaine runs if FERRYLAB_CAPYTAINE names the Python of an environment that has it.
"""

import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from measure import cpu_seconds, show
from scipy.interpolate import PchipInterpolator
from threadpoolctl import threadpool_limits

from ferrylab.design.assessment.concepts import assess
from ferrylab.design.assessment.motions import motions_of
from ferrylab.design.ship import Ship
from ferrylab.io.options import ReadOptions
from ferrylab.io.reader import read_table
from ferrylab.io.table import Table
from ferrylab.naval.hull.body import Hull
from ferrylab.naval.motions.sections import HeavingSections, panelled
from ferrylab.naval.motions.strip import StripTheory
from ferrylab.naval.motions.waves import wave_frequency
from ferrylab.sample import SAMPLE_DATA, SAMPLE_FILES
from ferrylab.studies.seakeeping.curves import Measured, split_curves
from ferrylab.studies.seakeeping.theory import Tested, amplitude_error, tested_hulls
from ferrylab.workspace.sources import Sources

# Waves, offsets, the model's loading, and the target. Delft 372's loading is recalled from its report.
MODELS = (
    ("wigley3_head_waves.csv", "wigley3_offsets.csv", {"kg_m": 0.17, "gyradius_m": 0.75}, 0.20),
    ("delft372_head_waves.csv", "delft372_demihull_offsets.csv", {"kg_m": 0.34, "gyradius_m": 0.782}, 0.13),
)
# By Ursell's multipoles: KR, a/(ρπR²/2) and b/(ρωπR²/2).
SEMICIRCLE = np.array(
    [
        [0.25, 0.5, 0.75, 1, 1.25, 1.5, 1.82, 2, 3],
        [0.8780, 0.6446, 0.5968, 0.6050, 0.6323, 0.6649, 0.7056, 0.7266, 0.8134],
        [1.2447, 0.8115, 0.5591, 0.3963, 0.2870, 0.2116, 0.1468, 0.1208, 0.0461],
    ]
)
PEER_STATIONS, PEER_GIRTH = 31, 6  # 360 panels
ROPAX = {"lpp_m": 170, "beam_m": 27, "draught_m": 6.5, "dwt_t": 5000, "speed_kn": 22}


def semicircle() -> None:
    outline = -1j * np.exp(1j * np.linspace(0, np.pi / 2, 65))
    masses = HeavingSections.solve(panelled(outline[None])).masses(SEMICIRCLE[0])[:, 0] / (np.pi / 2)
    for name, ratios in (
        ("added mass", masses.real / SEMICIRCLE[1]),
        ("damping", -masses.imag / SEMICIRCLE[2]),
    ):
        show(f"Semicircle, greatest error in {name}, %", 100 * np.abs(ratios - 1).max(), at_most=0.5)


def sample(name: str, kind: str) -> Table:
    return read_table(SAMPLE_DATA / name, kind, ReadOptions(**SAMPLE_FILES[name]))


def mean_errors(model: Tested, **loading: float) -> pd.Series:
    loaded = replace(model, theory=StripTheory.of(model.craft.hull, **loading))
    return pd.DataFrame(map(loaded.errors, model.curves)).mean()


def conditions_of(measured: Measured) -> list[tuple[float, float]]:
    speed = measured.condition.speed_m_s
    return [(speed, float(frequency)) for frequency in wave_frequency(measured.curve.frequency_rad_s, speed)]


def peer_mesh(hull: Hull) -> dict[str, list]:
    """Both sides, with x from the centre of buoyancy and the normals outwards."""
    x = np.linspace(*hull.stations_m[[0, -1]], PEER_STATIONS)
    y, depth = PchipInterpolator(hull.stations_m, np.array(hull.girth_mesh(PEER_GIRTH)), axis=1)(x)
    y, z = np.hstack([-y[:, :0:-1], y]), -np.hstack([depth[:, :0:-1], depth])
    vertices = np.stack(np.broadcast_arrays(x[:, None] - hull.hydrostatics.lcb_x_m, y, z), axis=-1)
    index = np.arange(y.size).reshape(y.shape)
    faces = np.stack([index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]], axis=-1)
    return {"vertices": vertices.reshape(-1, 3).tolist(), "faces": faces.reshape(-1, 4).tolist()}


def against_capytaine(python: str, model: Tested, loading: dict[str, float], error: float) -> None:
    hull, conditions = (
        model.craft.hull,
        sorted({one for curve in model.curves for one in conditions_of(curve)}),
    )
    case = {"centre": [0, 0, loading["kg_m"] - hull.draught_m], "gyradius": loading["gyradius_m"]}
    done = subprocess.run(
        [python, Path(__file__).with_name("capytaine_peer.py")],
        input=json.dumps({**peer_mesh(hull), **case, "conditions": conditions}),
        env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    peer = json.loads(done.stdout.splitlines()[-1])
    found = dict(zip(conditions, peer["amplitudes"], strict=True))
    errors = [
        amplitude_error(
            curve, np.array([found[one][curve.curve.motion == "pitch"] for one in conditions_of(curve)])
        )
        for curve in model.curves
    ]
    # A fresh copy of the hull, so that fairing it and solving its sections both count.
    seconds, _ = cpu_seconds(
        lambda: StripTheory.of(replace(hull), **loading).motions(*np.transpose(conditions)), 5
    )
    show(
        f"  Capytaine at {peer['panels']} panels: mean amplitude error",
        np.mean(errors),
        at_least=round(error, 3),
    )
    show(
        f"  its time over ours, for the {len(conditions)} conditions", peer["seconds"] / seconds, at_least=150
    )
    show("  ours, ms a condition, with the sections", 1000 * seconds / len(conditions))


def tank_tests() -> None:
    for waves, offsets, loading, target in MODELS:
        (model,), _ = tested_hulls(split_curves(sample(waves, "rao").frame), sample(offsets, "offsets"))
        errors = mean_errors(model, **loading)
        show(f"{model.name}, nothing fitted: mean amplitude error", errors["theory_error"], at_most=target)
        show("  with the default centre of gravity and gyradius", mean_errors(model)["theory_error"])
        show("  corrected, at a speed left out", errors["corrected_error"], at_most=0.11)
        if python := os.environ.get("FERRYLAB_CAPYTAINE"):
            against_capytaine(python, model, loading, errors["theory_error"])
        else:
            print("  Capytaine is not run: set FERRYLAB_CAPYTAINE", file=sys.stderr)


def assessment() -> None:
    def whole(concepts: list[dict]) -> None:
        assess(Table("concept", pd.DataFrame(concepts).assign(source_file="", source_row=2)), Sources(None))

    beams = iter(np.linspace(24, 30, 200))  # each is a new hull, which no cache holds
    seconds, _ = cpu_seconds(lambda: motions_of(Ship.of(ROPAX | {"beam_m": next(beams)}), Sources(None)), 5)
    show("Comfort of one concept, with its spread, ms", 1000 * seconds)
    seconds, _ = cpu_seconds(lambda: whole([ROPAX | {"beam_m": next(beams), "water_depth_m": 9}]), 3)
    show("A whole assessment with motions and squat, s", seconds, at_most=1)
    seconds, _ = cpu_seconds(lambda: whole([ROPAX | {"beam_m": next(beams)} for _ in range(100)]))
    show("100 variants of beam, s", seconds)


def main() -> None:
    with threadpool_limits(1):
        semicircle()
        tank_tests()
        assessment()


if __name__ == "__main__":
    main()
