"""Where X is. The verdict prints this, so it is as trusted as the checks are."""

import math
from fractions import Fraction

import numpy as np

from .scratch import Graph

Bounds = tuple[tuple[Fraction, Fraction], ...]  # (low, high) for each axis
RUNS = 2**20  # looked at together


def index_range(graph: Graph, axis: int) -> tuple[int, int]:
    """The least and the greatest index that a cell of the cover has on an axis."""
    count, stride = graph.header.axes[axis], math.prod(graph.header.axes[:axis])
    ends = []
    for run in range(0, len(graph.start), RUNS):
        start, length = graph.start[run : run + RUNS], np.diff(graph.base[run : run + RUNS + 1])
        first, last = start // stride, (start + length - 1) // stride
        if (first // count != last // count).any():  # a run leaves the axis at its end, and comes back at its start
            return 0, count - 1
        ends += [int((first % count).min()), int((last % count).max())]
    return min(ends), max(ends)


def bounding_box(graph: Graph) -> Bounds:
    """The least closed box that holds X."""
    unit, sides = Fraction(2) ** -graph.header.scale, []
    for axis, (lo, hi) in enumerate(zip(graph.lo, graph.hi, strict=True)):
        first, last = index_range(graph, axis)
        sides.append((int(lo[first]) * unit, int(hi[last]) * unit))
    return tuple(sides)
