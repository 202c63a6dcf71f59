"""The space in which X lies. Here it is R^d; `circles.py` overrides what differs on a circle."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import checks
from .arithmetic import Undefined
from .checks import Blocks
from .enclosure import Routine, enclose
from .errors import Ints, Rejected, require
from .extent import Bounds, bounding_box
from .reader import Header
from .scratch import Graph, Job


class Images(NamedTuple):
    """Blocks and the enclosures [low, high] that they must hold, as the grid's `lo` and `hi` measure them."""

    blocks: Blocks
    low: Ints
    high: Ints
    shift: Ints | int = 0  # what was added to the formulas' values to bring them there


class Patched(NamedTuple):
    """What `patches.py` knows of some boxes, besides their enclosures."""

    boxes: NDArray[np.bool_]  # which of them have a patch
    inner_low: Ints  # for those, the inner bounds
    inner_high: Ints
    on_pieces: Callable[[Ints], Ints]  # encloses their pieces past a seam


class Space:
    def complete_axis(self, job: Job, axis: int) -> None:
        """Whatever remains to do once an axis has passed `check_grid`."""

    def cell_counts(self, header: Header, blocks: Blocks, check: str) -> Ints:
        """Require that the blocks lie in the grid, and return their numbers of cells."""
        return checks.cell_counts(header, blocks, check)

    def parts(self, header: Header, blocks: Blocks) -> Blocks:
        """The same cells, as blocks that do not wrap."""
        return blocks

    def images(
        self, graph: Graph, blocks: Blocks, cells: Ints | None, low: Ints, high: Ints, patched: Patched | None
    ) -> Images:
        """From the results of `check_defined` on some cells, or from the enclosure of a point."""
        return Images(blocks, low, high)

    def bounds(self, graph: Graph) -> Bounds:
        return bounding_box(graph)


def check_point(space: Space, graph: Graph, index: int, routine: Routine, block: list[list[int]]) -> None:
    """The point is defined on P, and its enclosure lies inside the union of a block of boxes."""
    require(all(abs(n) < 2**62 for pair in block for n in pair), "point", f"point {index} has the block {block}")
    first, size = np.array(block, np.int64).T[:, :, None]
    blocks = Blocks("point", np.array([index]), first, size)
    space.cell_counts(graph.header, blocks, "point")
    checks.check_block(graph, space.parts(graph.header, blocks), "point")
    try:
        ends = enclose(routine, graph.header.scale, len(block), np.empty((1, 0, 2), np.int64)).T
    except Undefined as error:
        raise Rejected("defined", f"point {index}: its formulas meet {error.args[0]}") from None
    image = space.images(graph, blocks, None, ends[0], ends[1], None)
    for axis, (lo, hi) in enumerate(zip(graph.lo, graph.hi, strict=True)):
        start, low, high = (int(values[axis, 0]) for values in (image.blocks.first, image.low, image.high))
        left, right = int(lo[start]), int(hi[start + block[axis][1] - 1])
        reason = f"point {index}, axis {axis}: its enclosure [{low}, {high}] is not inside its block ({left}, {right})"
        require(left < low and high < right, "point", f"{reason}, in units of 2^{-graph.header.scale}")
