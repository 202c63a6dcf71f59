"""The sharp bound ρ: format.md says how it is found, and proof.md what it proves.

Beside its enclosure [L, H], each component gets inner bounds: whatever the parameters, it takes a value of at most L′
and a value of at least H′ on the closed box. L′ = H and H′ = L always do. Better ones come from values at corners.
A corner has `lo` or `hi - 1` on each axis: where intervals overlap by one unit, neighbours then share their corners.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from decimal import ROUND_CEILING, Context
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..cover.blocks import greatest_square, root_above
from ..cover.boxes import Boxes, Cover
from ..cover.graph import Graph, Shard
from ..cover.images import Images
from ..cover.natural import TABLE_ROWS, Natural
from ..enclosure.arithmetic import HIGH, LOW, Undefined
from ..enclosure.program import Routine, is_filled
from ..file.pool import Pool
from ..formulas.statement import Claim
from ..rejection import Ints, require
from .mixing import Mixing, Proved

Improvements = Callable[[Boxes], Ints]  # one of the functions `from_…`, for some enclosure


# Inner bounds.


class Inner(NamedTuple):
    """L′ and H′, by component and box."""

    low: Ints
    high: Ints


def at_points(enclosure: Natural, routine: Routine, points: Ints) -> Ints:
    """Enclose a routine at points, which have a column for each of its axes: by point, component and end."""
    return enclosure.enclose(routine, np.stack([points, points], axis=2))


def corner_changes(cover: Cover, enclosure: Natural, routine: Routine, indices: Ints, outer: Ints) -> Ints:
    """Find L′ - H and H′ - L of the groups in one variable, on intervals where they have the enclosures `outer`.

    Where that fails, they are 0.
    """
    lo, hi = cover.intervals(routine.axes, indices[None])[:, 0].T
    distinct, which = np.unique(np.concatenate([lo, hi - 1]), return_inverse=True)
    changes = np.zeros_like(outer)
    with suppress(Undefined):
        left, right = np.split(at_points(enclosure, routine, distinct[:, None])[which], 2)
        changes[:, :, LOW] = np.minimum(left, right)[:, :, HIGH] - outer[:, :, HIGH]
        changes[:, :, HIGH] = np.maximum(left, right)[:, :, LOW] - outer[:, :, LOW]
        changes[~(is_filled(left) & is_filled(right))] = 0
    changes[:, list(routine.jumping)] = 0  # a group that may jump need not take the values between its corners
    return changes


def inner_rows(graph: Graph, routine: Routine, start: int) -> Ints:
    """Find those changes for the rows of a table from `start` on. For a blank row they are 0."""
    cover = graph.cover()
    outer = cover.table(f"table{routine.axes[0]}")[start : start + TABLE_ROWS]
    rows = np.flatnonzero(is_filled(outer))
    table = np.zeros_like(outer)
    table[rows] = corner_changes(cover, graph.imaging.first, routine, start + rows, outer[rows])
    return table


def write_inner_table(graph: Graph, routine: Routine, pool: Pool) -> None:
    (axis,) = routine.axes
    starts = range(0, graph.header.axes[axis], TABLE_ROWS)
    phase = f"terms at corners on axis {axis}"
    for rows in pool.map(phase, len(starts), lambda i: partial(inner_rows, graph, routine, starts[i])):
        graph.scratch.append(f"inner{axis}", rows)


def from_groups(cover: Cover, enclosure: Natural, boxes: Boxes) -> Ints:
    """Find L′ - H and H′ - L, by box and component: each group in one variable takes its best corner.

    No two of them share their variable, so their corners can be chosen apart.
    """
    changes = np.zeros((len(boxes.numbers), len(boxes.cells), 2), np.int64)
    for routine in enclosure.in_one_variable:
        outer = enclosure.evaluated(cover, routine, boxes)
        changes += corner_changes(cover, enclosure, routine, boxes.cells[routine.axes[0]], outer)
    return changes


def from_tables(cover: Cover, enclosure: Natural, boxes: Boxes) -> Ints:
    """Look the same up. That gains nothing where a table is blank."""
    changes = np.zeros((len(boxes.numbers), len(boxes.cells), 2), np.int64)
    for routine in enclosure.in_one_variable:
        (axis,) = routine.axes
        changes += cover.table(f"inner{axis}").take(boxes.cells[axis], axis=0)
    return changes


def from_corners(cover: Cover, enclosure: Natural, boxes: Boxes) -> Ints:
    """Find them for --every-box, by each whole component at each corner of each box. It has no filter."""
    (routine,) = enclosure.routines
    ends = cover.intervals(routine.axes, boxes.cells)
    outer = enclosure.enclose(routine, ends)
    ends[:, :, HIGH] -= 1
    changes = np.zeros_like(outer)
    for corner in product((LOW, HIGH), repeat=len(boxes.cells)):
        with suppress(Undefined):
            values = at_points(enclosure, routine, ends[:, routine.axes, corner])
            changes[:, :, LOW] = np.minimum(changes[:, :, LOW], values[:, :, HIGH] - outer[:, :, HIGH])
            changes[:, :, HIGH] = np.maximum(changes[:, :, HIGH], values[:, :, LOW] - outer[:, :, LOW])
    changes[:, list(routine.jumping)] = 0
    return changes


def inner_bounds(boxes: Boxes, images: Images, improvements: Improvements) -> Inner:
    """A box with a patch has its inner bounds. The others' are improved, by the enclosure that gave their images."""
    natural = np.flatnonzero(boxes.sides == 0)
    if len(natural) == len(boxes.sides):
        changes = improvements(boxes)
    else:
        changes = np.zeros((len(boxes.numbers), len(boxes.cells), 2), np.int64)
        if len(natural):
            changes[natural] = improvements(boxes.take(natural))
    return Inner(images.inner_low + changes[:, :, LOW].T, images.inner_high + changes[:, :, HIGH].T)


