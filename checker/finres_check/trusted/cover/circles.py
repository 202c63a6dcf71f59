"""Axes that are circles: format.md, Circles.

An angle's axis is unrolled: `lo` and `hi` get two more laps, each a turn further on. Cells are on the first lap. A
block is taken to start on the second, so the checks on lengths and enclosures see both its neighbours, as on a line.
"""

from itertools import product

import numpy as np

from ..enclosure.arithmetic import Undefined
from ..enclosure.cases import hull
from ..enclosure.pieces import PiecewiseProgram
from ..enclosure.program import Routine
from ..file.certificate import STRETCH
from ..file.header import Header
from ..file.scratch import Scratch
from ..formulas.statement import Map, Range
from ..rejection import Flags, Ints, Rejected, check_limit, require, require_all
from .blocks import Blocks, Images, check_enclosure
from .boxes import Cover, check_grid
from .natural import Natural
from .space import Space

SLACK = 2  # units by which a turn may exceed the length of its circle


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
        return super().cell_counts(blocks._replace(first=first), check)

    def unwrapped(self, blocks: Blocks) -> Blocks:
        """A block that wraps is cut at the end of the axis. What lies beyond becomes a further block, at the start."""
        for axis in self.turns:
            count = len(blocks.numbers)
            beyond = blocks.first[axis] + blocks.size[axis] - self.header.axes[axis]
            wrapping = np.flatnonzero(beyond > 0)
            blocks = blocks.take(np.append(np.arange(count), wrapping))  # a copy
            blocks.size[axis, wrapping] -= beyond[wrapping]
            blocks.first[axis, count:] = 0
            blocks.size[axis, count:] = beyond[wrapping]
        return blocks

    def images(self, cover: Cover, blocks: Blocks, low: Ints, high: Ints, check: str) -> Images:
        """Each enclosure moves by whole turns, to start within a turn after the start of its block."""
        first = blocks.first.copy()
        shift = np.zeros_like(low)
        for axis, turn in self.turns.items():
            first[axis] += self.header.axes[axis]
            short = high[axis] - turn <= low[axis]  # so that moving it cannot overflow
            reason = "{} {}, axis {}: its enclosure [{}, {}] is longer than the circle"
            require_all(short, check, reason, blocks.owner, blocks.numbers, axis, low[axis], high[axis])
            shift[axis] = ((cover.lo[axis][first[axis]] - low[axis]) // turn + 1) * turn
        return Images(blocks._replace(first=first), low + shift, high + shift, shift)

    def check_seams(self, cover: Cover, enclosure: Natural, cells: Ints, has_patch: Flags, images: Images) -> None:
        """Widen `images`, in place, by the images of the boxes' other fragments, and check them again.

        The last interval of a circle is two fragments. `Cover.intervals` gives the main one, which ends at the seam.
        A widened image that passes is still shorter than a turn, since it meets no interval outside its block.
        """
        on_seam = np.zeros(cells.shape, bool)
        for axis in self.turns:
            on_seam[axis] = cells[axis] == self.header.axes[axis] - 1
        boxes = np.flatnonzero(on_seam.any(axis=0))
        mains = cover.intervals(tuple(range(len(cells))), cells[:, boxes])
        for box, main in zip(boxes, mains.tolist(), strict=True):
            fragments = [[interval] for interval in main]
            for axis in np.flatnonzero(on_seam[:, box]).tolist():
                fragments[axis].append([0, int(cover.hi[axis][cells[axis, box]]) - self.turns[axis]])
            try:
                found = enclosure.of_other_products(fragments, has_patch[box])
                for axis, turn in enumerate(self.header.turns):
                    own = [int(images.low[axis, box]), int(images.high[axis, box])]
                    others = set(zip(*found[:, axis].T.tolist(), strict=True))  # many fragments share an enclosure
                    images.low[axis, box], images.high[axis, box] = hull([own, *others], turn, groups=1)
            except Undefined as error:
                reason = f"box {images.blocks.numbers[box]}: past the seam, the map meets {error}"
                raise Rejected("patch" if has_patch[box] else "defined", reason) from None
        check_enclosure(cover, images.take(boxes))

    def extent(self, cover: Cover, axis: int) -> Range:
        """On a circle it is the arc that leaves out the most intervals; or from 0 to a turn, if all are used."""
        if axis not in self.turns:
            return super().extent(cover, axis)
        count = self.header.axes[axis]
        used = np.flatnonzero(cover.used_intervals(axis))
        if len(used) == count:
            return self.from_units(0, self.turns[axis])
        start = int(np.diff(used, prepend=used[-1] - count).argmax())  # it follows the most unused intervals
        low = int(cover.lo[axis][used[start]]) - (self.turns[axis] if start else 0)
        high = int(cover.hi[axis][used[start - 1]])
        return self.from_units(low - SLACK, high + SLACK)
