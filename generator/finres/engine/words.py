"""A grid, cut into words: from its cells to spans, and back."""

from collections.abc import Iterator

import numpy as np

from finres.enclosure.boxmap import Strips
from finres.enclosure.grid import Cell, Grid
from finres.engine.spans import first_of, last_of, make_span, numbers, word_of
from finres.runtime.arrays import Array
from finres.runtime.bits import LAST_PLACE, MASK_BITS, PLACE_BITS, masks_for, unsigned
from finres.runtime.jit import kernel

MOST_SPANS = 2**22  # that are listed at a time


def shape(grid: Grid) -> tuple[int, ...]:
    """The number of words along each axis."""
    return (masks_for(grid.counts[0]), *grid.counts[1:])


def span_of(grid: Grid, cell: Cell) -> int:
    """The span that holds just this cell."""
    column, place = divmod(cell[0], MASK_BITS)
    return make_span(int(np.ravel_multi_index((column, *cell[1:]), shape(grid), order="F")), place, place)


def cell_of(grid: Grid, span: int) -> Cell:
    """The first cell of a span."""
    return tuple(strips_of(grid, np.array([span])).firsts[0].tolist())


def strips_of(grid: Grid, spans: Array) -> Strips:
    """Turn spans into strips, which a box map takes."""
    strips = Strips(np.empty((len(spans), grid.dimension), np.int64), np.empty(len(spans), np.int64))
    _fill_strips(spans, np.array(shape(grid)), *strips)
    return strips


def runs_of(grid: Grid, spans: Array) -> tuple[Array, Array]:
    """Turn spans into the runs that a certificate lists: the first key and the length of each longest run."""
    rows, columns = np.divmod(word_of(spans), shape(grid)[0])
    keys = rows * grid.counts[0] + columns * MASK_BITS + first_of(spans)
    before = numbers(spans)
    heads = np.flatnonzero(np.diff(keys - before[:-1], prepend=-1))
    return keys[heads], np.diff(before[heads], append=before[-1])


def spans_of_blocks(grid: Grid, blocks: Array) -> Iterator[tuple[Array, Array]]:
    """Cut blocks into spans, block by block. Yield the spans of some blocks at a time, and how many each block has."""
    unwrapped, heads = _cut_at_seams(grid, blocks)
    counts = np.empty(unwrapped.shape[2], np.int32)
    total = _count_spans(unwrapped, counts)
    if total > MOST_SPANS and blocks.shape[2] > 1:
        for half in np.array_split(blocks, 2, axis=2):
            yield from spans_of_blocks(grid, np.ascontiguousarray(half))
        return
    spans = np.empty(total + 1, np.int64)
    _list_spans(unwrapped, shape(grid), spans)
    yield spans[:-1], counts if heads is None else np.add.reduceat(counts, heads, dtype=np.int32)


def _cut_at_seams(grid: Grid, blocks: Array) -> tuple[Array, Array | None]:
    """Cut the blocks that wrap. Return the new blocks, and where each old one starts among them if any was cut.

    What lies past the seam comes first, so that a block's spans in one word are in order, as the search needs.
    """
    heads = None
    for axis in grid.circles:
        count = grid.counts[axis]
        if len(cut := np.flatnonzero(blocks[axis, 1] >= count)):
            rest = blocks[:, :, cut]
            rest[axis, 0], rest[axis, 1] = 0, rest[axis, 1] - count
            heads = np.arange(blocks.shape[2]) if heads is None else heads
            heads += cut.searchsorted(heads)
            blocks = np.ascontiguousarray(np.insert(blocks, cut, rest, axis=2))
            np.minimum(blocks[axis, 1], count - 1, out=blocks[axis, 1])
    return blocks, heads


@kernel
def _fill_strips(spans: Array, shape: Array, firsts: Array, lengths: Array) -> None:
    for i in range(len(spans)):
        rest = unsigned(word_of(spans[i]))
        for axis in range(len(shape) - 1):
            quotient = rest // unsigned(shape[axis])
            firsts[i, axis], rest = rest - quotient * unsigned(shape[axis]), quotient
        firsts[i, len(shape) - 1] = rest
        firsts[i, 0] = MASK_BITS * firsts[i, 0] + first_of(spans[i])
        lengths[i] = last_of(spans[i]) - first_of(spans[i]) + 1


@kernel
def _count_spans(blocks: Array, counts: Array) -> int:
    for n in range(len(counts)):
        counts[n] = (blocks[0, 1, n] >> PLACE_BITS) - (blocks[0, 0, n] >> PLACE_BITS) + 1
    for axis in range(1, len(blocks)):
        first, last = blocks[axis, 0], blocks[axis, 1]
        for n in range(len(counts)):
            counts[n] *= last[n] - first[n] + 1
    total = 0
    for n in range(len(counts)):
        total += counts[n]
    return total


@kernel
def _list_spans(blocks: Array, shape: tuple[int, ...], spans: Array) -> None:
    """List the spans of each block. `spans` has one entry to spare. `shape` is a tuple, to unroll loops over it."""
    size = 0
    for n in range(blocks.shape[2]):
        row = 0  # the word at the start of the grid's row that holds the block's first cell
        for axis in range(len(shape) - 1, 0, -1):
            row = (row + blocks[axis, 0, n]) * shape[axis - 1]
        begin, first, last = size, blocks[0, 0, n], blocks[0, 1, n]
        word, place = row + (first >> PLACE_BITS), first & LAST_PLACE
        while word < row + (last >> PLACE_BITS):
            spans[unsigned(size)] = make_span(word, place, LAST_PLACE)
            size, word, place = size + 1, word + 1, 0
        spans[unsigned(size)] = make_span(word, place, last & LAST_PLACE)
        size += 1
        step = make_span(1, 0, 0)
        for axis in range(1, len(shape)):  # repeat all that is listed so far, along one more axis
            step *= shape[axis - 1]
            layer = size - begin
            end = size + layer * (blocks[axis, 1, n] - blocks[axis, 0, n])
            while True:  # the first copy is made even if none is due, which spares a hard branch
                spans[unsigned(size)] = spans[unsigned(size - layer)] + step
                size += 1
                if size >= end:
                    break
            size = end
