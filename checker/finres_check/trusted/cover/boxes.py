"""Lemma 2: the boxes are an essential open cover of X. This reads the grid and the cover, and looks boxes up in them.

In this folder, an array about boxes has a column for each box and, if it has rows, a row for each axis. Values from
the file are below 2^62 in magnitude, so the sum or difference of two cannot overflow.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ..enclosure.arithmetic import HIGH, LOW
from ..file.certificate import Certificate
from ..file.header import Header
from ..file.pool import Pool
from ..file.records import Records
from ..file.scratch import Scratch
from ..rejection import Flags, Ints, require, require_all

RUNS = 2**20  # that `used_intervals` takes at once


class Intervals(NamedTuple):
    lo: Ints
    hi: Ints


class Runs(NamedTuple):
    start: Ints  # keys
    length: Ints


class Located(NamedTuple):
    """For each of some keys: its box number, and how many boxes its run has from there on."""

    numbers: Ints
    room: Ints  # at most 0 if the key is not that of a box


def check_grid(scratch: Scratch, axis: int, start: int, stop: int) -> None:
    """The intervals from `start` to `stop` are in order, overlap their neighbours, and each has a part of its own.

    The two intervals before `start` are taken too, so that every condition between neighbours is tested.
    """
    start = max(start - 2, 0)
    lo = scratch.load(f"lo{axis}")[start:stop]
    hi = scratch.load(f"hi{axis}")[start:stop]
    k = np.arange(start, stop)
    reason = f"axis {axis}, k = {{}}: {{}} = {{}} is not below {{}} = {{}}"
    require_all(lo < hi, "grid", reason, k, "lo[k]", lo, "hi[k]", hi)
    require_all(lo[:-1] < lo[1:], "grid", reason, k, "lo[k]", lo, "lo[k+1]", lo[1:])
    require_all(lo[1:] < hi[:-1], "grid", reason, k, "lo[k+1]", lo[1:], "hi[k]", hi)
    require_all(hi[:-1] < hi[1:], "grid", reason, k, "hi[k]", hi, "hi[k+1]", hi[1:])
    require_all(hi[:-2] < lo[2:], "grid", reason, k[1:], "hi[k-1]", hi, "lo[k+1]", lo[2:])


def check_cover(header: Header, index: int, runs: Runs, after: int) -> None:
    """A shard's runs list its boxes: cells of the grid with increasing keys, all greater than `after`."""
    start, length = runs
    count = len(header.shard(index))
    where = f"shard {index}"
    require_all((length >= 1) & (length <= count), "cover", "{} has c = {} and a run of {}", where, count, length)
    require(int(length.sum()) == count, "cover", f"{where} has c = {count}, but its runs have {length.sum()}")
    last = start + length - 1
    before = np.append(after, last[:-1])
    require_all(start > before, "cover", "{}: a run starts at key {}, which is not above {}", where, start, before)
    cells = math.prod(header.axes)
    require_all(last < cells, "cover", "{}: a run ends at key {}, but the grid has {} cells", where, last, cells)


def read_intervals(count: int, records: Records) -> Intervals:
    return Intervals(records.column("lo", count), records.column("hi", count))


def read_runs(header: Header, index: int, records: Records) -> Runs:
    stated, count = records.read("head", (int, int))
    require(stated == index, "format", f"shard {index} has the index {stated}")
    boxes = len(header.shard(index))
    require(1 <= count <= boxes, "format", f"shard {index} has r = {count} for c = {boxes}")
    return Runs(records.column("start", count), records.column("length", count))


def read_grid(certificate: Certificate, scratch: Scratch, pool: Pool) -> None:
    stretches = certificate.stretches
    reports = certificate.read_stretches(
        pool, "reading the grid", lambda i: partial(read_intervals, len(stretches[i].intervals))
    )
    for (axis, intervals), (lo, hi) in zip(stretches, reports, strict=True):
        scratch.append(f"lo{axis}", lo)
        scratch.append(f"hi{axis}", hi)
        scratch.append(f"widest{axis}", (hi - lo).max(keepdims=True))
        check_grid(scratch, axis, intervals.start, intervals.stop)


