"""Where an orbit goes, as a set of cells: enough to tell whether another orbit has joined it."""

from bisect import bisect_left

import numpy as np

from finres.orbits.floats import FloatMap, bounded
from finres.runtime.arrays import Array

FILLED = 0.9  # the share of the orbit's second half that must lie in cells of its first
MOST_HALVINGS = 48
FEW_CELLS = 200  # a periodic orbit has no more
OFFSET = 0.381966  # of a cell, so that no round number lies on a grid line
MIXER = np.int64(0x1E3779B97F4A7C15)


class Cloud:
    """The cells that some points visit, on the finest grid that they fill. No side of a cell is below `least`."""

    def __init__(self, points: Array, floats: FloatMap, least: float) -> None:
        self.points, self.floats = points, floats
        extents = np.ptp(points, axis=0)

        def sides(halvings: int) -> Array:
            return np.asarray(np.maximum(extents / 2**halvings, least))

        def too_fine(halvings: int) -> bool:
            early, late = map(np.sort, np.array_split(self._keys(points, sides(halvings)), 2))
            return bool(_are_among(late, early).mean() < FILLED)

        self.sides = sides(bisect_left(range(1, MOST_HALVINGS), True, key=too_fine))
        self.cells = np.unique(self._keys(points, self.sides))
        self.periodic = len(self.cells) <= FEW_CELLS and bool((self.sides == least).all())

    def holds(self, points: Array) -> Array:
        """Say for each row whether it is in one of the cells. That is so for most points of the same attractor."""
        finite = bounded(points)
        held: Array = finite & _are_among(self._keys(np.where(finite[:, None], points, 0), self.sides), self.cells)
        return held

    def is_joined_by(self, orbit: Array) -> bool:
        """Whether some points of another orbit are on the same attractor."""
        return bool(self.holds(orbit).mean() > 0.5)

    def is_near(self, point: Array) -> bool:
        """Whether a point is within two cells of one of the orbit."""
        return bool((self.floats.apart(self.points, point) <= 2 * self.sides).all(axis=1).any())

    def has_classes(self, count: int) -> bool:
        """Whether the orbit goes round this many sets that share no cell."""
        keys = self._keys(self.points, self.sides)
        return sum(len(np.unique(keys[first::count])) for first in range(min(count, len(keys)))) == len(self.cells)

    def thinned(self, most: int) -> Array:
        """Pick the numbers of some points, evenly over the cells. That favours the cells that are seldom visited."""
        backward = np.unique(self._keys(self.points[::-1], self.sides / 4), return_index=True)[1]
        return np.sort(len(self.points) - 1 - backward[:: len(backward) // most + 1])

    def _keys(self, points: Array, sides: Array) -> Array:
        cells = np.floor(self.floats.reduced(points + OFFSET * sides) / sides).clip(-(2**62), 2**62).astype(np.int64)
        keys = np.zeros(len(points), np.int64)
        for column in cells.T:
            keys = (keys + column) * MIXER  # it wraps
        return keys


def _are_among(keys: Array, ordered: Array) -> Array:
    """Say which keys are among some that are in order. Unlike `np.isin`, this does not sort those again."""
    found: Array = ordered.take(ordered.searchsorted(keys), mode="clip") == keys
    return found
