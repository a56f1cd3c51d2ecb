"""Meshes of known volume and area, written in each format and turned every way."""

import numpy as np
import pytest
import trimesh

from ferrylab.design.craft import read_craft
from ferrylab.errors import InputError
from ferrylab.io.formats.trade import mesh as formats
from ferrylab.io.options import ReadOptions
from ferrylab.io.reader import detect_kind
from ferrylab.naval.hull import slicing
from ferrylab.naval.hull.wigley import wigley_half_breadth_m
from ferrylab.naval.resistance.michell import wave_resistance_n

pytestmark = pytest.mark.slow
MIRROR = np.array([1, -1, 1])


@pytest.fixture(autouse=True)
def _fewer_stations(monkeypatch):
    monkeypatch.setattr(slicing, "_MOST_STATIONS", 90)


def half_wigley_quads():
    x, z = np.meshgrid(np.linspace(-50, 50, 41), np.r_[np.linspace(0, 6.25, 17), 9], indexing="ij")
    net = np.stack([x, wigley_half_breadth_m(x, np.minimum(z, 6.25), 100, 10, 6.25), z], axis=-1)
    return np.stack([net[:-1, :-1], net[1:, :-1], net[1:, 1:], net[:-1, 1:]], axis=2).reshape(-1, 4, 3)


def box(low, high):
    return trimesh.creation.box(bounds=[low, high]).triangles


QUADS = half_wigley_quads()
HALF = QUADS[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3, 3)
WHOLE = np.concatenate([HALF, HALF * MIRROR])
BARGE = box([0, -5, 0], [60, 5, 8])


