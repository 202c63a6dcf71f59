"""The natural box map, with what each box needs of ρ (docs/format.md, The sharp bound)."""

import numpy as np

from finres.enclosure import seams
from finres.enclosure.boxmap import SharpBoxMap, Strips
from finres.enclosure.grid import Grid
from finres.enclosure.inner import at_corners
from finres.enclosure.map import Map
from finres.enclosure.natural import NaturalBoxMap
from finres.enclosure.program import Program
from finres.runtime.arrays import Array
from finres.runtime.jit import kernel


class SharpNaturalBoxMap(NaturalBoxMap, SharpBoxMap):
    """Its tables have a second half, with the inner bounds in the same layout."""

    def __init__(self, f: Map, grid: Grid) -> None:
        super().__init__(f, grid)
        self.table_bytes *= 2

    def tables(self) -> Array:
        tables = np.empty(self.table_bytes // 8, np.int64)
        outer, inner = np.split(tables, 2)
        self._tabulate(outer, self._on_intervals)
        self._tabulate(inner, self._at_corners)
        return tables

    def needs(self, strips: Strips, blocks: Array, tables: Array) -> Array:
        size, coupled, half = blocks.shape[2], self._enclose_coupled(strips), len(tables) // 2
        outer, inner = np.empty((2, 2, size), np.int64)
        squares, others = np.full(size, np.inf), np.zeros(size)
        fragments = self._enclose_fragments(strips)
        for axis, turn in enumerate(self.grid.turns):
            self._sum_groups(axis, strips, tables[:half], coupled, outer)
            self._sum_groups(axis, strips, tables[half:], coupled, inner)
            if fragments:
                seams.take_in_fragments(outer, fragments[0], fragments[1][axis], turn)
            add_axis(self.grid, axis, blocks[axis], outer, inner, squares, others)
        return squares

    def _at_corners(self, group: Program, boxes: Array) -> Array:
        if group.has_pieces:
            return self._on_intervals(group, boxes)
        boxes[:, 1] -= self.grid.unit  # the checker's corners
        return at_corners(group, boxes)


def add_axis(grid: Grid, axis: int, blocks: Array, outer: Array, inner: Array, squares: Array, reaches: Array) -> None:
    """Take one more axis into `reaches`, the sum of the squared reaches, and into `squares`, where one is a gap.

    The pads in `outer` and `inner` allow for the distance of an endpoint from its ideal place.
    """
    if turn := grid.turns[axis]:
        shift = seams.turns_to_first_lap(outer, turn)
        outer, inner = outer + shift, inner + shift
    _add_axis(blocks, grid.widths[axis], outer, inner, squares, reaches)


@kernel
def _add_axis(blocks: Array, width: float, outer: Array, inner: Array, squares: Array, reaches: Array) -> None:
    for n in range(len(squares)):
        a, b = blocks[0, n] * width, (blocks[1, n] + 1.0) * width
        gap, reach = max(inner[1, n] - a, b - inner[0, n]), max(outer[1, n] - a, b - outer[0, n])
        squares[n] = min(squares[n] + reach * reach, reaches[n] + gap * gap)
        reaches[n] += reach * reach
