"""Surface meshes: STL as text or binary, Wavefront OBJ, and WAMIT's low-order GDF."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ferrylab.errors import InputError
from ferrylab.io import limits
from ferrylab.io.formats.cells import Body
from ferrylab.io.formats.contents import Contents
from ferrylab.io.options import ReadOptions

MESH_BYTES = 400_000_000
MESH_FACES = 2_000_000
_COARSER = "Export a coarser mesh: 50,000 faces are plenty for a hull."
_STL_HEADER_BYTES, _STL_FACE = (
    84,
    np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")]),
)
_BLOCK_BYTES = 8_000_000
_TEXT_STL = re.compile(rb"(\xef\xbb\xbf)?\s*solid\b.*?\bfacet\s+normal", re.IGNORECASE | re.DOTALL)
_OBJ_VERTEX = re.compile(rb"^v[ \t]+[-+.\d]\S*[ \t]+\S+[ \t]+\S+", re.MULTILINE)
_GRAVITY = {"m": 9.81, "ft": 32.17, "cm": 981.0, "in": 386.1, "mm": 9810.0}


@dataclass(frozen=True)
class Mesh:
    """``triangles`` is (face, corner, xyz). The rest is what the format says, if it does."""

    triangles: np.ndarray
    unit: str | None = None
    up: str | None = None
    waterline: float | None = None


def recognises(path: Path, head: bytes) -> bool:
    return _reader(path, head) is not None


def read(path: Path, file: str, options: ReadOptions) -> Contents:
    limits.check_bytes(file, "the mesh", path.stat().st_size, MESH_BYTES, _COARSER)
    with path.open("rb") as stream:
        reader = _reader(path, stream.read(4096)) or _binary_stl
    try:
        mesh = reader(path, file)
    except InputError:
        raise
    except (ValueError, IndexError) as error:
        raise InputError(f"{file}: the mesh is damaged ({str(error)[:80]}). Export it again.") from None
    limits.check_count(file, "faces", len(mesh.triangles), MESH_FACES, _COARSER)
    if not len(mesh.triangles):
        raise InputError(
            f"{file}: it has no faces. Export the hull as a mesh of polygons, not as curves or NURBS."
        )
    if not np.isfinite(mesh.triangles).all():
        raise InputError(f"{file}: a corner of the mesh is not a finite number. Export it again.")
    body = Body.of_columns([np.array([len(mesh.triangles)])])
    return Contents(["mesh_faces"], body, kind="offsets", details={"mesh": mesh})


def _reader(path: Path, head: bytes) -> Callable[[Path, str], Mesh] | None:
    """A binary STL may start with "solid" too, so its size is asked first."""
    suffix, faces = path.suffix.lower(), int.from_bytes(head[80:_STL_HEADER_BYTES], "little")
    if faces and path.stat().st_size == _STL_HEADER_BYTES + faces * _STL_FACE.itemsize:
        return _binary_stl
    if _TEXT_STL.match(head) or (suffix == ".stl" and b"\0" not in head):
        return _text_stl
    if suffix == ".obj" or len(_OBJ_VERTEX.findall(head)) >= 8:
        return _obj
    return {".stl": _binary_stl, ".gdf": _gdf}.get(suffix)


def _binary_stl(path: Path, file: str) -> Mesh:
    with path.open("rb") as stream:
        count = int.from_bytes(stream.read(_STL_HEADER_BYTES)[80:], "little")
        if (held := max(path.stat().st_size - _STL_HEADER_BYTES, 0) // _STL_FACE.itemsize) < count:
            raise InputError(
                f"{file}: it is cut short, with {held:,} of its {count:,} faces. Export it again."
            )
        limits.check_count(file, "faces", count, MESH_FACES, _COARSER)
        return Mesh(np.fromfile(stream, _STL_FACE, count)["corners"].copy())


def _blocks(path: Path) -> Iterator[bytes]:
    """Whole lines, a few megabytes at a time: a large text mesh is never held as text."""
    with path.open("rb") as stream:
        while block := stream.read(_BLOCK_BYTES):
            yield (block + stream.readline(_BLOCK_BYTES)).replace(b"\r", b"\n")


def _numbers(lines: list[bytes], each: int) -> np.ndarray:
    numbers = np.array(b" ".join(lines).split(), dtype=float)
    return numbers.reshape(len(lines), each)


def _text_stl(path: Path, file: str) -> Mesh:
    corners, tail = [np.empty((0, 3))], b""
    for block in map(bytes.lower, _blocks(path)):
        named = re.sub(rb"solid[^\n]*", b"solid", block).replace(b",", b".")
        corners.append(_numbers(re.findall(rb"vertex[ \t]+([^\n]+)", named), 3))
        tail = (tail + block)[-1000:]
    if b"endsolid" not in tail.replace(b" ", b""):
        raise InputError(
            f"{file}: it is cut short, or is no STL: it does not end in endsolid. Export it again."
        )
    return Mesh(np.concatenate(corners).reshape(-1, 3, 3))


def _obj(path: Path, file: str) -> Mesh:
    """Corners and faces alone. A polygon is cut into a fan, and a negative index counts back."""
    corners, fans, count = [np.empty((0, 3))], [np.empty((0, 3), int)], 0
    last_line = b""
    for block in _blocks(path):
        block = re.sub(rb"\\\n+", b" ", block.removeprefix(b"\xef\xbb\xbf"))
        is_corner = np.array(re.findall(rb"(?m)^[ \t]*([vf])[ \t]", block), dtype="S1") == b"v"
        corners.append(_numbers(re.findall(rb"(?m)^[ \t]*v[ \t]+(\S+[ \t]+\S+[ \t]+\S+)", block), 3))
        before, count = count + np.cumsum(is_corner)[~is_corner], count + int(is_corner.sum())
        # No index is 0, so that can end each face.
        faces = b" 0 ".join([*re.findall(rb"(?m)^[ \t]*f[ \t]([^\n#]*)", block), b""])
        indices = np.array(re.sub(rb"/\S*", b"", faces).split(), dtype=int)
        ends = np.flatnonzero(indices == 0)
        face = np.searchsorted(ends, np.arange(len(indices)))
        first = np.append(0, ends + 1)[face]
        second = np.flatnonzero(
            (np.arange(len(indices)) > first) & (indices != 0) & (np.roll(indices, -1) != 0)
        )
        indices = np.where(indices < 0, indices + before[face], indices - 1)
        fans.append(indices[np.column_stack([first[second], second, second + 1])])
        limits.check_count(file, "faces", sum(map(len, fans)), MESH_FACES, _COARSER)
        last_line = block[block.rfind(b"\n") + 1 :].strip()
    used = np.concatenate(fans)
    triangles = np.concatenate(corners)[used]
    if len(used) and _is_cut_short(last_line, np.count_nonzero(np.bincount(used.ravel() % count)) / count):
        raise InputError(f"{file}: it is cut short, in the middle of a line. Export it again.")
    return Mesh(triangles)


def _is_cut_short(open_line: bytes, used_share: float) -> bool:
    """An OBJ has no end mark. Its last line is unfinished, or unended with corners that await their faces."""
    is_unfinished = re.fullmatch(rb"v[nt]?(\s.*)?|f(\s+\S+){0,2}", open_line)
    return bool(is_unfinished) or (open_line.startswith(b"f") and used_share < 0.98)


def _gdf(path: Path, file: str) -> Mesh:
    """A title; ULEN and GRAV; ISX and ISY; a count of panels; their corners. Still water is z = 0."""
    with path.open("rb") as stream:
        _, scales, mirrors, counts = (stream.readline(1000).replace(b",", b" ").split() for _ in range(4))
        if len(counts) > 1 and counts[1].lstrip(b"-").isdigit():
            raise InputError(
                f"{file}: it is a higher-order GDF of patches. Export a low-order one, or an STL."
            )
        count = int(counts[0])
        limits.check_count(file, "faces", 2 * count, MESH_FACES, _COARSER)
        text = stream.read().translate(bytes.maketrans(b"Dd,", b"ee "))
    numbers = np.array(text.split(None, 12 * count)[: 12 * count], dtype=float)
    if len(numbers) < 12 * count:
        raise InputError(f"{file}: it is cut short, with {len(numbers) // 12:,} of its {count:,} panels.")
    triangles = numbers.reshape(-1, 4, 3)[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3, 3)
    for axis in (0, 1):
        if int(mirrors[axis]):
            triangles = np.concatenate([triangles, triangles * np.where(np.arange(3) == axis, -1, 1)])
    unit = next((name for name, g in _GRAVITY.items() if abs(float(scales[1]) / g - 1) < 0.03), None)
    return Mesh(triangles, unit, "z", 0.0)
