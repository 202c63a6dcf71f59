"""Mean-value enclosures: format.md, Patches. Only a file that declares them imports this.

mpmath encloses each component at the centre of a patch, and its slopes on the whole patch. The bounds on each box of
the patch then follow in integers. The file says how large each box's patch is, and nothing else about it.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from . import checks
from .arithmetic import Undefined
from .enclosure import enclose
from .errors import Ints, Rejected, check_limit, require_all
from .grammar import angles
from .scratch import Graph
from .slopes import Slopes
from .space import Patched
from .statement import Statement, Tree

LARGEST_SIDE = 1000


class Patches:
    """The routines of a map, on a grid that has passed its check."""

    def __init__(self, statement: Statement, components: Sequence[Tree], graph: Graph) -> None:
        self.scale, self.d = graph.header.scale, len(components)
        # Axis j is shorter than 2^bits[j] units. A slope along it is rounded outward to a multiple of 2^-bits[j].
        axes = zip(graph.lo, graph.hi, graph.header.axes, strict=True)
        self.bits = [(int(hi[n - 1]) - int(lo[0])).bit_length() for lo, hi, n in axes]
        program = Slopes(statement, angles(statement), self.scale, graph.header.turns)
        values = program.values(components)
        slopes = [program.slopes(values, j, Fraction(2) ** (bits - self.scale)) for j, bits in enumerate(self.bits)]
        self.at_centre = program.in_all_variables(values)
        # The values come again, since a slope can be defined where its formula is not.
        self.on_patch = program.in_all_variables([*(slope for column in slopes for slope in column), *values])

    def expand(self, patches: Ints) -> tuple[Ints, Ints, Ints]:
        """From patches[p, j] = (lo, hi): centres[p, j], and the two ends of values[p, i] and of slopes[p, j, i]."""
        d, centres = self.d, patches.sum(axis=2) // 2
        slopes = enclose(self.on_patch, self.scale, d * d + d, patches)[:, : d * d].reshape(-1, d, d, 2)
        return centres, enclose(self.at_centre, self.scale, d, np.stack([centres, centres], axis=2)), slopes

    def changes(self, axis: int, slopes: Ints, offsets: Ints) -> Ints:
        """What one axis adds to L, H, L′ and H′ of each component, from slopes[n, i] and offsets[n] from the centre.

        An offset is at most half of 2^bits, so each result is at most about half of the slope's integer.
        """
        products = slopes.astype(object)[:, :, :, None] * offsets.astype(object)[:, None, None, :]  # exact
        below = (products >> self.bits[axis]).astype(np.int64)
        least, most = below.min(axis=2), below.max(axis=2) + 1  # at each end of the interval
        return np.stack([least.min(axis=2), most.max(axis=2), most.min(axis=2), least.max(axis=2)], axis=2)

    def on_boxes(self, graph: Graph, side: int, numbers: Ints, cells: Ints) -> Ints:
        """L, H, L′ and H′, by box and component, for boxes whose patches have one side."""
        axes, first = tuple(range(self.d)), cells - cells % side
        keys = np.ravel_multi_index(tuple(first), graph.header.axes)
        _, chosen, patch = np.unique(keys, return_index=True, return_inverse=True)
        last = np.minimum(first[:, chosen] + side, np.array(graph.header.axes)[:, None]) - 1
        patches = graph.intervals(axes, first[:, chosen])
        patches[:, :, 1] = graph.intervals(axes, last)[:, :, 1]
        try:
            centres, values, slopes = self.expand(patches)
        except Undefined as error:
            reason = f"box {numbers[chosen[error.args[1]]]}: on its patch of side {side}, the map or a slope meets"
            raise Rejected("patch", f"{reason} {error.args[0]}") from None
        bounds: Ints = values[:, :, [0, 1, 1, 0]][patch]
        for axis in axes:  # boxes that share a patch and an interval share a row of the table
            _, chosen, row = np.unique(patch * side + cells[axis] % side, return_index=True, return_inverse=True)
            offsets = graph.intervals((axis,), cells[None, axis, chosen])[:, 0] - centres[patch[chosen], axis, None]
            bounds += self.changes(axis, slopes[patch[chosen], axis], offsets)[row]
        return bounds

    def on_pieces(self, pieces: Ints) -> Ints:
        """L and H, by piece and component. Each piece is a patch of its own."""
        centres, bounds, slopes = self.expand(pieces)
        for axis in range(self.d):
            bounds += self.changes(axis, slopes[:, axis], pieces[:, axis] - centres[:, axis, None])[:, :, :2]
        return bounds

    def __call__(self, graph: Graph, numbers: Ints, cells: Ints, sides: Ints) -> tuple[Ints, Ints, Patched]:
        """As `checks.check_defined`, but each box whose side is not 0 is enclosed on its patch."""
        require_all(sides >= 0, "patch", "box {} has a patch of side {}", numbers, sides)
        check_limit(int(sides.max()), LARGEST_SIDE, f"the side of the patch of box {numbers[sides.argmax()]}")
        bounds = np.zeros((len(numbers), self.d, 4), np.int64)
        for side in np.unique(sides).tolist():
            boxes = np.flatnonzero(sides == side)
            if side:
                bounds[boxes] = self.on_boxes(graph, side, numbers[boxes], cells[:, boxes])
            else:
                bounds[boxes, :, :2] = np.transpose(checks.check_defined(graph, numbers[boxes], cells[:, boxes]))
        low, high, inner_low, inner_high = bounds.T
        return low, high, Patched(sides > 0, inner_low, inner_high, self.on_pieces)
