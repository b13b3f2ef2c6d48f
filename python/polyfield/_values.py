"""Arguments as the plain values that the extension module takes, and their annotations."""

import numbers
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._messages import Error

FilePath = str | os.PathLike[str]
Table = Mapping[str, Any]
Numbers = Sequence[float] | NDArray[Any]
Rim = Literal["smooth", "sharp"] | Mapping[Literal["round", "chamfer"], float]
Unit = Literal["mm", "cm", "m", "in", "pt", "px"]
Basis = Literal["psp", "bspline", "xspline", "ubp", "gubp"]
Progress = Callable[[str, float], object]

# A longer list of numbers is converted by NumPy, and not item by item.
_LONG_LIST = 64


class Operand:
    """What can stand where a scene has the name of a shape."""

    __slots__ = ()

    @property
    def _handle(self) -> _native.Shape:
        raise NotImplementedError


def real_array(name: str, given: ArrayLike) -> NDArray[Any]:
    """An array of any real dtype, in any layout, which is copied only if it is no array yet."""
    if np.ma.is_masked(given):
        raise Error(f"{name}: the array has masked values; fill them in or drop them")
    try:
        array = np.asarray(given)
    except ValueError as cause:
        raise Error(f"{name}: expected an array of numbers: {cause}") from None
    if array.dtype.kind not in "biuf":
        raise Error(f"{name}: expected real numbers, not the dtype {array.dtype}")
    return array


def doubles(array: NDArray[Any]) -> NDArray[np.float64]:
    """The array in the one layout that the extension module reads."""
    return np.require(array, np.float64, ["C_CONTIGUOUS", "ALIGNED"])


def table(keys: Table) -> dict[str, Any]:
    """The keys that are not None. A name such as `lambda_` loses its underscore."""
    given = ((str(key).removesuffix("_"), item) for key, item in keys.items() if item is not None)
    return {key: _value(key, item) for key, item in given}


def _value(key: str, item: Any) -> Any:
    if isinstance(item, (np.generic, np.ndarray)) and item.ndim == 0:
        item = item.item()
    if isinstance(item, (bool, str, _native.Shape)):
        return item
    if isinstance(item, numbers.Real):
        return float(item)
    if isinstance(item, Operand):
        return item._handle
    if isinstance(item, os.PathLike):
        return os.fsdecode(item)
    if isinstance(item, Mapping):
        return table(item)
    if hasattr(item, "__array__"):
        if np.asarray(item).dtype.kind in "bOU":
            return _value(key, np.asarray(item).tolist())
        return doubles(real_array(key, item))
    if isinstance(item, Iterable) and not isinstance(item, (bytes, set, frozenset)):
        return _list(key, list(item))
    raise Error(f"{key}: expected a number, text, a list or a shape, not {type(item).__name__}")


def _list(key: str, items: list[Any]) -> Any:
    if len(items) > _LONG_LIST and not isinstance(items[0], (Operand, Mapping, bool, str)):
        try:
            return doubles(real_array(key, items))
        except Error:
            pass  # It is ragged, or holds more than numbers.
    return [_value(key, item) for item in items]


def build(kind: str, keys: Table, **options: Any) -> _native.Shape:
    """Builds a shape of one of a scene's types."""
    return _native.build(kind, {"type": kind, **table(keys)}, table(options))
