"""The sharp bound is the one that format.md defines, is never below the truth, and decides a claim that asks for it."""

import json
import random
import sys
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from finres_check.trusted.cover import graph
from finres_check.trusted.cover.natural import table_rows
from finres_check.trusted.enclosure import arithmetic
from finres_check.trusted.enclosure.program import OPERATIONS
from finres_check.trusted.theorems import sharp
from soundness import builder, oracle, sharp_oracle, systems
from soundness.judge import SEEDS, command, rho, verdict
from soundness.judge import sharp_claim as claim
from soundness.scenes import REACH, SCENES, STEP, hull, one_box
from soundness.sharp_oracle import is_root
from soundness.writer import write

BOTH_MODES = pytest.mark.parametrize("every_box", [False, True])


def built(formulas, counts, start, step=16, overlap=1, **statement):
    """A certificate in whole numbers, on a grid that has 0 in the middle of an interval."""
    axes = [builder.uniform_axis(-step // 2 - step * (n // 2), step, n, overlap) for n in counts]
    cell = [n // 2 + k for n, k in zip(counts, start, strict=True)]
    return builder.build(builder.statement(formulas, **statement), axes, cell, shard_boxes=5)


def ranged(low, high):
    return {"parameters": [["a", str(low), str(high)]]}


# In each, a block lies further from the true image than its enclosure suggests.
FORGERIES = {
    "groups that share a variable": lambda: built(["4*x - 4*(x + 0*y)", "0"], [15, 3], [0, 0]),
    "two groups that share both": lambda: built(["3*(x - y) + 3*(y - x + 0*z)", "0", "0"], [19, 3, 3], [0, 0, 0]),
    "a variable twice in a group": lambda: built(["0", "5*y - 5*y"], [3, 17], [0, 0]),
    "a range in a constant": lambda: built(["a"], [13], [0], **ranged(-60, 60)),
    "a range in a term": lambda: built(["a*max(1, min(abs(x), 2))"], [13], [0], **ranged(-30, 30)),
    "a range that leaves room below": lambda: built(["a*max(1, min(abs(x), 2))"], [13], [0], **ranged(-29, 35)),
    "a range that leaves room above": lambda: built(["a*max(1, min(abs(x), 2))"], [13], [0], **ranged(-35, 29)),
    "a range in a definition": lambda: built(["0", "t"], [3, 13], [0, 0], definitions=[["t", "-a"]], **ranged(-50, 70)),
    "a product that turns round": lambda: built(["min(x*x, 6)"], [17], [0]),
    "a square that turns round": lambda: built(["max(0, 90 - x^2) - 2*(x - x)"], [25], [0]),
}


@pytest.mark.slow_after(1)
@BOTH_MODES
@pytest.mark.parametrize("name", FORGERIES)
def test_a_claim_below_the_truth_is_rejected(name, every_box):
    cert = FORGERIES[name]()
    assert oracle.faults(write(cert)) == set()
    false, square = sharp_oracle.root(sharp_oracle.at_least(cert, 4)), sharp_oracle.by_the_rule(cert, every_box)
    assert false > 2 * (16 + 2), "if the whole enclosure were attained, no gap would exceed one interval"
    found = rho(cert, every_box)
    assert is_root(found, square) and found >= false
    rejected = verdict(cert, claim(cert, false - Fraction(1, 1000)), every_box=every_box)
    assert (rejected.check, rejected.sharp_resolution) == ("claim", None) and "sharp bound gives" in rejected.reason
    assert verdict(cert, claim(cert, found), every_box=every_box).verified


@pytest.mark.parametrize("part", [1, 4])
def test_long_blocks_beside_short_ones_at_a_fine_scale(part, monkeypatch):
    """The longest block of a shard must say how many bits are dropped, or its square wraps."""
    monkeypatch.setattr(graph, "PART", part)
    axis = builder.uniform_axis(-200 << 40, 16 << 40, 25, 1)
    cert = builder.build(builder.statement(["max(0, 170 - x^2/99)*(x - x)/17"]), [axis], [12], scale=40, shard_boxes=25)
    sizes = [size for ((_, size),) in cert.blocks]
    assert max(sizes) > 4 * min(sizes)
    true = sharp_oracle.root(sharp_oracle.by_the_rule(cert, False))
    assert true <= rho(cert) <= true * (1 + Fraction(1, 2**25))


@pytest.mark.parametrize("options", [{}, {"no_filter": True}, {"every_box": True}], ids=str)
def test_few_boxes_are_enclosed_twice(options, monkeypatch):
    """The first needs, from tables or from corners, single out the boxes that can set ρ."""
    again, need = [], sharp.need_by_mpmath
    monkeypatch.setattr(sharp, "TABLE_ROWS", 4)
    monkeypatch.setattr(sharp, "need_by_mpmath", lambda *args: again.extend(args[1]) or need(*args))
    axes = [builder.uniform_axis(-(2**22) + 77, 2**16, 128, 1)] * 2
    cert = builder.build(
        builder.statement(["1 + y - 1.7*abs(x)", "0.3*x"]), axes, [77, 68], scale=21, shard_boxes=2**12
    )
    assert verdict(cert, sharp=True, **options).verified  # with the filter, it checks the file twice
    assert len(again) <= (3 if options else 6) and len(cert.keys) > 100


@BOTH_MODES
@pytest.mark.parametrize("scene", SCENES, ids=str)
def test_one_large_block_counts_wherever_it_is(scene, every_box, monkeypatch):
    """The hub's block is the whole cover, and its image is its own centre, at the chosen end."""
    monkeypatch.setattr(graph, "PART", 4)
    cert = scene.star(scene.target)
    square = sum((STEP * (side - 1) + REACH) ** 2 for side in scene.sides)
    found = rho(cert, every_box)
    assert is_root(found, square)
    assert verdict(cert, claim(cert, found), every_box=every_box).verified
    assert verdict(cert, claim(cert, found - Fraction(1, 2**59)), every_box=every_box).check == "claim"


@pytest.mark.parametrize("scene", SCENES, ids=str)
def test_one_large_box_counts_wherever_it_is(scene, monkeypatch):
    """A ring, whose last or first island has a box that sticks out beyond the grid's end."""
    monkeypatch.setattr(graph, "PART", 3)
    cert = scene.star(margin=0)
    ends = cert.hi if scene.end else cert.lo
    ends[scene.axis][scene.end] += 200 * scene.outward
    assert is_root(rho(cert), sharp_oracle.by_the_rule(cert))


@pytest.mark.parametrize("count", [1, 2, 3])
def test_a_box_can_need_more_than_any_block(count, monkeypatch):
    """Each image fills its block but for the overlap, so only condition 1 sets ρ."""
    monkeypatch.setattr(graph, "PART", 1)
    lo, hi = [-100, 0, 40, 90][: count + 1], [1, 41, 91, 200][: count + 1]
    cert = one_box(f"max({lo[0] + 1}, min({hi[-1] - 1}, 0))", lo[0], hi[-1])
    cert.lo, cert.hi, cert.keys = [lo], [hi], list(range(count + 1))
    teeth = " + ".join(f"max(0, {hi[-1] + 98} - 400*abs(x - {x}))" for x in lo[::2] + [hi[-1] - 1] * (count % 2))
    cert.statement["map"], cert.blocks = [f"min({teeth}, {hi[-1] + 98}) - 99"], [hull((0,), (count,))] * (count + 1)
    builder.add_witnesses(cert, 0)
    assert rho(cert) == max(b - a for a, b in zip(lo, hi, strict=True)) < hi[-1] - lo[0]


@BOTH_MODES
@pytest.mark.parametrize(
    ("formulas", "counts"),
    [
        (["40 - 2*min(abs(x), 45)"], [11]),
        (["max(-50, 50 - x^2)"], [11]),
        (["max(-50, min(3*y, 50)) + 5", "max(-40, min(-2*x, 40))"], [11, 9]),
        (["max(-20, min(x, 20)) + max(-30, min(3*y, 30)) - 1", "30 - min(4*abs(x), 60)"], [9, 7]),
        (["3", "max(-50, min(4*y, 50)) + min(abs(x*y), 5)"], [3, 11]),
        (["2", "-3", "max(-40, min(-5*z, 40)) - min(abs(x), 2)"], [3, 3, 9]),
    ],
    ids=lambda value: str(value)[:40],
)
def test_in_whole_numbers_it_is_exactly_the_rule(formulas, counts, every_box, monkeypatch):
    monkeypatch.setattr(sharp, "TABLE_ROWS", 4)
    cert = built(formulas, counts, [0] * len(counts), overlap=3)
    found = rho(cert, every_box)
    assert is_root(found, sharp_oracle.by_the_rule(cert, every_box))
    assert found**2 >= sharp_oracle.at_least(cert)


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_random_systems(seed):
    rng, gains = random.Random(seed), 0
    for turn in range(16):
        cert, every_box = systems.certificate(rng, algebraic=turn % 4 > 0), turn % 3 == 0
        found, rule = rho(cert, every_box), sharp_oracle.root(sharp_oracle.by_the_rule(cert, every_box))
        outer = Fraction(cert.statement["resolution"]) * 2**cert.scale
        assert rule <= found <= rule + 9 + outer / 2**26
        assert found**2 >= sharp_oracle.at_least(cert, 1)
        gains += found < 0.9 * outer
    assert gains >= 8


@pytest.mark.parametrize("d", [1, 2, 7, 8, 16])
@pytest.mark.parametrize("bits", [29, 30, 31, 32, 33, 62])
def test_long_gaps_and_reaches_are_rounded_up_by_little(bits, d):
    rng = random.Random(bits)
    for gap, reach in [(2**bits - 1, 2**bits - 1), (1, 2**bits - 1), (2**bits - 1, 3), (2 ** (bits - 1) + 3,) * 2]:
        gaps, reaches = ([[most - rng.randrange(min(most, 3)), 0] for _ in range(d)] for most in (gap, reach))
        savings = (min(g, r) ** 2 - r**2 for (g, _), (r, _) in zip(gaps, reaches, strict=True))
        exact = min(savings) + sum(r * r for r, _ in reaches)
        shift = sharp.dropped_bits(2**bits - 1, d)
        found = int(sharp.needed_squares(np.array(gaps), np.array(reaches), shift).max()) << 2 * shift
        assert exact <= found <= (sharp_oracle.root(exact) + Fraction(2**bits, 2**27)) ** 2
        assert bits > 29 or found == exact


def test_it_is_never_above_half_the_outer_resolution():
    """Here rounding to the leading bits alone would take it above."""
    cert = one_box("a", -(2**40) - 3, 2**40, **ranged(-(2**40) - 2, 2**40 - 1))
    assert rho(cert) == 2**41 + 3


def greatest_reach(cert):
    """ρ on a line, with the trivial inner bounds."""
    statement, reaches = oracle.read_statement(cert.statement), []
    for key, ((first, size),) in zip(cert.keys, cert.blocks, strict=True):
        ((low, high),) = oracle.enclosure(cert, statement, statement.map, (key,))
        reaches += [high - cert.lo[0][first], cert.hi[0][first + size - 1] - low]
    return max(reaches)


@BOTH_MODES
def test_corners_that_are_undefined_gain_nothing(every_box, monkeypatch):
    """No known formula is defined on a box and not at its corners, but rounding does not rule it out."""
    cert, absolute = built(["40 - 2*min(abs(x), 45)"], [11], [0]), OPERATIONS["abs"]

    def not_at_points(x):
        if x[0] == x[1]:
            raise arithmetic.Undefined("a point")
        return absolute(x)

    with_corners = rho(cert, every_box)
    monkeypatch.setitem(OPERATIONS, "abs", not_at_points)
    assert rho(cert, every_box, no_filter=True) == greatest_reach(cert) > with_corners


def test_a_gap_in_the_table_of_enclosures_loses_nothing(tent, monkeypatch):
    with_corners = rho(tent)
    monkeypatch.setattr(
        "finres_check.trusted.cover.natural.table_rows", lambda *args: table_rows(*args[:-1], args[-1] & False)
    )
    assert rho(tent) == with_corners < greatest_reach(tent)


def test_an_interval_outside_the_cover_may_be_undefined():
    cert = built(["max(40, min(3*x - 100, 110)) + 0*sqrt(x)"], [21], [4])
    assert is_root(rho(cert), sharp_oracle.by_the_rule(cert))


@pytest.fixture
def tent():
    return built(["40 - 2*min(abs(x), 45)"], [11], [0])


def test_only_a_claim_that_says_so_is_compared_with_it(tent):
    found, outer = rho(tent), 2 * Fraction(tent.statement["resolution"])
    for option in (False, True):
        assert verdict(tent, claim(tent, found), sharp=option).sharp_resolution == found / 2
        assert verdict(tent, claim(tent, 1, resolution=None), sharp=option).sharp_resolution == found / 2
        for word in (None, False):
            assert verdict(tent, claim(tent, outer - 1, sharp=word), sharp=option).check == "claim"
            assert (verdict(tent, claim(tent, outer, sharp=word), sharp=option).sharp_resolution is None) != option


def test_a_sharp_claim_is_compared_in_all_else_too(tent):
    assert verdict(tent, claim(tent, 1000, period=2)).check == "claim"
    tent.rank[-1] = tent.rank[0] = 0
    assert verdict(tent, claim(tent, 1000)).check == verdict(tent, sharp=True).check == "rank"


def test_the_option_changes_only_the_statement(tent):
    plain, stronger = verdict(tent), verdict(tent, sharp=True)
    assert replace(stronger, statement=plain.statement, sharp_resolution=None) == plain
    assert f"mixing (period 1) at all resolutions > {float(stronger.sharp_resolution):g}\n" in stronger.statement
    assert f"the paper's argument gives {plain.resolution})" in stronger.statement


def test_the_command(tent):
    half = rho(tent) / 2
    assert json.loads(command(tent, "--json")[1])["sharp_resolution"] is None
    assert json.loads(command(tent, "--json", "--sharp")[1])["sharp_resolution"] == half
    status, out, _ = command(tent, claim=claim(tent, 100))
    assert status == 0 and "by the sharp bound" in out and "  sharp resolution 50 or finer\n" in out
    assert command(tent, claim=claim(tent, 1))[:2] == (
        1,
        f"REJECTED (claim): resolution: the sharp bound gives {float(half):g}, but the claim has 1/2\n",
    )


def test_the_printed_resolution_is_rounded_up():
    cert = one_box("0", -1_234_561, 1_234_561)
    for wanted in (None, claim(cert, 1, resolution=None), claim(cert, 2 * 1_234_570)):
        assert "resolutions > 1.23457e+6\n" in verdict(cert, wanted, sharp=True).statement
    assert "resolutions > 1234562\n" in verdict(cert, claim(cert, 2 * 1_234_562)).statement, "not past the claim"


def test_a_run_without_it_does_not_import_it(tent, monkeypatch):
    monkeypatch.setitem(sys.modules, sharp.__name__, None)
    assert verdict(tent, claim(tent, 1000, sharp=False)).verified
    with pytest.raises(ImportError):
        verdict(tent, sharp=True)
