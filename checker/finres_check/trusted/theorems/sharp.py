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
from ..cover.graph import Graph, Shard
from ..cover.natural import TABLE_ROWS, is_filled, load_table
from ..enclosure.arithmetic import HIGH, LOW, Undefined
from ..enclosure.program import Routine
from ..file.pool import Pool
from ..formulas.statement import Claim
from ..rejection import Ints, require
from .mixing import Mixing, Proved

BATCH = 2**14  # boxes that are worked on together, so that the arrays stay in the cache
LEADING_BITS = 29  # so that the squares on 16 axes add up to less than 2^63


# Inner bounds.


class Inner(NamedTuple):
    """L′ and H′, by component and box."""

    low: Ints
    high: Ints


def at_points(routine: Routine, points: Ints) -> Ints:
    """Enclose a routine at points, which have a column for each of its axes: by point, component and end."""
    return routine.enclose(np.stack([points, points], axis=2))


def inner_rows(graph: Graph, routine: Routine, start: int) -> Ints:
    """Find L′ - H and H′ - L of the groups in one variable, from interval `start` on. Where unknown, they are 0."""
    (axis,) = routine.axes
    cover = graph.cover()
    outer = load_table(cover, f"table{axis}")[start : start + TABLE_ROWS]
    rows = np.flatnonzero(is_filled(outer))
    lo, hi = cover.intervals(routine.axes, start + rows[None])[:, 0].T
    distinct, which = np.unique(np.concatenate([lo, hi - 1]), return_inverse=True)
    table = np.zeros_like(outer)
    with suppress(Undefined):
        left, right = np.split(at_points(routine, distinct[:, None])[which], 2)
        table[rows, :, LOW] = np.minimum(left, right)[:, :, HIGH] - outer[rows, :, HIGH]
        table[rows, :, HIGH] = np.maximum(left, right)[:, :, LOW] - outer[rows, :, LOW]
    table[:, list(routine.jumping)] = 0  # a group that may jump need not take the values between its corners
    return table


def write_inner_table(graph: Graph, routine: Routine, pool: Pool) -> None:
    (axis,) = routine.axes
    starts = range(0, graph.header.axes[axis], TABLE_ROWS)
    phase = f"terms at corners on axis {axis}"
    for rows in pool.map(phase, len(starts), lambda i: partial(inner_rows, graph, routine, starts[i])):
        graph.scratch.append(f"inner{axis}", rows)


def from_tables(shard: Shard, cells: Ints, plain: Inner) -> Inner:
    """Improve on L′ = H and H′ = L: each group in one variable takes its best corner.

    No two of them share their variable, so their corners can be chosen apart.
    """
    change = np.zeros((cells.shape[1], len(cells), 2), np.int64)
    for routine in shard.graph.enclosure.tabulated:
        (axis,) = routine.axes
        change += load_table(shard.cover, f"inner{axis}").take(cells[axis], axis=0)
    return Inner(plain.low + change[:, :, LOW].T, plain.high + change[:, :, HIGH].T)


def from_corners(shard: Shard, cells: Ints, plain: Inner) -> Inner:
    """Improve on them for --every-box, by each whole component at each corner of each box."""
    (routine,) = shard.graph.enclosure.routines
    ends = shard.cover.intervals(routine.axes, cells)
    ends[:, :, HIGH] -= 1
    low, high = plain.low.copy(), plain.high.copy()
    for corner in product((LOW, HIGH), repeat=len(cells)):
        with suppress(Undefined):
            below, above = at_points(routine, ends[:, routine.axes, corner]).T
            low = np.minimum(low, above)
            high = np.maximum(high, below)
    jumping = list(routine.jumping)
    low[jumping] = plain.low[jumping]
    high[jumping] = plain.high[jumping]
    return Inner(low, high)


def inner_bounds(shard: Shard, batch: slice) -> Inner:
    """A box with a patch has its inner bounds already. Those of the others are improved."""
    improve = from_corners if shard.graph.enclosure.every_box else from_tables
    cells = shard.cells[:, batch]
    low, high = shard.enclosures.inner_low[:, batch], shard.enclosures.inner_high[:, batch]
    natural = ~shard.enclosures.has_patch[batch]
    if natural.all():
        return improve(shard, cells, Inner(low, high))
    low, high = low.copy(), high.copy()
    low[:, natural], high[:, natural] = improve(shard, cells[:, natural], Inner(low[:, natural], high[:, natural]))
    return Inner(low, high)


# Conditions (a) and (b).


def condition_a(shard: Shard, batch: slice, known: int) -> int:
    """Return the greatest squared diameter of these boxes, or `known` if that is more."""
    if shard.cover.widest_square <= known:
        return known
    cells = shard.cells[:, batch]
    return max(known, greatest_square(shard.cover, cells, cells, known).square)


def needed_square(gap: Ints, reach: Ints) -> int:
    """Bound the greatest ρ² of these blocks from above. Each takes the gap on its best axis, and the other reaches."""
    shift = max(0, int(max(gap.max(), reach.max())).bit_length() - LEADING_BITS)
    gaps, reaches = ((-(-lengths >> shift)) ** 2 for lengths in (gap, reach))  # rounded up to the leading bits
    by_axis = reaches.sum(axis=0) - reaches + gaps  # with the gap on that axis
    return int(by_axis.min(axis=0).max()) << 2 * shift


def condition_b(shard: Shard, batch: slice) -> int:
    """Return a squared distance within which each point of these boxes' blocks has a point of the image."""
    images = shard.images.take(batch)
    a, b = shard.cover.rectangles(images.blocks.first, images.blocks.last)
    inner = inner_bounds(shard, batch)
    gap = np.maximum(inner.low + images.shift - a, b - (inner.high + images.shift))
    reach = np.maximum(images.high - a, b - images.low)
    return needed_square(gap, reach)


# The theorem.


class Measured(NamedTuple):
    mixing: Any  # the report for that theorem
    square: int  # ρ², in units


def measure(check_mixing: Callable[[Shard], Any], shard: Shard) -> Measured:
    """The other checks come first: the images are complete only after them."""
    mixing = check_mixing(shard)
    square = 0
    for start in range(0, len(shard.blocks.numbers), BATCH):
        batch = slice(start, start + BATCH)
        square = max(square, condition_b(shard, batch))
        square = condition_a(shard, batch, square)
    return Measured(mixing, square)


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
        for routine in graph.enclosure.tabulated:
            write_inner_table(graph, routine, pool)

    def task(self, index: int) -> Callable[[Shard], Any]:
        return partial(measure, super().task(index))

    def collect(self, report: Measured) -> None:
        super().collect(report.mixing)
        self.square = max(self.square, report.square)
