"""The theorem of mixing: proof.md, The witnesses of mixing. `cover/` shows that the graph represents f."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial, reduce
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..cover.blocks import Rows, check_block
from ..cover.graph import Edges, Graph, Shard, check_graph
from ..cover.indices import batches, blocks_of, ranges
from ..enclosure.arithmetic import Undefined
from ..enclosure.program import Program, Routine
from ..file.certificate import Certificate
from ..file.header import Header
from ..file.pool import Pool
from ..file.records import Records
from ..formulas.statement import Claim, Range, Statement
from ..rejection import Ints, Rejected, require, require_all

LISTED = 2**18  # box numbers or ranks that are worked on together


@dataclass(frozen=True)
class Proved:
    """The theorem holds for this statement."""

    statement: Statement
    graph: Graph  # it can be read for as long as the scratch folder lasts
    resolution: Fraction  # an upper bound on the outer resolution
    bounds: tuple[Range, ...]  # the extent of X on each axis
    digest: str
    filtered: int  # the boxes that the filter passed
    sharp_resolution: Fraction | None = None  # an upper bound on ρ/2, if the sharp bound holds too


class Witnesses(NamedTuple):
    """A depth and a rank for each box, in the narrowest types that hold them."""

    depth: NDArray[Any]
    rank: NDArray[Any]


def depth_type(header: Header) -> np.dtype[Any]:
    """It holds a depth plus 1 too."""
    return np.min_scalar_type(header.max_depth + 1)


def rank_type(header: Header) -> np.dtype[Any]:
    return np.min_scalar_type(header.max_rank)


def read_witnesses(header: Header, index: int, records: Records) -> Witnesses:
    """A shard's depths and ranks lie within the header's bounds."""
    boxes = header.shard(index)
    numbers = np.arange(boxes.start, boxes.stop)

    def column(name: str, most: int) -> NDArray[Any]:
        values = records.narrow_column(name, len(boxes))
        inside = (values >= 0) & (values <= most)
        require_all(inside, name, "box {} has {} {}, not 0 to {}", numbers, name, values, most)
        return values

    depth = column("depth", header.max_depth).astype(depth_type(header))
    rank = column("rank", header.max_rank).astype(rank_type(header))
    return Witnesses(depth, rank)


def load_depths(graph: Graph) -> NDArray[Any]:
    return graph.scratch.load("depth", depth_type(graph.header))


def load_ranks(graph: Graph, level: int) -> NDArray[Any]:
    """Level 0 has the ranks. `write_least_ranks` makes the others."""
    return graph.scratch.load(f"rank{level}", rank_type(graph.header))


# Lemma 7: the root reaches every box.


class Marks(NamedTuple):
    """Some bytes of a set of boxes, in which box n is bit n % 8 of byte n // 8."""

    places: NDArray[Any]  # all distinct
    values: NDArray[np.uint8]


def marks_of(boxes: Ints) -> Marks:
    ordered = np.sort(boxes.astype(np.min_scalar_type(boxes.max(initial=0))))  # a narrow type sorts faster
    places = ordered >> 3
    heads = np.flatnonzero(np.append(len(places) > 0, places[1:] != places[:-1]))
    return Marks(places[heads], np.bitwise_or.reduceat(np.uint8(1) << (ordered & 7).astype(np.uint8), heads))


class Successors(NamedTuple):
    """Some boxes v, each with the depth of a box u that has an edge to it."""

    depth_of_u: NDArray[Any]
    v: Ints


def union(first: Ints, last: Ints) -> tuple[Ints, Ints]:
    """Join ranges of integers, each from `first` to `last`, into ranges that do not meet.

    An integer is in none just if as many start at or before it as end before it. So the ends can be sorted apart.
    """
    first, last = np.sort(first), np.sort(last)
    gaps = np.flatnonzero(first[1:] - 1 > last[:-1])
    return first[np.append(0, gaps + 1)], last[np.append(gaps, -1)]


def successors(depth: NDArray[Any], rows: Rows) -> Iterator[Successors]:
    """List the pairs (depth[u], v) of the edges in these rows. Rows that agree in depth[u] are joined first."""
    depths, first, last = depth.take(rows.u), rows.first, rows.last
    if depths.max() < 2**14:  # greater depths come from a depth-first search, and few of them agree
        copy = depths.astype(np.int64) << 49  # each depth has its own copy of the box numbers, which are below 2^48
        first, last = union(copy + first, copy + last)
        depths, first, last = (first >> 49).astype(depth.dtype), first % 2**49, last % 2**49
    lengths = last - first + 1
    for batch in batches(lengths, LISTED):
        yield Successors(np.repeat(depths[batch], lengths[batch]), ranges(first[batch], lengths[batch]))


def children(depth: NDArray[Any], found: Successors) -> Ints:
    """List those of the boxes that have a parent."""
    return found.v.compress(found.depth_of_u + 1 == depth.take(found.v))


