"""Curves, surfaces, lofts and sweeps of sections, which share their bases.

A function's parameters are the keys of its type, so its `locals()` are the shape's table.
"""

from collections.abc import Iterable, Sequence
from typing import Literal

from numpy.typing import ArrayLike

from ._shape import Shape
from ._values import Basis, FilePath, Numbers, Table, build


def curve(
    points: ArrayLike | None = None,
    *,
    basis: Basis | None = None,
    closed: bool | None = None,
    degree: int | None = None,
    radius: float | Numbers | None = None,
    weights: float | Numbers | None = None,
    shape: float | Numbers | None = None,
    lambda_: float | None = None,
    mu: Numbers | None = None,
    interpolate: Literal["points", "edges"] | None = None,
    epsilon: float | None = None,
    times: Numbers | None = None,
    velocities: ArrayLike | None = None,
    accelerations: ArrayLike | None = None,
    pieces: Iterable[Sequence[str] | Shape | Table] | None = None,
    beside: Iterable[Shape] | None = None,
) -> Shape:
    """A spline of (n, 2) or (n, 3) control points. A closed 2D one stands wherever a polygon can.

    `weights` and `radius`, which is in units of t, go with the basis "psp", `shape` with "xspline",
    `lambda_` with "ubp", and `mu` with "gubp".

    With "psp", the curve can pass through its points or along its edges (`interpolate`, `epsilon`),
    or reach them at `times`, with `velocities` and `accelerations`. Or it can blend `pieces`, each
    of which is two or three formulas of t, a curve, or {"curve": curve, "fit": True} for all of it.
    `beside` lists curves and surfaces to draw with it.
    """
    return Shape(build("curve", locals()))


def surface(
    points: ArrayLike | None = None,
    *,
    basis: Basis | Sequence[Basis] | None = None,
    closed: bool | Sequence[bool] | None = None,
    degree: int | Sequence[int] | None = None,
    radius: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    shape: ArrayLike | None = None,
    lambda_: float | Numbers | None = None,
    mu: ArrayLike | None = None,
    formula: Sequence[str] | None = None,
    domain: Numbers | Shape | None = None,
    between: Sequence[Shape] | None = None,
    revolve: Shape | None = None,
    parts: Iterable[Table] | None = None,
    scattered: ArrayLike | FilePath | None = None,
    sites: ArrayLike | FilePath | None = None,
    local: Table | Iterable[Table] | None = None,
    relief: Table | Iterable[Table] | None = None,
    beside: Iterable[Shape] | None = None,
) -> Shape:
    """A parametric surface. One of these arguments picks its kind:

    points     (rows, n, 3) control points. The keys of a `curve`'s basis are one value, or a pair
               for u and v.
    formula    Three formulas of u and v, over a `domain`: (u0, v0, u1, v1), or a 2D shape.
    between    Two curves, joined by straight lines.
    revolve    A 2D curve, turned about its y axis.
    parts      Each has a "region" in (u, v), and a "point", a "formula" or a "shape".
    scattered  (n, 3) points, at their `sites` in (u, v), which default to their x and y. Either
               may be a CSV file.

    Then `local` transforms it within a "region", and `relief` raises it there by a "height" or
    replaces it by another "shape".
    """
    return Shape(build("surface", locals()))


def loft(
    sections: Iterable[Table],
    *,
    basis: Basis | None = None,
    morph: bool | None = None,
    radius: float | None = None,
    degree: int | None = None,
    shape: float | Numbers | None = None,
    lambda_: float | None = None,
    mu: Numbers | None = None,
) -> Shape:
    """A solid through 2D shapes at several heights.

    A section is {"shape": shape, "z": height or (low, high)}, and may have a "scale", "rotate",
    "translate" and "color". `morph` gives gradual walls. For the bases, see `curve`.
    """
    return Shape(build("loft", locals()))


def sweep(
    sections: Iterable[Table],
    path: ArrayLike | Shape | Table,
    *,
    closed: bool | None = None,
    twist: float | None = None,
    taper: float | None = None,
    corners: Literal["smooth", "sharp"] | None = None,
    up: Numbers | None = None,
    bounds: Numbers | None = None,
    basis: Basis | None = None,
    morph: bool | None = None,
    radius: float | None = None,
    degree: int | None = None,
    shape: float | Numbers | None = None,
    lambda_: float | None = None,
    mu: Numbers | None = None,
) -> Shape:
    """A solid whose profile changes along a path. For one profile, and the path, see `Shape.sweep`.

    The sections are those of a `loft`, with "t" for "z": the share of the path's length, 0 to 1.
    """
    return Shape(build("sweep", locals()))
