"""Shapes from a user's data: files, polygons, maps, text, meshes and masks."""

import io
import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, Protocol

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._messages import Error, silenced
from ._shape import Shape
from ._values import Basis, FilePath, Numbers, Rim, Table, Unit, build, real_array, table


class Geometry(Protocol):
    """A shapely geometry, a GeoDataFrame, or anything else that can be read as GeoJSON."""

    @property
    def __geo_interface__(self) -> Any: ...


def read(
    file: FilePath,
    *,
    radius: float | Numbers | None = None,
    degree: int | Sequence[int] | None = None,
    shape: str | float | Numbers | None = None,
    set: Mapping[str, float] | None = None,
    select: str | int | None = None,
    level: float | None = None,
    invert: bool | None = None,
    spacing: Numbers | None = None,
    fill_closed: bool | None = None,
    value: str | float | None = None,
    color_by: str | bool | None = None,
    width: float | None = None,
    height: float | None = None,
    center: bool | None = None,
    unit: Unit | None = None,
    offset: float | None = None,
    extrude: float | None = None,
    top: Rim | None = None,
    bottom: Rim | None = None,
    revolve: bool | None = None,
    basis: Basis | None = None,
    morph: bool | None = None,
    lambda_: float | None = None,
    mu: Numbers | None = None,
    bounds: Numbers | None = None,
) -> Shape:
    """The shape of a scene, or of any file that can be imported. Its extension picks the format.

    The keywords are the command's flags, and the other keys of the type `import`:

    radius, degree               The smoothing. A radius of 0 leaves the shape sharp.
    shape, set                   Which shape of a scene, and values for its parameters.
    select                       Only the feature, layer, element, object or label of this name.
    level, invert                Which voxels or pixels are inside.
    spacing                      The (x, y, z) size of a voxel of a .npy file.
    fill_closed                  Fills every closed path of an SVG.
    value, color_by              Blends or colours a map's features by a property.
    width, height, center, unit  The size and the place, before smoothing.
    offset                       Moves the boundary outward, before any `extrude`.
    extrude, top, bottom         Makes a solid from z = 0 to this height, with these rims.
    revolve                      Makes a solid by turning the shape about its y axis.
    basis, morph, shape, lambda_, mu  As for a `loft`, if the file is a stack of contours.
    bounds                       The box of a tape's formula.
    """
    keywords = dict(locals())
    return Shape(_native.read(keywords.pop("file"), None, *_keys_and_options(keywords)))


def _keys_and_options(keywords: Table) -> tuple[dict[str, Any], dict[str, Any]]:
    """Parts the keywords into keys of an `import`, and the options that any scene takes."""
    options = table(keywords)
    # The flags of these names take one kind of value, and the keys take others too.
    flags: dict[str, type] = dict.fromkeys(["shape", "select", "value", "color_by"], str)
    flags |= {"radius": float, "degree": float}
    names = ["basis", "morph", "lambda", "mu", "bounds"]
    names += [name for name, kind in flags.items() if not isinstance(options.get(name), kind)]
    return {name: options.pop(name) for name in names if name in options}, options


def _from_memory(name: str, content: bytes, keywords: Table) -> Shape:
    """The shape of a file that was never written."""
    try:
        return Shape(_native.read(name, content, *_keys_and_options(keywords)))
    except Error as error:
        raise Error(str(error).removeprefix(f"{name}: "), error.kind) from None


