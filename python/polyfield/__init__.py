"""Turns outlines, meshes and masks into exactly smooth fields and solids.

    import polyfield as pf

    card = pf.polygon([(0, 0), (60, 0), (60, 30), (0, 30)], radius=2)
    tag = card.extrude(0, 3) - pf.cylinder(z=(-1, 4), diameter=4).translate(6, 15)
    tag.save("tag.stl")

Each type of shape in a scene is a function here, or a method of `Shape`, with the same keys.
An argument that is left as None gets the default that it has in a scene.
"""

from ._device import adapter, use
from ._inputs import polygon, polyhedron, read, text, volume
from ._messages import DefaultNotice, Error, Notice
from ._native import __version__
from ._results import Image, Mesh, Outline
from ._shape import Shape
from ._splines import curve, loft, surface, sweep
from ._types import (
    blend,
    box,
    circle,
    cylinder,
    difference,
    formula,
    intersection,
    rectangle,
    sphere,
    sum,
    tensor,
    union,
)

__all__ = [
    "DefaultNotice",
    "Error",
    "Image",
    "Mesh",
    "Notice",
    "Outline",
    "Shape",
    "__version__",
    "adapter",
    "blend",
    "box",
    "circle",
    "curve",
    "cylinder",
    "difference",
    "formula",
    "intersection",
    "loft",
    "polygon",
    "polyhedron",
    "read",
    "rectangle",
    "sphere",
    "sum",
    "surface",
    "sweep",
    "tensor",
    "text",
    "union",
    "use",
    "volume",
]

# Tracebacks and `help` then give the public names.
for _class in (DefaultNotice, Error, Image, Mesh, Notice, Outline, Shape):
    _class.__module__ = __name__
