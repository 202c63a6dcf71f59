"""The blocks of a set of cells, asked of the box map a batch at a time; and their sizes."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from finres.enclosure.grid import Grid
from finres.engine.spans import numbers
from finres.engine.words import strips_of
from finres.engine.workspace import Workspace
from finres.runtime.arrays import Array
from finres.runtime.jit import kernel

BATCH = 2**14  # boxes at a time: their blocks stay in the cache


class Sizes(NamedTuple):
    """How large the blocks of one batch are."""

    edges: int
    most_cells: int  # in one block
    widest_square: float  # the largest squared diameter, in units
    widest: int  # the first block that has it


def _cut_into_batches(spans: Array) -> list[Array]:
    starts = numbers(spans)
    cuts = [*starts.searchsorted(np.arange(0, starts[-1], BATCH)).tolist(), len(spans)]
    return [spans[begin:end] for begin, end in pairwise(cuts) if begin < end]


def batches(workspace: Workspace, spans: Array) -> Iterator[tuple[Array, Array]]:
    """Yield each batch of spans with its blocks. Raises OutsideError for the first bad cell."""
    tables = workspace.tables
    for batch in _cut_into_batches(spans):
        yield batch, workspace.box_map.blocks(strips_of(workspace.grid, batch), tables)


def blocks_and_sides(workspace: Workspace, spans: Array) -> tuple[Array, Array | None]:
    """Return the blocks of these cells, and the sides of their patches if the box map has patches."""
    strips = (strips_of(workspace.grid, batch) for batch in _cut_into_batches(spans))
    tables = workspace.tables
    blocks, sides = zip(*(workspace.box_map.blocks_and_sides(each, tables) for each in strips), strict=True)
    return np.concatenate(blocks, axis=2), None if sides[0] is None else np.concatenate(sides)


def measure(grid: Grid, blocks: Array) -> Sizes:
    return Sizes(*_measure(blocks, np.array(grid.widths), np.zeros(blocks.shape[2]), np.ones(blocks.shape[2])))


@kernel
def _measure(blocks: Array, widths: Array, squares: Array, volumes: Array) -> tuple[int, int, float, int]:
    for axis in range(len(widths)):
        first, last, width = blocks[axis, 0], blocks[axis, 1], widths[axis]
        for n in range(len(squares)):
            size = float(np.int32(last[n] - first[n])) + 1
            squares[n] += (size * width) * (size * width)
            volumes[n] *= size
    edges, most, square, widest = 0.0, 0.0, 0.0, 0
    for n in range(len(squares)):
        edges += volumes[n]
        if volumes[n] > most:
            most = volumes[n]
        if squares[n] > square:
            square, widest = squares[n], n
    return np.int64(edges), np.int64(most), square, widest  # type: ignore[return-value]