def check_depth(depth: NDArray[Any], root: int, has_parent: NDArray[np.uint8]) -> None:
    """Every box but the root has a parent. The set `has_parent`, which this changes, holds all the children."""
    has_parent[root // 8] |= 1 << root % 8
    has_parent[-1] |= 256 - 2 ** (len(depth) % 8)  # the bits that stand for no box
    if has_parent.min() != 255:
        place = int((has_parent != 255).argmax())
        box = 8 * place + int(np.unpackbits(has_parent[place], bitorder="little").argmin())
        reason = f"box {box} has depth {depth[box]}, but no edge from a box of depth {int(depth[box]) - 1}"
        raise Rejected("depth", reason)


# Lemma 8: every box reaches the root.


def write_least_ranks(graph: Graph) -> None:
    """Entry i of each level is the least of the 8 entries from 8i on, in the level below. Level 0 is the ranks."""
    below, level = load_ranks(graph, 0), 1
    while len(below) >= 8:
        whole = below[: len(below) // 8 * 8]
        for start in range(0, len(whole), LISTED):
            eighths = [whole[start + k : start + LISTED : 8] for k in range(8)]
            graph.scratch.append(f"rank{level}", reduce(np.minimum, eighths), below.dtype)
        below, level = load_ranks(graph, level), level + 1


def check_rank(ranks: Callable[[int], NDArray[Any]], root: int, edges: Edges) -> None:
    """Each of these boxes but the root has an edge to a smaller rank. `ranks` gives the levels of least ranks.

    Look at a row from both ends. After 7 steps inward, the rest lies in entries of the next level that are in the row.
    """
    boxes, rows = edges
    descends = boxes == root
    own = ranks(0)[boxes[0] :]
    u, first, last = rows.u - boxes[0], rows.first, rows.last
    steps = 0
    while len(u):
        level = ranks(steps // 7)
        descends[u.compress(np.minimum(level.take(first), level.take(last)) < own.take(u))] = True
        rest = np.flatnonzero(~descends.take(u))
        rest = rest.compress(last.take(rest) - first.take(rest) > 1)
        u, first, last = u.take(rest), first.take(rest) + 1, last.take(rest) - 1
        steps += 1
        if steps % 7 == 0:
            first, last = first // 8, last // 8
    if not descends.all():
        box, rank = boxes[descends.argmin()], ranks(0)
        _, first, last = rows.take(np.flatnonzero(rows.u == box))
        least = rank[ranges(first, last - first + 1)].min()
        raise Rejected("rank", f"box {box} has rank {rank[box]}, but the least rank among its successors is {least}")


# Lemma 9: the graph has period g.


class WalkEdges(NamedTuple):
    """The pairs u -> v that follow each other on the walks, sorted by u."""

    u: Ints
    v: Ints


def check_closed_walks(boxes: int, period: int, walks: list[list[int]]) -> WalkEdges:
    """The walks are closed, visit only boxes, and have lengths whose GCD is the period. Return what must be edges."""
    require(len(walks) >= 1, "walk", "there is no walk")
    for i, walk in enumerate(walks):
        require(len(walk) >= 2, "walk", f"walk {i} has no step")
        require(walk[0] == walk[-1], "walk", f"walk {i} starts at box {walk[0]}, but ends at box {walk[-1]}")
        for box in (min(walk), max(walk)):
            require(0 <= box < boxes, "walk", f"walk {i} visits box {box}, but N = {boxes}")
    gcd = math.gcd(*[len(walk) - 1 for walk in walks])
    require(gcd == period, "period", f"the lengths of the walks have GCD {gcd}, but the stated period is {period}")
    return WalkEdges(*np.array(sorted(pair for walk in walks for pair in pairwise(walk)), np.int64).T)


def check_walk(shard: Shard, walked: WalkEdges) -> None:
    """These pairs, where each u is a box of the shard, are edges."""
    u, v = walked
    blocks = shard.blocks.take(u - shard.blocks.numbers[0])
    offset = shard.cover.cells(shard.cover.keys(v)) - blocks.first
    offset %= np.array(shard.cover.header.axes)[:, None]  # on a line, a cell before the block so comes to lie beyond it
    is_edge = (offset < blocks.size).all(axis=0)
    require_all(is_edge, "walk", "a walk steps from box {} to box {}, which is not in its block", u, v)


def check_period(depth: NDArray[Any], period: int, rows: Rows, found: Successors) -> None:
    """The period divides depth[u] + 1 - depth[v] for each of these pairs, which come from the rows."""
    if period == 1:
        return
    lags = found.depth_of_u.astype(np.int64) + 1 - depth.take(found.v).astype(np.int64)
    if len(faults := np.flatnonzero(lags % period)):
        depth_of_u, v, lag = (array[faults[0]] for array in (*found, lags))
        u = rows.u[(depth[rows.u] == depth_of_u) & (rows.first <= v) & (v <= rows.last)][0]
        reason = f"the edge from box {u} to box {v} has depth[u] + 1 - depth[v] = {lag}"
        raise Rejected("period", f"{reason}, which the period {period} does not divide")


# Lemma 10: each point lies in X.


def check_point(graph: Graph, index: int, point: Routine, block: list[list[int]]) -> None:
    """The point is defined on P, and its enclosure lies inside the union of a block of boxes."""
    require(all(abs(n) < 2**62 for pair in block for n in pair), "point", f"point {index} has the block {block}")
    first, size = np.array(block, np.int64).T[:, :, None]
    blocks = blocks_of("point", np.array([index]), first, size)
    cover = graph.cover()
    graph.space.cell_counts(blocks, "point")
    check_block(cover, graph.space.unwrapped(blocks), "point")
    try:
        low, high = point.enclose_constant().T[:, :, None]
    except Undefined as error:
        raise Rejected("defined", f"point {index}: its formulas meet {error}") from None
    graph.space.check_short(blocks, low, high, "point")
    blocks, bounds = graph.space.moved(cover, blocks, [low, high])
    lo, hi = cover.rectangles(blocks.first, blocks.last)
    for axis in range(len(block)):
        left, low, high, right = (ends[axis].item() for ends in (lo, *bounds, hi))
        reason = f"point {index}, axis {axis}: its enclosure [{low}, {high}] is not inside its block ({left}, {right})"
        require(left < low and high < right, "point", f"{reason}, in units of 2^{-graph.header.scale}")


# The theorem.


def check_witnesses(period: int, walked: WalkEdges, shard: Shard) -> Marks:
    """Check lemmas 8 and 9 on the edges from a shard. Return its boxes' children, for lemma 7."""
    depth, ranks = load_depths(shard.graph), cache(partial(load_ranks, shard.graph))
    marked: list[Ints] = []
    for edges in shard.checked_edges():
        check_rank(ranks, shard.graph.header.root, edges)
        for found in successors(depth, edges.rows):
            check_period(depth, period, edges.rows, found)
            marked.append(children(depth, found))
            if sum(map(len, marked)) > 2 * len(marked[0]) + 2**21:  # batches repeat each other's children
                ordered = np.sort(np.concatenate(marked))
                marked = [ordered.compress(np.diff(ordered, prepend=-1))]
    check_walk(shard, walked)
    return marks_of(np.concatenate(marked))


class Mixing:
    """One proof of the theorem. It first checks those witnesses that the header holds."""

    def __init__(self, certificate: Certificate, statement: Statement, program: Program, claim: Claim | None) -> None:
        self.certificate = certificate
        self.statement = statement
        self.program = program
        self.claim = claim
        header = certificate.header
        self.point_blocks = certificate.file.fields["point_blocks"]
        one_each = [len(block) for block in self.point_blocks] == [len(header.axes)] * len(statement.points)
        require(one_each, "format", "point_blocks does not have one block for each point")
        require(0 <= header.root < header.boxes, "depth", f"the root is box {header.root}, but N = {header.boxes}")
        self.walked = check_closed_walks(header.boxes, statement.period, certificate.file.fields["walks"])

    def prove(self, graph: Graph, pool: Pool) -> Proved:
        """Run every check that remains. Raise Rejected at the first that fails."""
        self.prepare(graph, pool)
        self.has_parent = np.zeros(graph.header.boxes // 8 + 1, np.uint8)
        reached, filtered = check_graph(graph, self.certificate, pool, self.task, self.collect)
        check_depth(load_depths(graph), graph.header.root, self.has_parent)
        for index, (point, block) in enumerate(zip(self.statement.points, self.point_blocks, strict=True)):
            check_point(graph, index, self.program.whole(point, ()), block)
        return Proved(
            statement=self.statement,
            graph=graph,
            resolution=min(reached, self.statement.resolution),
            bounds=tuple(graph.space.extent(graph.cover(), axis) for axis in range(len(graph.header.axes))),
            digest=self.certificate.file.check_digest(),
            filtered=filtered,
        )

    def prepare(self, graph: Graph, pool: Pool) -> None:
        """Write the scratch files that the shards' tasks look things up in."""
        for depth, rank in self.certificate.read_shards(
            pool, "reading the witnesses", lambda i: partial(read_witnesses, graph.header, i)
        ):
            graph.scratch.append("depth", depth, depth.dtype)
            graph.scratch.append("rank0", rank, rank.dtype)
        write_least_ranks(graph)
        graph.imaging.first.tabulate(graph.cover(), pool)

    def task(self, index: int) -> Callable[[Shard], Any]:
        boxes = self.certificate.header.shard(index)
        own = slice(*np.searchsorted(self.walked.u, [boxes.start, boxes.stop]))
        return partial(check_witnesses, self.statement.period, WalkEdges(self.walked.u[own], self.walked.v[own]))

    def collect(self, report: Any) -> None:
        self.has_parent[report.places] |= report.values
