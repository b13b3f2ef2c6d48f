"""Arrays, shapely and trimesh, in and out."""

import gc
import math
import struct
from pathlib import Path

import geopandas
import numpy as np
import pytest
import shapely
import trimesh
from numpy.testing import assert_allclose, assert_array_equal

import polyfield as pf

POINTS = np.array([(0, 0, 0), (3, 4, 0), (2, 3, 6), (1, 2, 2)])


def layouts(array):
    yield from (array.astype(kind) for kind in ("f2", "f4", ">f8", "g", "i1", "u2", ">i4", "u8"))
    yield np.asfortranarray(array, float)
    yield np.repeat(array.astype(float), 2, axis=-1)[..., ::2]
    yield array.astype(float)[::-1].copy()[::-1]
    yield np.frombuffer(b"\0" + array.astype(float).tobytes(), offset=1).reshape(array.shape)
    yield array.tolist()


def test_any_dtype_order_and_stride_gives_the_same():
    for points in layouts(POINTS):
        assert_allclose(pf.sphere(2).eval(points), 1.5 - np.array([0, 5, 7, 3]))
    for ring in layouts(np.array([(0, 0), (4, 0), (0, 3)])):
        assert pf.polygon(ring, radius=0).info()["area"] == 6


def test_points_may_have_any_leading_axes():
    values, gradients = pf.sphere(2).eval(POINTS.reshape(2, 2, 3), gradient=True)
    assert values.shape == (2, 2)
    assert_allclose(gradients[0, 1], (-0.6, -0.8, 0))
    assert pf.circle(2).eval((3, 4)) == -3.5
    assert pf.sphere(2).eval(np.empty((0, 3)), gradient=True)[1].shape == (0, 3)


def test_a_ring_may_have_many_points():
    angles = np.linspace(0, math.tau, 100_000, endpoint=False)
    facts = pf.polygon(1000 * np.column_stack([np.cos(angles), np.sin(angles)]), radius=0).info()
    assert facts["area"] == pytest.approx(math.pi * 1e6, rel=1e-7)


def test_a_grid_is_indexed_by_z_y_and_x():
    grid = pf.formula("x + 10 * y + 100 * z").sample((4, 3, 2), bounds=(0, 0, 0, 4, 3, 2))
    z, y, x = np.mgrid[:2, :3, :4] + 0.5
    assert grid.dtype == np.float32
    assert_allclose(grid, 0.5 + x + 10 * y + 100 * z, rtol=1e-6)
    steps = pf.tensor([[0, 1, 2, 3], [0, 1, 2]], np.array([[1, 0, 0], [1, 1, 0]], bool), radius=0.2)
    assert_allclose(steps.sample((3, 2), steps.bounds), [[1, 0, 0], [1, 1, 0]], atol=1e-6)


def test_polygons_come_from_shapely_and_go_back():
    frame = shapely.box(0, 0, 10, 10) - shapely.box(3, 3, 7, 7)
    for geometry in (frame, frame | shapely.box(20, 0, 30, 5)):
        assert shapely.geometry.shape(pf.polygon(geometry, radius=0).outline()).equals(geometry)
    # At degree 1, a corner is cut along the hyperbola (1 + x)(1 + y) = 2.
    outline = pf.polygon(shapely.box(0, 0, 10, 10), radius=1, degree=1).outline(tolerance=1e-4)
    smooth = shapely.geometry.shape(outline)
    assert smooth.is_valid
    assert smooth.area == pytest.approx(100 - 4 * (2 * math.log(2) - 1), abs=2e-3)
    assert_array_equal(outline.polygons[0][0], smooth.exterior.coords[:-1])


def test_a_map_keeps_its_features_when_it_is_moved():
    columns = {"people": [np.int64(2), 6], "seen": np.array(["2020", "2021"], "datetime64[s]")}
    cells = [shapely.box(0, 0, 4, 4), shapely.box(4, 0, 8, 4)]
    zones = geopandas.GeoDataFrame(columns, geometry=cells, index=[7, 9])
    outline = pf.polygon(zones, radius=0).translate(100, 0).outline()
    assert [(one["id"], one["properties"]["people"]) for one in outline.features] == [
        ("7", 2),
        ("9", 6),
    ]
    assert shapely.geometry.shape(outline).geoms[1].equals(shapely.box(104, 0, 108, 4))
    assert_allclose(pf.polygon(zones, radius=1, value="people").eval([(2, 2), (4, 2)]), [2, 4])
    zones.loc[7, "geometry"] = shapely.Polygon()
    with pytest.warns(pf.Notice, match="skipped"):
        assert pf.polygon(zones, radius=0).bounds == (4, 0, 8, 4)