def read_cover(certificate: Certificate, scratch: Scratch, pool: Pool) -> None:
    header = certificate.header
    scratch.append("base", np.array([0]))
    last_key = -1
    reports = certificate.read_shards(pool, "reading the cover", lambda i: partial(read_runs, header, i))
    for index, runs in enumerate(reports):
        check_cover(header, index, runs, last_key)
        last_key = int(runs.start[-1] + runs.length[-1] - 1)
        scratch.append("start", runs.start)
        scratch.append("base", header.shard(index).start + np.cumsum(runs.length))


def ranges(starts: Ints, lengths: Ints) -> Ints:
    """List the integers from each start, `length` of them, joined in order."""
    ends = np.cumsum(lengths)
    values: Ints = np.repeat(starts - (ends - lengths), lengths)
    values += np.arange(len(values))
    return values


class Cover:
    """The grid and the cover, once they have been read. Each task makes its own, and so unmaps them when it ends."""

    def __init__(self, header: Header, scratch: Scratch) -> None:
        self.header = header
        self.scratch = scratch
        axes = range(len(header.axes))
        self.lo = [scratch.load(f"lo{axis}") for axis in axes]
        self.hi = [scratch.load(f"hi{axis}") for axis in axes]
        self.start = scratch.load("start")  # the first key of each run
        self.base = scratch.load("base")  # the number of each run's first box, and then N
        # No box of the grid has a greater squared diameter.
        self.widest_square = sum(int(scratch.load(f"widest{axis}").max()) ** 2 for axis in axes)

    def locate(self, keys: Ints) -> Located:
        run = np.maximum(np.searchsorted(self.start, keys, "right") - 1, 0)
        offset = keys - self.start[run]
        numbers = self.base[run] + offset
        return Located(numbers, np.where(offset >= 0, self.base[run + 1] - numbers, 0))

    def keys(self, numbers: Ints) -> Ints:
        run = np.searchsorted(self.base, numbers, "right") - 1
        keys: Ints = self.start[run] + (numbers - self.base[run])
        return keys

    def shard_keys(self, boxes: range) -> Ints:
        """Do the same more quickly for the boxes of a shard, which are whole runs."""
        start, stop = np.searchsorted(self.base, [boxes.start, boxes.stop])
        return ranges(self.start[start:stop], np.diff(self.base[start : stop + 1]))

    def cells(self, keys: Ints) -> Ints:
        cells = np.empty((len(self.header.axes), len(keys)), np.int64)
        for axis, count in enumerate(self.header.axes[:-1]):
            above = keys // count
            cells[axis] = keys - above * count
            keys = above
        cells[-1] = keys
        return cells

    def intervals(self, axes: tuple[int, ...], indices: Ints) -> Ints:
        """From indices[i, box] on the i-th of the axes, find result[box, i] = (lo, hi).

        On a circle, the last interval is cut off at the seam: `Circles.check_seams` has the rest.
        """
        ends = np.empty((indices.shape[1], len(axes), 2), np.int64)
        for i, axis in enumerate(axes):
            ends[:, i, LOW] = self.lo[axis][indices[i]]
            ends[:, i, HIGH] = self.hi[axis][indices[i]]
            if turn := self.header.turns[axis]:
                ends[:, i, HIGH] = np.minimum(ends[:, i, HIGH], turn)
        return ends

    def rectangles(self, first: Ints, last: Ints) -> Intervals:
        """Find the sides of the union of the cells from `first` to `last`, by axis and by column of those."""
        lo = np.array([ends.take(k) for ends, k in zip(self.lo, first, strict=True)])
        hi = np.array([ends.take(k) for ends, k in zip(self.hi, last, strict=True)])
        return Intervals(lo, hi)

    def used_intervals(self, axis: int) -> Flags:
        """Say which intervals of an axis the cover uses.

        Along a run, the index on this axis goes up by 1 after every `stride` keys, and starts again at 0 after `count`.
        So an interval is used if some run reaches beyond it, from there or from an earlier interval.
        """
        count = self.header.axes[axis]
        stride = math.prod(self.header.axes[:axis])
        reach = np.zeros(count, np.int64)  # one past the furthest that a run goes from each interval
        for run in range(0, len(self.start), RUNS):
            start = self.start[run : run + RUNS]
            length = np.diff(self.base[run : run + RUNS + 1])
            first = start // stride
            last = (start + length - 1) // stride
            stop = first % count + last - first + 1
            np.maximum.at(reach, first % count, stop)
            reach[0] = max(reach[0], stop.max() - count)  # a run may go on into the next row
        return np.maximum.accumulate(reach, out=reach) > np.arange(count)
