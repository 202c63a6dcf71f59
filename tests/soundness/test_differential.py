"""On random systems and random changes to their certificates, the checkers agree with the oracle."""

import collections
import copy
import math
import random
import re
from fractions import Fraction

import networkx
import pytest

from soundness import builder, exact, minimal, oracle, systems
from soundness.judge import minimal_verdict, verdict
from soundness.seeds import seeded
from soundness.writer import write


def nudge(rng, values, steps=(-1, 1)):
    values[rng.randrange(len(values))] += rng.choice(steps)


def move_an_end_to_an_image(rng, cert):
    """Put one of the four endpoints that an enclosure is compared with just where that enclosure ends."""
    box, axis = rng.randrange(len(cert.keys)), rng.randrange(len(cert.lo))
    statement = oracle.read_statement(cert.statement)
    low, high = oracle.enclosure(cert, statement, statement.map, cert.cell(cert.keys[box]))[axis]
    first, size = cert.blocks[box][axis]
    lo, hi = cert.lo[axis], cert.hi[axis]
    ends, k, end = rng.choice(
        [(lo, first, low), (hi, first - 1, low), (hi, first + size - 1, high), (lo, first + size, high)]
    )
    if 0 <= k < len(ends):
        ends[k] = math.floor(end) + rng.randint(-1, 2)


def move_an_end(rng, cert):
    axis = rng.randrange(len(cert.lo))
    ends = rng.choice([cert.lo, cert.hi])[axis]
    ends[rng.randrange(len(ends))] = rng.choice(cert.lo[axis] + cert.hi[axis]) + rng.randint(-1, 1)


def change_a_block(rng, cert):
    side = rng.choice(rng.choice(cert.blocks + 5 * cert.point_blocks))
    first, size = rng.choice([(0, 1), (0, -1), (1, -1), (-1, 1), (1, 0), (-1, 0)])
    side[:] = side[0] + first, side[1] + size


def add_or_drop_a_box(rng, cert):
    box, key = rng.randrange(len(cert.keys)), rng.randrange(math.prod(cert.axes))
    rows = list(zip(cert.keys, cert.blocks, cert.depth, cert.rank, strict=True))
    if len(rows) > 1 and rng.random() < 1 / 2:
        del rows[box]
    else:
        rows.append((key, *copy.deepcopy(rows[box][1:])))
    cert.keys, cert.blocks, cert.depth, cert.rank = map(list, zip(*sorted(rows), strict=True))


def change_a_constant(rng, cert):
    axis = rng.randrange(len(cert.lo))
    formula = cert.statement["map"][axis]
    found = rng.choice(list(re.finditer(exact.DECIMAL, formula)))
    cert.statement["map"][axis] = (
        formula[: found.start()] + rng.choice(["0", "0.25", "1", "2"]) + formula[found.end() :]
    )


def change_the_resolution(rng, cert):
    change = Fraction(rng.randint(-4, 1), 4) / 2**cert.scale
    cert.statement["resolution"] = str(Fraction(cert.statement["resolution"]) + change)


def change_the_period(rng, cert):
    cert.statement["period"] = period = rng.randint(1, 4)
    if rng.random() < 2 / 3:
        cert.walks = [walk[:-1] * period + walk[:1] for walk in cert.walks]


def change_the_root(rng, cert):
    cert.root = rng.randint(-1, len(cert.keys))


CHANGES = [
    move_an_end_to_an_image,
    move_an_end_to_an_image,
    move_an_end,
    change_a_block,
    change_a_block,
    add_or_drop_a_box,
    change_a_constant,
    change_the_resolution,
    change_the_period,
    change_the_root,
    lambda rng, cert: nudge(rng, cert.keys),
    lambda rng, cert: nudge(rng, cert.depth, (-2, -1, 1, 2)),
    lambda rng, cert: nudge(rng, cert.rank),
    lambda rng, cert: nudge(rng, rng.choice(cert.walks)),
]


def agree(cert, every_box):
    """Hold the checker to the oracle, and return the check that it named, if any."""
    data = write(cert, order=len(cert.keys) % 2)
    result = verdict(data, every_box=every_box)
    if result.verified:
        assert oracle.faults(data) == set(), cert
        graph = networkx.DiGraph(dict(enumerate(oracle.graph(cert))))
        assert networkx.is_strongly_connected(graph)
        assert networkx.is_aperiodic(graph) == (result.period == 1)
        assert (result.boxes, result.edges) == (len(graph), graph.number_of_edges())
        square = max(oracle.squared_diameter(cert, block) for block in cert.blocks)
        assert square <= (result.resolution * 2**cert.scale) ** 2 <= square * (1 + Fraction(1, 2**60))
    else:
        assert result.check in oracle.broken(data, lossy=True), (result, cert)
    return result.check


def minimal_agrees(cert, _every_box):
    """The same for the minimal checker."""
    data = write(cert, order=len(cert.keys) % 2)
    check = minimal_verdict(data).check
    if check is None:
        assert oracle.faults(data) == set(), cert
    elif check == "scope":  # a change has put 0.25 in an exponent
        assert not minimal.in_scope(data)
    else:  # the oracle stops at a negative max_depth or max_rank
        assert oracle.broken(data, lossy=True) & {check, "format"}, (check, cert)
    return check


def compare(seed, count, agree, algebraic):
    """Count the verdicts on `count` systems, each with every change."""
    rng, seen = random.Random(seed), collections.Counter()
    for _ in range(count):
        honest = systems.certificate(rng, algebraic)
        assert agree(honest, False) is None and agree(honest, True) is None
        for change in CHANGES:
            cert = copy.deepcopy(honest)
            change(rng, cert)
            if rng.random() < 1 / 2 and change is change_a_block:
                builder.add_witnesses(cert, cert.root)
                cert.statement["resolution"] = "9"
            seen[agree(cert, rng.random() < 1 / 4)] += 1
    return seen


@seeded(quick=5, full=20)
@pytest.mark.parametrize("judge, algebraic", [(agree, False), (minimal_agrees, True)], ids=["full", "minimal"])
def test_the_checker_agrees_with_the_oracle(seed, count, judge, algebraic):
    seen = compare(seed, count, judge, algebraic)
    assert all(
        seen[check] for check in (None, "grid", "cover", "block", "enclosure", "depth", "rank", "walk", "period")
    )
