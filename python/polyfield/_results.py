"""Meshes, outlines and pictures."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _native
from ._messages import Error
from ._values import FilePath

Polygon = list[NDArray[np.float64]]


class Mesh:
    """Triangles that share their vertices, as `Shape.mesh` gives them. The arrays are read-only."""

    __slots__ = ("_handle",)

    def __init__(self, handle: _native.Mesh) -> None:
        self._handle = handle

    @property
    def vertices(self) -> NDArray[np.float64]:
        """The positions, (n, 3)."""
        return self._handle.vertices()

    @property
    def faces(self) -> NDArray[np.uint32]:
        """The vertices of each triangle, (m, 3), counter-clockwise when seen from outside."""
        return self._handle.faces()

    @property
    def normals(self) -> NDArray[np.float32]:
        """The outward unit normal at each vertex, (n, 3)."""
        return self._handle.normals()

    @property
    def colors(self) -> NDArray[np.uint8] | None:
        """The sRGB colour at each vertex, (n, 3), if the shape was given any."""
        colors = self._handle.colors()
        return colors if len(colors) else None

    def volume(self) -> float:
        """The volume inside, if the mesh is closed."""
        return self._handle.volume()

    def save(self, path: FilePath) -> None:
        """Writes .stl, .obj, .ply, .3mf or .glb."""
        self._handle.save(path)

    def __repr__(self) -> str:
        return f"<polyfield.Mesh: {len(self.vertices)} vertices, {len(self.faces)} faces>"


class Outline:
    """A 2D shape's boundary, as `Shape.outline` gives it. `shapely.geometry.shape` takes it."""

    __slots__ = ("_handle",)

    def __init__(self, handle: _native.Outline) -> None:
        self._handle = handle

    @property
    def polygons(self) -> list[Polygon]:
        """Each polygon as a list of read-only (n, 2) rings, whose first point is not repeated.

        The first ring runs counter-clockwise, and the others are clockwise holes.
        """
        return [polygon for region in self._handle.regions() for polygon in region]

    @property
    def tolerance(self) -> float:
        """How far the polygons may be from the true boundary."""
        return self._handle.tolerance()

    @property
    def features(self) -> list[dict[str, Any]]:
        """GeoJSON features, as `GeoDataFrame.from_features` takes them.

        Those of a map keep their order, ids and properties. Any other shape is one feature.
        """
        sources = json.loads(self._handle.features()) or [(None, {})]
        return [
            {"type": "Feature", "properties": properties, "geometry": _geometry(region)}
            | ({} if name is None else {"id": name})
            for (name, properties), region in zip(sources, self._handle.regions(), strict=True)
        ]

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """A Polygon or a MultiPolygon, or for a map a GeometryCollection with one a feature."""
        nothing = {"type": "MultiPolygon", "coordinates": []}
        parts = [_geometry(region) or nothing for region in self._handle.regions()]
        return parts[0] if len(parts) == 1 else {"type": "GeometryCollection", "geometries": parts}

    def save(self, path: FilePath) -> None:
        """Writes .svg, .dxf, .geojson or .csv."""
        self._handle.save(path)

    def __repr__(self) -> str:
        polygons = self.polygons
        points = sum(len(ring) for polygon in polygons for ring in polygon)
        return f"<polyfield.Outline: {len(polygons)} polygons, {points} points>"


def _geometry(region: list[Polygon]) -> dict[str, Any] | None:
    closed = [[[*ring.tolist(), ring[0].tolist()] for ring in polygon] for polygon in region]
    if len(closed) == 1:
        return {"type": "Polygon", "coordinates": closed[0]}
    return {"type": "MultiPolygon", "coordinates": closed} if closed else None


class Image:
    """A picture, as `Shape.render` gives it. It shows itself in a notebook.

    `numpy.asarray` gives its 8-bit sRGB and alpha, read-only, as [height][width][4] from the top.
    """

    __slots__ = ("_handle",)

    def __init__(self, handle: _native.Image) -> None:
        self._handle = handle

    @property
    def size(self) -> tuple[int, int]:
        """The width and the height, in pixels."""
        return self._handle.size()

    def save(self, path: FilePath) -> None:
        """Writes a .png file."""
        if Path(path).suffix.lower() != ".png":
            raise Error(f"{path}: a picture is written as .png", file=Path(path))
        self._handle.save(path)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        width, height = self.size
        pixels = self._handle.pixels().reshape(height, width, 4)
        return np.array(pixels, dtype) if copy else np.asarray(pixels, dtype)

    def _repr_png_(self) -> bytes:
        return self._handle.png()

    def __repr__(self) -> str:
        return "<polyfield.Image: {} × {}>".format(*self.size)
