"""How far a cover extends: on a line from its least to its greatest endpoint, and on a circle over an arc."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction

import numpy as np

from finres.runtime.arrays import Integers

BoundingBox = tuple[tuple[Fraction, Fraction], ...]  # (low, high) for each axis
IndexRanges = tuple[Integers, ...]  # for each axis: disjoint ranges of intervals, in order, as rows (first, last)

TURN_SLACK = 2  # units between an endpoint on a circle and the angle that it stands for


def index_ranges(start: Integers, length: Integers, axes: Sequence[int], turns: Sequence[int]) -> IndexRanges:
    """The intervals that the cells of some runs use. On a line, all between the first and the last count as used."""
    first, last = start, start + length - 1
    ranges = []
    for count, turn in zip(axes, turns, strict=True):
        (first, low), (last, high) = divmod(first, count), divmod(last, count)
        laps = last - first  # how often a run goes on from the end of this axis to its start
        if not turn or laps.max() > 1:
            ranges.append(np.array([(0, count - 1) if laps.any() else (low.min(), high.max())]))
        else:
            rest = high[laps > 0]
            ranges.append(_union(np.pad(low, (0, len(rest))), np.append(np.where(laps, count - 1, high), rest)))
    return tuple(ranges)


def joined(parts: Iterable[IndexRanges]) -> IndexRanges:
    """Return the index ranges of the union of several sets of cells."""
    return tuple(_union(*np.concatenate(axis).T) for axis in zip(*parts, strict=True))


def _union(firsts: Integers, lasts: Integers) -> Integers:
    order = np.argsort(firsts, kind="stable")
    firsts = firsts[order]
    reach = np.maximum.accumulate(lasts[order])
    breaks = firsts[1:] > reach[:-1] + 1
    return np.stack([firsts[np.append(True, breaks)], reach[np.append(breaks, True)]], axis=1)


def bounding_box(
    ranges: IndexRanges,
    axes: Sequence[int],
    turns: Sequence[int],
    interval: Callable[[int, int], Sequence[int]],
    unit: Fraction,
) -> BoundingBox:
    """Return the least closed box that holds the intervals in use. `interval(axis, index)` gives `lo` and `hi`.

    On a circle the side is 0 to a turn if every interval is used. If not, it is the arc that leaves out the longest
    range of unused intervals, and it starts below 0 if it passes the seam.
    """
    sides = []
    for axis, (used, count, turn) in enumerate(zip(ranges, axes, turns, strict=True)):
        unused = used[:, 0] - np.append(used[-1, 1] - count, used[:-1, 1]) - 1  # how many lie before each range
        place = int(unused.argmax()) if turn else 0
        low, high = interval(axis, int(used[place, 0]))[0], interval(axis, int(used[place - 1, 1]))[1]
        if turn:
            lap = turn if place > 0 else 0
            low, high = (low - lap - TURN_SLACK, high + TURN_SLACK) if unused.any() else (0, turn)
        sides.append((low * unit, high * unit))
    return tuple(sides)
