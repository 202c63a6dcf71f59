"""Axes that are circles: format.md, Circles.

An angle's axis is unrolled: `lo` and `hi` get two more laps, each a turn further on. Cells are on the first lap. A
block is taken to start on the second, so the checks on lengths and enclosures see both its neighbours, as on a line.
"""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from ..enclosure.arithmetic import Undefined
from ..enclosure.pieces import PiecewiseProgram
from ..enclosure.program import Routine
from ..file.certificate import STRETCH
from ..file.header import Header
from ..file.scratch import Scratch
from ..formulas.statement import Map, Range
from ..rejection import Flags, Ints, Rejected, check_limit, require, require_all
from .boxes import Cover, check_grid
from .indices import Blocks, batches, blocks_of, cut_at_seams
from .space import Fragments, Space

SLACK = 2  # units by which a turn may exceed the length of its circle
FRAGMENTS = 2**15  # that are enclosed together


def check_turns(f: Map, turns: tuple[int, ...]) -> None:
    """Each angle has a positive number of units in its turn, and each other variable has 0."""
    reason = f"the turns are {list(turns)[:16]}, but the angles are on the axes {list(f.angles)}"
    require(len(turns) == len(f.variables), "circle", reason)
    require(all(turn > 0 if axis in f.angles else turn == 0 for axis, turn in enumerate(turns)), "circle", reason)
    check_limit(max(turns), 2**59, "units in a turn")


def check_length(axis: int, length: Routine, turn: int) -> None:
    """A turn is the circle's length p, rounded up to units. So a unit on this axis is at most 2^-scale long."""
    try:
        ((low, high),) = length.enclose_constant().tolist()
    except Undefined as error:
        raise Rejected("defined", f"axis {axis}: the length of its circle meets {error}") from None
    reason = f"axis {axis}: a turn has {turn} units, but the length of its circle is in [{low}, {high}]"
    require(low > 0 and high <= turn <= low + SLACK, "circle", reason)


class Circles(Space):
    """A product of lines and circles, whose turns have passed `check_turns`."""

    def __init__(self, header: Header, program: PiecewiseProgram) -> None:
        super().__init__(header)
        self.turns = {axis: turn for axis, turn in enumerate(header.turns) if turn}
        for axis, turn in self.turns.items():
            self.lengths[axis] = program.constant_routine(program.lengths[axis])
            check_length(axis, self.lengths[axis], turn)

    def close_grid(self, scratch: Scratch) -> None:
        """Append two laps to each circle, and check the conditions that involve both ends of a lap."""
        for axis, turn in self.turns.items():
            count = self.header.axes[axis]
            lo, hi = scratch.load(f"lo{axis}"), scratch.load(f"hi{axis}")
            require(lo[0] == 0, "circle", f"axis {axis} starts at {lo[0]}, not at 0")
            for lap, start in product((1, 2), range(0, count, STRETCH)):
                scratch.append(f"lo{axis}", lo[start : start + STRETCH] + lap * turn)
                scratch.append(f"hi{axis}", hi[start : start + STRETCH] + lap * turn)
            check_grid(scratch, axis, count, count + 2)

    def cell_counts(self, blocks: Blocks, check: str) -> Ints:
        """On a circle a block starts at any interval, and may be as long as one that starts at 0."""
        first = blocks.first.copy()
        for axis in self.turns:
            inside = (first[axis] >= 0) & (first[axis] < self.header.axes[axis])
            reason = "{} {}, axis {}: its first = {} is not on the axis"
            require_all(inside, check, reason, blocks.owner, blocks.numbers, axis, first[axis])
            first[axis] = 0
        return super().cell_counts(blocks_of(blocks.owner, blocks.numbers, first, blocks.size), check)

    def unwrapped(self, blocks: Blocks) -> Blocks:
        return cut_at_seams(self.header.axes, self.turns, blocks)

    def are_short(self, low: Ints, high: Ints) -> Flags:
        short: Flags = np.all([high[axis] - turn <= low[axis] for axis, turn in self.turns.items()], axis=0)
        return short

    def moved(self, cover: Cover, blocks: Blocks, bounds: Sequence[Ints]) -> tuple[Blocks, Sequence[Ints]]:
        """Each enclosure moves by whole turns, to start within a turn after the start of its block."""
        low = bounds[0]
        first = blocks.first.copy()
        shift = np.zeros_like(low)
        for axis, turn in self.turns.items():
            first[axis] += self.header.axes[axis]
            turns = (cover.lo[axis][first[axis]] - low[axis]) // turn + 1
            shift[axis] = turns * turn
        return blocks_of(blocks.owner, blocks.numbers, first, blocks.size), [bound + shift for bound in bounds]

    def other_fragments(self, cells: Ints) -> Iterator[Fragments]:
        """The last interval of a circle is two fragments, so a box on j seams has 2^j - 1 beside its main one."""
        seams = sum((cells[axis] == self.header.axes[axis] - 1 for axis in self.turns), np.zeros_like(cells[0]))
        on_a_seam = np.flatnonzero(seams)
        for batch in batches(2 ** seams[on_a_seam], FRAGMENTS):
            owners = on_a_seam[batch]
            mains = len(owners)
            fragments = cells[:, owners]
            for axis in self.turns:
                split = np.flatnonzero(fragments[axis] == self.header.axes[axis] - 1)
                beyond = fragments[:, split]  # a copy
                beyond[axis] = -1
                owners, fragments = np.append(owners, owners[split]), np.hstack([fragments, beyond])
            yield Fragments(owners[mains:], fragments[:, mains:])

    def extent(self, cover: Cover, axis: int) -> Range:
        """On a circle it is the arc that leaves out the most intervals; or from 0 to a turn, if all are used."""
        if axis not in self.turns:
            return super().extent(cover, axis)
        count = self.header.axes[axis]
        used = np.flatnonzero(cover.used(axis))
        if len(used) == count:
            return self.from_units(0, self.turns[axis])
        start = int(np.diff(used, prepend=used[-1] - count).argmax())  # it follows the most unused intervals
        low = int(cover.lo[axis][used[start]]) - (self.turns[axis] if start else 0)
        high = int(cover.hi[axis][used[start - 1]])
        return self.from_units(low - SLACK, high + SLACK)
