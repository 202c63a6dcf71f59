"""The unpacked certificate. The coordinating process alone appends to these files; tasks map them and only read."""

import math
import mmap
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .enclosure import Routine
from .errors import Ints
from .folder import writing_in
from .reader import Header

RUNS = 2**20  # that `used_intervals` takes at once
Marks = tuple[NDArray[Any], NDArray[np.uint8]]  # some bytes of a bit set: their distinct places, and their values


@dataclass(frozen=True)
class Job:
    """What every task is given."""

    path: Path
    folder: Path
    header: Header
    routines: list[Routine]
    resolution: str  # ε, as written
    allowed_square: int  # ε² in squared units, rounded down
    period: int

    def dtype(self, name: str) -> np.dtype[Any]:
        """Depths and ranks take the narrowest type that holds them, and a depth plus 1."""
        bounds = {"depth": self.header.max_depth + 1, "rank": self.header.max_rank}
        return np.min_scalar_type(bounds[name]) if name in bounds else np.dtype(np.int64)

    def append(self, name: str, values: NDArray[Any]) -> None:
        """A plain write, so that a full disk raises OSError."""
        with writing_in(self.folder.parent), (self.folder / name).open("ab") as file:
            file.write(np.ascontiguousarray(values, self.dtype(name)).data)

    def load(self, name: str) -> NDArray[Any]:
        with (self.folder / name).open("rb") as file:
            return np.frombuffer(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ), self.dtype(name))


class Graph:
    """Random access to the grid, the cover and the witnesses. The maps close with this object, after each task."""

    def __init__(self, job: Job) -> None:
        self.job, self.header = job, job.header
        self.lo = [job.load(f"lo{axis}") for axis in range(len(job.header.axes))]
        self.hi = [job.load(f"hi{axis}") for axis in range(len(job.header.axes))]
        self.start = job.load("start")  # the first key of each run
        self.base = job.load("base")  # the number of each run's first box, and then N
        self.widest = [int(job.load(f"widest{axis}").max()) for axis in range(len(job.header.axes))]  # interval
        self.depth, self.rank = job.load("depth"), job.load("rank")

    def locate(self, keys: Ints) -> tuple[Ints, Ints]:
        """For each key, its box number and how many boxes its run has from there on: at most 0 if it is not a box."""
        run = np.maximum(np.searchsorted(self.start, keys, "right") - 1, 0)
        offset = keys - self.start[run]
        numbers = self.base[run] + offset
        return numbers, np.where(offset >= 0, self.base[run + 1] - numbers, 0)

    def keys(self, numbers: Ints) -> Ints:
        run = np.searchsorted(self.base, numbers, "right") - 1
        keys: Ints = self.start[run] + (numbers - self.base[run])
        return keys

    def intervals(self, axes: tuple[int, ...], indices: Ints) -> Ints:
        """For each column of `indices`, which has a row for each of `axes`, the (lo, hi) on those axes.

        On a circle, the last interval is cut off at the seam: `circles.across_seams` has the rest.
        """
        ends = np.empty((indices.shape[1], len(axes), 2), np.int64)
        for row, axis in enumerate(axes):
            ends[:, row, 0], ends[:, row, 1] = self.lo[axis][indices[row]], self.hi[axis][indices[row]]
            if turn := self.header.turns[axis]:
                ends[:, row, 1] = np.minimum(ends[:, row, 1], turn)
        return ends


def cells_of(keys: Ints, axes: tuple[int, ...]) -> Ints:
    """The cells with these keys: one row for each axis."""
    cells = np.empty((len(axes), len(keys)), np.int64)
    for axis, count in enumerate(axes[:-1]):
        above = keys // count
        cells[axis], keys = keys - above * count, above
    cells[-1] = keys
    return cells


def ranges(starts: Ints, lengths: Ints) -> Ints:
    """The integers from each start, `length` of them, joined in order."""
    ends = np.cumsum(lengths)
    values: Ints = np.repeat(starts - (ends - lengths), lengths)
    values += np.arange(len(values))
    return values


def used_intervals(job: Job, axis: int) -> NDArray[np.bool_]:
    """Which intervals of an axis the cover uses."""
    count, stride = job.header.axes[axis], math.prod(job.header.axes[:axis])
    reach = np.zeros(count, np.int64)  # one past the furthest that a run goes from each interval
    for run in range(0, len(job.load("start")), RUNS):
        start, base = job.load("start")[run : run + RUNS], job.load("base")[run : run + RUNS + 1]
        first, last = start // stride, (start + np.diff(base) - 1) // stride
        stop = first % count + last - first + 1
        np.maximum.at(reach, first % count, stop)
        reach[0] = max(reach[0], stop.max() - count)  # a run may go on into the next row
    return np.maximum.accumulate(reach, out=reach) > np.arange(count)


def marks_of(numbers: Ints) -> Marks:
    """The bit set of these non-negative numbers: n is bit n % 8 of byte n // 8."""
    ordered = np.sort(numbers.astype(np.min_scalar_type(numbers.max(initial=0))))  # a narrow type sorts faster
    places = ordered >> 3
    heads = np.flatnonzero(np.append(len(places) > 0, places[1:] != places[:-1]))
    return places[heads], np.bitwise_or.reduceat(np.uint8(1) << (ordered & 7).astype(np.uint8), heads)
