"""The exception and the warnings. The extension module calls `error` and `warn`."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

# The argument for each of the library's settings.
_ARGUMENTS = {
    "shape": "shape=",
    "select": "select=",
    "fillclosed": "fill_closed=",
    "solid": "extrude() or revolve()",
    "cell": "cell=",
    "simplify": "simplify=",
    "tolerance": "tolerance=",
}

_silenced_kind: ContextVar[str | None] = ContextVar("silenced_kind", default=None)


class Error(Exception):
    """A failure, with its cause.

    `kind` is "input", "limit", "io", "device" or, for a bug in polyfield, "internal".
    `file`, `line` and `column` give the place at fault, where that is known.
    """

    def __init__(
        self,
        message: str,
        kind: str = "input",
        file: Path | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(message)
        self.kind, self.file, self.line, self.column = kind, file, line, column


class Notice(UserWarning):
    """Something that was chosen, skipped, guessed or lost in a call that went on.

    `kind` is "default", "skipped", "guessed", "unit", "loss", "geometry", "unused", "fallback"
    or "file".
    """

    def __init__(self, message: str, kind: str = "default") -> None:
        super().__init__(message)
        self.kind = kind


class DefaultNotice(Notice):
    """A value was chosen because none was given, such as a radius or a tolerance."""


def error(
    message: str,
    kind: str,
    setting: str | None,
    file: Path | None,
    line: int | None,
    column: int | None,
) -> Error:
    return Error(_with_argument(message, setting), kind, file, line, column)


def warn(message: str, kind: str, setting: str | None) -> None:
    """Issues a notice from the line that called into the package."""
    if kind == _silenced_kind.get():
        return
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    category = DefaultNotice if kind == "default" else Notice
    warnings.warn(category(_with_argument(message, setting), kind), stacklevel=level)


@contextmanager
def silenced(kind: str) -> Iterator[None]:
    """Drops the notices of one kind, on this thread alone."""
    token = _silenced_kind.set(kind)
    try:
        yield
    finally:
        _silenced_kind.reset(token)


def _with_argument(message: str, setting: str | None) -> str:
    if setting not in _ARGUMENTS:
        return message
    first, newline, rest = message.partition("\n")
    return f"{first} (see {_ARGUMENTS[setting]}){newline}{rest}"
