"""The checks from `grid` to `period`, in the order of format.md. proof.md shows that they imply the theorem.

An array about boxes has a column for each box and, if it has rows, a row for each axis. All are 64-bit integers.
Values from the file are below 2^62 in magnitude, so the sum or difference of two cannot overflow.
"""

import math
from decimal import ROUND_CEILING, Context
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .arithmetic import Undefined
from .enclosure import Routine, enclose
from .errors import Ints, Rejected, check_limit, require, require_all
from .reader import Header
from .scratch import Graph, cells_of, ranges


class Blocks(NamedTuple):
    """The blocks of consecutive boxes, or of one point."""

    kind: str  # "box" or "point"
    numbers: Ints
    first: Ints
    size: Ints

    def part(self, start: int, stop: int) -> "Blocks":
        return Blocks(self.kind, self.numbers[start:stop], self.first[:, start:stop], self.size[:, start:stop])


def check_grid(axis: int, start: int, lo: Ints, hi: Ints) -> None:
    """Intervals from number `start` on are in order, overlap their neighbours, and each has a part of its own."""
    k = np.arange(start, start + len(lo))
    reason = f"axis {axis}, k = {{}}: {{}} = {{}} is not below {{}} = {{}}"
    require_all(lo < hi, "grid", reason, k, "lo[k]", lo, "hi[k]", hi)
    require_all(lo[:-1] < lo[1:], "grid", reason, k, "lo[k]", lo, "lo[k+1]", lo[1:])
    require_all(lo[1:] < hi[:-1], "grid", reason, k, "lo[k+1]", lo[1:], "hi[k]", hi)
    require_all(hi[:-1] < hi[1:], "grid", reason, k, "hi[k]", hi, "hi[k+1]", hi[1:])
    require_all(hi[:-2] < lo[2:], "grid", reason, k[1:], "hi[k-1]", hi, "lo[k+1]", lo[2:])


def check_cover(header: Header, index: int, start: Ints, length: Ints, after: int) -> None:
    """A shard's runs list its boxes: cells of the grid with increasing keys, all greater than `after`."""
    count, where, last = len(header.shard(index)), f"shard {index}", start + length - 1
    require_all((length >= 1) & (length <= count), "cover", "{} has c = {} and a run of {}", where, count, length)
    require(int(length.sum()) == count, "cover", f"{where} has c = {count}, but its runs have {length.sum()}")
    before = np.append(after, last[:-1])
    require_all(start > before, "cover", "{}: a run starts at key {}, which is not above {}", where, start, before)
    cells = math.prod(header.axes)
    require_all(last < cells, "cover", "{}: a run ends at key {}, but the grid has {} cells", where, last, cells)


def cell_counts(header: Header, blocks: Blocks, check: str) -> Ints:
    """Require that the blocks lie in the grid, and return their numbers of cells."""
    for axis, (first, size, count) in enumerate(zip(blocks.first, blocks.size, header.axes, strict=True)):
        inside = (first >= 0) & (size >= 1) & (first + size <= count)
        reason = "{} {}, axis {}: its block has first = {} and size = {}, on an axis of {} intervals"
        require_all(inside, check, reason, blocks.kind, blocks.numbers, axis, first, size, count)
    counts: Ints = blocks.size.prod(axis=0)  # no more than the grid has
    check_limit(int(counts.max()), 2**20, f"cells in the block of {blocks.kind} {blocks.numbers[counts.argmax()]}")
    return counts


def check_block(graph: Graph, blocks: Blocks, check: str = "block") -> Ints:
    """Every cell of these blocks, which lie in the grid, is in the cover. Return their box numbers, block by block."""
    owner, keys = np.arange(len(blocks.numbers)), np.zeros_like(blocks.numbers)
    for axis in reversed(range(1, len(graph.header.axes))):  # cut the blocks into rows along axis 0
        size = blocks.size[axis][owner]
        keys = ranges(keys * graph.header.axes[axis] + blocks.first[axis][owner], size)
        owner = np.repeat(owner, size)
    keys, size = keys * graph.header.axes[0] + blocks.first[0][owner], blocks.size[0][owner]
    numbers, room = graph.locate(keys)
    covered = room >= size
    # A row that leaves its run is covered if both its ends are boxes, and their numbers are as far apart as their keys.
    rows = np.flatnonzero(~covered)
    last_numbers, last_room = graph.locate(keys[rows] + size[rows] - 1)
    covered[rows] = (room[rows] > 0) & (last_room > 0) & (last_numbers - numbers[rows] == size[rows] - 1)
    reason = "{} {}: its block has the {} cells from key {} on, but not all of them are in the cover"
    require_all(covered, check, reason, blocks.kind, blocks.numbers[owner], size, keys)
    return ranges(numbers, size)


