"""The space in which X lies. Here it is R^d; `circles.py` overrides what differs on a circle."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..enclosure.program import Routine
from ..file.header import Header
from ..file.scratch import Scratch
from ..formulas.statement import Range
from ..rejection import Flags, Ints, require_all
from .blocks import cell_counts
from .boxes import Cover
from .indices import Blocks


class Fragments(NamedTuple):
    owners: Ints  # for each fragment, the column of its box
    cells: Ints


class Space:
    def __init__(self, header: Header) -> None:
        self.header = header
        self.lengths: dict[int, Routine] = {}  # of the circles, by axis

    def close_grid(self, scratch: Scratch) -> None:
        """Check what the space asks of a grid that has passed `check_grid`. R^d asks nothing."""

    def cell_counts(self, blocks: Blocks, check: str) -> Ints:
        """Require that the blocks lie in the grid, and return their numbers of cells."""
        return cell_counts(self.header, blocks, check)

    def unwrapped(self, blocks: Blocks) -> Blocks:
        """Give the same cells as blocks that do not wrap."""
        return blocks

    def are_short(self, low: Ints, high: Ints) -> Flags:
        """Say which enclosures are no longer than any circle. Moving another could overflow."""
        return np.ones(low.shape[1], bool)

    def check_short(self, blocks: Blocks, low: Ints, high: Ints, check: str) -> None:
        reason = "{} {}: its enclosure, from {} to {}, is longer than a circle"
        require_all(self.are_short(low, high), check, reason, blocks.owner, blocks.numbers, low, high)

    def moved(self, cover: Cover, blocks: Blocks, bounds: Sequence[Ints]) -> tuple[Blocks, Sequence[Ints]]:
        """Bring blocks and bounds together. The bounds are L, H and any that go with them."""
        return blocks, bounds

    def other_fragments(self, cells: Ints) -> Iterator[Fragments]:
        """List, in batches, the parts of these cells' boxes that `Cover.intervals` leaves out. R^d has none."""
        return iter(())

    def extent(self, cover: Cover, axis: int) -> Range:
        """Find the least closed interval that holds X on an axis. The verdict prints it."""
        used = np.flatnonzero(cover.used(axis))
        return self.from_units(int(cover.lo[axis][used[0]]), int(cover.hi[axis][used[-1]]))

    def from_units(self, low: int, high: int) -> Range:
        unit = Fraction(2) ** -self.header.scale
        return Range(low * unit, high * unit)
