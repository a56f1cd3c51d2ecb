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
from ferrylab.sample import SAMPLE_DATA
from ferrylab.workspace.environment import collect_garbage_less_often
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.sources import Sources

FERRY = {"lpp_m": 170, "beam_m": 27, "draught_m": 6.5, "dwt_t": 5000, "gt": 30000, "speed_kn": 22}
FERRY |= {"water_depth_m": 9, "shallow_speed_kn": 10}
CATAMARAN = {"lpp_m": 92, "beam_m": 26, "draught_m": 3.7, "dwt_t": 750, "gt": 6500, "speed_kn": 37}
CONCEPTS = {
    "Ro-Pax": FERRY,
    "catamaran": FERRY | CATAMARAN | {"hull_type": "catamaran"},
    "own lines": FERRY | {"offsets": str(SAMPLE_DATA.parent / "examples" / "synthetic_ropax_offsets.csv")},
}
# The dearest variants are those that change the shape of the sections.
SWEEPS = {
    "Ro-Pax": (
        "--vary lpp_m=150:200:10 --vary speed_kn=18:26:10",
        "--vary lpp_m=160:200:10 --vary beam_m=25:30:10 --constant-displacement",
        "--vary block_coefficient=0.5:0.7:100",
    ),
    "catamaran": ("--vary beam_m=22:30:100",),
    "own lines": ("--vary draught_m=5.5:6.5:100",),
}
SLIDERS = ("lpp_m", "beam_m", "draught_m", "block_coefficient", "speed_kn", "dwt_t")


def command_seconds(*words: object) -> float:
    before = psutil.Process().cpu_times()
    subprocess.run([sys.executable, "-m", "ferrylab", *map(str, words)], check=True, capture_output=True)
    after = psutil.Process().cpu_times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def sweeps(name: str, file: Path) -> None:
    """Each sweep is set against a command just before it, as a machine's speed drifts."""
    for flags in SWEEPS[name]:
        pairs = [[command_seconds("assess", file, *words) for words in ([], flags.split())] for _ in range(3)]
        varied = " and ".join(word.split("=")[0] for word in flags.split() if "=" in word)
        show(f"{name}: assess, processor s", median(one for one, _ in pairs))
        show(f"{name}: 100 variants of {varied}, over one", median(n / one for one, n in pairs), at_most=4)


def sliders(name: str, file: Path) -> None:
    app = create_app(read_concepts(file), Sources(Workspace.find_or_none(), file.parent), 80)
    client = TestClient(app, "http://localhost")
    groups = client.get("/api/concepts/0").raise_for_status().json()["groups"]
    spans = {field["name"]: field["slider"] for group in groups for field in group["fields"]}

    def answer_seconds(field: str, share: float) -> float:
        values = {field: f"{np.interp(share, (0, 1), (spans[field]['min'], spans[field]['max'])):.3g}"}
        return cpu_seconds(lambda: client.post("/api/assess", json={"values": values}).raise_for_status())[0]

    times = [answer_seconds(*move) for move in product(SLIDERS, (0.3, 0.4, 0.6))]
    show(f"{name}: a slider's answer, median, processor s", median(times), at_most=0.5)
    show(f"{name}: a slider's answer, slowest, processor s", max(times), at_most=0.5)


if __name__ == "__main__":
    collect_garbage_less_often()
    with tempfile.TemporaryDirectory() as folder:
        for title, concept in CONCEPTS.items():
            path = Path(folder) / "concept.yaml"
            path.write_text(json.dumps(concept), encoding="utf-8")
            sweeps(title, path)
            sliders(title, path)