def evaluate(graph: Graph, routine: Routine, numbers: Ints, cells: Ints) -> Ints:
    """A routine's enclosures, by box, component and end. Boxes that agree on its axes share one evaluation."""
    if len(routine.axes) == 1:
        table = graph.job.load(f"table{routine.axes[0]}").reshape(-1, len(cells), 2)
        found: Ints = table.take(cells[routine.axes[0]], axis=0)
        if (found[:, 0, 0] <= found[:, 0, 1]).all():  # otherwise the table has a gap: see `tabulate`
            return found
    keys = np.zeros(len(numbers) if routine.axes else 1, np.int64)
    for axis in reversed(routine.axes):
        keys = keys * graph.header.axes[axis] + cells[axis]
    _, chosen, inverse = np.unique(keys, return_index=True, return_inverse=True)
    ends = graph.intervals(routine.axes, cells[:, chosen][list(routine.axes)])
    try:
        return enclose(routine, graph.header.scale, len(cells), ends)[inverse]
    except Undefined as error:
        raise Rejected("defined", f"box {numbers[chosen[error.args[1]]]}: the map meets {error.args[0]}") from None


def check_defined(graph: Graph, numbers: Ints, cells: Ints) -> tuple[Ints, Ints]:
    """The map is defined on the closure of each box, for all of P. Return the ends L and H of its enclosures."""
    total = np.zeros((len(numbers), len(cells), 2), np.int64)
    for routine in graph.job.routines:
        total += evaluate(graph, routine, numbers, cells)  # `to_units` has ruled out overflow
    return total[:, :, 0].T, total[:, :, 1].T


def check_enclosure(graph: Graph, blocks: Blocks, low: Ints, high: Ints) -> None:
    """Each enclosure lies inside the union of its block, and meets no box outside the block."""
    for axis, (lo, hi) in enumerate(zip(graph.lo, graph.hi, strict=True)):
        first, last = blocks.first[axis], blocks.first[axis] + blocks.size[axis] - 1
        left, before = lo[first], hi.take(first - 1, mode="clip")
        right, after = hi[last], lo.take(last + 1, mode="clip")
        for holds, name, end, fault, other in (
            (left < low[axis], "L", low[axis], "is not above lo[first]", left),
            (high[axis] < right, "H", high[axis], "is not below hi[last]", right),
            ((first == 0) | (before <= low[axis]), "L", low[axis], "is below hi[first-1]", before),
            ((last == len(lo) - 1) | (high[axis] <= after), "H", high[axis], "is above lo[last+1]", after),
        ):
            reason = f"box {{}}, axis {axis}: {name} = {{}} {fault} = {{}}, in units of 2^{-graph.header.scale}"
            require_all(holds, "enclosure", reason, blocks.numbers, end, other)


def root_above(square: int, scale: int) -> Fraction:
    """A close upper bound on the length whose square, in units, is given."""
    return (math.isqrt((square << 128) - 1) + 1) * Fraction(2) ** (-64 - scale)


def greatest_square(graph: Graph, first: Ints, last: Ints, known: int) -> tuple[int, int]:
    """The greatest squared diameter of these blocks, in units, and which has it; or 0, if none exceeds `known`."""
    sides = np.array([hi.take(b) - lo.take(a) for lo, hi, a, b in zip(graph.lo, graph.hi, first, last, strict=True)])
    if sum(side**2 for side in sides.max(axis=1).tolist()) <= known:
        return 0, 0
    # Squares of whole sides could overflow. Their leading 29 bits give each sum to within 2^34, which leaves a few
    # rivals for the greatest. Python's integers settle it.
    leading = sides >> max(0, int(sides.max()).bit_length() - 29)
    rough = (leading * leading).sum(axis=0)
    rivals = np.flatnonzero(rough > rough.max() - 2**34)
    squares = (sides[:, rivals].astype(object) ** 2).sum(axis=0)
    return int(squares.max()), int(rivals[squares.argmax()])


