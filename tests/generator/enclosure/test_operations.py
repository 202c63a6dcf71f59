"""Each operation alone contains its exact range with the margin, and little more."""

import itertools
import math
import random
import sys
from fractions import Fraction

import numpy as np
import pytest
from flint import arb, ctx

from finres.enclosure import elementary, interval
from generator.enclosure.reference import (
    FUNCTIONS,
    MARGIN,
    Undefined,
    enclose,
    ends_of,
    exact_range,
    is_undefined,
    program,
    widened,
)

U = Fraction(1, 2**53)
LARGEST = sys.float_info.max
UNDERFLOW = Fraction(1, 2**998)  # the absolute loss allowed near underflow
EDGES = [0.0, 5e-324, 2.0**-1022, 2.0**-1000, 2.0**-537, 1e-160, 0.1, 1 - 2.0**-53, 1.0, 3.0, 1e154, 1e300, LARGEST]
EDGES += [-value for value in EDGES]


def random_double(rng):
    spread = rng.choice([2, 2, 30, 1023])
    return math.ldexp(rng.uniform(-1, 1), rng.randint(-spread, spread))


def random_intervals(rng, count):
    def end():
        return rng.choice(EDGES) if rng.random() < 0.3 else random_double(rng)

    return [sorted([end(), end()]) for _ in range(count)]


def check(formula, operation, boxes, loss, absolute=UNDERFLOW, exponent=()):
    """Each enclosure lies between the range widened by the margin and the range widened by `loss`."""
    compiled = program(formula, variables="xy"[: len(boxes[0])])
    results = compiled.enclose(np.transpose(boxes, (1, 2, 0)))[0].T.tolist()
    defined = 0
    for box, (lo, hi) in zip(boxes, results, strict=True):
        try:
            exact = exact_range(operation, *(tuple(map(Fraction, side)) for side in box), *exponent)
            inner = widened(operation, exact, MARGIN)
        except Undefined:
            assert is_undefined((lo, hi)), box
            continue
        if is_undefined((lo, hi)):
            assert max(map(abs, exact)) * (1 + loss) > LARGEST, box
            continue
        assert lo <= inner[0] and inner[1] <= hi, box
        assert exact[0] - abs(exact[0]) * loss - absolute <= lo, box
        assert hi <= exact[1] + abs(exact[1]) * loss + absolute, box
        if operation not in ("log", "sin", "cos"):
            assert not (exact[0] >= 0 > lo or exact[1] <= 0 < hi), box
        defined += 1
    assert defined > len(boxes) / 10


@pytest.mark.parametrize("operation", ["+", "-", "*", "/", "min", "max"])
def test_binary_operations(operation):
    rng = random.Random(operation)
    boxes = list(zip(random_intervals(rng, 600), random_intervals(rng, 600), strict=True))
    boxes += [([a, a], [b, b]) for a in EDGES for b in EDGES]
    if operation in ("min", "max"):
        check(f"{operation}(x, y)", operation, boxes, 0, absolute=0)
    else:
        check(f"x {operation} y", operation, boxes, 5 * U)


@pytest.mark.parametrize(
    ("formula", "operation", "loss"), [("-x", "neg", 0), ("abs(x)", "abs", 0), ("sqrt(x)", "sqrt", 5 * U)]
)
def test_unary_operations(formula, operation, loss):
    check(formula, operation, [[side] for side in random_intervals(random.Random(1), 500)], loss)


@pytest.mark.parametrize("n", [1, 2, 3, 4, 5, 7, 16, 31])
def test_integer_powers(n):
    sides = random_intervals(random.Random(n), 150) + [[a, a] for a in EDGES]
    check(f"x^{n}", "^", [[side] for side in sides], (3 * n + 1) * U, exponent=[n])


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("n", [999, 1000])
def test_high_powers(n):
    rng = random.Random(n)
    sides = [sorted([rng.uniform(-2.1, 2.1), rng.uniform(0.4, 0.6)]) for _ in range(20)]
    check(f"x^{n}", "^", [[side] for side in sides], (3 * n + 1) * U, exponent=[n])


