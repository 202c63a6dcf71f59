"""Lemmas M1 and M3: the leaves tile the region, and these are the edges. format.md, Morse certificates."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..file.tables import Tables
from ..rejection import Flags, Ints, check_limit, require, require_all
from .indices import Blocks, batches, blocks_of, cells_of, cut_at_seams, cut_into_rows, ranges

SPLIT = -1  # in the column `blocks`. A leaf has the number of its blocks there, which is 0 if it is blind.
MOST_ROWS = 2**20  # in a block, or in the children of a cell
BLOCKS = 2**19  # that one task takes
ROWS, EDGES = 2**15, 2**17  # that are worked on together, so that the arrays stay in the cache


class Level(NamedTuple):
    counts: tuple[int, ...]  # of the intervals on each axis
    cells: range  # their numbers

    @property
    def sizes(self) -> Ints:
        """The counts, as a column."""
        return np.array(self.counts, np.int64)[:, None]


class Shard(NamedTuple):
    """Some consecutive cells of one level."""

    level: int
    cells: range
    blocks: range  # their rows in the table of blocks


class Edges(NamedTuple):
    """Edges u -> w, by the numbers of their cells."""

    u: Ints
    w: Ints


def check_levels(listed: list[Any], d: int, cells: int) -> list[Level]:
    """The first level is the whole region as one cell. Each further grid cuts up the cells of the one before."""
    require(listed[:1] == [[[1] * d, 1]], "tiling", "the first level is not one cell on a grid of one cell")
    levels = [Level((1,) * d, range(1))]
    for level, ((coarser, _), (counts, count)) in enumerate(pairwise(listed), 1):
        is_finer = len(counts) == d and all(n >= m and n % m == 0 for n, m in zip(counts, coarser, strict=True))
        require(
            is_finer and counts != coarser,
            "tiling",
            f"the grid of level {level} does not cut up the cells of the one before",
        )
        require(count >= 1, "tiling", f"level {level} has {count} cells")
        check_limit(max(counts), 2**30, "intervals on an axis")
        check_limit(math.prod(counts), 2**62 - 1, "cells in a grid")
        check_limit(math.prod(counts[1:]) // math.prod(coarser[1:]), MOST_ROWS, "rows in the children of a cell")
        start = levels[-1].cells.stop
        levels.append(Level(tuple(counts), range(start, start + count)))
    total = levels[-1].cells.stop
    require(total == cells, "format", f"the levels have {total} cells, but the table has {cells}")
    return levels


class Tiling:
    """All the cells, and the blocks of the leaves. The other methods rest on `check_order`.

    Each task makes its own, and so unmaps the columns when it ends.
    """

    def __init__(self, tables: Tables, levels: list[Level], circles: tuple[int, ...]) -> None:
        self.tables = tables
        self.levels = levels
        self.circles = circles  # the axes of the angles
        self.keys = tables.load("key")
        self.blocks = tables.load("blocks")

    def check_order(self) -> list[Shard]:
        """Each level has distinct cells of its grid, as many as the split cells before have children."""
        shards = []
        blocks = 0  # so far
        split_cells = 0
        for number, level in enumerate(self.levels):
            if number:
                children = split_cells * math.prod(level.counts) // math.prod(self.levels[number - 1].counts)
                reason = f"level {number} has {len(level.cells)} cells, but the split cells have {children} children"
                require(len(level.cells) == children, "tiling", reason)
            split_cells = 0
            last_key = -1
            for cells in self.tables.shards(level.cells):
                keys = self.tables.part("key", cells)
                in_order = (keys > np.append(last_key, keys[:-1])) & (keys < math.prod(level.counts))
                reason = "cell {} has the key {}, which is off its grid or not above the one before"
                require_all(in_order, "tiling", reason, cells.start + np.arange(len(cells)), keys)
                last_key = keys[-1]
                counts = self.tables.part("blocks", cells)
                split_cells += int(np.count_nonzero(counts == SPLIT))
                for batch in batches(counts.clip(min=0), BLOCKS):
                    stop = blocks + int(counts[batch].clip(min=0).sum())
                    shards.append(Shard(number, cells[batch], range(blocks, stop)))
                    blocks = stop
        require(split_cells == 0, "tiling", f"the last level has {split_cells} split cells")
        rows = self.tables.tables["blocks"].rows
        require(blocks == rows, "format", f"the leaves have {blocks} blocks, but the table has {rows}")
        return shards

    def indices(self, level: int, numbers: Ints) -> Ints:
        """Find where some cells of a level are on its grid."""
        return cells_of(self.levels[level].counts, self.keys.take(numbers))

    def check_blocks(self, shard: Shard) -> Blocks:
        """Return a shard's blocks. On a line they may take in the indices -1 and n, which stand for the outside."""
        counts = self.levels[shard.level].counts
        owners = np.repeat(np.arange(shard.cells.start, shard.cells.stop), self.block_counts(shard).clip(min=0))
        first = np.array([self.tables.part(f"first{axis}", shard.blocks) for axis in range(len(counts))])
        size = np.array([self.tables.part(f"size{axis}", shard.blocks) for axis in range(len(counts))])
        for axis, n in enumerate(counts):
            if axis in self.circles:
                inside = (first[axis] >= 0) & (first[axis] < n) & (size[axis] <= n)
            else:
                inside = (first[axis] >= -1) & (first[axis] + size[axis] - 1 <= n)
            reason = "cell {}, axis {}: its block has first = {} and size = {}, on an axis of {} intervals"
            require_all(inside & (size[axis] >= 1), "block", reason, owners, axis, first[axis], size[axis], n)
        return blocks_of("cell", owners, first, size)

    def block_counts(self, shard: Shard) -> Ints:
        return self.blocks[shard.cells.start : shard.cells.stop].astype(np.int64)

    def within(self, level: int, blocks: Blocks) -> tuple[Blocks, Flags]:
        """Cut blocks down to the region, and drop those that miss it. Also say which had a part outside."""
        lines = [axis for axis in range(len(blocks.first)) if axis not in self.circles]
        first, last = blocks.first.copy(), blocks.last.copy()
        first[lines] = first[lines].clip(min=0)
        last[lines] = np.minimum(last[lines], self.levels[level].sizes[lines] - 1)
        cut = blocks_of("cell", blocks.numbers, first, last - first + 1)
        return cut.take(np.flatnonzero(cut.size.all(axis=0))), np.logical_or.reduce(cut.size < blocks.size)

    def edges_to_children(self, shard: Shard) -> Iterator[Edges]:
        """Every child of a split cell must be there. With `check_order`, that leaves no hole and no overlap."""
        split = shard.cells.start + np.flatnonzero(self.block_counts(shard) == SPLIT)
        if not len(split):
            return
        factors = self.levels[shard.level + 1].sizes // self.levels[shard.level].sizes
        children = blocks_of("cell", split, self.indices(shard.level, split) * factors, factors.repeat(len(split), 1))
        for batch in batches(children.size[1:].prod(axis=0), ROWS):
            some = children.take(batch)
            edges, complete = self.look_up(shard.level + 1, some)
            require_all(complete, "tiling", "cell {} is split, but the next level lacks a child of it", some.numbers)
            yield from edges

    def edges_of_leaves(self, level: int, blocks: Blocks) -> Iterator[Edges]:
        """The edges go to each cell of a block that is there, and to the coarser leaves that hold the others.

        The blocks are those of `within`.
        """
        rows = blocks.size[1:].prod(axis=0)
        check_limit(int(rows.max(initial=0)), MOST_ROWS, f"rows in a block of level {level}")
        for batch in batches(rows, ROWS):
            some = cut_at_seams(self.levels[level].counts, self.circles, blocks.take(batch))
            edges, complete = self.look_up(level, some)
            yield from edges
            coarser = level
            while not complete.all():  # on level 0, all are
                coarser -= 1
                some = some.take(np.flatnonzero(~complete))
                factors = self.levels[coarser + 1].sizes // self.levels[coarser].sizes
                first, last = some.first // factors, some.last // factors
                some = blocks_of("cell", some.numbers, first, last - first + 1)
                edges, complete = self.look_up(coarser, some)
                for u, w in edges:
                    is_leaf = self.blocks.take(w) != SPLIT
                    yield Edges(u[is_leaf], w[is_leaf])

    def look_up(self, level: int, blocks: Blocks) -> tuple[Iterator[Edges], Flags]:
        """List the edges to those cells of the blocks that a level has. Also say for which blocks it has all."""
        counts, cells = self.levels[level]
        keys = self.keys[cells.start : cells.stop]
        block, first_keys = cut_into_rows(counts, blocks)
        size = blocks.size[0].take(block)
        start = count_below(keys, first_keys)
        end = start + size - 1  # where a row ends if it is whole, since the keys increase
        broken = np.flatnonzero((end >= len(keys)) | (keys.take(end, mode="clip") != first_keys + size - 1))
        size[broken] = count_below(keys, first_keys[broken] + size[broken]) - start[broken]
        complete = np.ones(len(blocks.numbers), bool)
        complete[block[broken]] = False
        return listed_edges(blocks.numbers.take(block), cells.start + start, size), complete


def count_below(keys: Ints, values: Ints) -> Ints:
    """Count the keys below each value. The values are brought to the keys' type, since numpy would copy the keys."""
    below = np.searchsorted(keys, np.minimum(values, keys[-1]).astype(keys.dtype))
    counts: Ints = np.where(values > keys[-1], len(keys), below)
    return counts


def listed_edges(owners: Ints, starts: Ints, lengths: Ints) -> Iterator[Edges]:
    for batch in batches(lengths, EDGES):
        yield Edges(np.repeat(owners[batch], lengths[batch]), ranges(starts[batch], lengths[batch]))
