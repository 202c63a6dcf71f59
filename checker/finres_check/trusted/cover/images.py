"""Lemma 5: each box's image lies inside its block, and meets no other box. Here the filter gets its say."""

from typing import Any, NamedTuple

import numpy as np

from ..rejection import Flags, Ints, require_all
from .boxes import Boxes, Cover
from .indices import Blocks
from .natural import Enclosures, Natural
from .space import Space


class Images(NamedTuple):
    """Blocks, and the enclosures that they must hold, with inner bounds, as the grid's `lo` and `hi` measure them."""

    blocks: Blocks
    low: Ints
    high: Ints
    inner_low: Ints
    inner_high: Ints
    filtered: Flags  # whether the filter has passed the box. If not, its bounds come from mpmath.

    def take(self, which: slice) -> "Images":
        arrays: list[Any] = [array[..., which] for array in self[1:]]
        return Images(self.blocks.take(which), *arrays)


def check_enclosure(cover: Cover, images: Images) -> None:
    """Each enclosure lies inside the union of its block, and meets no box outside the block."""
    if images.filtered.all():  # `fits` has shown it
        return
    boxes = images.blocks.numbers
    for axis, (first, last) in enumerate(zip(images.blocks.first, images.blocks.last, strict=True)):
        lo, hi = cover.lo[axis], cover.hi[axis]
        low, high = images.low[axis], images.high[axis]
        reason = f"box {{}}, axis {axis}: {{}} = {{}} {{}} = {{}}, in units of 2^{-cover.header.scale}"
        left = lo[first]
        require_all(left < low, "enclosure", reason, boxes, "L", low, "is not above lo[first]", left)
        right = hi[last]
        require_all(high < right, "enclosure", reason, boxes, "H", high, "is not below hi[last]", right)
        before = hi.take(first - 1, mode="clip")
        misses = (first == 0) | (before <= low)
        require_all(misses, "enclosure", reason, boxes, "L", low, "is below hi[first-1]", before)
        after = lo.take(last + 1, mode="clip")
        misses = (last == len(lo) - 1) | (high <= after)
        require_all(misses, "enclosure", reason, boxes, "H", high, "is above lo[last+1]", after)


def fits(cover: Cover, images: Images) -> Flags:
    """Say which boxes would pass that check. Intervals overlap, so what misses a block's neighbours is inside it."""
    result = np.ones(len(images.filtered), bool)
    for axis, (first, last) in enumerate(zip(images.blocks.first, images.blocks.last, strict=True)):
        lo, hi = cover.lo[axis], cover.hi[axis]
        least = hi.take(first - 1, mode="clip")
        least[first == 0] = lo[0] + 1
        most = lo.take(last + 1, mode="clip")
        most[last == len(lo) - 1] = hi[-1] - 1
        result &= (least <= images.low[axis]) & (images.high[axis] <= most)
    return result


class Imaging(NamedTuple):
    """The space, and the ways to enclose the map on it."""

    space: Space
    exact: Natural  # by mpmath
    rough: Natural | None  # by the filter, if it is on

    @property
    def first(self) -> Natural:
        """Each box is first enclosed in this way, which alone has tables."""
        return self.rough or self.exact

    def images(self, cover: Cover, boxes: Boxes, blocks: Blocks) -> Images:
        """Keep the filter's bounds where they are known and fit their block. Take all others from mpmath."""
        if self.rough is None:
            return self.by_mpmath(cover, boxes, blocks)
        rough = self.rough.of_boxes(cover, boxes)
        images = self.brought_together(cover, blocks, rough)
        images.filtered[:] = rough.known & self.space.are_short(rough.low, rough.high) & fits(cover, images)
        if len(rest := np.flatnonzero(~images.filtered)):
            exact = self.by_mpmath(cover, boxes.take(rest), blocks.take(rest))
            for bound, replacement in zip(images[1:5], exact[1:5], strict=True):
                bound[:, rest] = replacement
        return images

    def by_mpmath(self, cover: Cover, boxes: Boxes, blocks: Blocks) -> Images:
        exact = self.exact.of_boxes(cover, boxes)
        self.space.check_short(blocks, exact.low, exact.high, "enclosure")
        return self.brought_together(cover, blocks, exact)

    def brought_together(self, cover: Cover, blocks: Blocks, found: Enclosures) -> Images:
        blocks, (low, high, inner_low, inner_high) = self.space.moved(cover, blocks, found[:4])
        return Images(blocks, low, high, inner_low, inner_high, filtered=np.zeros_like(found.known))

    def check_seams(self, cover: Cover, boxes: Boxes, blocks: Blocks, images: Images) -> None:
        """Check the other fragments of these boxes as if they were boxes. Widen `images`, in place, by theirs."""
        for owners, cells in self.space.other_fragments(boxes.cells):
            sides = np.minimum(boxes.sides[owners], 1)  # if a box has a patch, each of these is a patch of its own
            others = self.images(cover, Boxes(boxes.numbers[owners], cells, sides), blocks.take(owners))
            check_enclosure(cover, others)
            np.minimum.at(images.low.T, owners, others.low.T)
            np.maximum.at(images.high.T, owners, others.high.T)
            images.filtered[owners[~others.filtered]] = False
