"""On random formulas with pieces, and random systems on circles, the checker agrees with the oracle.

And what either accepts is true at single points, by the plain meaning of its formulas.
"""

import collections
import copy
import math
import random

import networkx
import pytest

from soundness import builder, circles, exact, meaning, oracle, pieces, sharp_oracle, systems_in_pieces
from soundness.judge import rho, verdict
from soundness.probes import SEAM, probe
from soundness.seeds import seeded
from soundness.systems_in_pieces import formula
from soundness.writer import write


def side(rng):
    low = rng.randint(-3, 2)
    return low, low + rng.randint(1, 3)


def hull(cert, lossy):
    """Of a probe's formula, in whole units; None if it is undefined."""
    statement, cell = oracle.read_statement(cert.statement, 2), cert.cell(cert.keys[0])
    try:
        low, high = exact.hull(sum(oracle.cases(cert, statement, statement.lifts, cell, lossy)[-1], ()))
    except exact.Undefined:
        return None
    return circles.rounded([(low, high)], exact.count_terms(statement.lifts[-1]) if lossy else 1)[0]


def subtrees(tree):
    return [tree, *(inner for part in tree[1:] for inner in subtrees(part))] if isinstance(tree, tuple) else [tree]


def is_tangled(cert):
    statement = oracle.read_statement(cert.statement, 2)
    return any(map(tangled, [*statement.map, *statement.definitions.values()]))


def tangled(tree, operands=(), differences=()):
    """Whether one cut touches the inside of a subtree that another cuts. finres-check then makes only the outer."""
    if not isinstance(tree, tuple):
        return False
    cuts = [*operands, *differences]
    if tree in cuts and sum(map(cuts.count, subtrees(tree))) > (3 if tree in differences else 1):
        return True
    if tree[0] != "where":
        return any(tangled(part, operands, differences) for part in tree[1:])
    _, u, v = tree[1]
    inner = [*operands, u, v], [*differences, ("-", u, v), ("-", v, u)]
    return tangled(tree[1], operands, differences) or any(tangled(branch, *inner) for branch in tree[2:])


def decides_in_a_branch(cert):
    statement = oracle.read_statement(cert.statement, 2)
    trees = subtrees(pieces.opened(statement.lifts[-1], statement.definitions))
    return any(
        pieces.has_decision(branch) for t in trees if isinstance(t, tuple) and t[0] == "where" for branch in t[2:]
    )


def assert_refused(cert, *checks):
    """A decision that a cut has touched may count as a new one, and so lose a case that cannot occur."""
    if (check := verdict(cert).check) not in checks:
        assert check is None and decides_in_a_branch(cert) and not list(meaning.escapes(cert)), cert.statement


def measure(rng):
    """Hold the checker's enclosure of a random formula between the oracle's two. Return whether it is defined."""
    at_seam = rng.random() < 1 / 4
    seen = ["(x/32)" if at_seam else "x"] * 2 + ["y", "a", "0", "1"]
    options = {"definitions": [["t", formula(rng, seen, 1)]], "scale": 6, "n": rng.choice([3, -1])}
    options |= {"x": side(rng), "y": side(rng), "a": side(rng)}
    if at_seam:  # a probe's circle needs scale 0, at which y must be wider to hold its own image
        options |= {"x": SEAM, "y": (-2, 2), "scale": 0}
    text = formula(rng, [*seen, "t"], 3)
    cert = probe(text, -(2**60), 2**60, **options)
    least, most = hull(cert, False), hull(cert, True)
    if least is None:
        assert_refused(cert, "defined")
        return False
    assert not list(meaning.escapes(probe(text, *least, **options), rng, 12)), cert.statement
    if most is not None and max(map(abs, most)) < 2**60 and not is_tangled(cert):
        result = verdict(probe(text, *most, **options), every_box=rng.random() < 1 / 4)
        too_many = not result and "256 cases" in result.reason  # finres-check splits in branches that are not taken too
        assert result or (too_many and decides_in_a_branch(cert)), cert.statement
    for bounds in [(least[0] + 1, 2**60), (-(2**60), least[1] - 1)]:
        assert_refused(probe(text, *bounds, **options), "enclosure", "defined")
    return True


@seeded(quick=14, full=70)
def test_random_formulas_in_pieces(seed, count):
    rng = random.Random(seed)
    assert count / 2 < sum(measure(rng) for _ in range(count)) < count


