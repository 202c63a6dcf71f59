"""A naive second checker, from docs/format.md alone: exact fractions, and a graph with every edge listed.

It does not stop at the first fault. `faults` names each broken condition as "check.condition", and `broken` each
broken check. A condition that has no meaning once another is broken (the enclosure of a formula that does not parse,
say) is left out.
"""

import itertools
import math
from dataclasses import dataclass
from fractions import Fraction

from soundness import exact
from soundness.writer import Malformed, parse


@dataclass
class Statement:
    variables: list
    parameters: dict
    definitions: dict
    map: list
    resolution: Fraction | None
    period: int | None
    points: list


def read_statement(text):
    """Parse the statement of a header. Raises exact.BadText. In a claim, resolution and period may be None."""
    variables = text["variables"]
    declared = [*variables, *(row[0] for row in text["parameters"] + text["definitions"])]
    exact.need(len(set(map(exact.name, declared))) == len(declared))
    exact.need(all(len(text[key]) <= 100 for key in ("parameters", "definitions", "points")), "limit")
    formulas = [row[1] for row in text["definitions"]] + text["map"] + [f for point in text["points"] for f in point]
    exact.need(sum(map(len, formulas)) <= 100_000, "limit")

    parameters = {name: (exact.number(low), exact.number(high)) for name, low, high in text["parameters"]}
    exact.need(all(low <= high for low, high in parameters.values()))
    scope, constants, definitions = {*variables, *parameters}, set(parameters), {}
    for name, formula in text["definitions"]:
        definitions[name] = exact.parse(formula)
        exact.need(exact.names(definitions[name]) <= scope)
        scope.add(name)
        if exact.names(definitions[name]) <= constants:
            constants.add(name)

    def vector(formulas, scope):
        trees = [exact.parse(formula) for formula in formulas]
        exact.need(len(trees) == len(variables) and all(exact.names(tree) <= scope for tree in trees))
        return trees

    resolution = None if text["resolution"] is None else exact.number(text["resolution"])
    period = text["period"]
    exact.need((resolution is None or resolution > 0) and (period is None or period >= 1))
    exact.need(period is None or period <= 2**48, "limit")
    points = [vector(point, constants) for point in text["points"]]
    return Statement(variables, parameters, definitions, vector(text["map"], scope), resolution, period, points)


def enclosure(cert, statement, trees, cell=None):
    """The natural enclosures of `trees` in units, on a cell's box or (without a cell) on the parameters alone."""
    unit = Fraction(2) ** -cert.scale
    ranges = dict(statement.parameters)
    for axis, k in enumerate(cell or ()):
        ranges[statement.variables[axis]] = (cert.lo[axis][k] * unit, cert.hi[axis][k] * unit)
    return [[end / unit for end in exact.enclose(tree, ranges, statement.definitions)] for tree in trees]


def cells_of(cert, block):
    """The cells of a block that lie in the grid."""
    sides = (range(max(first, 0), min(first + size, n)) for (first, size), n in zip(block, cert.axes, strict=True))
    return list(itertools.product(*sides))


def graph(cert):
    """The set of each box's successors."""
    number = {cert.cell(key): box for box, key in enumerate(cert.keys)}
    return [{number[cell] for cell in cells_of(cert, block) if cell in number} for block in cert.blocks]


def squared_diameter(cert, block):
    """In square units."""
    return sum((cert.hi[i][first + size - 1] - cert.lo[i][first]) ** 2 for i, (first, size) in enumerate(block))


def _failed(**conditions):
    return {name for name, holds in conditions.items() if not holds}


def _claim(statement, claim):
    common = statement.parameters.keys() & claim.parameters.keys()
    return _failed(
        variables=statement.variables == claim.variables,
        parameters=statement.parameters.keys() == claim.parameters.keys(),
        definitions=statement.definitions == claim.definitions,
        map=statement.map == claim.map,
        low=all(statement.parameters[name][0] <= claim.parameters[name][0] for name in common),
        high=all(statement.parameters[name][1] >= claim.parameters[name][1] for name in common),
        resolution=claim.resolution is None or statement.resolution <= claim.resolution,
        period=claim.period in (None, statement.period),
        points=all(point in statement.points for point in claim.points),
    )


def _axis(lo, hi):
    pairs = range(len(lo) - 1)
    return _failed(
        width=all(a < b for a, b in zip(lo, hi, strict=True)),
        lo_order=all(lo[k] < lo[k + 1] for k in pairs),
        overlap=all(lo[k + 1] < hi[k] for k in pairs),
        hi_order=all(hi[k] < hi[k + 1] for k in pairs),
        essential=all(hi[k - 1] < lo[k + 1] for k in pairs if k > 0),
    )


def _cover(cert, runs):
    return _failed(
        empty=len(cert.keys) >= 1,
        length=all(length >= 1 for _, length in runs),
        low=all(start >= 0 for start, _ in runs),
        high=all(start + length <= math.prod(cert.axes) for start, length in runs),
        order=all(start + length <= later for (start, length), (later, _) in itertools.pairwise(runs)),
    )


def _block(cert, block, cover):
    return _failed(
        first=all(first >= 0 for first, _ in block),
        size=all(size >= 1 for _, size in block),
        last=all(first + size <= n for (first, size), n in zip(block, cert.axes, strict=True)),
        covered=cover.issuperset(cells_of(cert, block)),
    )