# Conditions (a) and (b).


def condition_a(shard: Shard, known: int) -> int:
    """Return the greatest squared diameter of a shard's boxes, or `known` if that is more."""
    if shard.cover.widest_square <= known:
        return known
    return max(known, greatest_square(shard.cover, shard.boxes.cells, shard.boxes.cells, known).square)


def dropped_bits(longest: int, d: int) -> int:
    """Say by how many bits to shorten lengths up to the longest, so that d squares add up to less than 2^63."""
    return max(0, longest.bit_length() - (63 - d.bit_length()) // 2)


def needed_squares(gap: Ints, reach: Ints, shift: int) -> Ints:
    """Bound each block's ρ²/4^shift from above. It takes the gap on its best axis, and the other reaches."""
    gaps, reaches = ((-(-lengths >> shift)) ** 2 for lengths in (np.minimum(gap, reach), reach))
    by_axis = reaches.sum(axis=0) - reaches + gaps  # with the gap on that axis
    least: Ints = by_axis.min(axis=0)
    return least


def needs(cover: Cover, images: Images, inner: Inner, shift: int) -> Ints:
    """Find for each box a squared distance within which each point of its block has a point of the image."""
    a, b = cover.rectangles(images.blocks.first, images.blocks.last)
    gap = np.maximum(inner.low - a, b - inner.high)
    reach = np.maximum(images.high - a, b - images.low)
    return needed_squares(gap, reach, shift)


def first_needs(shard: Shard, shift: int) -> Ints:
    """Find the needs from the checked images. With the filter, they hold only for the boxes that it passed."""
    cover, enclosure = shard.cover, shard.graph.imaging.first
    improvements = partial(from_corners if enclosure.every_box else from_tables, cover, enclosure)
    by_part = [
        needs(cover, images, inner_bounds(boxes, images, improvements), shift) for boxes, _, images in shard.parts
    ]
    return np.hstack(by_part)


def need_by_mpmath(shard: Shard, which: Ints, shift: int) -> int:
    """Enclose some boxes again, without the filter, and return their greatest need."""
    if not len(which):
        return 0
    cover, imaging = shard.cover, shard.graph.imaging._replace(rough=None)
    boxes, blocks = shard.boxes.take(which), shard.blocks.take(which)
    images = imaging.images(cover, boxes, blocks)
    imaging.check_seams(cover, boxes, blocks, images)
    improvements = partial(from_corners if imaging.exact.every_box else from_groups, cover, imaging.exact)
    return int(needs(cover, images, inner_bounds(boxes, images, improvements), shift).max())


def condition_b(shard: Shard) -> int:
    """Return the greatest need of a shard's boxes, in squared units. Each that could be the greatest is found again."""
    sides = (shard.cover.rectangles(part.images.blocks.first, part.images.blocks.last) for part in shard.parts)
    shift = dropped_bits(max(int((b - a).max()) for a, b in sides), len(shard.boxes.cells))  # no reach is longer
    found = first_needs(shard, shift)
    again = np.zeros(len(found), bool)
    if shard.graph.imaging.rough is not None:
        again = ~np.hstack([part.images.filtered for part in shard.parts])
    again[np.where(again, -1, found).argmax()] = True
    square = need_by_mpmath(shard, np.flatnonzero(again), shift)
    square = max(square, need_by_mpmath(shard, np.flatnonzero(~again & (found > square)), shift))
    return square << 2 * shift


# The theorem.


class Measured(NamedTuple):
    mixing: Any  # the report for that theorem
    square: int  # ρ², in units


def measure(check_mixing: Callable[[Shard], Any], shard: Shard) -> Measured:
    """The other checks come first: the images are complete only after them."""
    mixing = check_mixing(shard)
    return Measured(mixing, condition_a(shard, condition_b(shard)))


def check_sharp_claim(resolution: Fraction, claim: Claim | None) -> None:
    """Require that this bound on ρ/2 is at most the resolution of a claim that has `sharp = true`."""
    if claim is not None and claim.sharp and claim.gives_resolution:
        shown = Context(25, ROUND_CEILING).divide(*resolution.as_integer_ratio())
        reason = f"resolution: the sharp bound gives {shown}, but the claim has {claim.statement.text['resolution']}"
        require(resolution <= claim.statement.resolution, "claim", reason)


class Sharp(Mixing):
    """The proof of mixing, with ρ measured in the same pass."""

    square = 0  # ρ² of the shards so far

    def prove(self, graph: Graph, pool: Pool) -> Proved:
        proved = super().prove(graph, pool)
        rho = min(root_above(self.square, graph.header.scale), proved.resolution)
        check_sharp_claim(rho / 2, self.claim)
        return replace(proved, sharp_resolution=rho / 2)

    def prepare(self, graph: Graph, pool: Pool) -> None:
        super().prepare(graph, pool)
        for routine in graph.imaging.first.in_one_variable:
            write_inner_table(graph, routine, pool)

    def task(self, index: int) -> Callable[[Shard], Any]:
        return partial(measure, super().task(index))

    def collect(self, report: Measured) -> None:
        super().collect(report.mixing)
        self.square = max(self.square, report.square)
