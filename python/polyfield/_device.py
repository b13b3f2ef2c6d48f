"""The back end that jobs run on."""

import atexit
from typing import Literal

from . import _native

_engine: _native.Engine | None = None

atexit.register(_native.wait_for_jobs)


def engine() -> _native.Engine:
    global _engine
    if _engine is None:
        _engine = _native.Engine("auto", None)
    return _engine


def use(backend: Literal["auto", "gpu", "cpu"] = "auto", *, adapter: str | None = None) -> None:
    """Chooses where later jobs run. The device opens when one first needs it, and is then kept.

    "auto" takes the best GPU, and the CPU if there is none or it fails. `adapter` picks a GPU by
    any part of its description, such as "intel".
    """
    global _engine
    _engine = _native.Engine(backend, adapter)


def adapter() -> str | None:
    """The description of the GPU in use, or None on the CPU. It opens the device."""
    return engine().adapter()