def _image(cert, block, trees, image, lossy):
    failed = set()
    for lo, hi, (first, size), tree, (low, high) in zip(cert.lo, cert.hi, block, trees, image, strict=True):
        last = first + size - 1
        if lossy:
            low, high = low - exact.count_terms(tree), high + exact.count_terms(tree)
        failed |= _failed(
            low=lo[first] < low,
            high=high < hi[last],
            below=first == 0 or hi[first - 1] <= low,
            above=last == len(lo) - 1 or high <= lo[last + 1],
        )
    return failed


def _moderate(trees, image):
    """Whether the enclosures are well below the size at which a checker may call them undefined."""
    return all(max(-low, high) * exact.count_terms(t) < 2**61 for t, (low, high) in zip(trees, image, strict=True))


def _geometry(cert, statement, lossy):
    """The faults of the blocks, each as (check, conditions)."""
    cells = [cert.cell(key) for key in cert.keys]
    cover = set(cells)
    limit = (statement.resolution * Fraction(2) ** cert.scale) ** 2
    for cell, block in zip(cells, cert.blocks, strict=True):
        yield "limit", _failed(block=math.prod(size for _, size in block) <= 2**20)
        yield "resolution", _failed(box=squared_diameter(cert, [(k, 1) for k in cell]) <= limit)
        yield "block", (failed := _block(cert, block, cover))
        if failed <= {"covered"}:
            yield "resolution", _failed(block=squared_diameter(cert, block) <= limit)
            try:
                image = enclosure(cert, statement, statement.map, cell)
                yield "enclosure", _image(cert, block, statement.map, image, lossy)
                yield "defined", _failed(size=not lossy or _moderate(statement.map, image))
            except exact.Undefined:
                yield "defined", {"map"}
    for point, block in zip(statement.points, cert.point_blocks, strict=True):
        yield "limit", _failed(block=math.prod(size for _, size in block) <= 2**20)
        yield "point", (failed := _block(cert, block, cover))
        if failed <= {"covered"}:
            try:
                image = enclosure(cert, statement, point)
                yield "point", _image(cert, block, point, image, lossy) & {"low", "high"}
                yield "defined", _failed(size=not lossy or _moderate(point, image))
            except exact.Undefined:
                yield "defined", {"point"}


def _witnesses(cert, period):
    successors, boxes, depth, rank = graph(cert), range(len(cert.keys)), cert.depth, cert.rank
    edges = {(u, v) for u in boxes for v in successors[u]}
    others = set(boxes) - {cert.root} if cert.root in boxes else set()
    yield "depth", _failed(root=cert.root in boxes, low=min(depth) >= 0, high=max(depth) <= cert.max_depth)
    yield "depth", _failed(parent=others <= {v for u, v in edges if depth[u] + 1 == depth[v]})
    yield "rank", _failed(low=min(rank) >= 0, high=max(rank) <= cert.max_rank)
    yield "rank", _failed(descent=others <= {u for u, v in edges if rank[v] < rank[u]})
    yield "walk", _failed(none=len(cert.walks) >= 1)
    for walk in cert.walks:
        yield "walk", _failed(length=len(walk) >= 2, low=min(walk, default=0) >= 0, closed=walk[:1] == walk[-1:])
        yield "walk", _failed(high=max(walk, default=0) < len(boxes))
        yield "walk", _failed(edge=edges.issuperset(itertools.pairwise(walk)) or not set(walk) <= set(boxes))
    lengths = [len(walk) - 1 for walk in cert.walks if len(walk) >= 2]
    yield "period", _failed(gcd=not lengths or math.gcd(*lengths) == period)
    yield "period", _failed(edge=all((depth[u] + 1 - depth[v]) % period == 0 for u, v in edges))


def faults(data, claim=None, *, lossy=False):
    """The broken conditions of a file. `claim` has the form of a header's statement.

    With `lossy`, each enclosure is first widened by as much as a checker may lose. So a checker must reject a file
    with faults, and must accept one that has none even with `lossy`.
    """
    try:
        cert, runs, digest_is_right = parse(data)
        statement = read_statement(cert.statement)
    except (Malformed, exact.BadText) as error:
        return {error.args[0]}
    found = [
        ("digest", _failed(value=digest_is_right)),
        ("format", _failed(edges=cert.edges == cert.count_edges())),
        ("claim", _claim(statement, read_statement(claim)) if claim else set()),
        *(("grid", _axis(lo, hi)) for lo, hi in zip(cert.lo, cert.hi, strict=True)),
        ("cover", cover := _cover(cert, runs)),
    ]
    if not cover & {"empty", "low", "high"}:
        found += _geometry(cert, statement, lossy)
        if len(set(cert.keys)) == len(cert.keys):
            found += _witnesses(cert, statement.period)
    return {f"{check}.{condition}" for check, conditions in found for condition in conditions}


def checks_of(conditions):
    return {condition.partition(".")[0] for condition in conditions}


def broken(data, claim=None, *, lossy=False):
    """The set of checks that a file breaks."""
    return checks_of(faults(data, claim, lossy=lossy))
