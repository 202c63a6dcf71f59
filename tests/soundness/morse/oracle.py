"""A naive checker of Morse certificates, from docs/format.md alone. `figures` is what a verdict should say.

As in soundness.oracle, `faults` names each broken condition, and leaves out those that then have no meaning.
"""

import itertools
import math
from dataclasses import dataclass
from fractions import Fraction

from soundness import circles, exact
from soundness.morse.space import graph, read_statement, space_of
from soundness.morse.writer import EXIT, NO_SET, parse
from soundness.oracle import checks_of, claim_faults, named, unmet
from soundness.writer import Malformed


def _region(text, statement):
    region = text["region"]
    yield "region", unmet(count=len(region) == len(statement.variables))
    for ends, length in zip(region, statement.lengths, strict=False):
        if length is None:
            yield "region", unmet(line=len(ends) == 2)
            yield "region", unmet(order=len(ends) != 2 or exact.number(ends[0]) < exact.number(ends[1]))
            continue
        yield "region", unmet(angle=not ends)
        try:
            low, high = circles.length(statement, length)
        except exact.Undefined:
            yield "defined", {"length"}
        else:
            yield "region", unmet(short=low >= Fraction(1, 2**1024), long=high < 2**1024)


def _grids(cert):
    dimension, grids = len(cert.statement["variables"]), cert.grids
    yield "tiling", (shape := unmet(grid=all(len(grid) == dimension and min(grid) >= 1 for grid in grids)))
    if shape:
        return
    counts = [sum(cell.level == level for cell in cert.cells) for level in range(len(grids))]
    yield "tiling", unmet(top=grids[0] == [1] * dimension and counts[0] == 1, empty=all(counts))
    yield "limit", unmet(intervals=max(map(max, grids)) <= 2**30, cells=max(map(math.prod, grids)) < 2**62)
    for coarse, fine in itertools.pairwise(grids):
        yield "tiling", unmet(multiple=all(m % n == 0 for n, m in zip(coarse, fine, strict=True)))
        yield "tiling", unmet(finer=fine != coarse)
        yield "limit", unmet(children=math.prod(fine[1:]) // math.prod(coarse[1:]) <= 2**20)


def _keys(cert):
    for level, grid in enumerate(cert.grids):
        keys = [cell.key for cell in cert.cells if cell.level == level]
        yield "tiling", unmet(order=all(a < b for a, b in itertools.pairwise(keys)))
        yield "tiling", unmet(low=min(keys) >= 0, high=max(keys) < math.prod(grid))


def _children(cert):
    last = len(cert.grids) - 1
    split = [cell for cell in cert.cells if not cell.is_leaf]
    yield "tiling", unmet(last=all(cell.level < last for cell in split))
    wanted = {(cell.level + 1, key) for cell in split if cell.level < last for key in cert.children(cell)}
    listed = {(cell.level, cell.key) for cell in cert.cells if cell.level > 0}
    yield "tiling", unmet(hole=wanted <= listed, overlap=listed <= wanted)


def _blocks(cert):
    space = space_of(cert.statement)
    least, most = cert.bounds["blocks"]
    yield "block", unmet(fewest=least >= -1, most=most <= (256 if space.has_decision else 1))
    for cell in cert.cells:
        for block in cell.blocks or []:
            for (first, size), n, is_angle in zip(block, cert.grids[cell.level], space.is_angle, strict=True):
                yield "block", unmet(size=size >= 1)
                if is_angle:
                    yield "block", unmet(start=0 <= first < n, turn=size <= n)
                else:
                    yield "block", unmet(first=first >= -1, last=first + size - 1 <= n)


def _numbers(cert):
    """The faults of the numbers that name a set, a cell or a reach."""
    sets = len(cert.roots)
    yield "limit", unmet(sets=sets <= 2**12, reaches=len(cert.reaches) <= 2**16)
    yield "period", unmet(count=len(cert.periods) == sets)
    yield "set", unmet(low=cert.bounds["set"][0] >= NO_SET, high=cert.bounds["set"][1] < sets)
    yield "set", unmet(row=all(0 <= root < len(cert.cells) for root in cert.roots))
    yield "reach", unmet(names=all(EXIT <= k < sets for reach in cert.reaches for k in reach))
    yield "reach", unmet(low=cert.bounds["reach"][0] >= 0, high=cert.bounds["reach"][1] < len(cert.reaches))


def _roots(cert):
    yield "set", unmet(root=all(cert.cells[root].set == k for k, root in enumerate(cert.roots)))


def _images(cert, resolution, lossy):
    space = space_of(cert.statement)
    for cell in cert.cells:
        if not cell.blocks:
            continue
        grid = cert.grids[cell.level]
        cases = space.image(grid, cert.indices(cell), lossy)
        yield "defined", unmet(map=cases is not None)
        for case in cases or []:
            yield "enclosure", unmet(case=any(space.holds(grid, block, case) for block in cell.blocks))
        for block in cell.blocks:
            sizes = space.sizes(grid, block)
            yield "limit", unmet(block=not all(sizes) or math.prod(sizes[1:]) <= 2**20)
            yield "resolution", unmet(block=cell.set == NO_SET or space.squared_diameter(grid, block) <= resolution**2)


def members(cert, k):
    return {u for u, cell in enumerate(cert.cells) if cell.set == k}


def _edges_within(successors, inside):
    return [(u, v) for u in inside for v in successors[u] & inside]


def _period(cert, edges):
    return math.gcd(*(cert.cells[u].depth + 1 - cert.cells[v].depth for u, v in edges))


def _witnesses(cert, successors):
    space, cells = space_of(cert.statement), cert.cells
    reaches = [set(cert.reaches[cell.reach]) for cell in cells]
    for u, cell in enumerate(cells):
        yield "reach", unmet(exit=EXIT in reaches[u] or not space.exits(cert, cell))
        yield "reach", unmet(edge=all(reaches[u] >= reaches[w] for w in successors[u]))
        others = [w for w in successors[u] if not (cell.is_leaf and cell.set == cells[w].set != NO_SET)]
        yield "height", unmet(edge=all(cells[w].height < cell.height for w in others))
    for k, root in enumerate(cert.roots):
        inside = members(cert, k)
        edges = _edges_within(successors, inside)
        for column in ("level", "height", "reach"):
            yield "set", unmet(**{column: len({getattr(cells[u], column) for u in inside}) == 1})
        yield "reach", unmet(own=k in reaches[root])
        yield "depth", unmet(parent=inside - {root} <= {v for u, v in edges if cells[u].depth + 1 == cells[v].depth})
        yield "rank", unmet(descent=inside - {root} <= {u for u, v in edges if cells[v].rank < cells[u].rank})
        yield "period", unmet(wrong=_period(cert, edges) == cert.periods[k], none=cert.periods[k] != 0)


def _claim(cert, statement, claim):
    """`claim` has the form of a statement. It may add "period", "points", "sharp" and "attractors"."""
    space, found = space_of(cert.statement), figures(cert)
    yield "claim", claim_faults(statement, read_statement(claim))
    yield "claim", unmet(sharp=not claim.get("sharp"))
    if region := claim.get("region"):
        ends = [[list(map(exact.number, side)) for side in sides] for sides in (region, cert.statement["region"])]
        yield "claim", unmet(region=ends[0] == ends[1])
    if (attractors := claim.get("attractors")) is not None:
        yield "claim", unmet(no_region=bool(region) or all(space.is_angle))
        yield "claim", unmet(attractors=sum(each.attracting for each in found.sets) == attractors)
        yield "claim", unmet(only_exits=all(each.attracting or each.has_edge_out for each in found.sets))
        yield "claim", unmet(jumps=not found.jumps)
        for cell in cert.cells:
            if cell.blocks == []:
                grid = cert.grids[cell.level]
                square = space.squared_diameter(grid, [[0, 1]] * len(grid))
                yield "claim", unmet(blind_and_wide=square <= statement.resolution**2)
                yield "claim", unmet(blind_but_defined=space.image(grid, cert.indices(cell)) is None)


def faults(data, claim=None, *, lossy=False):
    """The broken conditions of a file. A checker must reject it if there are any; and accept it if `lossy` has none."""
    try:
        cert, digest_is_right = parse(data)
        statement = read_statement(cert.statement)
        for end in itertools.chain(*cert.statement["region"]):
            exact.number(end)
    except (Malformed, exact.BadText) as error:
        return {error.args[0]}
    found = set() if digest_is_right else {"digest.value"}
    tiling = named(_grids(cert)) or named(_keys(cert)) or named(_children(cert))
    geometry = named(_region(cert.statement, statement)) | tiling or named(_blocks(cert))
    numbers = named(_numbers(cert)) or named(_roots(cert))
    if not geometry:
        found |= named(_images(cert, statement.resolution, lossy))
    if not geometry and not numbers:
        found |= named(_witnesses(cert, graph(cert)))
        found |= named(_claim(cert, statement, claim)) if claim else set()
    return found | geometry | numbers


def broken(data, claim=None, *, lossy=False):
    """The set of checks that a file breaks."""
    return checks_of(faults(data, claim, lossy=lossy))


@dataclass
class Set:
    bounds: list  # on a circle they are counted from the root, and so may reach beyond [0, p]
    boxes: int
    period: int
    attracting: bool
    has_edge_out: bool
    reach: set
    basin: Fraction


@dataclass
class Figures:
    """Shares are of the region's volume."""

    sets: list
    leaves: int
    jumps: bool
    square: Fraction  # the greatest squared diameter of the inside of a block, among the leaves of the sets
    may_leave: bool  # whether a leaf exits
    leaving: Fraction  # the leaves whose reach is "exit" alone
    blind: Fraction


def _share(cert, wanted):
    leaves = [cell for cell in cert.cells if cell.is_leaf and wanted(cell, set(cert.reaches[cell.reach]))]
    return sum((Fraction(1, math.prod(cert.grids[cell.level])) for cell in leaves), Fraction(0))


def _bounds(cert, inside, root):
    space, bounds = space_of(cert.statement), []
    for axis, (middle, n) in enumerate(zip(cert.indices(root), cert.grids[root.level], strict=True)):
        indices = [cert.indices(cert.cells[u])[axis] for u in inside]
        if space.is_angle[axis]:
            indices = [middle + (k - middle + n // 2) % n - n // 2 for k in indices]
        bounds.append((space.point(axis, min(indices), n), space.point(axis, max(indices) + 1, n)))
    return bounds


def _set(cert, successors, k):
    space, inside, root = space_of(cert.statement), members(cert, k), cert.cells[cert.roots[k]]
    has_edge_out = any(successors[u] - inside for u in inside)
    return Set(
        bounds=_bounds(cert, inside, root),
        boxes=len(inside),
        period=_period(cert, _edges_within(successors, inside)),
        attracting=not has_edge_out and not any(space.exits(cert, cert.cells[u]) for u in inside),
        has_edge_out=has_edge_out,
        reach=set(cert.reaches[root.reach]),
        basin=_share(cert, lambda _, reach: reach == {k}),
    )


def figures(cert):
    space, successors = space_of(cert.statement), graph(cert)
    in_sets = [cell for cell in cert.cells if cell.set != NO_SET and cell.is_leaf]
    squares = [space.squared_diameter(cert.grids[cell.level], block) for cell in in_sets for block in cell.blocks]
    return Figures(
        sets=[_set(cert, successors, k) for k in range(len(cert.roots))],
        leaves=sum(cell.is_leaf for cell in cert.cells),
        jumps=any(len(cell.blocks) > 1 for cell in in_sets),
        square=max(squares, default=0),
        may_leave=any(space.exits(cert, cell) for cell in cert.cells),
        leaving=_share(cert, lambda _, reach: reach == {EXIT}),
        blind=_share(cert, lambda cell, _: not cell.blocks),
    )
