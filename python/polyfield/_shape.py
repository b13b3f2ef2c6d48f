"""Shapes, with the operations that make one from another and the jobs that use them."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from typing import Any, Literal, NoReturn, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _chains, _native
from ._device import engine
from ._messages import Error
from ._results import Image, Mesh, Outline
from ._values import (
    FilePath,
    Numbers,
    Operand,
    Progress,
    Rim,
    Table,
    build,
    doubles,
    real_array,
    table,
)

Doubles = NDArray[np.float64]
Style = Literal["fill", "field", "levels", "height", "lit", "normals", "depth", "basis"]

_CAMERA_KEYS = ("projection", "field_of_view", "azimuth", "elevation", "target", "span", "zoom")
_NOTEBOOK_SIZE = (640, 400)


class Shape(Operand):
    """An implicit shape in 2D or 3D, a curve or a surface. It is immutable.

    An implicit shape is a field: above ½ inside, and below ½ outside. `a | b`, `a & b` and `a - b`
    are the union, the intersection and the difference.

    A job's `progress` is called now and then with a stage's name and its share done, from 0 to 1.
    If it raises, the job stops.
    """

    __slots__ = ("_built", "_dimension", "_part")

    def __init__(self, part: _chains.Part, dimension: int = 0) -> None:
        """Not for use: shapes come from the package's functions."""
        self._part = part
        self._built = None if isinstance(part, _chains.Chain) else part
        self._dimension = self._built.dimension if self._built else dimension

    @property
    def _handle(self) -> _native.Shape:
        if self._built is None:
            self._built = _chains.finish(self._part)
        return self._built

    @property
    def dimension(self) -> int:
        """2 or 3."""
        return self._dimension

    @property
    def bounds(self) -> tuple[float, ...] | None:
        """The low corner and then the high corner before smoothing, or None if it has no end."""
        bounds = self.info()["bounds"]
        return None if bounds is None else tuple(bounds)

    def info(self) -> dict[str, Any]:
        """The facts that `polyfield info --json` prints, except the `volume()`."""
        facts = self._handle.summary()
        if parameters := facts.pop("parameters"):
            domains, *columns = zip(*parameters, strict=True)
            facts["domain"] = [domain[end] for end in (0, 1) for domain in domains]
            for key, column in zip(("closed", "degree", "radius"), columns, strict=True):
                facts[key] = column[0] if len(column) == 1 else list(column)
        always = ("kind", "bounds", "degree", "radius")
        return {key: fact for key, fact in facts.items() if key in always or fact not in (None, [])}

    def volume(self, *, progress: Progress | None = None) -> float:
        """A solid's volume, after smoothing. It takes about as long as a rough mesh."""
        return engine().volume(self._handle, progress)

    # The keys of every shape.

    def translate(self, *offset: float | Numbers) -> Shape:
        """The shape moved by (x, y) or (x, y, z), given as one vector or as its numbers."""
        return self._placed("translate", offset)

    def rotate(self, *degrees: float | Numbers) -> Shape:
        """The shape turned about z, or by three angles about x, y and z in that order."""
        return self._placed("rotate", degrees)

    def scale(self, *factor: float | Numbers) -> Shape:
        """The shape and its smoothing scaled, evenly or along each axis. Negative mirrors."""
        return self._placed("scale", factor)

    def color(self, color: str) -> Shape:
        """The shape in a CSS colour. A part that has its own keeps it."""
        return self._placed("color", [color])

    def label(self, label: str) -> Shape:
        """The shape with a name in the legend of its pictures."""
        return self._placed("label", [label])

    def _placed(self, key: str, given: Sequence[Any]) -> Shape:
        return Shape(self._handle.placed(table({key: given[0] if len(given) == 1 else given})))

    # The types that are made from one shape.

    def extrude(
        self,
        low: float,
        high: float,
        *,
        top: Rim | None = None,
        bottom: Rim | None = None,
        twist: float | None = None,
        draft: float | None = None,
        radius: float | None = None,
        degree: int | None = None,
    ) -> Shape:
        """The 2D shape raised from z = `low` to z = `high`.

        Each rim is "smooth", by the `radius`, or "sharp", {"round": r} or {"chamfer": c}. `twist`
        is the degrees in all by which it turns, and `draft` those by which its wall leans inward.
        """
        keys = _keys(locals())
        return Shape(build("extrude", {"z": [keys.pop("low"), keys.pop("high")], **keys}))

    def revolve(
        self,
        axis: Literal["x", "y", "z"] | Numbers | None = None,
        *,
        angle: float | None = None,
        g: str | None = None,
    ) -> Shape:
        """The 2D shape turned about an axis, by default z. Its x is the distance from the axis.

        `angle` stops it at so many degrees. `g` is a formula of t, the squared distance, that
        replaces √t.
        """
        return Shape(build("revolve", _keys(locals())))

    def offset(
        self, distance: float, *, join: Literal["round", "mitre", "bevel"] | None = None
    ) -> Shape:
        """The shape with its boundary moved outward, or inward if the distance is negative."""
        return Shape(build("offset", _keys(locals())))

    def shell(self, thickness: float) -> Shape:
        """The shape less its inward offset."""
        return Shape(build("shell", _keys(locals())))

    def repeat(
        self,
        count: int | Sequence[int],
        *,
        step: float | Numbers | None = None,
        around: float | None = None,
    ) -> Shape:
        """Copies in a row or on a grid, a `step` apart, or spread over `around` degrees about z."""
        return Shape(build("repeat", _keys(locals())))

    def sweep(
        self,
        path: ArrayLike | Shape | Table,
        *,
        closed: bool | None = None,
        twist: float | None = None,
        taper: float | None = None,
        corners: Literal["smooth", "sharp"] | None = None,
        up: Numbers | None = None,
        normalize: bool | None = None,
        bounds: Numbers | None = None,
        radius: float | None = None,
        degree: int | None = None,
    ) -> Shape:
        """The 2D shape carried along a path.

        The path is (n, 3) points, a curve, a helix {"diameter": d, "pitch": p, "turns": n}, or two
        formulas whose surfaces meet along it. `twist` is in degrees, `taper` is the scale at the
        end, and the profile's y keeps to `up`. `normalize` and `bounds` go with formulas.
        """
        return Shape(build("sweep", _keys(locals())))

    def __or__(self, other: Shape) -> Shape:
        return self._combined("union", other) if isinstance(other, Shape) else NotImplemented

    def __and__(self, other: Shape) -> Shape:
        return self._combined("intersection", other) if isinstance(other, Shape) else NotImplemented

    def __sub__(self, other: Shape) -> Shape:
        return self._combined("difference", other) if isinstance(other, Shape) else NotImplemented

    def _combined(self, kind: str, other: Shape) -> Shape:
        # Whatever the library may refuse is built at once, so that it fails on the line at fault.
        if self.dimension != other.dimension:
            return Shape(build(kind, {"of": [self, other]}))
        left, right = self._field(), other._field()
        rest = right._part if _chains.is_all(kind, right._part) else right._handle
        return Shape(_chains.link(kind, left._part, rest), self.dimension)

    def _field(self) -> Shape:
        """The shape itself, or the smoothed polygon that a closed curve encloses."""
        is_field = isinstance(self._part, _chains.Chain) or self._part.family == "field"
        return self if is_field else Shape(build("union", {"of": [self]}))

    # Jobs.

    @overload
    def eval(self, points: ArrayLike, gradient: Literal[False] = False) -> Doubles: ...
    @overload
    def eval(self, points: ArrayLike, gradient: Literal[True]) -> tuple[Doubles, Doubles]: ...
    def eval(self, points: ArrayLike, gradient: bool = False) -> Doubles | tuple[Doubles, Doubles]:
        """The exact values at listed points, and with `gradient` a pair of those and derivatives.

        shape     takes              gives    derivatives
        solid     (n, 3)             (n,)     (n, 3)
        2D field  (n, 2) or (n, 3)   (n,)     (n, 2); z is ignored
        curve     (n,) of t          (n, d)   (n, d), for its dimension d
        surface   (n, 2) of u and v  (n, 3)   (n, 2, 3), along u and along v

        Any number of axes may stand for n, or none.
        """
        array, family, axes = real_array("points", points), self._handle.family, self.dimension
        if family == "curve":
            array = array[..., np.newaxis]
        widths = {"curve": [1], "surface": [2], "field": range(axes, 4)}[family]
        if array.ndim == 0 or array.shape[-1] not in widths:
            wanted = " or ".join(f"(n, {width})" for width in widths)
            raise Error(f"points: expected an array of shape {wanted}, not {array.shape}")
        *n, width = array.shape
        values, slopes = engine().eval(self._handle, doubles(array).reshape(-1, width), gradient)
        values = values.reshape(n) if family == "field" else values.reshape(*n, 3)[..., :axes]
        if not gradient:
            return values
        return values, slopes.reshape(*n, *([2, 3] if family == "surface" else [3]))[..., :axes]

    def sample(
        self,
        size: Sequence[int],
        bounds: Numbers | None = None,
        *,
        progress: Progress | None = None,
    ) -> NDArray[np.float32]:
        """The field at the centres of a grid's cells, indexed [z][y][x] from the lowest corner.

        `size` counts the cells along x, y and, for a solid, z, so the array's shape is its reverse.
        `bounds` is the low corner and then the high one. By default it is the `support`.
        """
        counts = [operator.index(count) for count in size]
        if not all(0 < count < 2**32 for count in counts):
            raise Error(f"size: expected numbers of cells, not {tuple(counts)}")
        corners = None if bounds is None else real_array("bounds", bounds).ravel().tolist()
        return engine().sample(self._handle, counts, corners, progress).reshape(counts[::-1])

    @property
    def support(self) -> tuple[float, ...]:
        """As `bounds`, round all that the smoothing reaches. `sample` covers this by default."""
        return tuple(self._handle.support())

    def mesh(
        self,
        *,
        tolerance: float | None = None,
        cell: float | None = None,
        simplify: float | None = None,
        progress: Progress | None = None,
    ) -> Mesh:
        """The triangles of a solid, which are watertight, or of a surface.

        `tolerance` is how far they may be from it. `cell` is the size of the cells that find it,
        and by itself gives plain marching cubes. `simplify` merges triangles within a distance.
        """
        return Mesh(engine().mesh(self._handle, (tolerance, cell, simplify), progress))

    def outline(
        self, *, tolerance: float | None = None, progress: Progress | None = None
    ) -> Outline:
        """The boundary of a 2D field. A map's neighbours share their borders vertex for vertex."""
        return Outline(engine().outline(self._handle, tolerance, progress))

    def save(
        self,
        path: FilePath,
        *,
        tolerance: float | None = None,
        cell: float | None = None,
        simplify: float | None = None,
        progress: Progress | None = None,
    ) -> None:
        """Writes the file whole or not at all, as `polyfield export` does. See `mesh`.

        A solid or a surface is .stl, .obj, .ply, .3mf or .glb. A 2D shape or a curve is .svg, .dxf,
        .geojson or .csv.
        """
        engine().save(self._handle, path, (tolerance, cell, simplify), progress)

    def render(
        self,
        size: Sequence[int] | None = None,
        *,
        style: Style | None = None,
        control_polygon: bool | None = None,
        background: str | None = None,
        transparent: bool | None = None,
        ground: bool | None = None,
        cut: Numbers | None = None,
        height: float | None = None,
        projection: Literal["perspective", "orthographic"] | None = None,
        field_of_view: float | None = None,
        azimuth: float | None = None,
        elevation: float | None = None,
        target: Numbers | None = None,
        span: float | None = None,
        zoom: float | None = None,
        progress: Progress | None = None,
    ) -> Image:
        """A picture, `size` = (width, height), with the keys of a scene's [view] and [camera].

        What is left out is as in the scene that the shape was read from, or else frames the shape.
        """
        view = {key: item for key, item in locals().items() if key not in ("self", "progress")}
        camera = {key: view.pop(key) for key in _CAMERA_KEYS}
        return Image(engine().render(self._handle, table(dict(view=view, camera=camera)), progress))

    def _repr_png_(self) -> bytes | None:
        return self.render(_NOTEBOOK_SIZE)._repr_png_() if self.bounds else None

    def __repr__(self) -> str:
        facts = self.info()
        corners = ", ".join(f"{number:g}" for number in facts["bounds"] or [])
        return f"<polyfield.Shape: {facts['kind']}, bounds ({corners or 'none'})>"

    def __copy__(self) -> Shape:
        return self

    def __deepcopy__(self, memo: object) -> Shape:
        return self

    def __reduce__(self) -> NoReturn:
        raise TypeError("a polyfield.Shape cannot be pickled; make it in the process that uses it")


def _keys(arguments: Table) -> dict[str, Any]:
    """A method's `locals()` as the keys of its type, in which `self` is the `shape`."""
    return {"shape" if key == "self" else key: item for key, item in arguments.items()}