def saved(folder, triangles, name="hull.stl", form="stl"):
    surface = trimesh.Trimesh(**trimesh.triangles.to_kwargs(triangles), process=False)
    data = surface.export(file_type=form)
    (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
    return folder / name


def read(path, draught=6.25, **settings):
    return read_craft(path, draught, options=ReadOptions(hull=settings))


def assert_wigley(hull):
    assert (hull.volume_m3, hull.wetted_area_m2, hull.beam_m) == pytest.approx((2777.8, 1487.9, 10), rel=3e-3)
    assert wave_resistance_n(hull, 0.3 * 981**0.5, 1026) == pytest.approx(144_330, rel=0.01)


TURNED = {
    "half": (HALF, {}),
    "the other half, off the origin": (HALF * MIRROR + [7, 30, -2], {}),
    "in mm from a corner": (1000 * np.add(WHOLE, [50, 5, 0]), {"mesh_unit": "mm"}),
    "upside down": (WHOLE * [1, 1, -1], {}),
    "y upwards": (WHOLE[..., [0, 2, 1]], {}),
    "half, y upwards, along z": (HALF[..., [1, 2, 0]], {}),
    "with a deckhouse and a mast": (
        np.r_[WHOLE, box([-9, -3, 8], [9, 3, 15]), box([0, -1, 9], [1, 1, 30])],
        {},
    ),
    "with a tank inside": (np.r_[WHOLE, box([-9, -2, 3], [9, 2, 5]), box([12, 1, 4], [19, 2, 5])], {}),
    "each face twice": (np.r_[WHOLE, WHOLE[:, ::-1]], {}),
    "with cracks": (WHOLE + np.random.default_rng(0).uniform(-1e-3, 1e-3, WHOLE.shape), {}),
}


@pytest.mark.parametrize(("triangles", "settings"), TURNED.values(), ids=TURNED)
def test_any_way_round_it_is_the_same_hull(tmp_path, triangles, settings):
    assert_wigley(read(saved(tmp_path, triangles), **settings).hull)


@pytest.mark.parametrize(("name", "form"), [("a.stl", "stl_ascii"), ("a.obj", "obj"), ("a.dat", "stl")])
def test_each_format_is_known_by_what_it_holds(tmp_path, name, form):
    craft = read(path := saved(tmp_path, WHOLE, name, form))
    assert_wigley(craft.hull)
    assert (detect_kind(path), craft.warnings) == ("offsets", ())


def test_an_obj_of_quadrilaterals_with_textures_and_relative_indices(tmp_path):
    faces = (
        "".join("v {} {} {}\r\n".format(*p) for p in quad) + "f -4/1/1 -3/1/1 -2/1/1 -1/1/1\r\n"
        for quad in QUADS
    )
    (tmp_path / "a.obj").write_text("mtllib absent.mtl\nvt 0 0\nvn 0 0 1\n" + "".join(faces))
    assert_wigley(read(tmp_path / "a.obj").hull)


def test_a_quarter_gdf_in_feet_floats_at_its_own_waterline(tmp_path):
    quads = (
        QUADS[(QUADS[..., 0].min(axis=1) >= 0) & (QUADS[..., 2].max(axis=1) < 7)] - [0, 0, 6.25]
    ) / 0.3048
    header = f"Wigley\n1. 32.174 ULEN GRAV\n1 1 ISX ISY\n{len(quads)}"
    np.savetxt(tmp_path / "a.gdf", quads.reshape(-1, 6), header=header, comments="")
    assert_wigley(read(tmp_path / "a.gdf", None).hull)


@pytest.mark.parametrize("bridge", [[], box([-40, -12, 8], [40, 12, 11])], ids=["open", "bridged"])
@pytest.mark.parametrize("sides", [(1,), (1, -1)], ids=["half", "whole"])
def test_a_catamaran_is_parted_into_its_hulls(tmp_path, bridge, sides):
    parts = [np.add(WHOLE, [0, 12 * side, 0]) for side in sides]
    bridge = np.reshape(bridge, (-1, 3, 3)).clip([-99, 0 if len(sides) == 1 else -99, 0], None)
    craft = read(saved(tmp_path, np.concatenate([*parts, bridge])))
    assert_wigley(craft.hull)
    assert craft.spacing_m == pytest.approx(24 if len(sides) == 2 or len(bridge) else 0, rel=1e-3)


def test_skegs_that_pierce_the_hull_count_once(tmp_path):
    skeg = box([0, 2, -2], [15, 3, 1])
    hull = read(saved(tmp_path, np.r_[BARGE, skeg, skeg * MIRROR]), None, waterline=4, bow="x").hull
    assert (hull.draught_m, hull.volume_m3) == pytest.approx((4, 2400 + 60), rel=1e-3)
    assert hull.wetted_area_m2 == pytest.approx(60 * 18 + 40 + 2 * 62, rel=0.01)


def test_a_raked_transom_runs_dry(tmp_path):
    raked = BARGE - (BARGE[..., :1] == 0) * BARGE[..., 2:] * [0.1, 0, 0]
    assert read(saved(tmp_path, raked), 4, bow="x").hull.transom_area_m2 == pytest.approx(40, rel=0.02)


def test_a_trimaran_is_warned_of(tmp_path):
    floats = [0.4 * WHOLE + [0, side, 4] for side in (-12, 12)]
    assert "side by side" in read(saved(tmp_path, np.concatenate([WHOLE, *floats]))).warnings[0]


def test_a_breadth_that_is_called_upwards_is_doubted(tmp_path):
    closed = np.r_[WHOLE, box([-49, -1, 5], [49, 1, 10])]
    assert "mirror image along y" in " ".join(read(saved(tmp_path, closed), up="y").warnings)
    assert not read(saved(tmp_path, closed), up="z").warnings


def test_what_cannot_be_known_is_asked_for(tmp_path):
    with pytest.raises(InputError, match="--mesh-unit"):
        read(saved(tmp_path, 1000 * WHOLE))
    with pytest.raises(InputError, match="where it floats"):
        read_craft(saved(tmp_path, BARGE), scale_to=(100, 10, 5))
    heeled = WHOLE @ trimesh.transformations.rotation_matrix(0.3, [1, 0, 0])[:3, :3]
    with pytest.raises(InputError, match="neither symmetric"):
        read(saved(tmp_path, heeled))


@pytest.mark.parametrize("form", ["stl", "stl_ascii"])
def test_a_file_cut_short_is_refused(tmp_path, form):
    path = saved(tmp_path, WHOLE, form=form)
    path.write_bytes(path.read_bytes()[:60_000])
    with pytest.raises(InputError, match=r"cut short|damaged"):
        read(path)


def test_too_many_faces_are_refused_from_the_header(tmp_path):
    with (tmp_path / "a.stl").open("wb") as stream:
        stream.write(bytes(80) + (formats.MESH_FACES + 1).to_bytes(4, "little"))
        stream.truncate(84 + 50 * (formats.MESH_FACES + 1))
    with pytest.raises(InputError, match="limit of 2,000,000"):
        read(tmp_path / "a.stl")


def test_the_real_obj_has_the_volume_of_its_faces(realfiles):
    path = realfiles / "hulls" / "cheetah.obj"
    fine = trimesh.load(path, force="mesh").subdivide().subdivide()
    depth = (6.75 - fine.triangles[..., 2]).clip(0).mean(axis=1)
    volume = -(depth * fine.area_faces) @ fine.face_normals[:, 2]
    assert read(path, None, waterline=6.75).hull.volume_m3 == pytest.approx(volume, rel=5e-3)


def test_a_missing_stretch_of_hull_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"no face from about x = -9\.8 to 10"):
        read(saved(tmp_path, WHOLE[np.abs(WHOLE[..., 0].mean(axis=1)) > 10]))


def test_an_obj_that_is_cut_short_is_refused_but_not_one_without_a_last_line_end(tmp_path):
    path = saved(tmp_path, BARGE, "hull.obj", "obj")
    whole = path.read_bytes().strip()
    path.write_bytes(whole)
    assert read(path, 5).hull.volume_m3 == pytest.approx(3000, rel=1e-3)
    for end in (whole.rindex(b" "), whole.index(b"\nf", whole.index(b"\nf") + 1)):
        path.write_bytes(whole[:end])
        with pytest.raises(InputError, match="cut short"):
            read(path, 5)