def polygon(
    points: ArrayLike | Geometry | Table | Shape,
    holes: Iterable[ArrayLike] | None = None,
    *,
    radius: float | None = None,
    degree: int | None = None,
    fill_rule: Literal["nonzero", "evenodd"] | None = None,
    value: str | float | None = None,
    color_by: str | bool | None = None,
) -> Shape:
    """A smoothed polygon. A `radius` of 0 leaves it sharp.

    `points` is one of these:

    - An (n, 2) ring, which may run either way and cross itself, with `holes` and a `fill_rule`.
    - GeoJSON, or anything with a `__geo_interface__`, such as a shapely geometry or a GeoDataFrame.
      A map keeps its features, and `value` and `color_by` blend or colour them by a property.
    - A closed 2D curve.
    """
    smoothing = {"radius": radius, "degree": degree}
    of_rings = {"holes": list([] if holes is None else holes) or None, "fill_rule": fill_rule}
    of_maps = {"value": value, "color_by": color_by}
    geometry = getattr(points, "__geo_interface__", points)
    if isinstance(geometry, Mapping):
        _refuse(of_rings, "GeoJSON")
        return _from_memory("polygon.geojson", _json(geometry), smoothing | of_maps)
    if isinstance(points, Shape):
        _refuse(of_rings | of_maps, "a curve")
        if points._handle.family != "curve":
            raise Error(
                "points: a shape that is not a curve cannot be smoothed; pass its outline()"
            )
        return Shape(build("union", {"of": [points]}, **smoothing))
    _refuse(of_maps, "an array of points")
    return Shape(build("polygon", {"points": points, **of_rings, **smoothing}))


def _refuse(keywords: Table, subject: str) -> None:
    for name, item in keywords.items():
        if item is not None:
            raise Error(f"{name}: this does not apply to {subject}")


def _json(geometry: Table) -> bytes:
    """GeoJSON, whose numbers read back exactly. Properties that JSON cannot hold become text."""

    def plain(item: Any) -> Any:
        if isinstance(item, Mapping):
            return dict(item)
        return item.tolist() if hasattr(item, "tolist") else str(item)

    try:
        return json.dumps(geometry, default=plain, allow_nan=False).encode()
    except ValueError:
        # An empty geometry has NaN for its box, and a table may have it for a missing value.
        loose = json.loads(json.dumps(geometry, default=plain), parse_constant=lambda _: None)
        return json.dumps(loose).encode()


def text(
    text: str,
    *,
    font: FilePath | None = None,
    size: float | None = None,
    weight: float | None = None,
    align: Literal["left", "center", "right"] | None = None,
    width: float | None = None,
    height: float | None = None,
    center: bool | None = None,
    unit: Unit | None = None,
    radius: float | None = None,
    degree: int | None = None,
) -> Shape:
    """Smoothed lettering. `font` is a file or an installed family, and `size` is the em.

    `weight` runs from 100 to 900. `width`, `height`, `center` and `unit` are as for `read`.
    """
    return Shape(build("text", locals()))


def polyhedron(
    points: ArrayLike,
    faces: ArrayLike | Iterable[Sequence[int]],
    *,
    radius: float | None = None,
    degree: int | None = None,
) -> Shape:
    """A smoothed closed mesh, from (n, 3) points and the indices of each face's corners."""
    return Shape(build("polyhedron", locals()))


def volume(
    mask: ArrayLike,
    *,
    spacing: Numbers | None = None,
    radius: float | Numbers | None = None,
    degree: int | Sequence[int] | None = None,
    level: float | None = None,
    select: int | str | None = None,
    invert: bool | None = None,
) -> Shape:
    """The smoothed solid of a mask, a label map or a scan.

    The array is indexed [z][y][x], but `spacing` is (x, y, z), as is a `radius` for each axis. So
    `mask[k, j, i]` is the voxel about (i, j, k) × `spacing`. For nibabel's arrays, which are
    [x][y][z], pass `mask.T`. An array of two axes, [y][x], gives a 2D field.

    Voxels from `level` up are inside, or those that have the label `select`, which may be several,
    as in "3,7". With neither, the inside is a mask's higher value, all of a label map but 0, or a
    scan from a level that a notice gives. `invert` swaps the inside and the outside.
    """
    keywords = dict(locals())
    array = real_array("mask", keywords.pop("mask"))
    if array.ndim not in (2, 3):
        raise Error(f"mask: expected an array of shape (z, y, x) or (y, x), not {array.shape}")
    if array.dtype.kind == "f" and array.dtype.itemsize not in (4, 8):
        array = array.astype(np.float32 if array.dtype.itemsize < 4 else np.float64)
    content = io.BytesIO()
    np.save(content, array)
    # That notice says where a file's voxels lie, which here is the caller's own choice.
    with silenced("unit"):
        return _from_memory("mask.npy", content.getvalue(), keywords)
