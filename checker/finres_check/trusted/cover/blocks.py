"""The checks on blocks: lemmas 3 and 6."""

import math
from decimal import ROUND_CEILING, Context
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..file.header import Header
from ..rejection import Ints, Rejected, check_limit, require_all
from .boxes import Cover
from .indices import Blocks, cut_into_rows


class Rows(NamedTuple):
    """Rows of blocks. Each stands for the edges from a box u to all the boxes from `first` to `last`."""

    u: Ints
    first: Ints
    last: Ints

    def take(self, which: Ints) -> "Rows":
        return Rows(self.u[which], self.first[which], self.last[which])


class Resolution(NamedTuple):
    text: str  # ε, as it is shown
    square: int  # ε² in squared units, rounded down


class Greatest(NamedTuple):
    square: int  # a squared diameter, in units
    column: int  # which block has it


def cell_counts(header: Header, blocks: Blocks, check: str) -> Ints:
    """Require that the blocks lie in the grid, and return their numbers of cells."""
    for axis, (first, size, count) in enumerate(zip(blocks.first, blocks.size, header.axes, strict=True)):
        inside = (first >= 0) & (size >= 1) & (blocks.last[axis] < count)
        reason = "{} {}, axis {}: its block has first = {} and size = {}, on an axis of {} intervals"
        require_all(inside, check, reason, blocks.owner, blocks.numbers, axis, first, size, count)
    counts: Ints = blocks.size.prod(axis=0)  # no more than the grid has
    check_limit(int(counts.max()), 2**20, f"cells in the block of {blocks.owner} {blocks.numbers[counts.argmax()]}")
    return counts


def check_block(cover: Cover, blocks: Blocks, check: str) -> Rows:
    """Every cell of these blocks, which lie in the grid, is in the cover. Return their rows."""
    block, keys = cut_into_rows(cover.header.axes, blocks)
    owners, size = blocks.numbers.take(block), blocks.size[0].take(block)
    first, room = cover.locate(keys, cover.likely_runs(keys))
    if len(rest := np.flatnonzero(room < size)):  # a row is covered just if it lies in one run
        first[rest], room = cover.locate(keys[rest], cover.runs(keys[rest]))
        reason = "{} {}: its block has the {} cells from key {} on, but not all of them are in the cover"
        require_all(room >= size[rest], check, reason, blocks.owner, owners[rest], size[rest], keys[rest])
    return Rows(owners, first, last=first + size - 1)


def root_above(square: int, scale: int) -> Fraction:
    """Find a close upper bound on the length whose square, in units, is given."""
    return (math.isqrt((square << 128) - 1) + 1) * Fraction(2) ** (-64 - scale)


def greatest_square(cover: Cover, first: Ints, last: Ints, known: int) -> Greatest:
    """Find the greatest squared diameter of these blocks. If none exceeds `known`, that may be returned instead."""
    by_axis = [hi.take(j) - lo.take(i) for lo, hi, i, j in zip(cover.lo, cover.hi, first, last, strict=True)]
    if sum(int(side.max()) ** 2 for side in by_axis) <= known:
        return Greatest(known, 0)
    sides = np.array(by_axis)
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