def uneven_axis(rng, turn, count, scale):
    start, width = (0, turn) if turn else (-(2**scale), 2 ** (scale + 1))
    step = width // count
    marks = [start + k * width // count + rng.randint(0, step // 8) * (0 < k < count) for k in range(count + 1)]
    return marks[:-1], [mark + rng.randint(1, step // 4) for mark in marks[1:]]


def certificate(rng):
    """An honest Cert of a few boxes in one or two dimensions, often with a point."""
    while True:
        names, scale = list("xy"[: rng.randint(1, 2)]), rng.choice([7, 8, 20, 50])
        text = systems_in_pieces.statement(rng, names)
        turns = builder.least_turns(text, scale)
        axes = [uneven_axis(rng, turn, rng.randint(3, [9, 4][len(names) - 1]), scale) for turn in turns]
        start = [len(lo) - 1 if turn else len(lo) // 2 for (lo, _), turn in zip(axes, turns, strict=True)]
        try:
            cert = builder.build(text, axes, start, scale=scale, shard_boxes=rng.choice([2, 5, 99]), turns=turns)
        except builder.NoCertificate:
            continue
        if is_tangled(cert):
            continue
        if rng.random() < 1 / 2:
            add_a_point(rng, cert)
        return cert


def add_a_point(rng, cert):
    """In the middle of a box, but perhaps a turn away."""
    cell, point = cert.cell(rng.choice(cert.keys)), []
    for axis, (k, text) in enumerate(zip(cell, cert.statement["map"], strict=True)):
        turn = cert.turn(axis)
        unit = f"({text.rpartition(', ')[2]}/{turn}" if turn else f"2^-{cert.scale}"
        point.append(f"{sum(cert.span(axis, k)) // 2 + rng.randint(-1, 1) * turn}*{unit}")
    cert.statement["points"], cert.point_blocks = [point], [[[k, 1] for k in cell]]


def move_an_end_to_an_image(rng, cert):
    """Put one of the four endpoints that an enclosure is compared with just where that enclosure ends."""
    box, axis = rng.randrange(len(cert.keys)), rng.randrange(len(cert.lo))
    statement = oracle.read_statement(cert.statement, 2)
    image = oracle.enclosure(cert, statement, statement.lifts, cert.cell(cert.keys[box]))[axis]
    (first, size), lo, hi, turn = cert.blocks[box][axis], cert.lo[axis], cert.hi[axis], cert.turn(axis)
    low, high = circles.moved(image, lo[first], turn) if turn else image
    ends, k, end = rng.choice(
        [(lo, first, low), (hi, first - 1, low), (hi, first + size - 1, high), (lo, first + size, high)]
    )
    if turn or 0 <= k < len(ends):
        ends[k % len(ends)] = math.floor(end) + rng.randint(-1, 2) - k // len(ends) * turn


def move_an_end_near_a_seam(rng, cert):
    axis = rng.randrange(len(cert.lo))
    lo, hi, turn = cert.lo[axis], cert.hi[axis], cert.turn(axis)
    ends, k, end = rng.choice([(hi, -1, turn), (hi, -1, turn + lo[1]), (hi, -2, turn), (lo, 1, hi[-1] - turn)])
    ends[k] = end + rng.randint(-1, 1)


def change_a_block(rng, cert):
    axis = rng.randrange(len(cert.lo))
    side = rng.choice(cert.blocks + 5 * cert.point_blocks)[axis]
    first, size = rng.choice([(0, 1), (0, -1), (1, -1), (-1, 1), (1, 0), (-1, 0)])
    side[:] = side[0] + first, side[1] + size
    if rng.random() < 3 / 4:
        side[0] %= cert.axes[axis]
        cert.statement["resolution"] = "9"
        builder.add_witnesses(cert, cert.root)


def change_a_turn(rng, cert):
    cert.turns[rng.randrange(len(cert.turns))] += rng.choice([-2, -1, 1, 2, 3])


SWAPS = [(" < ", " >= "), (" <= ", " < "), (" > ", " <= "), (" >= ", " > "), ("floor", "ceil"), ("ceil", "floor")]
SWAPS += [("sign", "floor"), (" + ", " - "), ("0.5", "0.25"), ("*1, ", "*0.5, "), ("x", "a"), ("y", "x")]


def change_a_formula(rng, cert):
    axis = rng.randrange(len(cert.lo))
    text = cert.statement["map"][axis]
    cert.statement["map"][axis] = text.replace(*rng.choice([swap for swap in SWAPS if swap[0] in text]), 1)


def change_a_witness(rng, cert):
    values = rng.choice([cert.depth, cert.rank, *cert.walks])
    values[rng.randrange(len(values))] += 1


CHANGES = [move_an_end_to_an_image, move_an_end_near_a_seam, change_a_block, change_a_turn, change_a_formula]
CHANGES += [move_an_end_to_an_image, change_a_block, change_a_witness]


def agree(rng, cert, every_box):
    """Hold the checker to the oracle and to the meaning, and return the check that it named, if any."""
    data = write(cert, order=len(cert.keys) % 2)
    result = verdict(data, every_box=every_box)
    if result.verified:
        assert oracle.faults(data) == set(), cert
        assert not list(meaning.escapes(cert, rng, 4)), cert
        graph = networkx.DiGraph(dict(enumerate(oracle.graph(cert))))
        assert networkx.is_strongly_connected(graph) and networkx.is_aperiodic(graph) == (result.period == 1)
        assert (result.boxes, result.edges) == (len(graph), graph.number_of_edges())
    elif result.check not in oracle.broken(data):
        assert result.check in oracle.broken(data, lossy=True) or is_tangled(cert), (result, cert)
    return result.check


@seeded(quick=3, full=12)
def test_random_systems_on_circles(seed, count):
    rng, seen = random.Random(seed), collections.Counter()
    for turn in range(count):
        honest = certificate(rng)
        assert agree(rng, honest, turn % 2 == 0) is None, honest
        assert rho(honest, turn % 2 == 1) ** 2 >= sharp_oracle.at_least(honest, 1, 2), honest
        for change in CHANGES:
            cert = copy.deepcopy(honest)
            change(rng, cert)
            seen[agree(rng, cert, rng.random() < 1 / 4)] += 1
    assert all(seen[check] for check in (None, "circle", "grid", "block", "enclosure"))


@pytest.mark.parametrize(
    ("text", "ranges", "escape"),
    [
        ("where(x < 1, 0, 9)", {"x": (0, 1)}, {"x": 1}),
        ("9*floor(a)", {"a": (0, 1)}, {"a": 1}),
        ("9 - 9*sign(x)", {"x": SEAM}, {"x": 0}),
    ],
)
def test_the_meaning_notices_a_single_point_that_escapes(text, ranges, escape):
    """Otherwise its silence above would say nothing."""
    assert not list(meaning.escapes(probe(text, 0, 9, **ranges)))
    found = list(meaning.escapes(probe(text, 0, 8, **ranges)))
    assert found and all(escape.items() <= place.items() for place in found)
