"""Depths in a depth-first tree (the paper's Algorithm 4.6, with a stack), taking successors in increasing order.

The search follows a chaotic orbit through memory, so its cost is cache misses. Each box therefore has one int64, its
*entry*, which says all there is to know. Once the box is visited, that is `~depth`, which is negative. Before, it is

    | FIRST | LENGTH | DISTANCE | SECOND_LENGTH | LISTED = 0 |    one or two short ranges of successors, or
    | PLACE                     | COUNT         | LISTED = 1 |    that many ranges, at that place in an overflow array.

DISTANCE leads from the first box of one range to the first of the other. With one range, SECOND_LENGTH is 0.
"""

from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from finres.engine.leader import Leader
from finres.engine.state import Part, State
from finres.engine.successors import make_range, range_first, range_length, successor_ranges
from finres.engine.workspace import Workspace
from finres.runtime.arrays import Array
from finres.runtime.bits import fits, pack, packed, prefetch, signed, unpack, unsigned
from finres.runtime.jit import helper, kernel

FIRST, LENGTH, DISTANCE, SECOND_LENGTH, LISTED = packed(33, 5, 19, 5, 1)
PLACE, COUNT, _ = packed(41, 21, 1)
STEP = 2**20  # boxes that the kernel visits before it returns, so that the search can be watched and stopped
LOOK_AHEAD = 8  # ranges on the stack


class DepthFirstSearch:
    """A search that holds the whole graph in memory, and so runs on one machine only."""

    def __init__(self, leader: Leader, state: State) -> None:
        firsts = state.firsts()
        stream_lengths = (len(leader.workspace.get(part, "stream")) for part in state.parts)
        places = [0, *accumulate(stream_lengths)]  # a part has no more ranges than entries in its stream
        self.entries = np.empty(firsts[-1], np.int64)
        self.overflow = np.empty(places[-1], np.int64)  # pages that are never touched cost nothing

        def fill(workspace: Workspace, part: Part, first: int, place: int) -> int:
            lists = successor_ranges(workspace, part, state.parts, firsts)
            _make_entries(*lists, self.entries[first:], self.overflow, place)
            return part.boxes

        with leader.progress.phase("ranges", state.boxes) as advance:
            for boxes in leader.map(fill, list(zip(state.parts, firsts, places, strict=False))):
                advance(boxes)

    def steps(self, root: int) -> Iterator[int]:
        """Search from the root, and yield now and then how many more boxes have been visited."""
        stack = np.empty(len(self.overflow) + 1, np.int64)
        depths = np.empty(len(stack), np.uint32 if len(self.entries) < 2**32 else np.int64)
        height = _push(stack, depths, 0, make_range(root, 1), 0)
        while height:
            height, visited = _visit(self.entries, self.overflow, stack, depths, height)
            yield visited

    def depths(self, boxes: range) -> Array:
        return ~self.entries[boxes.start : boxes.stop]

    def deepest(self) -> int:
        return ~int(self.entries.min())


@kernel
def _make_entries(places: Array, ranges: Array, entries: Array, overflow: Array, free: int) -> None:
    """Each box's ranges go to the free end of the overflow array, and stay there only if its entry cannot hold them."""
    for box in range(len(places) - 1):
        count = 0
        for i in range(places[box], places[box + 1]):
            before = overflow[free + count - 1] if count else 0
            if count and range_first(before) + range_length(before) == range_first(ranges[i]):  # they touch
                overflow[free + count - 1] += range_length(ranges[i])
            else:
                overflow[free + count] = ranges[i]
                count += 1
        first, length, distance, second = range_first(overflow[free]), range_length(overflow[free]), 0, 0
        if count == 2:
            distance, second = range_first(overflow[free + 1]) - first, range_length(overflow[free + 1])
        first_fits = fits(first, FIRST) and fits(length, LENGTH)
        if count <= 2 and first_fits and fits(distance, DISTANCE) and fits(second, SECOND_LENGTH):
            second_range = pack(distance, DISTANCE) | pack(second, SECOND_LENGTH)
            entries[box] = pack(first, FIRST) | pack(length, LENGTH) | second_range
        else:
            entries[box] = pack(free, PLACE) | pack(count, COUNT) | pack(1, LISTED)
            free += count


@kernel
def _visit(entries: Array, overflow: Array, stack: Array, depths: Array, height: int) -> tuple[int, int]:
    """Visit up to STEP boxes. Return the stack's new height, and the number of boxes visited.

    The stack holds the ranges that are still to be tried, and `depths` the depth that the boxes of each would get.
    """
    visited = 0
    while height and visited < STEP:
        height -= 1
        boxes, depth = stack[unsigned(height)], signed(depths[unsigned(height)])
        end = range_first(boxes) + range_length(boxes)
        box = _first_unvisited(entries, range_first(boxes), end)
        if box == end:
            if height >= LOOK_AHEAD:
                prefetch(entries, range_first(stack[height - LOOK_AHEAD]))
            continue
        entry = entries[unsigned(box)]
        entries[unsigned(box)] = ~depth
        visited += 1
        _prefetch_successors(entry, entries, overflow)
        sibling = _first_unvisited(entries, box + 1, end)
        if sibling < end:  # the rest of the range goes back
            height = _push(stack, depths, height, make_range(sibling, end - sibling), depth)
        height = _push_successors(entry, depth + 1, entries, overflow, stack, depths, height)
    return height, visited


@helper
def _first_unvisited(entries: Array, box: int, end: int) -> int:
    """The first box from `box` to `end - 1` that has not been visited, or else `end`."""
    while box < end and entries[unsigned(box)] < 0:
        box += 1
    return box


@helper
def _prefetch_successors(entry: int, entries: Array, overflow: Array) -> None:
    if unpack(entry, LISTED):
        prefetch(overflow, unpack(entry, PLACE))
    else:
        prefetch(entries, unpack(entry, FIRST))
        prefetch(entries, unpack(entry, FIRST) + unpack(entry, DISTANCE))


@helper
def _push_successors(
    entry: int, depth: int, entries: Array, overflow: Array, stack: Array, depths: Array, height: int
) -> int:
    """Push an entry's ranges, the last first. Returns the stack's new height."""
    if unpack(entry, LISTED):
        for i in range(unpack(entry, COUNT) - 1, -1, -1):
            boxes = overflow[unsigned(unpack(entry, PLACE) + i)]
            prefetch(entries, range_first(boxes))
            height = _push(stack, depths, height, boxes, depth)
        return height
    first, second_length = unpack(entry, FIRST), unpack(entry, SECOND_LENGTH)
    if second_length:
        height = _push(stack, depths, height, make_range(first + unpack(entry, DISTANCE), second_length), depth)
    return _push(stack, depths, height, make_range(first, unpack(entry, LENGTH)), depth)


@helper
def _push(stack: Array, depths: Array, height: int, boxes: int, depth: int) -> int:
    stack[unsigned(height)], depths[unsigned(height)] = boxes, depth
    return height + 1
