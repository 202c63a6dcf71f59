"""The sharp bound ρ: format.md says how it is found, and proof.md what it proves. Only a run that asks imports this.

Beside its enclosure [L, H], each component gets inner bounds: whatever the parameters, it takes a value of at most L′
and a value of at least H′ on the closed box. L′ = H and H′ = L always do. Better ones come from values at corners.
A corner has `lo` or `hi - 1` on each axis: where intervals overlap by one unit, neighbours then share their corners.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from decimal import ROUND_CEILING, Context
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from .arithmetic import Undefined
from .checks import greatest_square
from .enclosure import Routine, enclose
from .errors import Ints, require
from .scratch import Graph, Job
from .space import Images, Patched
from .statement import Claim

STRETCH = 2**14  # intervals in a task that tabulates
BATCH = 2**14  # boxes that are worked on together, so that the arrays stay in the cache
LEADING_BITS = 29  # so that the squares on 16 axes add up to less than 2^63


def at_points(job: Job, routine: Routine, points: Ints) -> Ints:
    """A routine's enclosures at points, which have a column for each of its axes: by point, component and end."""
    return enclose(routine, job.header.scale, len(job.header.axes), np.stack([points, points], axis=2))


def tabulate(job: Job, routine: Routine, start: int) -> Ints:
    """L′ - H and H′ - L of the groups in one variable, on the intervals from `start` on. Where unknown, they are 0."""
    (axis,) = routine.axes
    outer = job.load(f"table{axis}").reshape(-1, len(job.header.axes), 2)[start : start + STRETCH]
    places = np.flatnonzero(outer[:, 0, 0] <= outer[:, 0, 1])  # the others are gaps
    lo, hi = Graph(job).intervals(routine.axes, start + places[None])[:, 0].T
    distinct, which = np.unique(np.concatenate([lo, hi - 1]), return_inverse=True)
    table = np.zeros_like(outer)
    with suppress(Undefined):
        left, right = np.split(at_points(job, routine, distinct[:, None])[which], 2)
        table[places, :, 0] = np.minimum(left, right)[:, :, 1] - outer[places, :, 1]
        table[places, :, 1] = np.maximum(left, right)[:, :, 0] - outer[places, :, 0]
    table[:, list(routine.pieces)] = 0  # a group that may jump need not take the values between its corners
    return table


def from_tables(tables: dict[int, Ints], cells: Ints, low: Ints, high: Ints) -> tuple[Ints, Ints]:
    """L′ and H′. Each group in one variable takes its best corner; each other group keeps its whole enclosure.

    No two groups in one variable share it, so their corners can be chosen apart.
    """
    change = np.zeros((cells.shape[1], len(cells), 2), np.int64)
    for axis, table in tables.items():
        change += table.take(cells[axis], axis=0)
    return high + change[:, :, 0].T, low + change[:, :, 1].T


def from_corners(graph: Graph, cells: Ints, low: Ints, high: Ints) -> tuple[Ints, Ints]:
    """L′ and H′ for --every-box, from each whole component at each corner of each box."""
    (routine,) = graph.job.routines
    ends = graph.intervals(routine.axes, cells)
    ends[:, :, 1] -= 1
    inner_low, inner_high = high.copy(), low.copy()
    for corner in product((0, 1), repeat=len(cells)):
        with suppress(Undefined):
            below, above = at_points(graph.job, routine, ends[:, routine.axes, corner]).T
            inner_low, inner_high = np.minimum(inner_low, above), np.maximum(inner_high, below)
    pieces = list(routine.pieces)
    inner_low[pieces], inner_high[pieces] = high[pieces], low[pieces]
    return inner_low, inner_high


def needed_square(gap: Ints, reach: Ints) -> int:
    """An upper bound on the greatest ρ² of these boxes. Each takes the gap on its best axis, and the other reaches."""
    shift = max(0, int(max(gap.max(), reach.max())).bit_length() - LEADING_BITS)
    gaps, reaches = ((-(-lengths >> shift)) ** 2 for lengths in (gap, reach))  # rounded up to the leading bits
    return int((reaches.sum(axis=0) + (gaps - reaches).min(axis=0)).max()) << 2 * shift


def shard_square(
    every_box: bool, graph: Graph, images: Images, cells: Ints, low: Ints, high: Ints, patched: Patched | None
) -> int:
    """ρ², in units, for boxes that have passed the other checks. `low` and `high` are from `check_defined`."""
    axes = [routine.axes[0] for routine in graph.job.routines if len(routine.axes) == 1]
    tables = {axis: graph.job.load(f"inner{axis}").reshape(-1, len(cells), 2) for axis in axes}
    inner = partial(from_corners, graph) if every_box else partial(from_tables, tables)
    square, blocks, shift = 0, images.blocks, np.broadcast_to(images.shift, low.shape)
    for start in range(0, len(blocks.numbers), BATCH):
        part = np.s_[:, start : start + BATCH]
        first, last = blocks.first[part], blocks.first[part] + blocks.size[part] - 1
        a = np.array([lo.take(k) for lo, k in zip(graph.lo, first, strict=True)])
        b = np.array([hi.take(k) for hi, k in zip(graph.hi, last, strict=True)])
        if patched:  # a box with a patch has its inner bounds already, and `inner` is right only for the others
            inner_low, inner_high, plain = patched.inner_low[part], patched.inner_high[part], ~patched.boxes[part[1]]
            inner_low[:, plain], inner_high[:, plain] = inner(*(each[part][:, plain] for each in (cells, low, high)))
        else:
            inner_low, inner_high = inner(cells[part], low[part], high[part])
        gap = np.maximum(inner_low + shift[part] - a, b - (inner_high + shift[part]))
        reach = np.maximum(images.high[part] - a, b - images.low[part])
        square = max(square, needed_square(gap, reach))
        if sum(side**2 for side in graph.widest) > square:  # a box itself may be larger
            square = max(square, greatest_square(graph, cells[part], cells[part], square)[0])
    return square


def prepare(job: Job, every_box: bool, pool_map: Callable[..., Iterator[tuple[int, Any]]]) -> Callable[..., int]:
    """Tabulate, once the enclosures have their tables. Return the function that measures a shard."""

    def task(routine: Routine, index: int) -> Callable[[], Ints]:
        return partial(tabulate, job, routine, index * STRETCH)

    for routine in job.routines:
        if len(routine.axes) == 1:
            (axis,) = routine.axes
            count = -(-job.header.axes[axis] // STRETCH)
            for _, table in pool_map(f"terms at corners on axis {axis}", count, partial(task, routine)):
                job.append(f"inner{axis}", table)
    return partial(shard_square, every_box)


def check_sharp_claim(resolution: Fraction, claim: Claim | None) -> None:
    """Require that this bound on ρ/2 is at most the resolution of a claim that has `sharp = true`."""
    if claim is not None and claim.sharp and claim.gives_resolution:
        shown = Context(25, ROUND_CEILING).divide(*resolution.as_integer_ratio())
        reason = f"resolution: the sharp bound gives {shown}, but the claim has {claim.statement.text['resolution']}"
        require(resolution <= claim.statement.resolution, "claim", reason)
