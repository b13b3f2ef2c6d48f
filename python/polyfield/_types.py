"""Shapes of exact size, formulas, tensors and combinations.

A function's parameters are the keys of its type, so its `locals()` are the shape's table.
"""

from collections.abc import Iterable, Sequence

from numpy.typing import ArrayLike

from ._messages import Error
from ._shape import Shape
from ._values import Numbers, Table, build, doubles, real_array


def circle(diameter: float) -> Shape:
    """A sharp disc about the origin."""
    return Shape(build("circle", locals()))


def sphere(diameter: float) -> Shape:
    """A sharp ball about the origin."""
    return Shape(build("sphere", locals()))


def rectangle(size: float | Numbers, *, corner: float | None = None) -> Shape:
    """A sharp rectangle about the origin. `corner` is the radius of the arcs at its corners."""
    return Shape(build("rectangle", locals()))


def box(size: float | Numbers, *, corner: float | None = None) -> Shape:
    """A sharp box about the origin. `corner` is the radius of the arcs at its edges."""
    return Shape(build("box", locals()))


def cylinder(z: Numbers, diameter: float | Numbers) -> Shape:
    """A sharp cylinder about z, between two heights. A cone has (bottom, top) diameters."""
    return Shape(build("cylinder", locals()))


def formula(formula: str, bounds: Numbers | None = None) -> Shape:
    """The region where a formula of x, y and perhaps z is 0 or more. Its field is ½ plus that.

    `bounds` is the low corner and then the high corner of the box in which to draw and mesh it.
    """
    return Shape(build("formula", locals()))


def blend(parts: Iterable[Table]) -> Shape:
    """A different shape or value in each region, with smooth transitions.

    A part is {"region": shape, "value": number} or {"region": shape, "shape": shape}, and may have
    a "color". Give neighbouring regions one radius, so that their fields sum to 1.
    """
    return Shape(build("blend", locals()))


def tensor(
    knots: Sequence[Numbers],
    values: ArrayLike,
    *,
    radius: float | Numbers | None = None,
    degree: int | Sequence[int] | None = None,
) -> Shape:
    """A smoothed grid of values, indexed [z][y][x] or [y][x].

    `knots` has the rising borders of the cells along x, y and perhaps z. `radius` and `degree` may
    have one number for each, in that order.
    """
    values = doubles(real_array("values", values))
    return Shape(build("tensor", locals()))


def union(*of: Shape | Iterable[Shape], blend: float | None = None) -> Shape:
    """All that is in any of the shapes, given singly or as a list. `blend` rounds the seams."""
    return _combination("union", of, blend)


def intersection(*of: Shape | Iterable[Shape], blend: float | None = None) -> Shape:
    """What is in all the shapes, given singly or as a list. `blend` rounds the seams."""
    return _combination("intersection", of, blend)


def difference(*of: Shape | Iterable[Shape], blend: float | None = None) -> Shape:
    """The first shape less the others, given singly or as a list. `blend` rounds the seams."""
    return _combination("difference", of, blend)


def sum(*of: Shape | Iterable[Shape]) -> Shape:
    """The sum of the shapes' fields, given singly or as a list."""
    return _combination("sum", of, None)


def _combination(kind: str, of: Iterable[Shape | Iterable[Shape]], blend: float | None) -> Shape:
    shapes = [one for item in of for one in (item if isinstance(item, Iterable) else [item])]
    for one in shapes:
        if not isinstance(one, Shape):
            raise Error(f"{kind}: expected shapes, not {type(one).__name__}")
    if kind == "sum" or blend or len(shapes) < 2:
        return Shape(build(kind, {"of": shapes, "blend": blend}))
    whole = shapes[0]
    for one in shapes[1:]:
        whole = whole._combined(kind, one)
    return whole
