"""The functions of format 2, against Arb: each contains its exact range with the margin, and little more."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest
from flint import arb, ctx

from generator.enclosure.reference import MARGIN, ball, enclose, ends_of, is_undefined, meets, program
from generator.enclosure.test_operations import EDGES, LARGEST, UNDERFLOW, U, hard_points

LOSS = 2000 * U
TRUE = {
    "sinh": arb.sinh,
    "cosh": arb.cosh,
    "asin": arb.asin,
    "acos": arb.acos,
    "cot": arb.cot,
    "sec": arb.sec,
    "erf": arb.erf,
    "cbrt": lambda x: x.sgn() * abs(x).root(3) if x != 0 else x,
    "log10": lambda x: x.log() / arb(10).log(),
    "log2": lambda x: x.log() / arb(2).log(),
}
BOUNDS = {"cosh": (1, math.inf), "erf": (-1, 1)}
ABSOLUTE = {"cot": 2**-55, "sec": 2**-55, "log10": 2**-55, "log2": 2**-55}


def exact(name, lo, hi):
    """The range on [lo, hi]; None where it is undefined or past the doubles."""
    size = max(-lo, hi)
    with ctx.workprec(1300):
        if (
            (name in ("asin", "acos") and size > 1)
            or (name.startswith("log") and lo <= 0)
            or (name in ("sinh", "cosh") and size > 711)
            or (name in ("cot", "sec") and meets(lo, hi, name == "sec", 2))
        ):
            return None
        ends = (max(-30, min(end, 30)) if name == "erf" else end for end in (lo, hi))
        values = [value for end in ends for value in ends_of(TRUE[name](ball(Fraction(end))))]
        values += [Fraction(1)] * (name == "cosh" and lo < 0 < hi)
        values += [Fraction(1 - turn) for turn in (0, 2) if name == "sec" and meets(lo, hi, turn, 4)]
    return (min(values), max(values)) if max(map(abs, values)) < LARGEST else None


def assert_between(found, true, absolute=UNDERFLOW, bounds=(-math.inf, math.inf), loss=LOSS):
    (lo, hi), (low, high) = found, true
    assert lo <= max(low - abs(low) * MARGIN, bounds[0]) and min(high + abs(high) * MARGIN, bounds[1]) <= hi
    assert low - abs(low) * loss - Fraction(absolute) <= lo and hi <= high + abs(high) * loss + Fraction(absolute)


@pytest.mark.slow
@pytest.mark.parametrize("name", TRUE)
def test_a_function_of_one_argument(name):
    rng, periodic = random.Random(name), name in ("cot", "sec")
    edges = [s * (edge + k * 2.0**-52 * edge) for edge in (1, 6, 40, 710.4758) for k in (-1, 0, 1) for s in (1, -1)]
    points = sorted(x for x in hard_points(rng)[::3] + EDGES + edges if not periodic or abs(x) < 2**25)
    sides = [[x, x] for x in points] + [list(pair) for pair in itertools.pairwise(points)][::3]
    sides += [[x, x + rng.uniform(0, 3)] for x in points[::4] if abs(x) < 2**24]
    compiled, defined = program(f"{name}(x)", variables="x"), 0
    for side, found in zip(sides, compiled.enclose(np.transpose([sides], (0, 2, 1)))[0].T.tolist(), strict=True):
        true = exact(name, *map(Fraction, side))
        size = true and max(map(abs, true))
        if true is None or is_undefined(found):
            assert is_undefined(found) and (true is None or size > (2**50 if periodic else LARGEST / 2)), side
            continue
        loss = LOSS + size * 2**-55 * periodic  # next to a pole, the absolute loss in the sine or cosine shows
        assert_between(found, true, ABSOLUTE.get(name, UNDERFLOW), BOUNDS.get(name, (-math.inf, math.inf)), loss)
        assert found[0] <= compiled.step(side[:1])[0] <= found[1], side
        defined += 1
    assert defined > 150


@pytest.mark.parametrize("k", [0, 1, 2, 3, 29, 58, 204551, -1, -2])
def test_cot_and_sec_are_undefined_at_their_poles(k):
    x = k * math.pi / 2
    assert is_undefined(enclose("sec(x)" if k % 2 else "cot(x)", (x - 1e-9, x + 1e-9)))
    assert not is_undefined(enclose("cot(x)" if k % 2 else "sec(x)", (x - 1e-9, x + 1e-9)))


SIDES = list(itertools.combinations_with_replacement([-3, -1e-9, 0, 1e-200, 0.7, 1, 1e9], 2))


@pytest.mark.slow
def test_atan2_in_all_quadrants_and_across_its_cut():
    for y, x in itertools.product(SIDES, repeat=2):
        found = enclose("atan2(y, x)", x, y)
        if x[0] <= 0 <= x[1] and y[0] <= 0 <= y[1]:
            assert is_undefined(found)
            continue
        with ctx.workprec(900):
            values = [end for v in y for u in x for end in ends_of(arb.atan2(arb(v), arb(u)))]
            values += [sign * ends_of(arb.pi())[1] for sign in (1, -1) if x[1] < 0 and y[0] < 0 <= y[1]]
        assert_between(found, (min(values), max(values)), 2**-45)


def test_hypot():
    for x, y in itertools.product(SIDES, repeat=2):
        least, most = ([0 if u <= 0 <= v else min(abs(u), abs(v)) for u, v in (x, y)], [max(-u, v) for u, v in (x, y)])
        with ctx.workprec(200):
            true = [ends_of((arb(u) * u + arb(v) * v).sqrt())[end] for end, (u, v) in enumerate([least, most])]
        assert_between(enclose("hypot(x, y)", x, y), true, 2**-490)


def test_a_real_power_at_base_zero():
    for x, y in itertools.product(SIDES, itertools.combinations_with_replacement([-1, 0, 1e-9, 0.5, 1.5], 2)):
        found = enclose("x^y", x, y)
        if x[0] < 0 or (x[0] == 0 and y[0] <= 0):
            assert is_undefined(found)
            continue
        with ctx.workprec(200):
            values = [end for u in x for v in y for end in (ends_of(arb(u) ** arb(v)) if u else [0])]
        assert_between(found, (min(values), max(values)), 2**-990, loss=10**5 * U)


@pytest.mark.parametrize(
    ("formula", "side", "expected"),
    [
        ("floor(x)", (-5e-324, 1 - 2**-53), (-1, 0)),
        ("floor(x)", (-1e300, 2.5), (-1e300, 2)),
        ("ceil(x)", (-1, 5e-324), (-1, 1)),
        ("sign(x)", (0, 5e-324), (0, 1)),
        ("sign(x)", (-LARGEST, -5e-324), (-1, -1)),
        ("mod(x, 4)", (-3, -1), (1, 3)),
        ("mod(x, 4)", (3, 4), (0, 4)),
        ("mod(x, 4) + 4*floor(x/4)", (3, 5), (3, 5)),
        ("where(x < 0, 1, 2)", (0, 1), (2, 2)),
        ("where(x <= 0, 1, 2)", (0, 1), (1, 2)),
        ("where(x < 0, 0, sqrt(x))", (-4, 9), (0, 3)),
        ("where(x < 0, 10, 0) + where(x >= 0, 10, 0)", (-1, 1), (10, 10)),
    ],
)
def test_pieces_at_their_borders(formula, side, expected):
    lo, hi = enclose(formula, side)
    assert lo <= expected[0] and expected[1] <= hi and (lo, hi) == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize(
    "formula",
    [f"{name}(u)" for name in [*TRUE, "sign", "floor", "ceil"]]
    + [f"{name}({pair})" for name in ("atan2", "hypot", "mod") for pair in ("u, y", "y, u")]
    + ["where(u < 0, 1, 1)", "where(0 < u, 1, 1)", "where(y > 0, u, 1)", "where(y < 0, 1, u)", "mod(y, x)", "0^u"],
)
def test_undefined_survives_every_operation(formula):
    compiled = program(formula, definitions={"u": "sqrt(x)"})
    assert np.isnan(compiled.enclose(np.tile([[[-2.0], [-1.0]], [[1.0], [2.0]]], 37))).all()
    assert math.isnan(compiled.step([-1.0, 1.0])[0])
