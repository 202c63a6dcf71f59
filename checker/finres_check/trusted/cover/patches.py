"""Mean-value enclosures: format.md, Patches.

mpmath encloses each component at the centre of a patch, and its slopes on the whole patch. The bounds on each box of
the patch then follow in integers. The file says how large each box's patch is, and nothing else about it.

An array of *bounds* has L, H, L′ and H′ along its last axis.
"""

from typing import NamedTuple

import numpy as np

from ..enclosure.arithmetic import HIGH, LOW, Undefined
from ..enclosure.program import Program
from ..enclosure.slopes import ValuesAndSlopes
from ..file.records import Records
from ..formulas.statement import Map
from ..rejection import Ints, Rejected, check_limit, require_all
from .boxes import Cover
from .natural import Choices, Enclosures, Natural, products

LARGEST_SIDE = 1000


class Centred(NamedTuple):
    """What is known of f on some patches."""

    centres: Ints  # by patch and axis
    values: Ints  # at the centres: by patch, component and end
    slopes: Ints  # by patch, axis, component and end


class Patches(Natural):
    """A box whose side is 0 has its natural enclosure. Any other is enclosed on its patch."""

    def __init__(self, f: Map, program: Program, cover: Cover, every_box: bool) -> None:
        super().__init__(f, program, cover, every_box)
        header = cover.header
        lengths = [int(hi[n - 1]) - int(lo[0]) for lo, hi, n in zip(cover.lo, cover.hi, header.axes, strict=True)]
        self.bits = [length.bit_length() for length in lengths]  # so axis j is shorter than 2^bits[j] units
        self.f = ValuesAndSlopes(f, header.scale, self.bits, header.turns)

    def of_shard(self, cover: Cover, numbers: Ints, cells: Ints, records: Records) -> Enclosures:
        sides = records.column("patch", len(numbers))
        require_all(sides >= 0, "patch", "box {} has a patch of side {}", numbers, sides)
        check_limit(int(sides.max()), LARGEST_SIDE, f"the side of the patch of box {numbers[sides.argmax()]}")
        bounds = np.empty((len(numbers), len(cells), 4), np.int64)
        for side in np.unique(sides).tolist():
            boxes = np.flatnonzero(sides == side)
            if side:
                bounds[boxes] = self.on_boxes(cover, side, numbers[boxes], cells[:, boxes])
            else:
                bounds[boxes] = with_inner_bounds(self.check_defined(cover, numbers[boxes], cells[:, boxes]))
        low, high, inner_low, inner_high = bounds.T
        return Enclosures(low, high, inner_low, inner_high, has_patch=sides > 0)

    def of_other_products(self, choices: Choices, has_patch: bool) -> Ints:
        """If the box has a patch, each of them is a patch of its own."""
        if not has_patch:
            return super().of_other_products(choices, has_patch)
        boxes = products(choices)[1:]
        centres, ends, slopes = self.centred(boxes)
        for axis in range(len(choices)):
            offsets = boxes[:, axis] - centres[:, axis, None]
            ends += self.changes(axis, slopes[:, axis], offsets)[:, :, [LOW, HIGH]]
        return ends

    def centred(self, patches: Ints) -> Centred:
        """The patches are given as patches[p, axis] = (lo, hi)."""
        slopes = self.f.slopes(patches)
        centres = patches.sum(axis=2) // 2
        return Centred(centres, self.f.values(np.stack([centres, centres], axis=2)), slopes)

    def changes(self, axis: int, slopes: Ints, offsets: Ints) -> Ints:
        """Find what one axis adds to the bounds of each component, from slopes[n, i] and offsets[n] from the centre.

        An offset is at most half of 2^bits, so each result is at most about half of the slope's integer.
        """
        exact = slopes.astype(object)[:, :, :, None] * offsets.astype(object)[:, None, None, :]
        below = (exact >> self.bits[axis]).astype(np.int64)  # by n, i, end of the slope, and end of the interval
        # At each end of the interval, the change is from `least` to `most`, whatever the slope.
        least = below.min(axis=2)
        most = below.max(axis=2) + 1
        # The outer bounds hold at both ends. For each inner bound, the better end will do.
        low, high = least.min(axis=2), most.max(axis=2)
        inner_low, inner_high = most.min(axis=2), least.max(axis=2)
        return np.stack([low, high, inner_low, inner_high], axis=2)

    def on_boxes(self, cover: Cover, side: int, numbers: Ints, cells: Ints) -> Ints:
        """Find the bounds, by box and component, for boxes whose patches have one side."""
        axes = tuple(range(len(cells)))
        first = cells - cells % side
        keys = np.ravel_multi_index(tuple(first), cover.header.axes)
        _, chosen, patch = np.unique(keys, return_index=True, return_inverse=True)
        last = np.minimum(first[:, chosen] + side, np.array(cover.header.axes)[:, None]) - 1
        patches = cover.intervals(axes, first[:, chosen])
        patches[:, :, HIGH] = cover.intervals(axes, last)[:, :, HIGH]
        try:
            centres, values, slopes = self.centred(patches)
        except Undefined as error:
            reason = f"on its patch of side {side}, the map or a slope meets {error}"
            raise Rejected("patch", f"box {numbers[chosen[error.box]]}: {reason}") from None
        bounds: Ints = with_inner_bounds(values)[patch]
        for axis in axes:  # boxes that share a patch and an interval share a row of changes
            _, chosen, row = np.unique(patch * side + cells[axis] % side, return_index=True, return_inverse=True)
            intervals = cover.intervals((axis,), cells[None, axis, chosen])[:, 0]
            offsets = intervals - centres[patch[chosen], axis, None]
            bounds += self.changes(axis, slopes[patch[chosen], axis], offsets)[row]
        return bounds


def with_inner_bounds(ends: Ints) -> Ints:
    """Make an array of bounds from one of L and H, with L′ = H and H′ = L."""
    return ends[:, :, [LOW, HIGH, HIGH, LOW]]
