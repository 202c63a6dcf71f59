"""The height and the reach of each open cell, from those of its successors."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from finres.decomposing.components import STEPS, Components
from finres.decomposing.graph import Graph
from finres.decomposing.tiling import EXITS, OPEN, Tiling
from finres.errors import NoProofError
from finres.frc.morse_header import MAX_REACHES, MAX_SETS
from finres.runtime.arrays import Array
from finres.runtime.bits import LAST_PLACE, PLACE_BITS, hash_slot, masks_for, members, unsigned
from finres.runtime.jit import helper, kernel

# Reaches have numbers. One with a single member is *decided*: no finer tiling could say more of its leaves.
ONLY_EXIT = 1
ONLY_SET_0 = 2  # and so on, for each set
SEVERAL = ONLY_SET_0 + MAX_SETS  # from here on, they are in a table
MOST_REACHES = MAX_REACHES - SEVERAL  # in that table


class Reaches(NamedTuple):
    """The reaches that have several members. Each is a bitmap of the numbers of the decided ones."""

    bitmaps: Array  # the row after the last is for work, and the rest are not yet cleared
    slots: Array  # a hash table of their numbers
    used: Array  # its one entry counts them

    @classmethod
    def empty(cls) -> "Reaches":
        bitmaps = np.empty((MOST_REACHES + 1, masks_for(SEVERAL)), np.int64)
        return cls(bitmaps, np.zeros(2 * MAX_REACHES, np.int32), np.zeros(1, np.int64))

    def members(self, reach: int) -> list[int]:
        """List the sets in a reach, with -1 for an exit."""
        singles = [reach] if reach < SEVERAL else members(self.bitmaps[reach - SEVERAL])
        return [single - ONLY_SET_0 for single in singles]


class _Labels(NamedTuple):
    roles: Array
    flags: Array
    heights: Array
    reaches: Array


def label(tiling: Tiling, graph: Graph, found: Components, table: Reaches, advance: Callable[[int], None]) -> None:
    """Each cyclic component must be a set. The cells whose reach is decided are closed."""
    labels = _Labels(tiling.roles, tiling.flags, tiling.heights, tiling.reaches)
    done = 0
    while done < len(found.order):
        reached = _label(graph, found.marks, found.order, done, labels, table)
        if table.used[0] == MOST_REACHES:
            raise NoProofError(f"the sets are reached in over {MOST_REACHES:,} ways; try a smaller region")
        advance(reached - done)
        done = reached


@kernel
def _label(graph: Graph, marks: Array, order: Array, start: int, labels: _Labels, table: Reaches) -> int:
    """Label some components from `start` on, and return the place after them."""
    limit = min(start + STEPS, len(order))
    while start < limit and table.used[0] < MOST_REACHES:
        mark, stop = marks[order[start]], start + 1
        while mark and stop < len(order) and marks[order[stop]] == mark:
            stop += 1
        height = 0
        first = last = ONLY_SET_0 + labels.roles[order[start]] if mark else 0  # of the reaches that were met
        is_mixed = False
        for u in order[start:stop]:
            if labels.flags[u] & EXITS:
                first, last, is_mixed = _meet(table, first, last, is_mixed, ONLY_EXIT)
            for row in range(graph.offsets[u], graph.offsets[u + 1]):
                for w in range(graph.starts[row], graph.starts[row] + graph.lengths[row]):
                    if not mark or marks[unsigned(w)] != mark:
                        height = max(height, labels.heights[unsigned(w)] + 1)
                        first, last, is_mixed = _meet(table, first, last, is_mixed, labels.reaches[unsigned(w)])
        reach = _number(table) if is_mixed else first
        for u in order[start:stop]:
            labels.heights[u], labels.reaches[u] = height, reach
            if reach < SEVERAL:
                labels.flags[u] &= ~OPEN
        start = stop
    return start


@helper
def _meet(table: Reaches, first: int, last: int, is_mixed: bool, reach: int) -> tuple[int, int, bool]:
    """Take in one more reach. From the second distinct one on, their union is kept in the table's row for work."""
    if reach in (last, first):
        return first, last, is_mixed
    if first == 0:
        return reach, reach, False
    if not is_mixed:
        for i in range(table.bitmaps.shape[1]):
            table.bitmaps[table.used[0], i] = 0
        _unite(table, first)
    _unite(table, reach)
    return first, reach, True


@kernel
def _unite(table: Reaches, reach: int) -> None:
    work = table.bitmaps[table.used[0]]
    if reach < SEVERAL:
        work[reach >> PLACE_BITS] |= 1 << (reach & LAST_PLACE)
        return
    for i in range(len(work)):
        work[i] |= table.bitmaps[reach - SEVERAL, i]


@kernel
def _number(table: Reaches) -> int:
    """Find the number of the reach in the row for work, or give it one."""
    work = table.bitmaps[table.used[0]]
    total = 0
    for i in range(len(work)):
        total += (work[i] ^ work[i] >> 29) * (2 * i + 1)
    slot = hash_slot(total ^ total >> 32, len(table.slots))
    while table.slots[slot]:
        differences = 0
        for i in range(len(work)):
            differences |= work[i] ^ table.bitmaps[table.slots[slot] - SEVERAL, i]
        if not differences:
            return int(table.slots[slot])
        slot = (slot + 1) & (len(table.slots) - 1)
    table.slots[slot] = SEVERAL + table.used[0]
    table.used[0] += 1
    return int(table.slots[slot])
