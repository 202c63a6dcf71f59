"""The overlapping open grid of section 5.1.2: uniform on each axis, with endpoints in whole units of 2^-scale."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from finres.errors import UsageError
from finres.runtime.arrays import Array
from finres.runtime.messages import show_grid
from finres.systems.angles import Angle, Angles
from finres.systems.number import Range

Cell = tuple[int, ...]
Region = Sequence[Range]

ENDPOINT_BITS = 48  # endpoints are exact in doubles, and a group of terms may be thousands of times as large
NARROWEST = 256  # units in an interval, so that overlaps and pads stay a small part of it
SLACK = 2  # units between an endpoint and its ideal place, rounding in `index` included
MOST_INTERVALS = 2**31 - 64
AROUND = range(4, 2**30)  # intervals on a circle, so that a block fits on it and its end fits in 31 bits
MOST_CELLS, ROW_STEP = 2**57, 64  # what the engine can number, when it pads each row to a multiple of the step


@dataclass(frozen=True)
class Grid:
    """Axis i starts at `origins[i]` and has `counts[i]` intervals over `extents[i]` units. Neighbours share a unit.

    An axis in `circles` starts at 0, and its extent is a whole turn.
    """

    scale: int
    origins: tuple[int, ...]
    extents: tuple[int, ...]
    counts: tuple[int, ...]
    circles: tuple[int, ...] = ()

    @classmethod
    def over(cls, region: Region, counts: Sequence[int], angles: Angles | None = None) -> "Grid":
        """Lay a grid over a region. The region's side for an angle must be its whole circle."""
        angles = angles or {}
        largest = max(abs(end) for side in region for end in side)
        if not Fraction(1, 10**100) < largest < 10**100:
            raise UsageError("the region must lie between 1e-100 and 1e100 in size: rescale the variables")
        scale = ENDPOINT_BITS - math.frexp(largest)[1]
        origins = [math.floor(low * Fraction(2) ** scale) for low, _ in region]
        extents = [math.ceil(high * Fraction(2) ** scale) - o for (_, high), o in zip(region, origins, strict=True)]
        for axis, angle in angles.items():
            extents[axis] = _turn(angle, scale)
            if counts[axis] not in AROUND:
                raise UsageError(f"an angle's axis takes from 4 to 2^30 - 1 intervals, not {counts[axis]:,}")
        grid = cls(scale, tuple(origins), tuple(extents), tuple(counts), tuple(angles))
        require_size(counts)
        if min(grid.widths) < NARROWEST:
            raise UsageError(
                f"a grid of {grid} has cells too small for double precision at this distance from 0: "
                "use a coarser resolution, or shift the variables"
            )
        return grid

    def __str__(self) -> str:
        return show_grid(self.counts)

    @property
    def dimension(self) -> int:
        return len(self.counts)

    @property
    def unit(self) -> float:
        return math.ldexp(1, -self.scale)

    @property
    def widths(self) -> list[float]:
        """The step between intervals on each axis, in units."""
        return [extent / count for extent, count in zip(self.extents, self.counts, strict=True)]

    @property
    def turns(self) -> list[int]:
        """For each axis, the units in its circle; or 0 for a line."""
        return [extent if axis in self.circles else 0 for axis, extent in enumerate(self.extents)]

    def endpoints(self, axis: int, indices: Array) -> Array:
        """`lo` and `hi` of these intervals, in units, as two rows."""
        width, origin = self.widths[axis], self.origins[axis]
        ends = np.empty((2, len(indices)), np.int64)
        ends[0] = indices * width
        ends[1] = (indices + 1) * width
        if axis in self.circles:
            ends[1, indices == self.counts[axis] - 1] = self.extents[axis]
        ends[0] += origin
        ends[1] += origin + 1
        return ends

    def main_fragments(self, axis: int, indices: Array) -> Array:
        """Give the endpoints as doubles, with the last interval of a circle cut off at the seam."""
        ends = self.endpoints(axis, indices)
        fragments: Array = (np.minimum(ends, self.extents[axis]) if axis in self.circles else ends) * self.unit
        return fragments

    def box(self, cell: Cell) -> Array:
        """The endpoints of one box, as doubles, with a row for each axis."""
        return np.array([self.endpoints(axis, np.array([k]))[:, 0] * self.unit for axis, k in enumerate(cell)])

    def centre(self, cell: Cell) -> Array:
        point: Array = self.centres(np.array([cell]))[0]
        return point

    def centres(self, cells: Array) -> Array:
        """Find the centres of some cells. Both have one in each row."""
        sides = [self.endpoints(axis, indices) * self.unit for axis, indices in enumerate(cells.T)]
        return np.stack([ends.mean(axis=0) for ends in sides], axis=1)

    def index(self, axis: int, value: float) -> int:
        """The interval that holds a coordinate, to within SLACK units. It may lie outside the axis."""
        return math.floor((value / self.unit - self.origins[axis]) / self.widths[axis])

    def cell_at(self, point: Sequence[float]) -> Cell:
        """The cell nearest to a point."""
        cell = self.wrapped([self.index(axis, x) for axis, x in enumerate(point)])
        return tuple(min(max(index, 0), count - 1) for index, count in zip(cell, self.counts, strict=True))

    def wrapped(self, cell: Sequence[int]) -> Cell:
        """Make a cell from indices that may have gone round a circle."""
        return tuple(k % self.counts[axis] if axis in self.circles else k for axis, k in enumerate(cell))

    def diameter(self, sizes: Sequence[int]) -> Fraction:
        """A bound, to six digits, on the diameter of every block with these numbers of intervals."""
        square = sum((size * Fraction(width) + SLACK) ** 2 for size, width in zip(sizes, self.widths, strict=True))
        return six_digits_up((math.isqrt(math.ceil(square)) + 2) * Fraction(self.unit))


def _turn(angle: Angle, scale: int) -> int:
    """The length of a circle in units, rounded up past whatever a checker's enclosure of it may lose."""
    units = angle.value * Fraction(2) ** scale
    return int(units) if angle.exact and units.denominator == 1 else math.floor(units + Fraction(1, 256)) + 1


def six_digits_up(length: Fraction) -> Fraction:
    step = Fraction(10) ** (int(f"{float(length):e}".split("e")[1]) - 5)
    return math.ceil(length / step) * step


def require_size(counts: Sequence[int]) -> None:
    """Raise UsageError if no grid can have so many intervals on its axes."""
    padded_row = -(-counts[0] // ROW_STEP) * ROW_STEP
    if max(counts) > MOST_INTERVALS or padded_row * math.prod(counts[1:]) > MOST_CELLS:
        raise UsageError(
            f"a grid of {show_grid(counts)} is too large (at most 2^31 intervals on an axis "
            "and 2^57 cells in all): use a coarser resolution or a smaller region"
        )
