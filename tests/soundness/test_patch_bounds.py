"""The bounds on boxes with patches: in chosen systems, at the limits of size, and in the sharp bound."""

import functools
import random
from dataclasses import replace
from fractions import Fraction

import pytest

from finres_check.trusted.cover import graph
from finres_check.trusted.theorems import sharp
from soundness import builder, gauge, oracle, sharp_oracle
from soundness.judge import accepted, rejected, rho, sharp_claim, verdict
from soundness.scenes import SCENES
from soundness.strips import strip
from soundness.writer import Cert, write

STEP, EDGE = 256, 2**62 - 1


def built(formulas, counts, sides, scale=0, **statement):
    """A line has 0 in the middle of an interval, and the search starts there; on a circle it starts at the seam."""
    text = builder.statement(formulas, **statement)
    turns = builder.least_turns(text, scale)
    axes = [
        builder.round_axis(turn, n, 41) if turn else builder.uniform_axis(-127 - STEP * (n // 2), STEP, n, 3)
        for n, turn in zip(counts, turns, strict=True)
    ]
    start = [n - 1 if turn else n // 2 for n, turn in zip(counts, turns, strict=True)]
    options = {"scale": scale, "shard_boxes": 7, "turns": turns}
    return builder.build(text, axes, start, sides=lambda cell: sides[sum(cell) % len(sides)], **options)


def wide(formula, d, *, ends=(-EDGE, EDGE), scale=0):
    """One box with a patch, which is the whole grid. Every component is the formula."""
    text = builder.statement([formula] * d, resolution=str(Fraction(2) ** (66 - scale)))
    lo, hi = ([[end]] * d for end in ends)
    return Cert(text, scale, lo, hi, [0], [[[0, 1]] * d], [0], [0], walks=[[0, 0]], turns=[0] * d, sides=[1])


def between(low, high):
    return {"parameters": [["a", str(low), str(high)]]}


SYSTEMS = {
    "a stretch of a circle": lambda: built(["mod(3*x + 5, 2048)"], [8], [3]),
    "a stretch backward, and by many turns": lambda: built(["mod(2^50 - 3*x, 2048)"], [8], [2, 5]),
    "some boxes without a patch": lambda: built(["mod(4*x + 2^40, 3072)"], [12], [0, 3, 1]),
    "an irrational length": lambda: built(["mod(2*x + sin(x)/7, 2*pi)"], [7], [2], scale=8),
    "a coarse scale": lambda: built(["mod(3*x + x^2/2^21, 16380)"], [8], [1, 2], scale=-3),
    "a slope in a range": lambda: built(["mod(a*x, 2048)"], [8], [4], **between(1.875, 2.125)),
    "a value in a range": lambda: built(["mod(2*x + a, 2048)"], [8], [1000], **between(0, 300)),
    "terms that cancel": lambda: built(["mod(2*x + x^2/4096 - x*x/4096, 2048)"], [8], [4]),
    "a tent": lambda: built(["600 - 1.5*abs(x)"], [15], [1, 2]),
    "a fold": lambda: built(["500 - x^2/400"], [15], [1]),
    "a jump between patches": lambda: built(["mod(3*x + where(x < 600, 0, 100), 2048)"], [8], [4]),
    "a torus": lambda: built(["mod(x + y + x*y/2^14, 1280)", "mod(x + 100, 1280)"], [5, 5], [2, 0, 3]),
    "a cylinder": lambda: built(["cos(y)*(0.5 + x/9)", "mod(y - x/3 + 2, 2*pi)"], [5, 6], [1, 2], scale=8),
    "a product of three": lambda: built(["y*z/999 + 99", "x/3 - z/5", "x*y/2^11 - y/4"], [3, 4, 5], [2, 1]),
}
EACH = pytest.mark.parametrize("name", SYSTEMS)


@functools.cache
def system(name):
    return SYSTEMS[name]()


@EACH
def test_the_bounds_are_true_and_within_the_loss(name):
    cert = system(name)
    found = gauge.found_bounds(cert)
    assert len(found) > 1 and found == gauge.found_bounds(cert, every_box=True)
    gauge.assert_within_the_loss(cert, found)
    gauge.assert_true_at_samples(cert, found, random.Random(0))


def every_box_for(name):
    return list(SYSTEMS).index(name) % 2 == 1


@functools.cache
def sharp_bounds(name, every_box):
    """A ρ that is false, the format's, and the greatest that it allows."""
    cert = system(name)
    squares = sharp_oracle.at_least(cert, 1), *(sharp_oracle.by_the_rule(cert, every_box, lossy) for lossy in (0, 1))
    false, rule, most = map(sharp_oracle.root, squares)
    return false - Fraction(1, 1000), rule, most + (2 * len(cert.lo) if 0 in cert.sides else Fraction(1, 1000))


@EACH
def test_a_false_sharp_claim_is_rejected_and_one_that_the_rule_guarantees_is_accepted(name, monkeypatch):
    monkeypatch.setattr(graph, "PART", 3)
    cert, every_box = system(name), every_box_for(name)
    false, rule, most = sharp_bounds(name, every_box)
    assert false < rule <= rho(cert, every_box)
    forged = verdict(cert, sharp_claim(cert, false), every_box=every_box)
    assert (forged.check, forged.sharp_resolution) == ("claim", None) and "sharp bound gives" in forged.reason
    assert verdict(cert, sharp_claim(cert, most), every_box=every_box).verified


@pytest.mark.parametrize("name", [name for name in SYSTEMS if "range" in name or "cancel" in name])
def test_the_false_claim_would_pass_if_the_ends_of_the_enclosure_were_inner_bounds(name):
    """No gap would then be longer than a box."""
    assert sharp_bounds(name, every_box_for(name))[0] > STEP + 41 + 9


@pytest.mark.slow(further=True)
def test_the_last_worker_finds_the_same_bound():
    cert = system("a torus")
    assert verdict(cert, sharp=True, jobs=2) == verdict(cert, sharp=True)


@pytest.mark.parametrize("every_box", [False, True])
@pytest.mark.parametrize("ends", [("-300", "200"), ("-200", "300")])
def test_boxes_without_a_patch_keep_their_inner_bounds(ends, every_box):
    """The range makes the gap longer than a box: once at the upper end of the block, and once at the lower."""
    cert = built(["a + x/16"], [9], [0], parameters=[["a", *ends]])
    assert rho(cert, every_box) == rho(replace(cert, sides=None), every_box) > 2 * STEP


def test_a_box_has_the_same_inner_bounds_whether_or_not_its_neighbours_have_patches(monkeypatch):
    inner_bounds, found = sharp.inner_bounds, []

    def recorded(boxes, images, improvements):
        inner = inner_bounds(boxes, images, improvements)
        found[-1] |= zip(boxes.numbers.tolist(), zip(*inner.low, *inner.high, strict=True), strict=True)
        return inner

    monkeypatch.setattr(sharp, "inner_bounds", recorded)
    mixed = built(["a + x/16"], [9], [0, 1], **between(-300, 200))
    for cert in (mixed, replace(mixed, sides=None)):
        found.append({})
        assert verdict(cert, sharp=True, no_filter=True)
    natural = [box for box, side in enumerate(mixed.sides) if not side]
    assert 0 < len(natural) < len(mixed.sides)
    assert [found[0][box] for box in natural] == [found[1][box] for box in natural]


def test_sides_of_zero_change_nothing_but_the_digest():
    cert = built(["mod(3*x + where(x < 600, 0, 100), 2048)"], [8], [0])
    new, old = verdict(cert, sharp=True), verdict(replace(cert, sides=None), sharp=True)
    assert new.verified and replace(new, digest=old.digest) == old and new.digest != old.digest


def test_a_box_is_held_to_its_own_side_and_not_to_another_in_its_shard():
    """The last box has the interval (1990, 3010) of u1. Only its patch of side 2 reaches the pole."""
    cert = strip(SCENES[4], "3500 + 0/(u1 - 3500)", 3, 3, others=2)
    assert cert.shard_boxes == 2 and accepted(cert)
    rejected(replace(cert, sides=[3, 2]), "patch", reason="box 1: on its patch of side 2")


def test_the_first_step_may_belong_to_a_branch_that_is_not_taken():
    cert = wide("y/2", 2, ends=(-500, 500))
    cert.lo[0], cert.hi[0], cert.statement["map"][0] = [2000], [4000], "where(x < y, x, y) + 3000"
    assert accepted(cert)


# The limits of size


def assert_turns_at_the_limit(below, above):
    """Past the limit the file is true, but a checker may refuse it, and this one must: its sums could wrap."""
    assert oracle.faults(write(below), lossy=True) == set()
    gauge.assert_within_the_loss(below, gauge.found_bounds(below))
    assert oracle.faults(write(above)) == set() and oracle.faults(write(above), lossy=True) == {"patch.size"}
    result = verdict(above)
    assert result.check == "patch" and "too large" in result.reason


SIZES = pytest.mark.parametrize(("d", "sign"), [(1, "-"), (1, ""), (2, ""), (3, "-")])


@SIZES
def test_a_value_at_the_limit(d, sign):
    assert_turns_at_the_limit(*(wide(f"{sign}{2**62 // (d + 1) + by}", d) for by in (-3, 1)))


@SIZES
@pytest.mark.parametrize(
    ("ends", "bits"), [((-EDGE, EDGE), 63), ((-(2**61), 2**61), 63), ((1 - 2**61, 2**61), 62)], ids=["63", "2^62", "62"]
)
def test_a_slope_at_the_limit(d, sign, ends, bits):
    """Its products with the offsets have over 120 bits."""
    assert_turns_at_the_limit(*(wide(f"{sign}x*{2**62 // (d + 1) + by}/2^{bits}", d, ends=ends) for by in (-3, 1)))


@pytest.mark.parametrize("d", [1, 2, 3])
def test_the_enclosure_may_pass_the_limit(d):
    """The value on the patch is within the limit, but H is half as great again."""
    most = 2**62 // (d + 1) - 99
    terms = (f"{most}/2^63*min({name}, 0)/{d}" for name in "xyz"[:d])
    cert = wide(f"{most} + {' + '.join(terms)}", d)
    found = gauge.found_bounds(cert)
    gauge.assert_within_the_loss(cert, found)
    assert found[0][0].high > most * 1.49


@pytest.mark.parametrize("sign", [1, -1])
def test_a_patch_whose_ends_add_up_to_almost_2_to_the_63(sign):
    """No image reaches that far, so the box has no parent. The checker finds that last, after every enclosure."""
    marks = sorted(sign * mark for mark in (-999, 999, EDGE - 999, EDGE - 1))
    for middle, check in [(870, "depth"), (880, "enclosure")]:
        cert = wide(f"where(abs(x) < 2^20, 0, {middle * sign} + (x - {sign * (EDGE - 500)})/4)", 1)
        cert.lo, cert.hi = [[mark - 1 for mark in marks[:-1]]], [[mark + 1 for mark in marks[1:]]]
        cert.keys, cert.blocks, cert.sides = [0, 2], [[[1 - sign, 1]]] * 2, [1, 1]
        cert = builder.add_witnesses(cert, cert.keys.index(1 - sign))
        assert check in oracle.broken(write(cert)) and verdict(cert).check == check


@pytest.mark.parametrize("scale", [-1000, 999])
def test_the_extreme_scales(scale):
    cert = wide("x/3 + y/2", 2, ends=(-999, 2001), scale=scale)
    gauge.assert_within_the_loss(cert, gauge.found_bounds(cert))


@pytest.mark.parametrize(
    "term",
    ["2^64", "-2^64", "2^63 + 2^63", "(t - 4505)*2^64", "(t - 4505)*2^51", "(4505 - t)*2^115", "2^999*2^999"],
)
def test_numbers_that_would_wrap_to_zero(term):
    assert accepted(strip(SCENES[0], f"3500 + 0*({term.replace('999', '9')})", 3, 3))
    data = write(strip(SCENES[0], f"3500 + ({term})", 3, 3))
    assert oracle.broken(data) == {"enclosure"} and verdict(data).check == "patch"


@pytest.mark.parametrize("term", ["exp(exp(t))", "erf(2^600*t)", "sin(2^999*t)^1000", "exp(-2^999*t)^-1000", "t^t^t"])
def test_huge_values_and_slopes_get_a_verdict(term):
    assert verdict(strip(SCENES[0], f"3500 + {term}", 3, 3)).check == "patch"
