"""The edges from the open cells of a tiling (docs/format.md, The tiling), as *rows*: ranges of cell numbers."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from finres.decomposing.tiling import BLIND, CUT_OFF, EXITS, OPEN, SPLIT, STEEP, WIDE, Tiling
from finres.enclosure.leaves import Blocks, LeafMap
from finres.errors import NoProofError
from finres.runtime.arrays import Array, Integers, indices_of
from finres.runtime.bits import choose, hash_slot, signed, unsigned
from finres.runtime.jit import helper, kernel
from finres.runtime.room import require_memory
from finres.runtime.threads import Threads

LONGEST_ROW = 2**16 - 1
ROW_BYTES = 6
MOST_ROWS = 2**32 - 1
HINTS = 2**12
ADVICE = "try a coarser resolution, a smaller region or less of --basins"


class Graph(NamedTuple):
    """The rows of an open cell u are those from `offsets[u]` to `offsets[u + 1]`. They may hold closed cells too."""

    offsets: Array
    starts: Array
    lengths: Array


class _Cells(NamedTuple):
    """What a kernel needs to look a block up."""

    keys: Array
    roles: Array
    starts: Array  # of the levels
    grids: Array  # by level and axis
    is_circle: Array
    coarsest: int  # the levels before this one are left out


class _Cursor(NamedTuple):
    """The block that a kernel is looking up, and how far it has come."""

    first: Array
    last: Array
    indices: Array  # of its present line, on the axes after the first
    hints: Array  # by a hash of a line of the grid along axis 0: the cell at which the last search on it ended


BlocksOf = Callable[[int, Integers], Blocks]  # from a level, and some of its cells


def leaf_blocks(leaf_map: LeafMap, tiling: Tiling, level: int, cells: Integers) -> Blocks:
    """Find the blocks of some cells. One that is split or declared blind has none."""
    sees = tiling.roles[cells] > SPLIT
    seeing = cells[sees]
    found = leaf_map.blocks(tiling.grids[level], tiling.keys[seeing], tiling.flags[seeing] & WIDE != 0)
    counts = np.zeros(len(cells), found.counts.dtype)
    counts[sees] = found.counts
    return found._replace(counts=counts)


def neighbourhoods(leaf_map: LeafMap, tiling: Tiling, level: int, cells: Integers) -> Blocks:
    """Give each cell a block of itself and the cells that touch it."""
    counts, indices = tiling.grids[level], indices_of(tiling.grids[level], tiling.keys[cells])
    first = np.where(leaf_map.axes.is_circle, (indices - 1) % counts, indices - 1)
    return Blocks(
        np.ones(len(cells), np.int16), first, first + np.where(leaf_map.axes.is_circle, np.minimum(counts, 3) - 1, 2)
    )


class Builder(NamedTuple):
    leaf_map: LeafMap
    threads: Threads
    steep: Callable[[int], float]  # for a level: the squared diameter above which a block is too wide for a set

    def graph(
        self, tiling: Tiling, advance: Callable[[int], None], whole: bool = False, blocks_of: BlocksOf | None = None
    ) -> Graph:
        """Find the edges, and with them which open cells are BLIND, EXITS, STEEP and CUT_OFF.

        Unless the graph is to be `whole`, it has no edges to levels that are coarser than all its open cells.
        """
        coarsest = 0 if whole else next(tiling.having(OPEN))[0]
        grids, is_circle = np.array(tiling.grids), self.leaf_map.axes.is_circle
        known = _Cells(tiling.keys, tiling.roles, tiling.starts, grids, is_circle, coarsest)

        def rows_of(level: int, cells: Integers) -> tuple[Integers, Graph]:
            blocks = blocks_of(level, cells) if blocks_of else leaf_blocks(self.leaf_map, tiling, level, cells)
            widths = self.leaf_map.widths(tiling.grids[level])
            _flag(known, level, cells, blocks, widths, self.steep(level), tiling.flags)
            return cells, _rows(known, level, cells, blocks, tiling.flags)

        graph = Graph(np.zeros(len(tiling) + 1, np.uint32), np.empty(0, np.int32), np.empty(0, np.uint16))
        total = 0
        for cells, part in self.threads.starmap(rows_of, tiling.having(OPEN)):
            stop = total + len(part.starts)
            if stop > len(graph.starts):
                _grow(graph, stop)
            graph.offsets[cells], graph.offsets[cells + 1] = total + part.offsets[:-1], total + part.offsets[1:]
            graph.starts[total:stop], graph.lengths[total:stop] = part.starts, part.lengths
            total = stop
            advance(len(cells))
        return graph


def _grow(graph: Graph, rows: int) -> None:
    """Make room in place, so that the rows are never in memory twice."""
    if rows > MOST_ROWS:
        raise NoProofError(f"the graph has more than 2^32 rows of edges; {ADVICE}")
    size = rows + rows // 8
    if size > 2**22:
        require_memory(size * ROW_BYTES, "the edges", ADVICE, held=len(graph.starts) * ROW_BYTES)
    graph.starts.resize(size, refcheck=False)
    graph.lengths.resize(size, refcheck=False)


def _rows(known: _Cells, level: int, cells: Integers, blocks: Blocks, flags: Array) -> Graph:
    """Find the rows of some cells of one level. The offsets go by their places in `cells`."""
    room = 8 * len(cells)
    first, last, indices = np.empty((3, len(known.is_circle)), np.int64)
    cursor = _Cursor(first, last, indices, hints=np.zeros(HINTS, np.int32))
    while True:
        part = Graph(np.zeros(len(cells) + 1, np.int64), np.empty(room, np.int32), np.empty(room, np.uint16))
        total = _list_rows(known, level, cells, blocks, flags, cursor, part)
        if total <= room:
            return Graph(part.offsets, part.starts[:total], part.lengths[:total])
        room = total
        require_memory(room * ROW_BYTES, "the edges", ADVICE)


@kernel
def _flag(known: _Cells, level: int, cells: Array, blocks: Blocks, widths: Array, steep: float, flags: Array) -> None:
    block = 0
    for n in range(len(cells)):
        u, found = cells[n], 0
        if blocks.counts[n] == 0 and known.roles[u] != SPLIT:
            known.roles[u], found = BLIND, EXITS
        for _ in range(blocks.counts[n]):
            square, is_empty = 0.0, False
            for axis in range(len(widths)):
                first, last = _inside(known, level, blocks, block, axis)
                found |= EXITS * (last - first < blocks.last[block, axis] - blocks.first[block, axis])
                side = (last - first + 1) * widths[axis]
                square += side * side
                is_empty |= last < first
            found |= STEEP * (square > steep and not is_empty)
            block += 1
        flags[u] = flags[u] & ~(EXITS | STEEP | CUT_OFF) | found


@helper
def _inside(known: _Cells, level: int, blocks: Blocks, block: int, axis: int) -> tuple[int, int]:
    first, last = blocks.first[block, axis], blocks.last[block, axis]
    if known.is_circle[axis]:
        return first, last
    return max(first, 0), min(last, known.grids[level, axis] - 1)


@kernel
def _list_rows(
    known: _Cells, level: int, cells: Array, blocks: Blocks, flags: Array, cursor: _Cursor, part: Graph
) -> int:
    """Return the number of rows, or more if `part` has too little room for them."""
    first, last = cursor.first, cursor.last
    total = block = 0
    for n in range(len(cells)):
        u = cells[n]
        if known.roles[u] == SPLIT:
            key = known.keys[u]
            for axis in range(len(first)):
                factor = known.grids[level + 1, axis] // known.grids[level, axis]
                first[axis] = key % known.grids[level, axis] * factor
                last[axis] = first[axis] + factor - 1
                key //= known.grids[level, axis]
            total, _ = _look_up(known, level + 1, cursor, False, part, part.offsets[n], total)
        for _ in range(blocks.counts[n]):
            is_complete = False
            for axis in range(len(first)):
                first[axis], last[axis] = _inside(known, level, blocks, block, axis)
                is_complete |= last[axis] < first[axis]
            at = level
            while not is_complete:
                total, is_complete = _look_up(known, at, cursor, at < level, part, part.offsets[n], total)
                if not is_complete and at == known.coarsest:
                    flags[u] |= CUT_OFF
                    break
                at -= 1
                for axis in range(0 if is_complete else len(first)):
                    factor = known.grids[at + 1, axis] // known.grids[at, axis]
                    first[axis] //= factor
                    last[axis] //= factor
            block += 1
        part.offsets[n + 1] = total
    return total


@helper
def _look_up(
    known: _Cells, level: int, cursor: _Cursor, leaves: bool, part: Graph, own: int, total: int
) -> tuple[int, bool]:
    """Add the cells of a block that a level has, or only its `leaves`. Also say whether it has them all.

    The rows from `own` on are of the same cell.
    """
    counts, keys = known.grids[level], known.keys
    first, last, index, hints = cursor
    level_start, level_stop = known.starts[level], known.starts[level + 1]
    count, begin, end = counts[0], first[0], last[0] + 1  # on axis 0, where the block may go round a seam
    is_complete = True
    for axis in range(1, len(index)):
        index[axis] = first[axis]
    while True:
        line = 0
        for axis in range(len(index) - 1, 0, -1):
            line = (line + index[axis] - counts[axis] * (index[axis] >= counts[axis])) * counts[axis - 1]
        slot = unsigned(hash_slot(line + level, HINTS))
        place = begin
        while place < end:
            size = min(end, count if place < count else 2 * count) - place
            key = line + place - count * (place >= count)
            start = hints[slot] = _first_near(keys, level_start, level_stop, key, hints[slot])
            stop = min(start + size, level_stop)
            if stop - start < size or keys[unsigned(stop - 1)] != key + size - 1:
                is_complete = False
                stop = _first_from(keys, start, stop, key + size)
            if not leaves:
                total = _add(part, own, total, start, stop)
            for w in range(start, stop if leaves else start):
                if known.roles[unsigned(w)] != SPLIT:
                    total = _add(part, own, total, w, w + 1)
            place += size
        if not _next_line(cursor):
            return total, is_complete


@helper
def _next_line(cursor: _Cursor) -> bool:
    """Move on to the next line of the block, and say whether it has one."""
    for axis in range(1, len(cursor.indices)):
        if cursor.indices[axis] < cursor.last[axis]:
            cursor.indices[axis] += 1
            return True
        cursor.indices[axis] = cursor.first[axis]
    return False


@helper
def _first_near(keys: Array, start: int, stop: int, key: int, hint: int) -> int:
    """Do as `_first_from`. Any hint gives the same place, but one whose key is near this one gives it sooner.

    The keys are distinct integers, so two of them are no more places apart than they differ.
    """
    if start <= hint < stop:
        guess = hint + (key - signed(keys[unsigned(hint)]))
        if start <= guess < stop and keys[unsigned(guess)] == key:
            return guess
        if guess > hint:
            start, stop = hint + 1, min(guess, stop)
        elif hint == start or keys[unsigned(hint - 1)] < key:
            return hint
        else:
            start, stop = max(guess, start), hint
    return _first_from(keys, start, stop, key)


@helper
def _first_from(keys: Array, start: int, stop: int, key: int) -> int:
    """Find the first place from `start` on whose key is at least this one, or else `stop`."""
    count = stop - start
    while count > 0:
        half = count >> 1
        is_below = keys[unsigned(start + half)] < key
        start, count = choose(is_below, start + half + 1, start), choose(is_below, count - half - 1, half)
    return start


@helper
def _add(part: Graph, own: int, total: int, start: int, stop: int) -> int:
    """Add the cells from `start` to `stop`, to the last row if it ends there. Return the number of rows."""
    latest = unsigned(total - 1)
    if own < total <= len(part.starts) and part.starts[latest] + part.lengths[latest] == start:
        start, total = part.starts[latest], total - 1
    while start < stop:
        if total < len(part.starts):
            part.starts[unsigned(total)], part.lengths[unsigned(total)] = start, min(stop - start, LONGEST_ROW)
        start, total = start + LONGEST_ROW, total + 1
    return total
