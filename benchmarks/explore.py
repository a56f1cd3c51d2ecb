"""A sweep against one command, and a slider's answer. Run in a workspace to count its model too."""

import json
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path
from statistics import median

import numpy as np
import psutil
from fastapi.testclient import TestClient
from measure import cpu_seconds, show

from ferrylab.explore.server import create_app
from ferrylab.io.kinds.concepts import read_concepts
from ferrylab.workspace.environment import collect_garbage_less_often
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.sources import Sources

FERRY = {"lpp_m": 170, "beam_m": 27, "draught_m": 6.5, "dwt_t": 5000, "gt": 30000, "speed_kn": 22}
FERRY |= {"water_depth_m": 9, "shallow_speed_kn": 10}
SWEEPS = {
    "length and speed": "--vary lpp_m=150:200:10 --vary speed_kn=18:26:10",
    "length and beam at constant displacement": (
        "--vary lpp_m=160:200:10 --vary beam_m=25:30:10 --constant-displacement"
    ),
}
SLIDERS = {"lpp_m": (150, 200), "beam_m": (24, 30), "block_coefficient": (0.5, 0.7), "speed_kn": (18, 26)}


def command_seconds(*words: object) -> float:
    before = psutil.Process().cpu_times()
    subprocess.run([sys.executable, "-m", "ferrylab", *map(str, words)], check=True, capture_output=True)
    after = psutil.Process().cpu_times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def sweeps(file: Path) -> None:
    """Each sweep is set against a command just before it, as a machine's speed drifts."""
    for name, flags in SWEEPS.items():
        pairs = [[command_seconds("assess", file, *words) for words in ([], flags.split())] for _ in range(3)]
        show("assess, one concept, processor s", median(one for one, _ in pairs))
        show(f"100 variants of {name}, over one", median(many / one for one, many in pairs), at_most=4)


def sliders(file: Path) -> None:
    client = TestClient(
        create_app(read_concepts(file), Sources(Workspace.find_or_none()), 80), "http://localhost"
    )
    client.get("/api/concepts/0").raise_for_status()

    def answer_seconds(name: str, share: float) -> float:
        values = {name: f"{np.interp(share, (0, 1), SLIDERS[name]):.3g}"}
        return cpu_seconds(lambda: client.post("/api/assess", json={"values": values}).raise_for_status())[0]

    times = [answer_seconds(*move) for move in product(SLIDERS, (0, 0.3, 0.7, 1))]
    show("a slider's answer, median, processor s", median(times), at_most=0.5)
    show("a slider's answer, slowest, processor s", max(times), at_most=0.5)


if __name__ == "__main__":
    collect_garbage_less_often()
    with tempfile.TemporaryDirectory() as folder:
        concept = Path(folder) / "concept.yaml"
        concept.write_text(json.dumps(FERRY), encoding="utf-8")
        sweeps(concept)
        sliders(concept)
