"""A region as it lies on the page: two of its axes, with their grids."""

import numpy as np

from finres.frc.morse_header import NO_SET
from finres.frc.morse_reader import MorseReader
from finres.frc.morse_summary import Cells
from finres.plotting.raster import Plane, Window
from finres.runtime.arrays import Array, Integers, indices_of


class Sheet:
    """Each array has an entry across and an entry up. A line is a strip: it goes up from 0 to 1, in one interval."""

    def __init__(self, reader: MorseReader, plane: Plane) -> None:
        self.reader = reader
        self.plane = plane
        self.is_line = reader.dimension == 1
        self.whole: Window = np.array([reader.region[axis] for axis in plane], float)
        self.is_circle = np.isin(plane, reader.circles)
        self.counts: Integers = np.array(reader.grids)[:, plane]  # by level
        if self.is_line:
            self.whole[1], self.is_circle[1], self.counts[:, 1] = (0, 1), False, 1
        self.corner, self.lengths = self.whole[:, 0], np.ptp(self.whole, axis=1)

    def project(self, level: int, keys: Integers) -> Integers:
        """Find the indices across and up of some cells, a row for each."""
        cells = indices_of(self.reader.grids[level], keys)[:, self.plane]
        if self.is_line:
            cells[:, 1] = 0
        return cells

    def coordinates(self, level: int, indices: Array) -> Array:
        """Turn rows of indices, which may have fractions, into points."""
        return np.asarray(self.corner + self.lengths * indices / self.counts[level])

    def root(self, number: int) -> Integers:
        """Find a cell of the finest grid in the middle of a set's root, by all its indices."""
        cell, grids = self.reader.cell(self.reader.header.roots[number]), self.reader.grids
        children = np.array(grids[-1]) // grids[cell.level]
        return np.asarray(indices_of(grids[cell.level], cell.keys)[0] * children + children // 2)

    def members(self, part: Cells) -> tuple[Integers, Integers]:
        """Return the set and the projection of each cell of a part that is in a set."""
        rows = np.flatnonzero(part.sets != NO_SET)
        return part.sets[rows].astype(np.int64), self.project(part.level, part.keys[rows])