def hard_points(rng):
    """Small dyadics, the seams of each argument reduction, and all magnitudes."""
    seams = [1.0, 0.414, 2.414, 20.0, math.sqrt(2), math.sqrt(0.5), 709.782712893384, 708.3964185322641, 745.13, 750.0]
    seams += [k * math.log(2) / 4 for k in range(1, 12)] + [k * math.pi / 4 for k in range(1, 18)]
    seams += [k * math.pi / 2 for k in (29, 58, 204551, 1081409, 9206271, 42000001)] + [2.0**26]
    points = [seam * (1 + k * 2.0**-52) for seam in seams for k in range(-2, 3)]
    points += [k / 16 for k in range(1, 100)] + [2.0**-k for k in range(70)] + [1 + 2.0**-k for k in range(53)]
    points += [rng.uniform(0, scale) for scale in (1, 4, 40, 750, 2**26) for _ in range(40)]
    return EDGES + points + [-point for point in points] + [random_double(rng) for _ in range(150)]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["exp", "log", "sin", "cos", "atan", "tanh"])
def test_functions(name):
    rng = random.Random(name)
    points = sorted(x for x in hard_points(rng) if name not in ("sin", "cos") or abs(x) <= 2**26)
    sides = [[x, x] for x in points] + [list(pair) for pair in itertools.pairwise(points)][::3]
    sides += [[x, x + rng.uniform(0, 7)] for x in points[::4] if abs(x) < 2**25]
    absolute = 4 * MARGIN if name in ("log", "sin", "cos") else UNDERFLOW
    check(f"{name}(x)", name, [[side] for side in sides], 80 * U, absolute)


def test_tan_away_from_poles_and_zeros():
    rng = random.Random(2)
    starts = [rng.uniform(-scale, scale) for scale in (2, 50, 2**25) for _ in range(400)]
    sides = [[x, x + rng.choice([0, 0.01, 1, 3.2])] for x in starts]
    sides = [side for side in sides if all(abs(math.sin(2 * end)) > 0.05 for end in side)]
    check("tan(x)", "tan", [[side] for side in sides + [[x, x] for x in EDGES if abs(x) < 2]], 80 * U)


@pytest.mark.parametrize("k", [1, 2, 3, 4, 29, 58, 204551, 9206271, -1, -2, -29])
def test_tan_beside_poles_and_zeros(k):
    x = float(k * elementary.PI / 2)
    doubles = [math.nextafter(x, -math.inf), x, math.nextafter(x, math.inf)]
    for side in itertools.combinations_with_replacement(doubles, 2):
        lo, hi = enclose("tan(x)", side)
        distance = max(Fraction(side[0]) - k * elementary.PI / 2, k * elementary.PI / 2 - Fraction(side[1]))
        if k % 2 and distance < 2 * MARGIN:
            assert is_undefined((lo, hi))
        else:
            inner = widened("tan", exact_range("tan", tuple(map(Fraction, side))), MARGIN)
            assert lo <= inner[0] and inner[1] <= hi


@pytest.mark.parametrize(
    ("name", "bound"), [("exp", 5), ("log", 12), ("sin", 7), ("cos", 7), ("tan", 16), ("atan", 12), ("tanh", 14)]
)
def test_point_values_meet_their_documented_bounds(name, bound):
    step = program(f"{name}(x)", variables="x").step
    limit = {"exp": 700, "sin": 2**26, "cos": 2**26, "tan": 1.57}.get(name, LARGEST)
    absolute = Fraction(1, 2**76) if name in ("sin", "cos") else 0
    for x in hard_points(random.Random(3)):
        if abs(x) <= limit and (name != "log" or x > 0):
            true = exact_range(name, (Fraction(x), Fraction(x)))[0]
            assert abs(Fraction(step([x])[0]) - true) <= bound * U * abs(true) + absolute, x


