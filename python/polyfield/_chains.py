"""Unions, intersections and differences that are built only when they are used.

A loop such as `part = (part | boss) - hole` only links each step to the last. The chain is then
built once, and as a shallow tree, so a thousand steps stay within the limit on nesting.
"""

from dataclasses import dataclass
from itertools import groupby
from typing import TypeAlias

from . import _native
from ._values import build

Part: TypeAlias = "Chain | _native.Shape"
# An operation, and the shapes that it is applied with in a row.
_Run: TypeAlias = tuple[str, list[_native.Shape]]

# Longer chains of runs are regrouped. Fewer nest less deeply, and use each cut more often.
_MOST_RUNS = 16


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Chain:
    kind: str
    left: Part
    right: Part
    # Whether it is all unions, or all intersections, so that its brackets do not matter.
    is_uniform: bool


def is_all(kind: str, part: Part) -> bool:
    """Whether the part is a chain that can be spliced into an operation of this kind."""
    return isinstance(part, Chain) and part.is_uniform and part.kind == kind


def link(kind: str, left: Part, right: Part) -> Chain:
    """`right` is a finished shape, or `is_all` of this kind."""
    is_uniform = kind != "difference" and (not isinstance(left, Chain) or is_all(kind, left))
    return Chain(kind, left, right, is_uniform)


def finish(part: Part) -> _native.Shape:
    steps = []
    while isinstance(part, Chain):
        steps.append(part)
        part = part.left
    runs = groupby(reversed(steps), lambda step: step.kind)
    return _applied(part, [(kind, _leaves([step.right for step in run])) for kind, run in runs])


def _leaves(parts: list[Part]) -> list[_native.Shape]:
    """The shapes within uniform chains, in order. A second use of one changes nothing."""
    leaves, seen, stack = [], set(), parts[::-1]
    while stack:
        part = stack.pop()
        if part not in seen:
            seen.add(part)
            if isinstance(part, Chain):
                stack += [part.right, part.left]
            else:
                leaves.append(part)
    return leaves


def _applied(first: _native.Shape, runs: list[_Run]) -> _native.Shape:
    """The shape after each run in turn."""
    unions = [index for index, (kind, _) in enumerate(runs) if kind == "union" and index > 0]
    if len(runs) <= _MOST_RUNS:
        for kind, shapes in runs:
            first = build(kind, {"of": [first, *shapes]})
        return first
    if not unions:
        return _applied(first, [run for run in runs if run[0] == "union"] + _cuts(runs))
    # Cutting distributes over a union, so the later half can be built by itself.
    middle = unions[len(unions) // 2]
    (_, added), *later = runs[middle:]
    earlier = _applied(_applied(first, runs[:middle]), _cuts(later))
    return build("union", {"of": [earlier, _applied(build("union", {"of": added}), later)]})


def _cuts(runs: list[_Run]) -> list[_Run]:
    """The differences and the intersections as one run each, since their order does not matter."""
    kinds = ("difference", "intersection")
    merged = [(kind, [one for own, all in runs if own == kind for one in all]) for kind in kinds]
    return [run for run in merged if run[1]]