def test_meshes_go_to_trimesh():
    part = pf.box((4, 6, 8)).color("#ff8000") - pf.cylinder((-5, 5), 2)
    mesh = part.mesh(tolerance=0.005)
    part.save("part.stl", tolerance=0.005)
    mesh.save(Path("part.ply"))
    own = trimesh.Trimesh(mesh.vertices, mesh.faces, vertex_colors=mesh.colors)
    for solid in (own, trimesh.load("part.stl"), trimesh.load("part.ply")):
        assert solid.is_volume and solid.euler_number == 0
        assert solid.volume == pytest.approx(192 - 8 * math.pi, rel=2e-3)
    own.apply_translation((1, 0, 0))
    assert_allclose(own.bounds, [(-1, -3, -4), (3, 3, 4)], atol=0.005)
    assert_array_equal(mesh.colors[0], (255, 128, 0))


def test_meshes_come_from_trimesh():
    cube = trimesh.creation.box((4, 4, 4))
    cube.export("cube.stl")
    smoothing = {"radius": 1, "degree": 1}
    for solid in (
        pf.polyhedron(cube.vertices, cube.faces, **smoothing),
        pf.read("cube.stl", **smoothing),
    ):
        assert_allclose(
            solid.eval([(0, 0, 0), (2, 2, 2), (1.5, 0, 2)]), [1, 1 / 8, 3 / 8], atol=1e-9
        )
        assert solid.info()["source_volume"] == pytest.approx(64)


def test_a_mask_is_indexed_by_z_y_and_x_and_spaced_by_x_y_and_z():
    mask = np.zeros((3, 4, 5), int)
    mask[1, 2, 3] = 1
    for array in (*layouts(mask), mask.astype(bool)):
        voxel = pf.volume(array, spacing=(1, 10, 100), radius=(0.5, 5, 50), degree=1)
        assert_allclose(
            voxel.eval([(3, 20, 100), (3.5, 25, 100), (0, 0, 0)]), [1, 1 / 4, 0], atol=1e-9
        )


@pytest.mark.filterwarnings("ignore:the coordinates are", "ignore:the inside touches")
def test_a_level_or_a_label_picks_the_voxels():
    scan = np.arange(8).reshape(2, 2, 2)
    assert pf.volume(scan, level=5, radius=0.2).info()["source_volume"] == 3
    assert pf.volume(scan, select=np.uint8(3), radius=0.2).bounds == (0.5, 0.5, -0.5, 1.5, 1.5, 0.5)
    assert_allclose(pf.volume(scan[0] == 1, radius=0.2).eval([(1, 0), (0, 1)]), [1, 0])
    np.save("scan.npy", scan)
    assert pf.read("scan.npy", level=5, spacing=(1, 2, 3), radius=0.2).info()["source_volume"] == 18


def test_an_image_is_read_as_its_dark_or_its_light_pixels():
    pf.rectangle(2).color("black").render((40, 40), background="white", span=4).save("dot.png")
    points = [(20, 20), (3, 3)]
    assert_allclose(pf.read("dot.png", radius=1).eval(points), [1, 0], atol=1e-9)
    with pytest.warns(pf.Notice, match="background"):
        paper = pf.read("dot.png", radius=1, invert=True)
    assert_allclose(paper.eval(points), [0, 1], atol=1e-9)


def test_a_result_is_not_copied_and_outlives_its_owner():
    mesh = pf.sphere(2).mesh(cell=0.2)
    vertices = mesh.vertices
    assert np.shares_memory(vertices, mesh.vertices) and mesh.colors is None
    assert_allclose(mesh.normals, vertices, atol=0.1)
    with pytest.raises(ValueError, match="WRITEABLE"):
        vertices.flags.writeable = True
    del mesh
    gc.collect()
    assert_allclose(np.linalg.norm(vertices, axis=1), 1, atol=0.05)


def test_a_picture_is_rows_from_the_top():
    bar = pf.rectangle((8, 2)).translate(0, 1).color("red")
    image = bar.render((80, 40), background="blue", target=(0, 0), span=4)
    pixels = np.asarray(image)
    assert (pixels.shape, pixels.dtype) == ((40, 80, 4), np.uint8)
    assert_array_equal(pixels[[10, 30], 40], [(255, 0, 0, 255), (0, 0, 255, 255)])
    assert np.array(image).flags.writeable
    image.save("bar.png")
    assert Path("bar.png").read_bytes() == image._repr_png_()


def test_a_shape_shows_itself_in_a_notebook():
    png = pf.circle(1)._repr_png_()
    assert png[1:4] == b"PNG" and struct.unpack(">II", png[16:24]) == (640, 400)
    assert pf.formula("x")._repr_png_() is None
    assert repr(pf.box(2)) == "<polyfield.Shape: solid, bounds (-1, -1, -1, 1, 1, 1)>"
