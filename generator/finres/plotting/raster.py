"""A cover turned into pixels, one shard at a time."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from finres.frc.reader import Reader
from finres.frc.runs import Runs
from finres.runtime.arrays import Array, Integers, counted_from

# The axes of the grid that go across and up. (0, 0) is a map of the line: each box across, and its block up.
Plane = tuple[int, int]
Window = NDArray[np.float64]  # [[left, right], [bottom, top]]

EMPTY = np.iinfo(np.int64).min
_PIXELS_AT_ONCE = 2**21


@dataclass(frozen=True)
class Bars:
    """Rectangles of cells in a plane, each one cell thick. `low` and `high` have a row across and a row up.

    `box` is the place in its shard of a bar's first box. The next boxes follow in direction `along`, or, if that is
    None, the first stands for the whole bar. With a third axis, `heights` has the greatest index of each bar on it.
    """

    low: Integers
    high: Integers
    box: Integers
    along: int | None
    heights: Integers | None = None


def hidden_axis(reader: Reader, plane: Plane) -> int | None:
    """The first axis that a plane of two does not show, if there is one."""
    hidden = [axis for axis in range(reader.dimension) if axis not in plane]
    return hidden[0] if hidden and plane[0] != plane[1] else None


def shard_bars(reader: Reader, plane: Plane, shard: int) -> Bars:
    """A shard's boxes, projected on a plane."""
    if reader.dimension == 1:
        keys = reader.keys(shard)
        first, size = (column[:, 0] for column in reader.blocks(shard))
        last = first + size - 1
        count = reader.axes[0]
        box = np.append(np.arange(len(keys)), np.flatnonzero(last >= count))  # a block that wraps is two bars
        low = np.pad(first, (0, len(box) - len(keys)))
        high = np.append(last.clip(max=count - 1), last[last >= count] - count)
        return Bars(low=np.stack([keys[box], low]), high=np.stack([keys[box], high]), box=box, along=None)
    runs = _within_rows(reader.runs(shard), reader.axes[0])
    hidden = hidden_axis(reader, plane)
    firsts = {axis: indices_on(reader, axis, runs.start) for axis in {*plane, hidden} if axis is not None}
    lasts = {axis: first if axis else first + runs.length - 1 for axis, first in firsts.items()}
    return Bars(
        low=np.stack([firsts[axis] for axis in plane]),
        high=np.stack([lasts[axis] for axis in plane]),
        box=runs.box,
        along=plane.index(0) if 0 in plane else None,
        heights=None if hidden is None else lasts[hidden],
    )


def indices_on(reader: Reader, axis: int, keys: Integers) -> Integers:
    """Find the intervals of some cells on one axis."""
    quotients, count = keys // reader.strides[axis], reader.axes[axis]
    return quotients - quotients // count * count  # several times as fast as %


