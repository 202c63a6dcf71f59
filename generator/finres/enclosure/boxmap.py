"""The box map: the one way from a box to its block. It is the combinatorial map F of section 5.1.3.

The graph code knows a map through this class alone. `kinds.make_box_map` chooses how the enclosures are made.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from finres.enclosure.grid import Cell, Grid
from finres.runtime.arrays import Array, Integers, counted_from


class OutsideError(Exception):
    """The image of a cell is undefined, leaves the grid, or goes half way round a circle."""

    @property
    def cell(self) -> Cell:
        cell: Cell = self.args[0]
        return cell


class Strips(NamedTuple):
    """Some cells, as strips along axis 0: `firsts` has a row with each strip's first cell, and `lengths` its length."""

    firsts: Integers
    lengths: Integers

    @classmethod
    def of(cls, cells: Integers) -> "Strips":
        """Make a strip of length 1 from each cell."""
        return cls(cells, np.ones(len(cells), np.int64))

    def cells(self) -> Integers:
        """List the cells, one in each row."""
        cells = np.repeat(self.firsts, self.lengths, axis=0)
        cells[:, 0] = counted_from(self.firsts[:, 0], self.lengths)
        return cells


class BoxMap(ABC):
    """For each cell of a grid, the block of cells that its image meets.

    It never changes and can be pickled, since all workers share it. Anything large belongs in its tables, which the
    caller keeps. A cell's block must not depend on the cells that are asked for with it.
    """

    grid: Grid
    version: int  # of the format whose rules its enclosures follow
    table_bytes: int  # the size of `tables()`, known without making them

    @abstractmethod
    def tables(self) -> Array:
        """Work out what serves the whole grid, as one flat array."""

    @abstractmethod
    def blocks(self, strips: Strips, tables: Array) -> Array:
        """The blocks of some cells, as int32 indices by axis, end (0 is first, 1 is last) and cell.

        On a circle the last may be past the end of the axis. Raises OutsideError for the first cell that has none.
        """

    def blocks_and_sides(self, strips: Strips, tables: Array) -> tuple[Array, Integers | None]:
        """The blocks, and the column `patch` of a certificate, if it has one."""
        return self.blocks(strips, tables), None

    def block(self, cell: Cell, tables: Array) -> list[range]:
        """The intervals of one cell's block, on each axis."""
        ends = self.blocks(Strips.of(np.array([cell], np.int64)), tables)[:, :, 0]
        return [range(first, last + 1) for first, last in ends.tolist()]


class SharpBoxMap(BoxMap):
    """A box map that also serves the sharp bound."""

    @abstractmethod
    def needs(self, strips: Strips, blocks: Array, tables: Array) -> Array:
        """Bound the ρ² that each of these cells' blocks needs, in squared units."""
