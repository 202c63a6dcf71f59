"""Cases, cuts, the further functions and powers of version 2: each enclosure is pinned to the unit at both ends."""

import math
import operator
from fractions import Fraction

import pytest

from soundness import oracle
from soundness.judge import verdict
from soundness.probes import assert_defined, assert_encloses, probe
from soundness.writer import write

TINY = Fraction(1, 2**50)
PI = math.pi


def rows(*table):
    """Rows of a formula, its ranges and what is expected: the enclosure, or whether it is defined."""
    ids = [f"{formula} {ranges}".replace("'", "")[:100] for formula, ranges, _ in table]
    return pytest.mark.parametrize(("formula", "ranges", "expected"), table, ids=ids)


def measure(formula, ranges, expected):
    if isinstance(expected, bool):
        assert_defined(formula, expected, **ranges)
    else:
        assert_encloses(formula, *expected, **ranges)


def x(low, high, **more):
    return {"x": (low, high)} | more


def defining(ranges, **definitions):
    return ranges | {"definitions": list(definitions.items())}


RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


@pytest.mark.parametrize("relation", RELATIONS)
@pytest.mark.parametrize("ends", [(0, 3 - TINY), (0, 3), (3, 3), (3, 5), (3 + TINY, 5)], ids=str)
def test_a_comparison_at_its_border(relation, ends):
    values = [10 if RELATIONS[relation](a, 3) else 20 for a in ends]
    assert_encloses(f"where(a {relation} 3, 10, 20)", min(values), max(values), a=ends)


@rows(
    ("where(x < 0, 10, 0) + where(x >= 0, 10, 0)", x(-2, 2), (10, 10)),
    ("where(x < 0, 10, 0) + where(0 <= x, 10, 0)", x(-2, 2), (10, 10)),
    ("where(x < 0, 10, 0) + where(0 < x, 10, 0)", x(-2, 2), (0, 10)),
    ("where(x <= 0, 10, 0) + where(x >= 0, 10, 0)", x(-2, 2), (10, 20)),
    ("where(x < 0, 10, 0) - where(0 > x, 10, 0)", x(-2, 2), (0, 0)),
    ("where(x < 0, 10, 0) + where(2*x >= 0, 10, 0)", x(-2, 2), (0, 20)),
    ("where(x < 0, 10, 0) + where(x >= 1, 10, 0)", x(-2, 2), (0, 20)),
    ("where(t < 0, 10, 0) + where(2*x >= 0, 10, 0)", defining(x(-2, 2), t="2*x"), (10, 10)),
    ("where(x < 0, 10, 0) + t", defining(x(-2, 2), t="where(x < 0, 0, 10)"), (10, 10)),
    ("sign(x)*where(x < 0, -1, 1)", x(-2, 2), (0, 1)),
    ("sign(x - y) + sign(y - x)", x(-2, 2, y=(-1, 1)), (0, 0)),
    ("sign(x - y) + sign(x - y)", x(-2, 2, y=(-1, 1)), (-2, 2)),
    ("sign(x - y) + where(y > x, 1, -1)", x(-2, 2, y=(-1, 1)), (-1, 0)),
    ("sign(t) + where(y > x, 1, -1)", defining(x(-2, 2, y=(-1, 1)), t="x - y"), (-1, 0)),
    ("sign(x + y) + where(x + y < 0, 1, -1)", x(-2, 2, y=(-1, 1)), (-1, 0)),
    ("where(x < 0, 10, 0) + where(x < 0, 0*y, 10)", x(-2, 2, y=(-1, 1)), (10, 10)),
    ("where(a < 0, 10, 0) + where(a < 0, 0*x, 10) + y", x(-2, 2, y=(-1, 1), a=(-1, 1)), (9, 11)),
    ("where(x < 0, 10, 0) + where(y < 0, 3, 0) + x*y", x(-2, 2, y=(-1, 1)), (-2, 15)),
    ("where(x < 0, where(y < 0, 1, 2), where(y < 0, 9, 3))", x(-2, 2, y=(-1, 1)), (1, 9)),
    ("where(where(x < 0, 1, 5) < 3, 10, 20) + where(x < 0, 10, 0)", x(-2, 2), (20, 20)),
    ("where(x < x, 10, 20)", x(-2, 2), (10, 20)),
)
def test_a_decision_has_one_value_in_a_case(formula, ranges, expected):
    measure(formula, ranges, expected)


