"""Every type and key of a scene is in the package, and means the same."""

import inspect
import math
import re
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import polyfield as pf
from polyfield import _native

try:
    import tomllib
except ImportError:
    import tomli as tomllib

ROOT = Path(__file__).parents[2]
SQUARE = [(0, 0), (4, 0), (4, 4), (0, 4)]
PLACING = ("scale", "rotate", "translate", "color", "label")


def makers(kind):
    """The method and the function that make a type."""
    name = "read" if kind == "import" else kind
    return [getattr(owner, name) for owner in (pf.Shape, pf) if hasattr(owner, name)]


def arguments(function):
    return {name.removesuffix("_") for name in inspect.signature(function).parameters}


@pytest.mark.parametrize(("kind", "keys"), _native.shape_types())
def test_each_type_takes_its_keys(kind, keys):
    taken = {name for maker in makers(kind) for name in arguments(maker)}
    taken |= {key for key in PLACING if hasattr(pf.Shape, key)}
    taken |= {"shape"} if "self" in taken else set()
    # An extrusion's heights are two arguments, and a sum has no seam.
    taken |= {"extrude": {"z"}, "sum": {"blend"}}.get(kind, set())
    assert set(keys) - {"type", "radius", "degree"} <= taken
    assert all(maker.__doc__ for maker in makers(kind))


def test_render_takes_the_keys_of_the_camera_and_the_view():
    section = (ROOT / "docs/scenes.md").read_text("utf-8").split("## Camera and view")[1]
    keys = set(re.findall(r"^\| `(\w+)` \|", section.split("\n## ")[0], re.MULTILINE))
    assert keys == arguments(pf.Shape.render) - {"self", "progress"}


def rebuilt(scene, name):
    """A scene's shape, made by calls."""

    def resolved(key, item):
        if isinstance(item, dict):
            return {key: resolved(key, part) for key, part in item.items()}
        if isinstance(item, list):
            return [resolved(key, part) for part in item]
        is_name = key not in ("type", "text", "label") and isinstance(item, str)
        if is_name and key not in ("top", "bottom", "corners", "basis") and item in scene["shapes"]:
            return rebuilt(scene, item)
        return item.replace("bulge", "0.3") if isinstance(item, str) else item

    keys = resolved("", scene["shapes"][name])
    kind = keys.pop("type")
    maker = makers(kind)[-1 if "sections" in keys else 0]
    placing = {key: keys.pop(key) for key in PLACING if key in keys}
    has_smooth_rim = not ("top" in keys and "bottom" in keys)
    if "radius" in arguments(maker) and kind not in ("curve", "surface") and has_smooth_rim:
        keys.setdefault("radius", scene["smoothing"]["radius"])
    if "self" in arguments(maker):
        first = [keys.pop("shape", None), *keys.pop("z", [])]
    else:
        first = keys.pop("of", [])
    shape = maker(*first, **keys)
    for key, item in placing.items():
        shape = getattr(shape, key)(item)
    return shape


TYPES = ROOT / "tests/data/types.toml"
SCENE = tomllib.loads(TYPES.read_text("utf-8"))


@pytest.mark.filterwarnings("ignore::polyfield.Notice")
@pytest.mark.parametrize("name", SCENE["shapes"])
def test_calls_give_the_values_of_the_scene(name):
    points = np.random.default_rng(1).uniform(-2.5, 2.5, (200, 3))
    expected = pf.read(TYPES, shape=name).eval(points)
    assert_allclose(rebuilt(SCENE, name).eval(points), expected, atol=1e-12)


def test_a_polygon_of_degree_one_is_the_share_of_a_square_that_it_covers():
    shape = pf.polygon(SQUARE, holes=[], radius=1, degree=1)
    values, gradients = shape.eval([(2, 2), (0, 0), (0.5, 2), (0.5, -0.5)], gradient=True)
    assert_allclose(values, [1, 1 / 4, 3 / 4, 3 / 16], atol=1e-14)
    assert_allclose(gradients[2:], [(1 / 2, 0), (1 / 8, 3 / 8)], atol=1e-14)
    facts = {"kind": "field", "bounds": [0, 0, 4, 4], "degree": 1, "radius": 1}
    assert shape.info() == facts | {"edges": 4, "area": 16}
    assert shape.support == (-1, -1, 5, 5)


def test_operations_leave_their_operands_unchanged():
    ball = pf.sphere(2)
    moved = ball.scale(2).translate(5, 0, 0).rotate(90)
    assert_allclose(moved.bounds, (-2, 3, -2, 2, 7, 2))
    assert (ball | moved).eval([(0, 0, 0), (0, 5, 0)]).tolist() == [1.5, 1.5]
    assert ball.bounds == (-1, -1, -1, 1, 1, 1)
    with pytest.raises(AttributeError):
        ball.bounds = None


def test_a_b_spline_has_its_textbook_values():
    curve = pf.curve(np.array(SQUARE) * 1.5, basis="bspline", degree=3, closed=True)
    points, velocities = curve.translate(10, 0).eval([1], gradient=True)
    assert_allclose(points, [(15, 1)])
    assert_allclose(velocities, [(3, 3)])
    assert curve.info()["domain"] == [0, 4]
    assert pf.polygon(curve, radius=0.1).eval([(3, 3), (0, 0)]).tolist() == [1, 0]
    assert (curve - pf.circle(1).translate(3, 3)).eval([(3, 3), (3, 4.5)]).tolist() == [0, 1]