def _within_rows(runs: Runs, width: int) -> Runs:
    """Cut the runs that go on into the next row, and number the boxes from the shard's first."""
    box, last = runs.box - runs.box[0], runs.start + runs.length - 1
    counts = last // width - runs.start // width + 1
    if counts.max() == 1:
        return Runs(runs.start, runs.length, box)
    run = np.repeat(np.arange(len(counts)), counts)
    rows = counted_from(runs.start // width, counts)
    starts, ends = np.maximum(runs.start[run], rows * width), np.minimum(last[run], (rows + 1) * width - 1)
    return Runs(starts, ends - starts + 1, box[run] + starts - runs.start[run])


def grown(pixels: Array, steps: int = 1) -> Array:
    """Give each pixel the greatest value that is within so many steps of it, along each axis."""
    pixels = pixels.copy()
    for axis in range(pixels.ndim):
        view = pixels.swapaxes(0, axis)
        for _ in range(steps):
            view[1:] = np.maximum(view[1:], view[:-1])
            view[:-1] = np.maximum(view[:-1], view[1:])
    return pixels


class Ruler:
    """One side of a window, cut into bins: groups of consecutive intervals, each at least a pixel wide."""

    def __init__(self, reader: Reader, axis: int, side: NDArray[np.float64], pixels: int) -> None:
        marks = np.linspace(side[0], side[1], pixels + 1)
        indices = reader.locate(axis, marks)
        ends = reader.extent(axis)
        self.starts, self.bin_of_pixel = np.unique(indices[:-1], return_inverse=True)
        self.on_grid = (marks[1:] > ends[0]) & (marks[:-1] < ends[1])
        self.first, self.last = int(indices[0]), int(indices[-1])

    def bins(self, indices: Integers) -> Integers:
        """The bin of each interval, or the nearest bin."""
        return np.maximum(np.searchsorted(self.starts, indices, side="right") - 1, 0)


class Canvas:
    """A window on a plane. Each bin holds the value of one box that meets it, or EMPTY.

    With a third axis, that is a box which is highest on it, and `heights` has its index there.
    """

    def __init__(self, reader: Reader, plane: Plane, window: Window, pixels: tuple[int, int]) -> None:
        self.window = window
        self.across, self.up = (Ruler(reader, plane[side], window[side], pixels[side]) for side in (0, 1))
        self.values = np.full((len(self.up.starts), len(self.across.starts)), EMPTY)
        self.heights = None if hidden_axis(reader, plane) is None else self.values.copy()
        self.lowest, self.highest = math.inf, -math.inf  # of all bars, in the window or not

    def paint(self, bars: Bars, values: Callable[[], Integers] | None) -> None:
        """Add the bars of a shard. `values` gives a value for each of its boxes; without it, each is 0."""
        if bars.heights is not None:
            self.lowest, self.highest = min(self.lowest, bars.heights.min()), max(self.highest, bars.heights.max())
        for bar, column, row in self._unhidden(bars):
            if values is None:
                self.values[row, column] = 0
                continue
            box = bars.box[bar]
            if bars.along is not None:
                starts = self.up.starts[row] if bars.along else self.across.starts[column]
                box += np.maximum(starts - bars.low[bars.along, bar], 0)
            self.values[row, column] = values()[box]

    def image(self, bins: Integers | None = None) -> Integers:
        """The value of each pixel, bottom row first; or its entry in another array of the bins."""
        pixels = (self.values if bins is None else bins)[np.ix_(self.up.bin_of_pixel, self.across.bin_of_pixel)]
        return np.where(np.outer(self.up.on_grid, self.across.on_grid), pixels, EMPTY)

    def _unhidden(self, bars: Bars) -> Iterator[tuple[Integers, Integers, Integers]]:
        """Yield those of `_pixels` that no earlier bar hides, and note their heights."""
        for bar, column, row in self._pixels(bars):
            if self.heights is None or bars.heights is None:
                yield bar, column, row
                continue
            np.maximum.at(self.heights, (row, column), bars.heights[bar])
            is_seen = self.heights[row, column] == bars.heights[bar]
            yield bar[is_seen], column[is_seen], row[is_seen]

    def _pixels(self, bars: Bars) -> Iterator[tuple[Integers, Integers, Integers]]:
        """Yield, in batches, each pair of a bar and a bin that it meets: the bar, the column and the row."""
        across, up = self.across, self.up
        inside = (bars.high[0] >= across.first) & (bars.low[0] <= across.last)
        seen = np.flatnonzero(inside & (bars.high[1] >= up.first) & (bars.low[1] <= up.last))
        if not len(seen):
            return
        left, bottom = across.bins(bars.low[0, seen]), up.bins(bars.low[1, seen])
        wide, tall = across.bins(bars.high[0, seen]) - left, up.bins(bars.high[1, seen]) - bottom
        counts = wide + tall + 1
        for batch in np.array_split(np.arange(len(seen)), 1 + counts.sum() // _PIXELS_AT_ONCE):
            bar = np.repeat(batch, counts[batch])
            step = counted_from(np.zeros_like(batch), counts[batch])
            yield seen[bar], left[bar] + np.minimum(step, wide[bar]), bottom[bar] + np.minimum(step, tall[bar])