EQUAL = {"a": (-2, 2), "b": (-2, 2)}


@rows(
    ("where(a < 0, 10, 0) - where(b < 0, 10, 0)", EQUAL, (-10, 10)),
    ("where(a < 0, 10, 0) - where(a < 0, 10, 0)", EQUAL, (0, 0)),
    ("where(s < 0, 10, 0) - where(t < 0, 10, 0)", defining(EQUAL, s="2*a", t="2*b"), (-10, 10)),
    ("floor(a/4) - floor(b/4)", EQUAL, (-1, 1)),
    ("sign(a - b)", EQUAL, (-1, 1)),
    ("sign(x - a) - sign(x - b)", x(-2, 2, **EQUAL), (-2, 2)),
    ("where(a < 0, 0, b)", EQUAL, (-2, 2)),
    ("where(a < 0, 0, sqrt(b))", EQUAL, False),
    ("where(x < 0, 10, 0) - where(y < 0, 10, 0)", x(-2, 2, y=(-2, 2)), (-10, 10)),
    ("where(x < 0, 0, sqrt(y))", x(-2, 2, y=(-2, 2)), False),
    ("where(x < 0, 0, sqrt(a))", x(-2, 2, **EQUAL), False),
)
def test_names_with_equal_ranges_are_not_the_same(formula, ranges, expected):
    measure(formula, ranges, expected)


@rows(
    ("floor(a)", {"a": (2, 3 - TINY)}, (2, 2)),
    ("floor(a)", {"a": (2 - TINY, 3)}, (1, 3)),
    ("floor(a)", {"a": (-3, -2 - TINY)}, (-3, -3)),
    ("floor(a)", {"a": (-3 - TINY, 0)}, (-4, 0)),
    ("floor(a)", {"a": (-TINY, TINY)}, (-1, 0)),
    ("floor(a)", {"a": (-(2**59) - 1, 2**59 + 1)}, (-(2**59) - 1, 2**59 + 1)),
    ("ceil(a)", {"a": (2 + TINY, 3)}, (3, 3)),
    ("ceil(a)", {"a": (2, 3 + TINY)}, (2, 4)),
    ("ceil(a)", {"a": (-7 - TINY, -TINY)}, (-7, 0)),
    ("sign(a)", {"a": (TINY, 5)}, (1, 1)),
    ("sign(a)", {"a": (0, 5)}, (0, 1)),
    ("sign(a)", {"a": 0}, (0, 0)),
    ("sign(a)", {"a": (-5, 0)}, (-1, 0)),
    ("sign(a)", {"a": (-5, -TINY)}, (-1, -1)),
    ("sign(2^-1000*2^-1000)", {}, (1, 1)),
    ("abs(sign(x))", x(-2, 2), (0, 1)),
    ("floor(x) - floor(x)", x(0, 2), (0, 0)),
    ("floor(x) - floor(x)", x(0, 3), (-3, 3)),
    ("floor(x) - floor(x)", x(-3, -1), (0, 0)),
    ("floor(x)*(2 - floor(x))", x(0, 2), (0, 1)),
    ("x - floor(x)", x(0, 2), (-2, 2)),
    ("ceil(x) + floor(-x)", x(0, 2), (0, 0)),
    ("ceil(x) - floor(x)", x(0, 2), (-2, 2)),
    ("floor(floor(x)/2) - floor(x)", x(0, 2), (-1, 0)),
    ("floor(x + 4*floor(y/4)) - 4*floor(y/4)", x(0, 2, y=(2, 6)), (0, 2)),
)
def test_floor_ceil_and_sign_at_their_borders(formula, ranges, expected):
    measure(formula, ranges, expected)


