"""Cells, keys and blocks on any grid. There is no check here.

In this folder, an array about boxes has a column for each box and, if it has rows, a row for each axis. Values from
the file are below 2^62 in magnitude, so the sum or difference of two cannot overflow.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..rejection import Ints


def ranges(starts: Ints, lengths: Ints) -> Ints:
    """List the integers from each start, `length` of them, joined in order."""
    ends = np.cumsum(lengths)
    values: Ints = np.repeat(starts - (ends - lengths), lengths)
    values += np.arange(len(values))
    return values


def batches(weights: Ints, limit: int) -> Iterator[slice]:
    """Cut some items into consecutive slices. In each, those after the first weigh less than the limit."""
    if 0 < weights.sum() < limit:  # the usual case, which needs no running sums
        yield slice(None)
        return
    totals = np.cumsum(weights)
    start = 0
    while start < len(totals):
        stop = int(np.searchsorted(totals, totals[start] + limit))
        yield slice(start, stop)
        start = stop


def distinct(indices: Ints) -> tuple[Ints, Ints]:
    """Choose one column of each kind, and say for each column which of those it equals. Entries are -1 to 2^31 - 1."""
    keys = np.zeros(indices.shape[1], np.int64)
    for row in indices:
        if keys.max() >= 2**31:  # number them afresh, so that the next line cannot overflow
            keys = np.unique(keys, return_inverse=True)[1]
        keys = keys * (row.max() + 2) + (row + 1)
    _, chosen, inverse = np.unique(keys, return_index=True, return_inverse=True)
    return chosen, inverse


def cells_of(counts: Sequence[int], keys: Ints) -> Ints:
    """Find the cells that have these keys, on a grid with so many intervals on its axes."""
    cells = np.empty((len(counts), len(keys)), np.int64)
    cells[0] = keys
    for axis, count in enumerate(counts[:-1]):
        np.floor_divide(cells[axis], count, out=cells[axis + 1])
        cells[axis] -= cells[axis + 1] * count
    return cells


def keys_of(counts: Sequence[int], cells: Ints) -> Ints:
    keys: Ints = cells[-1]
    for axis in reversed(range(len(cells) - 1)):
        keys = keys * counts[axis] + cells[axis]
    return keys


class Blocks(NamedTuple):
    """The blocks of some boxes or cells, or of one point. `blocks_of` makes them."""

    owner: str  # "box", "cell" or "point"
    numbers: Ints
    first: Ints
    size: Ints
    last: Ints

    def take(self, which: slice | Ints) -> "Blocks":
        arrays = self.numbers, self.first, self.size, self.last
        return Blocks(self.owner, *(a[..., which] if isinstance(which, slice) else a.take(which, -1) for a in arrays))


def blocks_of(owner: str, numbers: Ints, first: Ints, size: Ints) -> Blocks:
    return Blocks(owner, numbers, first, size, last=first + size - 1)


def cut_into_rows(counts: Sequence[int], blocks: Blocks) -> tuple[Ints, Ints]:
    """Cut the blocks into rows along axis 0. Return for each row the column of its block, and its first key."""
    block = np.arange(len(blocks.numbers))
    keys = keys_of(counts, blocks.first)
    for axis in range(1, len(blocks.size)):  # each row so far becomes `size` rows, one for each step along this axis
        size = blocks.size[axis].take(block)
        old = np.repeat(np.arange(len(block)), size)
        steps = np.arange(len(old)) - (np.cumsum(size) - size).take(old)
        block = block.take(old)
        keys = keys.take(old) + steps * math.prod(counts[:axis])
    return block, keys


def cut_at_seams(counts: Sequence[int], circles: Iterable[int], blocks: Blocks) -> Blocks:
    """A block that wraps is cut at the end of the axis. What lies beyond becomes a further block, at the start."""
    for axis in circles:
        count = len(blocks.numbers)
        beyond = blocks.first[axis] + blocks.size[axis] - counts[axis]
        wrapping = np.flatnonzero(beyond > 0)
        blocks = blocks.take(np.append(np.arange(count), wrapping))  # a copy
        blocks.size[axis, wrapping] -= beyond[wrapping]
        blocks.first[axis, count:] = 0
        blocks.size[axis, count:] = beyond[wrapping]
    return blocks_of(blocks.owner, blocks.numbers, blocks.first, blocks.size)
