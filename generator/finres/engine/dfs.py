"""Depths in a depth-first tree (the paper's Algorithm 4.6, with a stack), taking successors in increasing order.

The search follows a chaotic orbit through memory, so its cost is cache misses. Each box therefore has one int64, its
*record*, which says all there is to know. Once the box is visited, the record is `~depth`. Before, it is either

- `first << 30 | length << 25 | gap << 6 | second length << 1`: one or two ranges of successors; or
- `place << 22 | count << 1 | 1`: that many ranges, at that place in an overflow array.
"""

from itertools import accumulate

import numpy as np

from finres.enclosure.grid import Array
from finres.engine.arcs import LENGTH_BITS, successor_ranges
from finres.engine.state import Job, Part, Run, State
from finres.runtime.bits import prefetch
from finres.runtime.jit import kernel

LENGTH = (1 << LENGTH_BITS) - 1
STEP = 2**20  # boxes between two looks at `cancelled`


class Search:
    """A search that can run in a thread of its own. It holds the whole graph, so it is for one machine only."""

    def __init__(self, run: Run, state: State, root: int) -> None:
        firsts = state.firsts()
        places = [0, *accumulate(len(run.job.get(part, "stream")) for part in state.parts)]  # more than the ranges
        self.records = np.empty(firsts[-1], np.int64)
        self.overflow = np.empty(places[-1], np.int64)  # pages that are never touched cost nothing
        self.root, self.visited, self.cancelled = root, 0, False

        def pack(job: Job, part: Part, first: int, place: int) -> int:
            _pack(*successor_ranges(job, part, state.parts, firsts), self.records[first:], self.overflow, place)
            return part.boxes

        with run.progress.phase("ranges", state.boxes) as advance:
            for boxes in run.map(pack, list(zip(state.parts, firsts, places, strict=False))):
                advance(boxes)

    def run(self) -> None:
        ranges = np.empty(len(self.overflow) + 1, np.int64)
        depths = np.empty(len(ranges), np.uint32 if len(self.records) < 2**32 else np.int64)
        ranges[0], depths[0], top = self.root << LENGTH_BITS | 1, 0, 1
        while top and not self.cancelled:
            top, visited = _search(self.records, self.overflow, ranges, depths, top)
            self.visited += visited

    def depths(self, begin: int, end: int) -> Array:
        return ~self.records[begin:end]

    def deepest(self) -> int:
        return ~int(self.records.min())


@kernel
def _pack(places: Array, ranges: Array, records: Array, overflow: Array, free: int) -> None:
    for box in range(len(places) - 1):
        count = 0
        for i in range(places[box], places[box + 1]):  # join ranges that touch
            before = overflow[free + count - 1] if count else 0
            if count and (before >> LENGTH_BITS) + (before & LENGTH) == ranges[i] >> LENGTH_BITS:
                overflow[free + count - 1] += ranges[i] & LENGTH
            else:
                overflow[free + count] = ranges[i]
                count += 1
        first, length, gap, second = overflow[free] >> LENGTH_BITS, overflow[free] & LENGTH, 0, 0
        if count == 2:
            gap, second = (overflow[free + 1] >> LENGTH_BITS) - first, overflow[free + 1] & LENGTH
        if count <= 2 and first < 1 << 33 and length < 32 and gap < 1 << 19 and second < 32:
            records[box] = first << 30 | length << 25 | gap << 6 | second << 1
        else:
            records[box] = free << 22 | count << 1 | 1
            free += count


@kernel
def _search(records: Array, overflow: Array, ranges: Array, depths: Array, top: int) -> tuple[int, int]:
    """Visit up to STEP boxes. The stack holds ranges still to be tried, each with the depth its boxes would get."""
    visited = 0
    while top and visited < STEP:
        top -= 1
        box, depth = ranges[top] >> LENGTH_BITS, np.int64(depths[top])
        end = box + (ranges[top] & LENGTH)
        while box < end and records[np.uint64(box)] < 0:
            box += 1
        if box == end:
            if top >= 8:
                prefetch(records, ranges[top - 8] >> LENGTH_BITS)
            continue
        record = records[box]
        records[box] = ~depth
        visited += 1
        if record & 1:
            prefetch(overflow, record >> 22)
        else:
            prefetch(records, record >> 30)
            prefetch(records, (record >> 30) + (record >> 6 & 0x7FFFF))
        box += 1
        while box < end and records[np.uint64(box)] < 0:
            box += 1
        if box < end:
            ranges[top] = box << LENGTH_BITS | end - box
            top += 1
        if record & 1:
            for i in range((record >> 1 & 0x1FFFFF) - 1, -1, -1):
                ranges[top], depths[top] = overflow[(record >> 22) + i], depth + 1
                prefetch(records, ranges[top] >> LENGTH_BITS)
                top += 1
        else:
            if record & 62:
                second = (record >> 30) + (record >> 6 & 0x7FFFF)
                ranges[top], depths[top] = second << LENGTH_BITS | record >> 1 & 31, depth + 1
                top += 1
            ranges[top], depths[top] = record >> 30 << LENGTH_BITS | record >> 25 & 31, depth + 1
            top += 1
    return top, visited