@rows(
    ("mod(x, 4)", x(1, 3), (1, 3)),
    ("mod(x, 4)", x(2, 4), (0, 4)),
    ("mod(x, 4)", x(4, 6), (0, 2)),
    ("mod(x, 4)", x(-3, -1), (1, 3)),
    ("mod(x, 4)", x(-2, 0), (0, 4)),
    ("mod(x, 4)", x(-50, 50), (0, 4)),
    ("floor(mod(a, 4))", {"a": (3, 4 - TINY)}, (3, 3)),
    ("mod(a, 4)", {"a": (4 - TINY, 5)}, (0, 4)),
    ("mod(a, 4)", {"a": 8}, (0, 0)),
    ("mod(x, y)", x(9, 11, y=(6, 8)), (1, 5)),
    ("mod(x, y)", x(0, 99, y=(6, 8)), (0, 8)),
    ("mod(x, 4) + 4*floor(x/4)", x(3, 5), (3, 5)),
    ("mod(x, 1) + floor(x)", x(3, 5), (3, 5)),
    ("mod(x, 2) + 2*floor(x)", x(2, 4), (4, 10)),
    ("mod(1, a)", {"a": (TINY, 1)}, True),
    ("mod(1, a)", {"a": (0, 1)}, False),
    ("mod(1, a)", {"a": (-2, -1)}, False),
    ("mod(0, 0)", {}, False),
    ("mod(1, -1)", {}, False),
)
def test_mod_at_its_borders(formula, ranges, expected):
    measure(formula, ranges, expected)


@rows(
    ("where(x < 0, 0, sqrt(x))", x(-4, 9), (0, 3)),
    ("where(x >= 0, sqrt(x), 0)", x(-4, 9), (0, 3)),
    ("where(0 > x, sqrt(-x), 0)", x(-4, 9), (0, 2)),
    ("where(x < 1, x, -1)", x(-4, 9), (-4, 1)),
    ("where(x <= 1, 5, x)", x(-4, 9), (1, 9)),
    ("where(x > 1, x, 5)", x(-4, 9), (1, 9)),
    ("where(x >= 1, -1, x)", x(-4, 9), (-4, 1)),
    ("where(x < y, x, 0)", x(-4, 9, y=(2, 5)), (-4, 5)),
    ("where(x < y, 6, x)", x(-4, 9, y=(2, 5)), (2, 9)),
    ("where(y < x, y, 0)", x(2, 5, y=(-4, 9)), (-4, 5)),
    ("where(x < y, y, 6)", x(2, 5, y=(-4, 9)), (2, 9)),
    ("where(x < y, x - y, -1)", x(-4, 9, y=(2, 5)), (-9, 0)),
    ("where(x < y, y - x, 1)", x(-4, 9, y=(2, 5)), (0, 9)),
    ("where(x < y, 1, x - y)", x(-4, 9, y=(2, 5)), (0, 7)),
    ("where(x < y, -1, y - x)", x(-4, 9, y=(2, 5)), (-7, 0)),
    ("where(x < y, -x + y, 1)", x(-4, 9, y=(2, 5)), (-3, 9)),
    ("where(2*x < 2, 2*x, 0)", x(-4, 9), (-8, 2)),
    ("where(2*x < 2, x, 0)", x(-4, 9), (-4, 9)),
    ("where(x < 1, 0, where(x < 5, x, 2)) + 0", x(-4, 9), (0, 5)),
    ("where(x < 1, 3, where(x < 5, x, 2))", x(-4, 9), (1, 5)),
    ("where(x < 1, 3, where(x*x < 0, 99, 2))", x(-4, 9), (2, 3)),
    ("where(x < 0, 0, x) + x", x(-4, 9), (-4, 18)),
    ("x + where(x < 0, 0, x)", x(-4, 9), (-4, 18)),
    ("where(x < 1, 0, t)", defining(x(-4, 9), t="x + 0"), (-4, 9)),
    ("where(t < 1, 0, t)", defining(x(-4, 9), t="x + 0"), (0, 9)),
    ("where(x < 0, 0, t)", defining(x(-4, 9), t="sqrt(x)"), False),
    ("where(x < 0, sqrt(x), 0)", x(-4, 9), False),
    ("where(x < 0, 0, where(y < 0, sqrt(x), 0))", x(-4, 9, y=(-1, 1)), True),
    ("where(x <= 0, 0, log(x))", x(-4, 9), False),
    ("where(x < 1, 0, log(x))", x(-4, 9), True),
    ("where(x < 0, 0, sqrt(x)) + 0*sqrt(x)", x(-4, 9), False),
    ("0*sqrt(x) + where(x < 0, 0, sqrt(x))", x(-4, 9), False),
)
def test_cuts(formula, ranges, expected):
    measure(formula, ranges, expected)


