"""The Morse decomposition: proof.md, The whole region. `cover/tiling.py` and `cover/region.py` give its graph."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from ..cover.indices import Blocks, distinct
from ..cover.region import Images, Side, check_region
from ..cover.tiling import SPLIT, Edges, Level, Shard, Tiling, check_levels
from ..enclosure.cases import MOST_CASES
from ..enclosure.program import Enclose
from ..file.opening import File
from ..file.pool import Pool
from ..file.scratch import Scratch
from ..file.tables import Tables
from ..formulas.further import check_map
from ..formulas.statement import Claim, Range, Statement, check_claim
from ..rejection import Ints, check_limit, require, require_all

NO_SET = -1  # in the column `set`
EXIT = -1  # in a reach
CELL_COLUMNS = ["key", "blocks", "set", "height", "reach", "depth", "rank"]


class MorseSet(NamedTuple):
    bounds: tuple[Range, ...]
    grid: tuple[int, ...]  # that of its level
    boxes: int  # its leaves
    period: int
    has_edge_out: bool
    attracting: bool
    reach: frozenset[int]  # it has the set's own number, and may have EXIT
    basin: Fraction  # the share of the region's volume whose reach is this set alone


@dataclass(frozen=True)
class Decomposed:
    """The theorem holds for this statement, with these sets. Its parts 4 and 5 hold only if `jumps` is false."""

    statement: Statement
    graph: "Graph"  # it can be read for as long as the scratch folder lasts
    region: list[Side]
    sets: list[MorseSet]
    jumps: bool  # whether a leaf of a set has several blocks
    has_pieces: bool
    square: Fraction  # no block of a set's leaf has a greater squared diameter within the region
    may_leave: bool  # whether any leaf exits
    leaving: Fraction  # the share of the volume whose reach is EXIT alone
    blind: Fraction  # the share that is blind
    leaves: int
    filtered: int  # the leaves that the filter passed
    digest: str


class Graph(NamedTuple):
    """What each task is given."""

    tables: Tables
    levels: list[Level]
    images: Images
    region: list[Side]
    resolution: Fraction
    roots: Ints  # by set
    reaches: list[frozenset[int]]
    counts_attractors: bool  # whether a claim does

    def tiling(self) -> Tiling:
        return Tiling(self.tables, self.levels, self.images.circles)


class Findings:
    """What the checks have found out, in some shards or in all. The arrays go by set."""

    def __init__(self, sets: int, d: int) -> None:
        self.boxes = np.zeros(sets, np.int64)
        self.period = np.zeros(sets, np.int64)  # the GCD so far
        self.has_edge_out = np.zeros(sets, bool)
        self.exits = np.zeros(sets, bool)
        self.before = np.zeros((sets, d), np.int64)  # by how many cells its leaves come before its root, and after
        self.after = np.zeros((sets, d), np.int64)
        self.shares: Counter[frozenset[int]] = Counter()  # of the region's volume, by reach
        self.blind = self.square = Fraction(0)
        self.jumps = self.may_leave = False
        self.leaves = self.filtered = 0

    def add(self, other: "Findings") -> None:
        self.boxes += other.boxes
        self.period = np.gcd(self.period, other.period)
        self.has_edge_out |= other.has_edge_out
        self.exits |= other.exits
        self.before = np.maximum(self.before, other.before)
        self.after = np.maximum(self.after, other.after)
        self.shares.update(other.shares)
        self.blind += other.blind
        self.square = max(self.square, other.square)
        self.jumps |= other.jumps
        self.may_leave |= other.may_leave
        self.leaves += other.leaves
        self.filtered += other.filtered


class ShardCheck:
    """The checks on the cells of one shard, and on the edges from them."""

    def __init__(self, graph: Graph, shard: Shard) -> None:
        self.graph = graph
        self.shard = shard
        self.tiling = graph.tiling()
        self.level = graph.levels[shard.level]
        self.set, self.height, self.reach, self.depth, self.rank = map(graph.tables.load, CELL_COLUMNS[2:])
        self.found = Findings(len(graph.roots), len(graph.region))
        self.descends = np.zeros(len(shard.cells), bool)  # whether a cell has an edge to a smaller rank in its set
        self.children = [np.empty(0, np.int64)]  # the cells that have a parent here

    def run(self) -> None:
        tiling, shard, found = self.tiling, self.shard, self.found
        cells = np.arange(shard.cells.start, shard.cells.stop)
        counts = tiling.block_counts(shard)
        blocks = tiling.check_blocks(shard)
        seeing, blind = cells[counts > 0], cells[counts == 0]
        found.filtered = self.graph.images.check(self.level.counts, seeing, tiling.indices(shard.level, seeing), blocks)
        inside, outside = tiling.within(shard.level, blocks)
        self.check_exits(np.append(blocks.numbers[outside], blind))
        if self.graph.counts_attractors:
            self.check_blind(blind)
        members = cells[self.set.take(cells) != NO_SET]
        self.check_members(members)
        self.check_resolution(inside.take(np.flatnonzero(self.set.take(inside.numbers) != NO_SET)))
        found.jumps = bool((counts.take(members - shard.cells.start) > 1).any())

        for edges in tiling.edges_to_children(shard):
            self.check_descent(edges)
        for edges in tiling.edges_of_leaves(shard.level, inside):
            self.check_edges(edges)
        descends = self.descends.take(members - shard.cells.start)
        is_root = self.graph.roots.take(self.set.take(members)) == members
        require_all(descends | is_root, "rank", "cell {} has no edge to a smaller rank in its set", members)

        self.measure_sets(members)
        self.measure_leaves(cells[counts != SPLIT], blind=len(blind))

    # Lemma M4: along an edge the height falls, or the set stays the same; and the reach does not grow.

    def check_exits(self, exiting: Ints) -> None:
        """The reach of each of these leaves holds EXIT."""
        for reach, place in zip(*np.unique(self.reach.take(exiting), return_index=True), strict=True):
            reason = f"cell {exiting[place]} exits, but its reach has no exit"
            require(EXIT in self.graph.reaches[reach], "reach", reason)
        sets = self.set.take(exiting)
        self.found.exits[sets[sets != NO_SET]] = True
        self.found.may_leave = len(exiting) > 0

    def check_members(self, members: Ints) -> None:
        """The cells of a set have the level, the height and the reach of its root."""
        sets = self.set.take(members)
        roots = self.graph.roots.take(sets)
        reason = "cell {} and the root of its set, cell {}, differ in their {}"
        on_this_level = (self.level.cells.start <= roots) & (roots < self.level.cells.stop)
        require_all(on_this_level, "set", reason, members, roots, "levels")
        require_all(self.height.take(members) == self.height.take(roots), "set", reason, members, roots, "heights")
        require_all(self.reach.take(members) == self.reach.take(roots), "set", reason, members, roots, "reaches")

    def check_edges(self, edges: Edges) -> None:
        u, w = edges
        sets = self.set.take(u)
        is_within = (sets != NO_SET) & (sets == self.set.take(w))
        self.check_within_sets(Edges(u[is_within], w[is_within]))
        self.check_descent(Edges(u[~is_within], w[~is_within]))
        self.found.has_edge_out[sets[(sets != NO_SET) & ~is_within]] = True

    def check_descent(self, edges: Edges) -> None:
        u, w = edges
        require_all(self.height.take(w) < self.height.take(u), "height", "it does not fall from cell {} to {}", u, w)
        differing = np.flatnonzero(self.reach.take(u) != self.reach.take(w))
        if len(differing):
            pairs, _ = distinct(self.reach.take([u[differing], w[differing]]).astype(np.int64))
            for edge in differing[pairs]:
                holds = self.graph.reaches[self.reach[u[edge]]] >= self.graph.reaches[self.reach[w[edge]]]
                require(holds, "reach", f"that of cell {u[edge]} lacks a part of that of its successor {w[edge]}")

    # Lemma M5: each set is strongly connected, and has its period.

    def check_within_sets(self, edges: Edges) -> None:
        u, w = edges
        self.descends[u[self.rank.take(w) < self.rank.take(u)] - self.shard.cells.start] = True
        lags = self.depth.take(u).astype(np.int64) + 1 - self.depth.take(w)
        self.children.append(w[lags == 0])
        if sum(map(len, self.children)) > 2 * len(self.children[0]) + 2**20:  # many edges may lead to one child
            self.children = [without_repeats(self.children)]
        sets = self.set.take(u)
        undecided = np.flatnonzero((self.found.period.take(sets) != 1) & (lags != 0))
        np.gcd.at(self.found.period, sets[undecided], lags[undecided])

    # Lemma M6: a set is resolved at ε.

    def check_resolution(self, blocks: Blocks) -> None:
        """These blocks have diameters of at most ε."""
        if not len(blocks.numbers):
            return
        for block in distinct(blocks.size)[0]:
            sizes = blocks.size[:, block].tolist()
            reason = f"cell {blocks.numbers[block]} is in a set, but has a block of {sizes} cells, which is too wide"
            require(self.square(sizes) <= self.graph.resolution**2, "resolution", reason)
            self.found.square = max(self.found.square, self.square(sizes))

    def check_blind(self, blind: Ints) -> None:
        """Each of these leaves is within ε, and has no enclosure. So it was not made blind to hide an attractor."""
        is_small = self.square([1] * len(self.level.counts)) <= self.graph.resolution**2
        boxes = self.graph.images.boxes(self.level.counts, self.tiling.indices(self.shard.level, blind))
        for cell, box in zip(blind, boxes, strict=True):
            reason = f"attractors: cell {cell} is blind and may hide one more"
            require(is_small, "claim", f"{reason}, since it is wider than the resolution")
            require(not self.graph.images.is_defined(box), "claim", f"{reason}, though the map is defined on it")

    def square(self, sizes: list[int]) -> Fraction:
        """Bound the squared diameter of a block of these sizes."""
        sides = zip(sizes, self.graph.region, self.level.counts, strict=True)
        return sum(((size * side.length.high / n) ** 2 for size, side, n in sides), Fraction(0))

    # The figures of the verdict.

    def measure_sets(self, members: Ints) -> None:
        """Find how far these cells are from the roots of their sets. On a circle, that is the shorter way round."""
        tiling, sets = self.tiling, self.set.take(members)
        roots = self.graph.roots.take(sets)
        offsets = tiling.indices(self.shard.level, members) - tiling.indices(self.shard.level, roots)
        for axis, n in enumerate(self.level.counts):
            offset = (offsets[axis] + n // 2) % n - n // 2 if axis in tiling.circles else offsets[axis]
            np.maximum.at(self.found.before[:, axis], sets, -offset)
            np.maximum.at(self.found.after[:, axis], sets, offset)
        self.found.boxes += np.bincount(sets, minlength=len(self.graph.roots))

    def measure_leaves(self, leaves: Ints, blind: int) -> None:
        volume = Fraction(1, math.prod(self.level.counts))
        for reach, count in zip(*np.unique(self.reach.take(leaves), return_counts=True), strict=True):
            self.found.shares.update({self.graph.reaches[reach]: int(count) * volume})
        self.found.leaves = len(leaves)
        self.found.blind = blind * volume


def without_repeats(parts: list[Ints]) -> Ints:
    cells = np.sort(np.concatenate(parts))
    return cells.compress(np.diff(cells, prepend=-1))


def check_shard(graph: Graph, shard: Shard) -> tuple[Findings, Ints]:
    """Return what was found, and the cells that have a parent in the shard."""
    check = ShardCheck(graph, shard)
    check.run()
    return check.found, without_repeats(check.children)


def check_roots(graph: Graph) -> None:
    """The root of each set is in that set, and so is in its reach."""
    tables = graph.tables
    for number, root in enumerate(graph.roots):
        require(tables.load("set")[root] == number, "set", f"the root of set {number}, cell {root}, is not in that set")
        require(number in graph.reaches[tables.load("reach")[root]], "reach", f"set {number} is not in its own reach")


def check_cells(graph: Graph, pool: Pool) -> Findings:
    """Run the checks of every shard, and then those that need them all."""
    shards = graph.tiling().check_order()
    found = Findings(len(graph.roots), len(graph.region))
    has_parent = np.zeros(shards[-1].cells.stop, bool)
    has_parent[graph.roots] = True  # they need none

    def task(i: int) -> Callable[[], tuple[Findings, Ints]]:
        return partial(check_shard, graph, shards[i])

    for more, children in pool.map("checking cells", len(shards), task):
        found.add(more)
        has_parent[children] = True
    for _, cells, _ in shards:
        is_reached = has_parent[cells.start : cells.stop] | (graph.tables.part("set", cells) == NO_SET)
        reason = "cell {} has no edge from a cell of its set whose depth is less by 1"
        require_all(is_reached, "depth", reason, np.arange(cells.start, cells.stop))
    return found


def check_periods(stated: list[int], found: Findings) -> None:
    require(len(stated) == len(found.period), "period", f"there are {len(stated)} for {len(found.period)} sets")
    for number, (period, gcd) in enumerate(zip(stated, found.period.tolist(), strict=True)):
        require(gcd > 0, "period", f"set {number} has no cycle")
        require(gcd == period, "period", f"set {number} has the period {gcd}, but the header says {period}")


def morse_set(graph: Graph, found: Findings, number: int) -> MorseSet:
    tiling, root = graph.tiling(), graph.roots[number]
    level = next(i for i, each in enumerate(tiling.levels) if root < each.cells.stop)
    index = tiling.indices(level, np.array([root]))[:, 0]
    starts, stops = (index - found.before[number]).tolist(), (index + found.after[number] + 1).tolist()
    bounds = []
    for (low, length), n, start, stop in zip(graph.region, tiling.levels[level].counts, starts, stops, strict=True):
        shares = (Fraction(0), Fraction(1)) if stop - start == n else (Fraction(start, n), Fraction(stop, n))
        ends = [low + share * end for share in shares for end in length]
        bounds.append(Range(min(ends), max(ends)))
    return MorseSet(
        bounds=tuple(bounds),
        grid=tiling.levels[level].counts,
        boxes=int(found.boxes[number]),
        period=int(found.period[number]),
        has_edge_out=bool(found.has_edge_out[number]),
        attracting=not found.has_edge_out[number] and not found.exits[number],
        reach=graph.reaches[tiling.tables.load("reach")[root]],
        basin=Fraction(found.shares[frozenset([number])]),
    )


def graph_of(
    file: File, statement: Statement, claim: Claim | None, scratch: Scratch, the_filter: Enclose | None
) -> Graph:
    """Run the checks that need only the header."""
    d = len(statement.variables)
    block_columns = [f"{name}{axis}" for axis in range(d) for name in ("first", "size")]
    tables = Tables(file.fields, {"cells": CELL_COLUMNS, "blocks": block_columns}, scratch)
    cells = tables.tables["cells"].rows
    levels = check_levels(file.fields["levels"], d, cells)
    region = check_region(statement, statement.text["region"])
    images = Images(statement, region, levels[-1].counts, the_filter)

    roots, reaches = file.fields["roots"], file.fields["reaches"]
    check_limit(len(roots), 2**12, "sets")
    check_limit(len(reaches), 2**16, "reaches")
    require(all(0 <= root < cells for root in roots), "set", "the root of a set is no cell")
    require(all(EXIT <= member < len(roots) for reach in reaches for member in reach), "reach", "one names no set")
    tables.require_within("blocks", SPLIT, MOST_CASES if images.has_pieces else 1, "block")
    tables.require_within("set", NO_SET, len(roots) - 1, "set")
    tables.require_within("reach", 0, len(reaches) - 1, "reach")
    return Graph(
        tables=tables,
        levels=levels,
        images=images,
        region=region,
        resolution=statement.resolution,
        roots=np.array(roots, np.int64),
        reaches=[frozenset(reach) for reach in reaches],
        counts_attractors=claim is not None and claim.attractors is not None,
    )


def check_morse_claim(statement: Statement, region: list[Side], claim: Claim) -> None:
    """Compare all but the number of attractors."""
    check_claim(statement, claim)
    for axis, (low, length) in enumerate(region):
        if axis not in statement.angles and claim.region is not None:
            reason = f"region: the certificate has {statement.text['region'][axis]} for {statement.variables[axis]}"
            require(claim.region[axis] == (low, low + length.low), "claim", f"{reason}, and the claim has another side")
        elif axis not in statement.angles:
            require(claim.attractors is None, "claim", "it counts the attractors, but gives no region for them")


def check_attractors(proved: Decomposed, claimed: int) -> None:
    """So many sets attract, and part 4 leaves no room for another."""
    count = sum(each.attracting for each in proved.sets)
    require(count == claimed, "claim", f"attractors: the certificate has {count}, but the claim has {claimed}")
    require(not proved.jumps, "claim", "attractors: the map may jump within a set, which may then hold one more")
    for number, each in enumerate(proved.sets):
        reason = f"attractors: set {number} exits but has no edge out, so it may hold one more"
        require(each.attracting or each.has_edge_out, "claim", reason)


def prove(file: File, claim: Claim | None, scratch: Scratch, pool: Pool, the_filter: Enclose | None) -> Decomposed:
    """Run every check, and raise Rejected at the first that fails."""
    statement = check_map(file.fields["statement"])
    graph = graph_of(file, statement, claim, scratch, the_filter)
    if claim is not None:
        check_morse_claim(statement, graph.region, claim)
    digest = graph.tables.read(file, pool)
    check_roots(graph)
    found = check_cells(graph, pool)
    check_periods(file.fields["periods"], found)
    proved = Decomposed(
        statement=statement,
        graph=graph,
        region=graph.region,
        sets=[morse_set(graph, found, number) for number in range(len(graph.roots))],
        jumps=found.jumps,
        has_pieces=graph.images.has_pieces,
        square=found.square,
        may_leave=found.may_leave,
        leaving=Fraction(found.shares[frozenset([EXIT])]),
        blind=found.blind,
        leaves=found.leaves,
        filtered=found.filtered,
        digest=digest,
    )
    if claim is not None and claim.attractors is not None:
        check_attractors(proved, claim.attractors)
    return proved