def check_resolution(graph: Graph, blocks: Blocks, cells: Ints, known: int) -> int:
    """Each block and each box has diameter at most ε. Return the greatest square so far, which was `known` <= ε²."""
    for what, first, last in (
        ("the block of box", blocks.first, blocks.first + blocks.size - 1),
        ("box", cells, cells),
    ):
        if what == "box" and sum(side**2 for side in graph.widest) <= known:
            break  # no box of the grid is larger
        square, place = greatest_square(graph, first, last, known)
        if square > graph.job.allowed_square:
            diameter = Context(25, ROUND_CEILING).divide(*root_above(square, graph.header.scale).as_integer_ratio())
            reason = f"has diameter {diameter}, above the resolution {graph.job.resolution}"
            raise Rejected("resolution", f"{what} {blocks.numbers[place]} {reason}")
        known = max(known, square)
    return known


def check_range(check: str, numbers: Ints, values: Ints, most: int) -> None:
    """The depths or ranks lie within the header's bound, so that a narrower type can hold them."""
    require_all((values >= 0) & (values <= most), check, "box {} has {} {}, not 0 to {}", numbers, check, values, most)


def children(graph: Graph, u: Ints, v: Ints) -> Ints:
    """The boxes v that have a parent u among these edges."""
    return v.compress(graph.depth[u] + 1 == graph.depth[v])


def check_depth(graph: Graph, has_parent: NDArray[np.uint8]) -> None:
    """Every box but the root has a parent. The bit set, which this changes, holds those that the shards found."""
    root, boxes = graph.header.root, graph.header.boxes
    has_parent[root // 8] |= 1 << root % 8
    has_parent[-1] |= 255 << boxes % 8 & 255  # the last byte's bits beyond the last box
    if has_parent.min() != 255:
        place = int((has_parent != 255).argmax())
        box = 8 * place + int(np.unpackbits(has_parent[place], bitorder="little").argmin())
        depth = int(graph.depth[box])
        raise Rejected("depth", f"box {box} has depth {depth}, but no edge from a box of depth {depth - 1}")


def check_rank(graph: Graph, numbers: Ints, u: Ints, v: Ints) -> None:
    """Each of these consecutive boxes but the root has an edge to a smaller rank. All their edges are given."""
    descends = numbers == graph.header.root
    descends[u.compress(graph.rank[v] < graph.rank[u]) - numbers[0]] = True
    if not descends.all():
        box = numbers[descends.argmin()]
        own, least = graph.rank[box], graph.rank[v[u == box]].min()
        raise Rejected("rank", f"box {box} has rank {own}, but the least rank among its successors is {least}")


def walk_steps(header: Header, walks: list[list[int]]) -> Ints:
    """Require closed walks through boxes. Return their steps u -> v as two rows, sorted by u."""
    require(len(walks) >= 1, "walk", "there is no walk")
    for i, walk in enumerate(walks):
        require(len(walk) >= 2, "walk", f"walk {i} has no step")
        require(walk[0] == walk[-1], "walk", f"walk {i} starts at box {walk[0]}, but ends at box {walk[-1]}")
        for box in (min(walk), max(walk)):
            require(0 <= box < header.boxes, "walk", f"walk {i} visits box {box}, but N = {header.boxes}")
    return np.array(sorted((walk[j], walk[j + 1]) for walk in walks for j in range(len(walk) - 1)), np.int64).T


def check_walk(graph: Graph, blocks: Blocks, steps: Ints) -> None:
    """These steps u -> v, where each u is one of the blocks' boxes, are edges."""
    u, v = steps
    offset = cells_of(graph.keys(v), graph.header.axes) - blocks.first[:, u - blocks.numbers[0]]
    offset %= np.array(graph.header.axes)[:, None]  # on a line, a cell before the block so comes to lie beyond it
    is_edge = (offset < blocks.size[:, u - blocks.numbers[0]]).all(axis=0)
    require_all(is_edge, "walk", "a walk steps from box {} to box {}, which is not in its block", u, v)


def check_walk_lengths(period: int, walks: list[list[int]]) -> None:
    gcd = math.gcd(*[len(walk) - 1 for walk in walks])
    require(gcd == period, "period", f"the lengths of the walks have GCD {gcd}, but the stated period is {period}")


def check_period(graph: Graph, u: Ints, v: Ints) -> None:
    """The period divides depth[u] + 1 - depth[v] on each of these edges."""
    if (period := graph.job.period) > 1:
        gaps = graph.depth[u].astype(np.int64) + 1 - graph.depth[v].astype(np.int64)
        reason = "the edge from box {} to box {} has depth[u] + 1 - depth[v] = {}, which the period {} does not divide"
        require_all(gaps % period == 0, "period", reason, u, v, gaps, period)