@pytest.mark.parametrize(
    ("formula", "ends", "least", "most"),
    [
        ("where(x < 0, where(x < 0, 1, 99), where(x < 0, -99, 3))", (-2, 2), (1, 3), (1, 99)),
        ("where(x < 1, floor(x), 0) + floor(x)", (0, 9), (0, 9), (0, 10)),
    ],
)
def test_a_decision_that_a_cut_has_touched_may_count_as_a_new_one(formula, ends, least, most):
    tight, wide = (write(probe(formula, *bounds, x=ends)) for bounds in (least, most))
    assert oracle.broken(tight) == set() and oracle.broken(tight, lossy=True) == {"enclosure"}
    assert verdict(wide).verified
    assert verdict(probe(formula, least[0] + 1, most[1], x=ends)).check == "enclosure"


@rows(
    ("where(x < 0, 1, log(0))", x(-4, -1), True),
    ("where(x < 0, 1, log(0))", x(-4, 0), False),
    ("where(x <= 0, 1, log(0))", x(-4, 0), True),
    ("where(x > 0, 1/0, 1)", x(-4, 0), True),
    ("where(x >= 0, 1/0, 1)", x(-4, 0), False),
    ("where(x < 0, 1, t)", defining(x(-4, -1), t="log(0)"), True),
    ("where(x < 0, 1, floor(1/0) + sign(log(x)))", x(-4, -1), True),
    ("where(x < 0, 1, 2^1000*2^1000)", x(-4, -1), True),
    ("where(x < 9, 1, 1/x) + 0*(1/x)", x(-4, 4), False),
    ("where(1/x < 0, 1, 1)", x(-4, 0), False),
    ("where(0 < 1/x, 1, 1)", x(-4, 0), False),
    ("1/sign(x)", x(-4, 4), False),
    ("1/(2*sign(x) + 1)", x(-4, 4), True),
    ("1/(floor(x) + 0)", x(0, 2), False),
    ("1/(floor(x) - 1)", x(0, 2), False),
    ("1/(floor(x) - 2)", x(0, 2), False),
    ("1/(floor(x) - 0.5)", x(0, 2), True),
    ("1/(floor(x) - 0.5)", x(0, 3), False),
    ("0*floor(1/x)", x(0, 2), False),
    ("0*sign(1/x)", x(0, 2), False),
)
def test_a_formula_is_defined_if_it_is_so_in_every_case(formula, ranges, expected):
    measure(formula, ranges, expected)


def test_256_cases_and_one_more():
    """The format lets a checker give up on more, and finres-check does."""
    ranges = dict.fromkeys("abcdefghi", (0, 1))
    many = " + ".join(f"floor({name})" for name in "abcdefgh")
    assert verdict(probe(many, 0, 8, **ranges)).verified
    assert verdict(probe(many, 0, 7, **ranges)).check == verdict(probe(many, 1, 8, **ranges)).check == "enclosure"
    assert verdict(probe(f"where(floor(i) < 1, {many}, 0)", 0, 8, **ranges)).check == "defined"


