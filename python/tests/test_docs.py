"""The examples of docs/python.md run, and make what they say."""

import math
import re
from pathlib import Path

import pytest
import trimesh

PAGE = (Path(__file__).parents[2] / "docs/python.md").read_text("utf-8")
MAP, MASK, LOOP = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)


def run(example):
    names = {}
    exec(example, names)
    return names


def test_the_smoothed_map_has_no_gap_or_overlap():
    names = run(MAP)
    smooth, zones = names["smooth"], names["zones"]
    assert list(smooth["name"]) == ["west", "east"] and smooth.crs == zones.crs
    border = smooth.geometry[0].intersection(smooth.geometry[1])
    assert border.area == 0 and border.length == pytest.approx(300, abs=0.2)
    assert all(0.99 < share < 1 for share in smooth.area / zones.area)


def test_the_masks_mesh_is_its_ball():
    with pytest.warns(UserWarning, match="before smoothing"):
        solid = run(MASK)["checked"]
    assert solid.is_volume and solid.euler_number == 2
    assert solid.center_mass == pytest.approx((14, 14, 12), abs=0.05)
    assert solid.volume == pytest.approx(4000 / 3 * math.pi, rel=0.04)
    assert trimesh.load("organ.stl").volume == pytest.approx(solid.volume, rel=1e-4)


def test_the_plate_has_its_bosses_and_holes():
    mesh = run(LOOP)["plate"].mesh(tolerance=0.02)
    solid = trimesh.Trimesh(mesh.vertices, mesh.faces)
    holes = sum(8 * math.pi * (1.5 + index / 4) ** 2 for index in range(6))
    expected = 3 * (4000 - 16 * (4 - math.pi)) + 6 * 5 * 25 * math.pi - holes
    assert solid.is_volume and solid.euler_number == 2 - 2 * 6
    assert solid.volume == pytest.approx(expected, rel=2e-3)
    assert Path("plate.3mf").read_bytes().startswith(b"PK")
