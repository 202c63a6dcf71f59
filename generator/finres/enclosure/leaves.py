"""The blocks of the closed cells of a region (docs/format.md, Morse certificates), on any of its grids."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from finres.enclosure import interval
from finres.enclosure.grid import Region
from finres.enclosure.map import Map
from finres.runtime.arrays import Array, Integers
from finres.runtime.bits import signed, unsigned
from finres.runtime.jit import helper, kernel

Counts = tuple[int, ...]  # a grid: the number of intervals on each axis

ROUNDING = 2.0**-48  # a relative pad, for the few roundings between a number and its place on a grid
CELL_PAD = 2.0**-15  # of an interval: twice what a checker may lose
MOST_TURNS = 2**15  # of a lift
MOST_ROWS = 2**20  # in a block
FAR = 2.0**60  # cells


class Blocks(NamedTuple):
    """The blocks of some cells, in the order of the cells. On a circle, `last` may be past the end of the axis."""

    counts: Array  # for each cell; a blind one has none
    first: Integers  # by block and axis
    last: Integers


class _Axes(NamedTuple):
    """The region in doubles, by axis."""

    low: Array
    length: Array
    size: Array  # the greater magnitude of the ends
    outer: Array  # by axis and end: these hold the region
    inner: Array  # and the region holds these
    is_circle: Array


class LeafMap:
    """A map on a region, which has the whole circle for each angle. Threads can share it."""

    def __init__(self, f: Map, region: Region) -> None:
        self.map = f
        self.region = region
        self.dimension = f.dimension
        self.lengths = [high - low for low, high in region]
        ends = np.array([[interval.constant(end, end) for end in side] for side in region])  # by axis, end and rounding
        for axis, angle in f.angles.items():
            if not angle.exact:
                room = angle.value / 2**60
                ends[axis, 1] = interval.constant(angle.value - room, angle.value + room)
        self.axes = _Axes(
            low=np.array([float(low) for low, _ in region]),
            length=np.array([float(length) for length in self.lengths]),
            size=np.abs(ends).max(axis=(1, 2)),
            outer=np.stack([ends[:, 0, 0], ends[:, 1, 1]], axis=1),
            inner=np.stack([ends[:, 0, 1], ends[:, 1, 0]], axis=1),
            is_circle=np.array([axis in f.angles for axis in range(f.dimension)]),
        )

    def widths(self, counts: Counts) -> Array:
        widths: Array = self.axes.length / counts
        return widths

    def boxes(self, counts: Counts, keys: Integers) -> Array:
        """Enclose the cells that have these keys, by axis, end and cell."""
        boxes = np.empty((self.dimension, 2, len(keys)))
        _boxes(self.axes, np.array(counts), np.ascontiguousarray(keys), boxes)
        return boxes

    def blocks(self, counts: Counts, keys: Integers, is_wide: Array) -> Blocks:
        """Find a block for each case of each cell; those that touch become one. A wide cell's have a further layer."""
        owners, enclosures = self.map.enclose_in_cases(self.boxes(counts, keys))
        first, last = np.empty((2, len(owners), self.dimension), np.int64)
        found = Blocks(np.zeros(len(keys), np.int16), first, last)
        total = _blocks(self.axes, np.array(counts), owners, np.ascontiguousarray(enclosures), is_wide, found)
        return Blocks(found.counts, first[:total], last[:total])

    def inside_sizes(self, counts: Counts, blocks: Blocks) -> Integers:
        """Count the intervals of each block's inside on each axis. An empty inside has none on any."""
        sizes = np.empty_like(blocks.first)
        _inside_sizes(self.axes, np.array(counts), blocks, sizes)
        return sizes

    def square(self, counts: Counts, sizes: Sequence[int]) -> Fraction:
        """The squared diameter of a block with these sizes."""
        sides = (size * length / count for size, length, count in zip(sizes, self.lengths, counts, strict=True))
        return sum((side**2 for side in sides), Fraction(0))