@rows(
    ("atan2(y, x)", x(1, 2, y=(1, 3)), (math.atan2(1, 2), math.atan2(3, 1))),
    ("atan2(y, x)", x(-2, -1, y=(1, 3)), (math.atan2(3, -1), math.atan2(1, -2))),
    ("atan2(y, x)", x(-2, -1, y=(-3, -1)), (math.atan2(-1, -2), math.atan2(-3, -1))),
    ("atan2(y, x)", x(-2, 1, y=(1, 3)), (PI / 4, math.atan2(1, -2))),
    ("atan2(y, x)", x(1, 2, y=(-1, 3)), (-PI / 4, math.atan2(3, 1))),
    ("atan2(y, x)", x(-2, -1, y=(0, 1)), (3 * PI / 4, PI)),
    ("atan2(y, x)", x(-2, -1, y=(-1, 0)), (-PI, PI)),
    ("atan2(a, -1)", {"a": (-1, -TINY)}, (-PI, -3 * PI / 4)),
    ("atan2(0, -1)", {}, (PI, PI)),
    ("atan2(-0, -1)", {}, (PI, PI)),
    ("atan2(-1, 0)", {}, (-PI / 2, -PI / 2)),
    ("abs(atan2(y, x))", x(-2, -1, y=(-1, 1)), (3 * PI / 4, PI)),
    ("atan2(y, x) + where(y < 0, 2*pi, 0)", x(-2, -1, y=(-1, 1)), (3 * PI / 4, 5 * PI / 4)),
    ("atan2(x - y, -1) + where(x - y < 0, 2*pi, 0)", x(0, 1, y=(0, 1)), (3 * PI / 4, 5 * PI / 4)),
    ("atan2(a, b)", {"a": (0, 1), "b": (0, 1)}, False),
    ("atan2(a, b)", {"a": (-1, 0), "b": (-1, 0)}, False),
    ("atan2(a, b)", {"a": (-1, 1), "b": (-1, 1)}, False),
    ("atan2(0, 0)", {}, False),
    ("atan2(a, b)", {"a": (TINY, 1), "b": (-1, 1)}, True),
    ("atan2(a, b)", {"a": (-1, -TINY), "b": (-1, 1)}, True),
    ("atan2(a, b)", {"a": (-1, 1), "b": (TINY, 1)}, True),
    ("atan2(a, b)", {"a": (-1, 1), "b": (-1, -TINY)}, True),
)
def test_atan2_across_its_cut(formula, ranges, expected):
    measure(formula, ranges, expected)


@rows(
    ("sinh(x)", x(-1, 2), (math.sinh(-1), math.sinh(2))),
    ("cosh(x)", x(-2, 1), (1.0, math.cosh(2))),
    ("erf(x)", x(-1, 2), (math.erf(-1), math.erf(2))),
    ("cbrt(x)", x(-2, 3), (-(2 ** (1 / 3)), 3 ** (1 / 3))),
    ("asin(x)", x(-1, 0.5), (-PI / 2, PI / 6)),
    ("acos(x)", x(-0.5, 1), (0.0, 2 * PI / 3)),
    ("cot(x)", x(1, 3), (1 / math.tan(3), 1 / math.tan(1))),
    ("sec(x)", x(-1, 0.5), (1.0, 1 / math.cos(1))),
    ("log10(x)", x(2, 100), (math.log10(2), 2.0)),
    ("log2(x)", x(0.5, 3), (-1.0, math.log2(3))),
    ("hypot(x, y)", x(-3, 2, y=(1, 4)), (1.0, 5.0)),
    *((f"{name}(a)", {"a": (-1, 1)}, True) for name in ("asin", "acos")),
    *((f"{name}(a)", {"a": ends}, False) for name in ("asin", "acos") for ends in [(-1 - TINY, 0), (0, 1 + TINY)]),
    *((f"{name}(a)", {"a": (low, 1)}, low > 0) for name in ("log10", "log2", "cot") for low in (0, TINY)),
    ("cot(a)", {"a": (-1, 0)}, False),
    ("cot(a)", {"a": (-1, -TINY)}, True),
    ("cot(a)", {"a": (1, "3.14159265358979")}, True),
    ("cot(a)", {"a": (1, "3.1415926535898")}, False),
    ("cot(a)", {"a": (1, 7.5)}, False),
    ("cot(pi)", {}, False),
    ("sec(a)", {"a": (0, "1.57079632679489")}, True),
    ("sec(a)", {"a": (0, "1.5707963267949")}, False),
    ("sec(a)", {"a": (-1, 7)}, False),
    ("hypot(x, y)", x(-1, 1, y=(-1, 1)), True),
    ("sqrt(cosh(x) - 1) + sqrt(1 - erf(99*x)) + sqrt(acos(x)) + sqrt(atan2(abs(x), 1))", x(-1, 1), True),
    ("sqrt(sinh(x)) + sqrt(cbrt(x)) + sqrt(asin(x/2)) + sqrt(erf(x))", x(0, 2), True),
)
def test_the_further_functions_and_the_edges_of_their_domains(formula, ranges, expected):
    measure(formula, ranges, expected)


