"""Lemma S3: the part of a rectangle that some closed boxes leave uncovered."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np

from ..formulas.statement import Range
from ..rejection import Flags, check_limit

Box = tuple[Range, ...]  # of the parameters that vary: at most two
POINT = Range(Fraction(0), Fraction(0))  # stands for a side that there is not
MOST_HOLES = 2**22  # rows that cross can leave far more holes than there are rows


def hull(boxes: Iterable[Box]) -> Box:
    by_axis = zip(*boxes, strict=True)
    return tuple(Range(min(low for low, _ in sides), max(high for _, high in sides)) for sides in by_axis)


def cuts_of(whole: Range, sides: Iterable[Range]) -> list[Fraction]:
    """Cut an interval at each end of a side. Stretch i is from cut i to cut i + 1. A single value is one stretch."""
    return [whole.low, *sorted({end for side in sides for end in side if whole.low < end < whole.high}), whole.high]


def stretches_in(cuts: list[Fraction], side: Range) -> range:
    return range(bisect_left(cuts, side.low), bisect_right(cuts, side.high) - 1)


def runs_of(flags: Flags) -> list[tuple[int, int]]:
    """List the start and the stop of each run of true flags."""
    changes = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(changes[::2], changes[1::2], strict=True))


def holes_in(whole: Box, boxes: Sequence[Box]) -> list[Box]:
    """Each point of the whole lies in one of the boxes, or in one of these holes. It goes strip by strip."""
    missing = (POINT,) * (2 - len(whole))
    rectangles = [box + missing for box in boxes]
    xs, ys = (cuts_of(side, (each[axis] for each in rectangles)) for axis, side in enumerate(whole + missing))
    changes: list[list[tuple[range, int]]] = [[] for _ in xs]  # by cut: the boxes that start there, or stop
    for x, y in rectangles:
        across, along = stretches_in(xs, x), stretches_in(ys, y)
        if across and along:  # an empty range may stop at -1
            changes[across.start].append((along, 1))
            changes[across.stop].append((along, -1))

    layers = np.zeros(len(ys) - 1, np.int64)  # how many boxes hold each stretch of the present strip
    starts: dict[tuple[int, int], Fraction] = {}  # of the holes that reach this strip, by their runs of stretches
    holes = []
    for strip, cut in enumerate(xs):
        for along, change in changes[strip]:
            layers[along.start : along.stop] += change
        runs = runs_of(layers == 0) if strip < len(xs) - 1 else []
        for low, high in starts.keys() - runs:
            holes.append((Range(starts[low, high], cut), Range(ys[low], ys[high])))
        check_limit(len(holes), MOST_HOLES, "holes")
        starts = {run: starts.get(run, cut) for run in runs}
    return sorted(hole[: len(whole)] for hole in holes)