@pytest.mark.parametrize("side", [(2.0**26 + 1, 2.0**26 + 1), (-1e19, -1e19), (0, 1e300), (-LARGEST, LARGEST)])
def test_huge_angles(side):
    assert enclose("sin(x)", side) == enclose("cos(x)", side) == (-1, 1)
    assert is_undefined(enclose("tan(x)", side))


def test_the_digits_of_the_constants():
    with ctx.workprec(300):
        pi, log_2 = ends_of(arb.pi()), ends_of(arb(2).log())
    assert elementary.PI_RANGE[0] < pi[0] < pi[1] < elementary.PI_RANGE[1]
    assert abs(elementary.LOG_2 - log_2[0]) < Fraction(1, 10**50)
    for parts, value in [(elementary.HALF_PI_PARTS, pi[0] / 2), (elementary.LN2_PARTS, log_2[0])]:
        assert abs(sum(map(Fraction, parts)) - value) < Fraction(1, 2**104)
        assert all(Fraction(part).numerator.bit_length() <= 26 for part in parts[:2])


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    "value",
    [Fraction(1, 10), 1 + MARGIN / 4, 1 - MARGIN / 4, Fraction(10**300), Fraction(1, 10**400), Fraction(2**53 + 1)],
)
def test_a_constant_that_is_not_a_double_gets_the_margin(value, sign):
    lo, hi = sorted(sign * end for end in interval.constant(sign * value, sign * value))
    assert 0 <= lo <= value * (1 - MARGIN) and value * (1 + MARGIN) <= hi
    assert hi <= math.nextafter(math.nextafter(lo, math.inf), math.inf)


def test_a_constant_that_is_a_double_is_kept():
    assert interval.constant(Fraction(-1, 4), Fraction(3)) == (-0.25, 3.0)


@pytest.mark.parametrize("ends", [(0, 10**400), (-(10**400), 0), (10**400, 10**400), (0, int(LARGEST) + 1)])
def test_a_constant_beyond_the_doubles_is_undefined(ends):
    assert is_undefined(interval.constant(*map(Fraction, ends)))


@pytest.mark.parametrize(
    "formula",
    [
        "sqrt(x^2 + y^2)",
        "sqrt(abs(x - 0.1))",
        "sqrt(x*y)",
        "sqrt(2*(x - 0.1)^2)",
        "sqrt(x)",
        "sqrt(x/3)",
        "sqrt(x^3)",
        "sqrt(-(x*-y))",
        "sqrt(sqrt(x))",
        "sqrt(1 - x)",
        "sqrt(exp(-1000 - x))",
        "sqrt(1 + sin(9*x))",
        "sqrt(tanh(x))",
        "sqrt(atan(x))",
        "sqrt(tan(x))",
        "sqrt(1 - tanh(99*x))",
        "sqrt(max(x - 1, 0))",
    ],
)
@pytest.mark.parametrize("side", [(0, 1), (0, 0), (0, 5e-324), (1e-200, 1e-200)])
def test_a_certain_sign_is_kept(formula, side):
    assert enclose(formula, side, side)[0] >= 0


@pytest.mark.parametrize(
    "formula",
    [f"{name}(u)" for name in [*FUNCTIONS, "abs"]]
    + [f"{name}({pair})" for name in ("min", "max") for pair in ("u, y", "y, u")]
    + ["-u", "u^0", "u^1", "u^2", "u^3", "u^4", "u^-1", "u^y", "y^u", "0*u", "u*0", "0/u", "u/y", "u + y", "y - u"],
)
@pytest.mark.parametrize("u", ["sqrt(x)", "1/(x - x)", "exp(-1000*x)", "log(-1)"])
def test_undefined_survives_every_operation(formula, u):
    compiled = program(formula, definitions={"u": u})
    boxes = np.tile([[[-2.0], [-1.0]], [[1.0], [2.0]]], 37)  # enough for the vector loop and its remainder
    assert np.isnan(compiled.enclose(boxes)).all()
    if not u.startswith("exp"):
        assert math.isnan(compiled.step([-1.0, 1.0])[0])