NEGATIVE = x(-4, -2)


@rows(
    ("x^(1 + 1)", x(-2, 3), (0, 9)),
    ("x^(2*n - 1)", x(-2, 3, n=2), (-8, 27)),
    ("x^t", defining(x(-2, 3, n="6/2"), s="n - 1", t="s*s"), (0, 81)),
    ("16*x^(1 - 3)", NEGATIVE, (1, 4)),
    ("16*x^n", NEGATIVE | {"n": -1}, (-8, -4)),
    ("16*x^-n", NEGATIVE | {"n": 1}, (-8, -4)),
    ("x^--3", NEGATIVE, (-64, -8)),
    ("x^(1 - 1)", x(-2, 3), (1, 1)),
    ("x^(1 - 2)", x(0, 2), False),
    ("(1/x)^(1 - 1)", x(0, 2), False),
    ("x^n", NEGATIVE | {"n": (2, 3)}, False),
    ("x^n", NEGATIVE | {"n": 2.5}, False),
    ("x^(2*n)", NEGATIVE | {"n": 1.5}, False),
    ("x^(0.5 + 1.5)", NEGATIVE, False),
    ("x^(4/2)", NEGATIVE, False),
    ("x^2^1", NEGATIVE, False),
    ("x^abs(2)", NEGATIVE, False),
    ("x^floor(2)", NEGATIVE, False),
    ("x^(2 + 0*x)", NEGATIVE, False),
    ("x^(2 + 0*n)", NEGATIVE | {"n": (2, 3)}, False),
    ("x^(1000 - 998)", NEGATIVE, True),
    ("x^(1001 - 999)", NEGATIVE, False),
    ("x^(500*2 - 998)", NEGATIVE, True),
    ("x^(500*2 + 1 - 999)", NEGATIVE, False),
    ("x^(n + 998)", NEGATIVE | {"n": -1000}, True),
    ("x^(n + 999)", NEGATIVE | {"n": -1001}, False),
    ("(-1)^(999 + 1)", {}, (1, 1)),
    ("(-1)^(1000 + 1)", {}, False),
    ("(-1)^(0 - 1000 - 1)", {}, False),
    ("1^(1000 + 1)", {}, True),
)
def test_whole_exponents(formula, ranges, expected):
    measure(formula, ranges, expected)


@rows(
    ("x^0.5", x(0, 2), (0.0, 2**0.5)),
    ("x^y", x(0, 2, y=(0.5, 3)), (0.0, 8.0)),
    ("x^y", x(0, 0.5, y=(0.5, 3)), (0.0, 0.5**0.5)),
    ("x^y", x(0.5, 2, y=(-1, 3)), (0.125, 8.0)),
    ("0^0.5", {}, (0, 0)),
    ("a^b", {"a": (0, 1), "b": (TINY, 1)}, True),
    ("a^b", {"a": (0, 1), "b": (0, 1)}, False),
    ("a^b", {"a": (TINY, 1), "b": (0, 1)}, True),
    ("a^b", {"a": (-TINY, 1), "b": (1, 2)}, False),
    ("a^-0.5", {"a": (0, 1)}, False),
    ("0^(0/1)", {}, False),
    ("where(x < 0, -(-x)^0.75, x^0.75)", x(-2, 3), (-(2**0.75), 3**0.75)),
)
def test_a_real_power_of_zero(formula, ranges, expected):
    measure(formula, ranges, expected)
