"""Where X is: its bounding box, from the runs of the cover."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

from finres.frc.layout import Integers
from finres.systems.decimals import outward_decimals

Bounds = tuple[tuple[Fraction, Fraction], ...]  # (low, high) for each axis
IndexRanges = tuple[tuple[int, int], ...]  # the least and the greatest index on each axis


def index_ranges(start: Integers, length: Integers, axes: Sequence[int]) -> IndexRanges:
    """How far the cells of some runs extend."""
    first, last, ranges = start, start + length - 1, []
    for count in axes:
        (first, low), (last, high) = divmod(first, count), divmod(last, count)
        wraps = (first != last).any()  # a run goes on from the end of this axis to its start
        ranges.append((0, count - 1) if wraps else (int(low.min()), int(high.max())))
    return tuple(ranges)


def joined(parts: Iterable[IndexRanges]) -> IndexRanges:
    """How far several sets of cells extend together."""
    return tuple((min(low for low, _ in axis), max(high for _, high in axis)) for axis in zip(*parts, strict=True))


def show_bounds(variables: Sequence[str], bounds: Bounds) -> str:
    sides = zip(variables, bounds, strict=True)
    return ", ".join(f"{name} in [{', '.join(outward_decimals(*side))}]" for name, side in sides)


def json_bounds(bounds: Bounds) -> list[list[float]]:
    """Numbers around each side, whether their JSON text is read exactly or as doubles."""
    return [[-_at_least(-low), _at_least(high)] for low, high in bounds]


def _at_least(value: Fraction) -> float:
    if abs(value) > 10**308:
        return math.ceil(value)
    near = float(value)
    while Fraction(near) < value or Fraction(repr(near)) < value:
        near = math.nextafter(near, math.inf)
    return near