@kernel
def _boxes(axes: _Axes, counts: Array, keys: Array, boxes: Array) -> None:
    stride = 1
    for axis in range(len(counts)):
        width, pad = axes.length[axis] / counts[axis], axes.size[axis] * ROUNDING
        low, count, (least, greatest) = axes.low[axis], unsigned(counts[axis]), axes.outer[axis]
        for n in range(len(keys)):
            index = signed(unsigned(keys[n]) // unsigned(stride) % count)  # without signs, division is quicker
            boxes[axis, 0, n] = max(low + index * width - pad, least)
            boxes[axis, 1, n] = min(low + (index + 1) * width + pad, greatest)
        stride *= counts[axis]


@kernel
def _inside_sizes(axes: _Axes, counts: Array, blocks: Blocks, sizes: Array) -> None:
    for block in range(len(sizes)):
        is_empty = False
        for axis in range(len(counts)):
            sizes[block, axis] = _inside_size(axes, counts, blocks, block, axis)
            is_empty |= sizes[block, axis] == 0
        for axis in range(len(counts) if is_empty else 0):
            sizes[block, axis] = 0


@helper
def _inside_size(axes: _Axes, counts: Array, blocks: Blocks, block: int, axis: int) -> int:
    first, last = blocks.first[block, axis], blocks.last[block, axis]
    outside = 0 if axes.is_circle[axis] else int(first < 0) + int(last >= counts[axis])
    return int(last - first + 1 - outside)


@kernel
def _blocks(axes: _Axes, counts: Array, owners: Array, enclosures: Array, is_wide: Array, found: Blocks) -> int:
    """Fill `found`, and return the number of blocks."""
    total = case = 0
    while case < len(owners):
        owner, start, is_blind = owners[case], total, False
        while case < len(owners) and owners[case] == owner:
            for axis in range(len(counts)):
                low, high = enclosures[axis, 0, case], enclosures[axis, 1, case]
                is_blind |= not low <= high
                is_blind |= axes.is_circle[axis] and max(-low, high) > MOST_TURNS * axes.length[axis]
                if not is_blind:
                    ends = _located(axes, axis, counts[axis], low, high, is_wide[owner])
                    found.first[total, axis], found.last[total, axis] = ends
            if not is_blind:
                total = _joined(axes, counts, found, start, total)
            case += 1
        for block in range(start, total):
            is_blind |= _finish(axes, counts, found, block) > MOST_ROWS
        total = start if is_blind else total
        found.counts[owner] = total - start
    return total


@helper
def _located(axes: _Axes, axis: int, count: int, low: float, high: float, is_wide: bool) -> tuple[int, int]:
    """Find the first and the last index that an enclosure meets. The pad stops at a face that it does not pass."""
    density = count / axes.length[axis]
    start = min(max((low - axes.low[axis]) * density, -FAR), FAR)
    stop = min(max((high - axes.low[axis]) * density, -FAR), FAR)
    pad = CELL_PAD + ROUNDING * axes.size[axis] * density + is_wide
    first = int(np.floor(start - pad - ROUNDING * abs(start)))
    last = int(np.floor(stop + pad + ROUNDING * abs(stop)))
    if axes.is_circle[axis]:
        return first, last
    first = min(max(first, 0), count) if low >= axes.inner[axis, 0] else -1
    last = max(min(last, count - 1), -1) if high <= axes.inner[axis, 1] else count
    return first, last


@helper
def _joined(axes: _Axes, counts: Array, found: Blocks, start: int, new: int) -> int:
    """Join a new block with each from `start` on that touches it. Return the number of blocks."""
    first, last = found.first, found.last
    other = start
    while other < new:
        touches = True
        for axis in range(len(counts)):
            if axes.is_circle[axis]:
                turns = (first[new, axis] - first[other, axis] + counts[axis] // 2) // counts[axis]
                first[other, axis] += turns * counts[axis]
                last[other, axis] += turns * counts[axis]
            touches &= first[other, axis] <= last[new, axis] + 1 and first[new, axis] <= last[other, axis] + 1
        if not touches:
            other += 1
            continue
        for axis in range(len(counts)):
            hull = min(first[new, axis], first[other, axis]), max(last[new, axis], last[other, axis])
            first[other, axis], last[other, axis] = first[new - 1, axis], last[new - 1, axis]
            first[new - 1, axis], last[new - 1, axis] = hull
        other, new = start, new - 1
    return new + 1


@helper
def _finish(axes: _Axes, counts: Array, found: Blocks, block: int) -> float:
    """Start a block on the first lap of each circle, and let it go round at most once. Return its number of rows."""
    rows = 1.0
    for axis in range(len(counts)):
        size = _inside_size(axes, counts, found, block, axis)
        if axes.is_circle[axis]:
            size = min(size, counts[axis])
            found.first[block, axis] %= counts[axis]
            found.last[block, axis] = found.first[block, axis] + size - 1
        rows *= size if axis else min(size, 1)
    return rows