def test_a_surface_gives_points_and_derivatives():
    saddle = pf.surface(formula=["u", "v", "u * v"], domain=(0, 0, 4, 4))
    points, slopes = saddle.eval([(2, 3)], gradient=True)
    assert_allclose(points, [(2, 3, 6)])
    assert_allclose(slopes, [[(1, 0, 3), (0, 1, 2)]])
    net = np.dstack([*np.meshgrid(range(3), range(2)), np.full((2, 3), 7)])
    plane = pf.surface(net, basis="bspline", degree=1, closed=np.array([False, False]))
    assert_allclose(plane.eval([(1.5, 0.25)]), [(1.5, 0.25, 7)])
    assert_allclose(plane.mesh().vertices[:, 2], 7)


def test_a_thousand_unions_in_either_order_are_one_shape():
    appended = prepended = pf.circle(1)
    for x in range(1, 1000):
        disc = pf.circle(1).translate(2 * x, 0)
        appended, prepended = appended | disc, disc | prepended
    points = np.column_stack([np.arange(1999), np.zeros(1999)])
    for shape in (appended, prepended):
        assert_allclose(shape.eval(points), 1 - np.arange(1999) % 2, atol=1e-9)


@pytest.mark.parametrize("operators", ["|-", "-&", "|-&", "|--"])
def test_a_long_chain_of_mixed_operations_keeps_its_order(operators):
    random = np.random.default_rng(2)
    points = random.uniform(-10, 10, (500, 2))
    shape, expected = pf.circle(16), 8.5 - np.hypot(*points.T)
    for step in range(400):
        operator, centre = operators[step % len(operators)], random.uniform(-9, 9, 2)
        radius = 18 if operator == "&" else 1.5
        disc = pf.circle(2 * radius).translate(centre)
        values = 0.5 + radius - np.hypot(*(points - centre).T)
        if operator == "|":
            shape, expected = shape | disc, np.maximum(expected, values)
        elif operator == "&":
            shape, expected = shape & disc, np.minimum(expected, values)
        else:
            shape, expected = shape - disc, np.minimum(expected, 1 - values)
    assert_allclose(shape.eval(points), expected, atol=1e-9)


def test_brackets_count_in_a_difference():
    a, b, c = pf.circle(6), pf.circle(4), pf.circle(2)
    points = [(0, 0), (1.5, 0), (2.5, 0)]
    assert_array_equal((a - (b - c)).eval(points) > 0.5, [True, False, True])
    assert_array_equal((a - b - c).eval(points) > 0.5, [False, False, True])
    assert_array_equal((a - (b | c) | c).eval(points) > 0.5, [True, False, True])


def test_read_takes_the_flags():
    Path("tile.wkt").write_text("POLYGON ((0 0, 4 0, 4 2, 0 2, 0 0))")
    keywords = {"radius": 0, "width": 20, "center": True, "extrude": 3, "bottom": "sharp"}
    tile = pf.read(Path("tile.wkt"), top={"chamfer": 1}, **keywords)
    assert tile.bounds == (-10, -5, 0, 10, 5, 3)
    assert tile.mesh().volume() == pytest.approx(600 - (60 / 2 - 4 / 3), rel=1e-3)
    Path("ball.toml").write_text("parameters.d = 1\nshapes.a = { type = 'sphere', diameter = 'd' }")
    assert pf.read("ball.toml", set={"d": 6}).volume() == pytest.approx(36 * math.pi, rel=2e-3)


def test_keyframes_and_pieces_are_where_they_were_put():
    times, points = [10, 12.5, 14], [(0, 0), (3, 2), (4, 0)]
    flight = pf.curve(points, times=times, velocities=[(1, 2), (1, 0), (0, -1)])
    assert_allclose(flight.eval(12.5, gradient=True), [(3, 2), (1, 0)], atol=1e-12)
    joined = pf.curve(pieces=[["t", "7"], {"curve": flight, "fit": True}])
    assert_allclose(joined.eval([0.5, 1.625]), [(0.5, 7), (3, 2)], atol=1e-9)


def test_scattered_points_come_from_an_array_or_a_file():
    points = np.column_stack([np.random.default_rng(3).uniform(0, 9, (100, 2)), np.full(100, 5)])
    np.savetxt("survey.csv", points, delimiter=",")
    for scattered in (points, Path("survey.csv")):
        surface = pf.surface(scattered=scattered, domain=pf.circle(6).translate(4, 4))
        assert surface.eval((4, 4))[2] == pytest.approx(5)
        assert surface.info()["domain"] == pytest.approx([1, 1, 7, 7], abs=1e-3)


def test_a_sweep_changes_its_profile():
    sections = [{"shape": pf.circle(2), "t": (0, 0.2)}, {"shape": pf.circle(6), "t": (0.8, 1)}]
    horn = pf.sweep(sections, [(0, 0, 0), (20, 0, 0)], radius=0.2)
    points = [(1, 0.5, 0), (1, 2, 0), (19, 2, 0), (19, 4, 0)]
    assert_array_equal(horn.eval(points) > 0.5, [True, False, True, False])


def test_a_label_is_drawn():
    disc = pf.circle(1).color("red")
    plain, labelled = (np.asarray(one.render((320, 200))) for one in (disc, disc.label("Disc")))
    assert (plain != labelled).any()
