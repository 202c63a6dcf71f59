"""Mean-value enclosures: format.md, Patches.

Each component is enclosed at the centre of a patch, and its slopes on the whole patch. The bounds on each box of the
patch then follow in integers. The file says how large each box's patch is, and nothing else about it.
"""

from typing import NamedTuple

import numpy as np

from ..enclosure.arithmetic import HIGH, LOW, Undefined
from ..enclosure.products import scaled_product
from ..enclosure.program import Enclose, Program, is_filled
from ..enclosure.slopes import ValuesAndSlopes
from ..file.records import Records
from ..formulas.statement import Map
from ..rejection import Flags, Ints, Rejected, check_limit, require_all
from .boxes import Boxes, Cover
from .indices import distinct
from .natural import Enclosures, Natural

LARGEST_SIDE = 1000
BATCH = 2**12  # boxes that are worked on together, so that the arrays stay in the cache


class Centred(NamedTuple):
    """What is known of f on some patches. The last axis of each array goes by patch."""

    centres: Ints  # by axis
    values: Ints  # at the centres: by end and component
    slopes: Ints  # by axis, end and component
    known: Flags


class Patches(Natural):
    """A box whose side is 0 has its natural enclosure. Any other is enclosed on its patch."""

    def __init__(self, f: Map, program: Program, cover: Cover, every_box: bool, enclose: Enclose) -> None:
        super().__init__(f, program, cover, every_box, enclose)
        header = cover.header
        lengths = [int(hi[n - 1]) - int(lo[0]) for lo, hi, n in zip(cover.lo, cover.hi, header.axes, strict=True)]
        self.bits = [length.bit_length() for length in lengths]  # so axis j is shorter than 2^bits[j] units
        self.f = ValuesAndSlopes(f, header.scale, self.bits, header.turns)

    def read_sides(self, numbers: Ints, records: Records) -> Ints:
        sides = records.column("patch", len(numbers))
        require_all(sides >= 0, "patch", "box {} has a patch of side {}", numbers, sides)
        check_limit(int(sides.max()), LARGEST_SIDE, f"the side of the patch of box {numbers[sides.argmax()]}")
        return sides

    def of_boxes(self, cover: Cover, boxes: Boxes) -> Enclosures:
        low, high, inner_low, inner_high = np.empty((4, *boxes.cells.shape), np.int64)
        result = Enclosures(low, high, inner_low, inner_high, known=np.empty(len(boxes.numbers), bool))
        for method, chosen in ((super().of_boxes, boxes.sides == 0), (self.on_patches, boxes.sides > 0)):
            if chosen.all():
                return method(cover, boxes)
            if chosen.any():
                which = np.flatnonzero(chosen)
                for whole, part in zip(result, method(cover, boxes.take(which)), strict=True):
                    whole[..., which] = part
        return result

    def on_patches(self, cover: Cover, boxes: Boxes) -> Enclosures:
        axes = tuple(range(len(boxes.cells)))
        first = boxes.cells - boxes.cells % boxes.sides
        chosen, patch = distinct(np.vstack([boxes.sides, first[::-1]]))
        last = np.minimum(first[:, chosen] + boxes.sides[chosen], np.array(cover.header.axes)[:, None]) - 1
        patches = cover.intervals(axes, first[:, chosen])
        patches[:, :, HIGH] = cover.intervals(axes, last)[:, :, HIGH]
        try:
            centres, values, slopes, known = self.centred(patches)
        except Undefined as error:
            column = chosen[error.box]
            reason = f"on its patch of side {boxes.sides[column]}, the map or a slope meets {error}"
            raise Rejected("patch", f"{boxes.name(column)}: {reason}") from None

        bounds = np.empty((4, *boxes.cells.shape), np.int64)
        for start in range(0, len(patch), BATCH):
            batch = slice(start, start + BATCH)
            own = patch[batch]
            total = values.take(own, axis=-1)[[LOW, HIGH, HIGH, LOW]]
            offsets = cover.intervals(axes, boxes.cells[:, batch]).T.copy() - centres.take(own, axis=-1)
            for axis in axes:
                total += changes(slopes[axis].take(own, axis=-1), offsets[:, axis], self.bits[axis])
            bounds[:, :, batch] = total
        low, high, inner_low, inner_high = bounds
        return Enclosures(low, high, inner_low, inner_high, known[patch])

    def centred(self, patches: Ints) -> Centred:
        """The patches are given as patches[p, axis] = (lo, hi)."""
        count, d, _ = patches.shape
        slopes = self.enclose(self.f.of_slopes, patches)
        centres = patches.sum(axis=2) // 2
        values = self.enclose(self.f.of_values, np.stack([centres, centres], axis=2))
        by_axis = slopes[:, : d * d].reshape(count, d, d, 2).transpose(1, 3, 2, 0)
        return Centred(centres.T.copy(), values.T.copy(), by_axis.copy(), is_filled(slopes) & is_filled(values))


def changes(slopes: Ints, offsets: Ints, bits: int) -> Ints:
    """Find what one axis adds to L, H, L′ and H′, from slopes[end, component, box] and offsets[end, box].

    An offset from the centre is at most half of 2^bits, so each result is at most about half of the slope's integer.
    """
    # These are the products divided by 2^bits, rounded down: by end of the interval, and then as the slopes are.
    below = scaled_product(slopes, (offsets << 63 - bits)[:, None, None]) >> 1
    # At each end of the interval, the change is from `least` to `most`, whatever the slope.
    least = below.min(axis=1)
    most = below.max(axis=1) + 1
    # The outer bounds hold at both ends. For each inner bound, the better end will do.
    return np.stack([least.min(axis=0), most.max(axis=0), most.min(axis=0), least.max(axis=0)])
