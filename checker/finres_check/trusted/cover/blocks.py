"""The checks on blocks: lemmas 3, 5 and 6."""

import math
from decimal import ROUND_CEILING, Context
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..file.header import Header
from ..rejection import Ints, Rejected, check_limit, require_all
from .boxes import Cover, ranges


class Blocks(NamedTuple):
    """The blocks of some boxes, or of one point."""

    owner: str  # "box" or "point"
    numbers: Ints
    first: Ints
    size: Ints

    @property
    def last(self) -> Ints:
        return self.first + self.size - 1

    def take(self, which: slice | Ints) -> "Blocks":
        return Blocks(self.owner, self.numbers[which], self.first[:, which], self.size[:, which])


class Images(NamedTuple):
    """Blocks, and the enclosures [low, high] that they must hold, as the grid's `lo` and `hi` measure them."""

    blocks: Blocks
    low: Ints
    high: Ints
    shift: Ints  # what was added to the formulas' values to bring them there

    def take(self, which: slice | Ints) -> "Images":
        return Images(self.blocks.take(which), self.low[:, which], self.high[:, which], self.shift[:, which])


class Resolution(NamedTuple):
    text: str  # ε, as it is shown
    square: int  # ε² in squared units, rounded down


class Greatest(NamedTuple):
    square: int  # a squared diameter, in units
    column: int  # which block has it


def cell_counts(header: Header, blocks: Blocks, check: str) -> Ints:
    """Require that the blocks lie in the grid, and return their numbers of cells."""
    for axis, (first, size, count) in enumerate(zip(blocks.first, blocks.size, header.axes, strict=True)):
        inside = (first >= 0) & (size >= 1) & (first + size <= count)
        reason = "{} {}, axis {}: its block has first = {} and size = {}, on an axis of {} intervals"
        require_all(inside, check, reason, blocks.owner, blocks.numbers, axis, first, size, count)
    counts: Ints = blocks.size.prod(axis=0)  # no more than the grid has
    check_limit(int(counts.max()), 2**20, f"cells in the block of {blocks.owner} {blocks.numbers[counts.argmax()]}")
    return counts


def check_block(cover: Cover, blocks: Blocks, check: str) -> Ints:
    """Every cell of these blocks, which lie in the grid, is in the cover. Return their box numbers, block by block."""
    axes = cover.header.axes
    # Cut the blocks into rows along axis 0. A row has the index of its block, its first key, and a size.
    block = np.arange(len(blocks.numbers))
    keys = np.zeros_like(block)
    for axis in reversed(range(1, len(axes))):
        size = blocks.size[axis][block]
        keys = ranges(keys * axes[axis] + blocks.first[axis][block], size)
        block = np.repeat(block, size)
    keys = keys * axes[0] + blocks.first[0][block]
    size = blocks.size[0][block]

    start = cover.locate(keys)
    covered = start.room >= size
    # A row that leaves its run is covered if both its ends are boxes, and their numbers are as far apart as their keys.
    rows = np.flatnonzero(~covered)
    end = cover.locate(keys[rows] + size[rows] - 1)
    covered[rows] = (start.room[rows] > 0) & (end.room > 0) & (end.numbers - start.numbers[rows] == size[rows] - 1)
    reason = "{} {}: its block has the {} cells from key {} on, but not all of them are in the cover"
    require_all(covered, check, reason, blocks.owner, blocks.numbers[block], size, keys)
    return ranges(start.numbers, size)


def check_enclosure(cover: Cover, images: Images) -> None:
    """Each enclosure lies inside the union of its block, and meets no box outside the block."""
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


def root_above(square: int, scale: int) -> Fraction:
    """Find a close upper bound on the length whose square, in units, is given."""
    return (math.isqrt((square << 128) - 1) + 1) * Fraction(2) ** (-64 - scale)


def greatest_square(cover: Cover, first: Ints, last: Ints, known: int) -> Greatest:
    """Find the greatest squared diameter of these blocks. If none exceeds `known`, that may be returned instead."""
    lo, hi = cover.rectangles(first, last)
    sides = hi - lo
    if sum(side**2 for side in sides.max(axis=1).tolist()) <= known:
        return Greatest(known, 0)
    # Squares of whole sides could overflow. Their leading 29 bits give each sum to within 2^34, which leaves a few
    # rivals for the greatest. Python's integers settle it.
    leading = sides >> max(0, int(sides.max()).bit_length() - 29)
    rough = (leading * leading).sum(axis=0)
    rivals = np.flatnonzero(rough > rough.max() - 2**34)
    squares = (sides[:, rivals].astype(object) ** 2).sum(axis=0)
    return Greatest(int(squares.max()), int(rivals[squares.argmax()]))


def check_resolution(cover: Cover, resolution: Resolution, blocks: Blocks, cells: Ints, known: int) -> int:
    """Each block and each box has diameter at most ε. Return the greatest square so far, which was `known` <= ε²."""

    def check(what: str, first: Ints, last: Ints, known: int) -> int:
        square, column = greatest_square(cover, first, last, known)
        if square > resolution.square:
            diameter = Context(25, ROUND_CEILING).divide(*root_above(square, cover.header.scale).as_integer_ratio())
            reason = f"has diameter {diameter}, above the resolution {resolution.text}"
            raise Rejected("resolution", f"{what} {blocks.numbers[column]} {reason}")
        return max(known, square)

    known = check("the block of box", blocks.first, blocks.last, known)
    return check("box", cells, cells, known) if cover.widest_square > known else known
