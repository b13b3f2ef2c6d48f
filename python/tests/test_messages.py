"""Errors and notices."""

import pickle
import re
from pathlib import Path

import numpy as np
import pytest
import shapely

import polyfield as pf

TRIANGLE = [(0, 0), (4, 0), (0, 3)]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pf.sphere(1).eval(np.zeros((5, 2))), "shape (n, 3), not (5, 2)"),
        (lambda: pf.sphere(1).eval([[1j, 0, 0]]), "not the dtype complex128"),
        (lambda: pf.sphere(1).eval([[0, 0, 0], [0]]), "points: expected an array of numbers"),
        (lambda: pf.sphere(1).eval([[0, np.nan, 0]]), "point 1 is not finite"),
        (lambda: pf.sphere(1).eval(np.ma.masked_equal([[0, 1, 2]], 1)), "masked values"),
        (lambda: pf.polygon(np.zeros((2, 5))), "polygon.points: expected 2 numbers, not 5"),
        (lambda: pf.polygon(np.zeros((2, 5))), "the array has the shape (2, 5)"),
        (lambda: pf.polygon(np.zeros(6)), "not a number; the array has the shape (6,)"),
        (lambda: pf.polygon(TRIANGLE, radius=-1), "polygon.radius: the radius must be 0 or more"),
        (lambda: pf.polygon(shapely.Point(0, 0)), "has no area"),
        (lambda: pf.polygon(shapely.box(0, 0, 1, 1), [TRIANGLE]), "holes: this does not apply"),
        (lambda: pf.circle(object()), "diameter: expected a number, text, a list or a shape"),
        (lambda: pf.circle(pf.circle(1)), "expected a number, not a shape"),
        (lambda: pf.circle(1) | pf.sphere(1), "`circle` is a 2D shape and `sphere` is a solid"),
        (lambda: pf.circle(1) | pf.curve(TRIANGLE), "closed"),
        (lambda: pf.circle(1).translate(1), "translate: expected a list"),
        (lambda: pf.circle(1).mesh(), "(see extrude() or revolve())"),
        (lambda: pf.circle(1).render(style="fil"), "view.style: unknown name `fil`"),
        (lambda: pf.circle(1).render((8, 8)).save("a.jpg"), "a picture is written as .png"),
        (lambda: pf.circle(1).sample((4, -4)), "size: expected numbers of cells"),
        (lambda: pf.formula("x +* y"), "formula.formula: column 4"),
        (lambda: pf.loft([{"shape": pf.circle(1), "zz": 0}]), "unknown key `zz`"),
        (lambda: pf.volume(np.ones(5)), "(z, y, x) or (y, x), not (5,)"),
        (lambda: pf.union(), "no shapes to combine"),
        (lambda: pf.use("tpu"), "auto, gpu or cpu"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(pf.Error, match=re.escape(message)) as raised:
        call()
    assert raised.value.kind == "input"


def test_an_error_has_its_kind_and_place():
    Path("bad.toml").write_text("[shapes.a]\ntype = 'cirle'\n")
    with pytest.raises(pf.Error) as raised:
        pf.read("bad.toml")
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.file, error.line, error.column) == (Path("bad.toml"), 2, 8)
    for call, kind in [
        (lambda: pf.read("missing.svg"), "io"),
        (lambda: pf.circle(1).sample((70_000, 1)), "limit"),
    ]:
        with pytest.raises(pf.Error) as raised:
            call()
        assert raised.value.kind == kind


def test_a_notice_is_a_warning_from_the_callers_line():
    with pytest.warns(pf.DefaultNotice, match="no radius was given") as heard:
        pf.polygon(TRIANGLE)
    assert [one.filename for one in heard] == [__file__]
    with pytest.warns(pf.Notice, match="hole") as heard:
        pf.polygon(np.array(TRIANGLE) * 10, [[(5, 5), (5.2, 5), (5, 5.2)]], radius=2)
    assert heard[0].message.kind == "loss"


def test_a_parts_notice_is_given_once():
    tile = pf.polygon(TRIANGLE, radius=0.1)
    apart = [{"shape": tile, "z": (z, z + 1)} for z in (0, 2)]
    with pytest.warns(pf.Notice, match="pinch"):
        loft = pf.loft(apart, radius=0.1)
    # Any further notice would be an error here.
    assert (loft.translate(1, 0) | pf.sphere(1)).dimension == 3
