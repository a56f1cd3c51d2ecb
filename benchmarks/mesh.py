"""Reading a mesh of a million faces, beside trimesh loading and cutting it: python benchmarks/mesh.py"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import trimesh
from measure import show

from ferrylab.naval.hull.wigley import wigley_half_breadth_m

VOLUME_M3 = 4 / 9 * 100 * 10 * 6.25
FORMS = {"binary STL": ("stl", "stl"), "text STL": ("stl", "stl_ascii"), "OBJ": ("obj", "obj")}
OURS = "from ferrylab.design.craft import read_craft; found = read_craft(path, 6.25).hull.volume_m3"
PEER = (
    "import trimesh; mesh = trimesh.load(path); found = 0;"
    "trimesh.intersections.mesh_multiplane(mesh, [0, 0, 0], [1, 0, 0], [2.4 * n for n in range(-20, 21)])"
)
# VmHWM starts afresh in a new program, while ru_maxrss would carry this script's own peak over.
REPORT = "peak = re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1]"


def wigley_mesh(along=1001, up=251):
    x, z = np.meshgrid(np.linspace(-50, 50, along), np.linspace(0, 6.25, up), indexing="ij")
    side = np.stack([x, wigley_half_breadth_m(x, z, 100, 10, 6.25), z], axis=-1).reshape(-1, 3)
    corner = np.arange(along * up).reshape(along, up)[:-1, :-1].reshape(-1, 1)
    faces = np.vstack([np.add(corner, [0, up, up + 1]), np.add(corner, [0, up + 1, 1])])
    vertices = np.vstack([side, side * [1, -1, 1]])
    return trimesh.Trimesh(vertices, np.vstack([faces, faces[:, ::-1] + len(side)]), process=False)


def save(mesh, path, form):
    if form != "stl_ascii":
        mesh.export(path, file_type=form)
        return
    facet = "facet normal 0 0 0\nouter loop\n" + "vertex %e %e %e\n" * 3 + "endloop\nendfacet"
    np.savetxt(path, mesh.triangles.reshape(-1, 9), facet, header="solid a", footer="endsolid a", comments="")


def measured(code, path):
    """Processor seconds with the imports, peak megabytes and the volume, in a process of its own."""
    script = (
        f"import re, sys, time; path = sys.argv[1]; {code}; {REPORT}; print(time.process_time(), peak, found)"
    )
    output = subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True, check=True)
    seconds, kilobytes, volume = map(float, output.stdout.split())
    return seconds, kilobytes / 1000, volume


if __name__ == "__main__":
    surface = wigley_mesh()
    with tempfile.TemporaryDirectory() as folder:
        for name, (suffix, form) in FORMS.items():
            save(surface, file := Path(folder) / f"hull.{suffix}", form)
            seconds, megabytes, volume = measured(OURS, file)
            show(f"{name}, {len(surface.faces):,} faces: seconds", seconds, at_most=10)
            show("  peak memory, MB", megabytes, at_most=1000)
            show("  error in volume, %", 100 * abs(volume / VOLUME_M3 - 1), at_most=1)
            if form == "stl":
                show("  time over that of trimesh for 41 sections", seconds / measured(PEER, file)[0])
