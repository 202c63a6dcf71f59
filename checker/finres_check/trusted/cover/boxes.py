"""Lemma 2: the boxes are an essential open cover of X. This reads the grid and the cover, and looks boxes up."""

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
from .indices import cells_of, ranges

RUNS = 2**20  # that `used_intervals` takes at once
SLOTS = 2**16  # in `likely_runs`


class Boxes(NamedTuple):
    """Some boxes, or fragments of them, to be enclosed."""

    numbers: Ints
    cells: Ints  # on a circle, the index -1 stands for the fragment past the seam
    sides: Ints  # of their patches, or 0

    def take(self, which: slice | Ints) -> "Boxes":
        return Boxes(self.numbers[which], self.cells[:, which], self.sides[which])

    def name(self, column: int) -> str:
        return f"box {self.numbers[column]}" + (", past the seam" if self.cells[:, column].min() < 0 else "")


class Intervals(NamedTuple):
    lo: Ints
    hi: Ints


class Runs(NamedTuple):
    start: Ints  # keys
    length: Ints


class Located(NamedTuple):
    """For each of some keys: its box number, and how many boxes its run has from there on."""

    numbers: Ints
    room: Ints  # at most 0 if the run does not have the key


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


def used_intervals(axes: tuple[int, ...], axis: int, starts: Ints, base: Ints) -> Flags:
    """Say which intervals of an axis some runs use. They are given as in `Cover`.

    Along a run, the index on this axis goes up by 1 after every `stride` keys, and starts again at 0 after `count`.
    So an interval is used if some run reaches beyond it, from there or from an earlier interval.
    """
    count = axes[axis]
    stride = math.prod(axes[:axis])
    reach = np.zeros(count, np.int64)  # one past the furthest that a run goes from each interval
    for run in range(0, len(starts), RUNS):
        start = starts[run : run + RUNS]
        length = np.diff(base[run : run + RUNS + 1])
        first = start // stride
        last = (start + length - 1) // stride
        stop = first % count + last - first + 1
        np.maximum.at(reach, first % count, stop)
        reach[0] = max(reach[0], stop.max() - count)  # a run may go on into the next row
    return np.maximum.accumulate(reach, out=reach) > np.arange(count)


def read_cover(certificate: Certificate, scratch: Scratch, pool: Pool) -> None:
    """Runs that touch are joined, so any consecutive keys of the cover lie in one run."""
    header = certificate.header
    last_key = -2  # no run touches it
    reports = certificate.read_shards(pool, "reading the cover", lambda i: partial(read_runs, header, i))
    for index, runs in enumerate(reports):
        check_cover(header, index, runs, after=max(last_key, -1))
        last = runs.start + runs.length - 1
        base = header.shard(index).start + np.cumsum(runs.length) - runs.length
        apart = runs.start != np.append(last_key, last[:-1]) + 1
        scratch.append("start", runs.start[apart])
        scratch.append("base", base[apart])
        last_key = int(last[-1])
    scratch.append("base", np.array([header.boxes]))
    for axis in range(len(header.axes)):
        used = used_intervals(header.axes, axis, scratch.load("start"), scratch.load("base"))
        scratch.append(f"used{axis}", used, bool)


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
        self.tables: dict[str, Ints] = {}
        # No box of the grid has a greater squared diameter.
        self.widest_square = sum(int(scratch.load(f"widest{axis}").max()) ** 2 for axis in axes)

    def locate(self, keys: Ints, runs: Ints) -> Located:
        """Look for each key in the run that is given for it. A wrong run can only fail to have it."""
        offset = keys - self.start.take(runs)
        numbers = self.base.take(runs) + offset
        return Located(numbers, room=(self.base[1:].take(runs) - numbers) * (offset >= 0))

    def runs(self, keys: Ints) -> Ints:
        """Find the last run that starts at or before each key, or else run 0. All the bisections go in step."""
        run = np.zeros_like(keys)
        count = len(self.start)  # of the runs that it could be, from `run` on
        while half := count // 2:
            run += half * (self.start[half:].take(run) <= keys)
            count -= half
        return run

    def likely_runs(self, keys: Ints) -> Ints:
        """Do the same, but let nearby keys share a slot, and take the run of one of them for all."""
        if len(self.start) < 2**6:  # the bisections are short
            return self.runs(keys)
        slots = (keys >> 4) & (SLOTS - 1)
        held = np.zeros(SLOTS, np.int64)
        held[slots] = keys
        used = np.flatnonzero(held > 0)
        held[used] = self.runs(held[used])
        return held.take(slots)

    def table(self, name: str) -> Ints:
        """Map a table that has two ends for each interval of an axis and each component."""
        if name not in self.tables:
            self.tables[name] = self.scratch.load(name).reshape(-1, len(self.header.axes), 2)
        return self.tables[name]

    def keys(self, numbers: Ints) -> Ints:
        run = np.searchsorted(self.base, numbers, "right") - 1
        keys: Ints = self.start[run] + (numbers - self.base[run])
        return keys

    def shard_keys(self, boxes: range) -> Ints:
        """Do the same more quickly for consecutive boxes, which are cut where a run starts."""
        first, stop = np.searchsorted(self.base, [boxes.start + 1, boxes.stop])
        cuts = np.concatenate([[boxes.start], self.base[first:stop], [boxes.stop]])
        return ranges(np.append(self.keys(cuts[:1]), self.start[first:stop]), np.diff(cuts))

    def cells(self, keys: Ints) -> Ints:
        return cells_of(self.header.axes, keys)

    def intervals(self, axes: tuple[int, ...], indices: Ints) -> Ints:
        """From indices[i, box] on the i-th of the axes, find result[box, i] = (lo, hi).

        On a circle they are cut to the first lap. So the last interval gives its main fragment, and -1 the other.
        """
        ends = np.empty((indices.shape[1], len(axes), 2), np.int64)
        for i, axis in enumerate(axes):
            turn = self.header.turns[axis]
            k = indices[i] + self.header.axes[axis] if turn else indices[i]  # the second lap has an interval before it
            ends[:, i, LOW] = self.lo[axis][k]
            ends[:, i, HIGH] = self.hi[axis][k]
            if turn:
                ends[:, i] = np.clip(ends[:, i] - turn, 0, turn)
        return ends

    def rectangles(self, first: Ints, last: Ints) -> Intervals:
        """Find the sides of the union of the cells from `first` to `last`, by axis and by column of those."""
        lo = np.array([ends.take(k) for ends, k in zip(self.lo, first, strict=True)])
        hi = np.array([ends.take(k) for ends, k in zip(self.hi, last, strict=True)])
        return Intervals(lo, hi)

    def used(self, axis: int) -> Flags:
        """Say which intervals of an axis the cover uses."""
        return self.scratch.load(f"used{axis}", bool)
