"""The further operations of format 2 against Arb: each contains its range, and loses no more than it may."""

import math
import random
from fractions import Fraction
from itertools import product

import flint
import pytest
from flint import arb, fmpq

from finres_check.trusted.enclosure import arithmetic, cases, functions
from finres_check.trusted.enclosure.arithmetic import Undefined, from_fractions, to_units
from finres_check.trusted.enclosure.pieces import PiecewiseProgram
from finres_check.trusted.formulas.further import FurtherParser
from finres_check.trusted.formulas.statement import check_statement

TWO = Fraction(2)
LOSS, TINY = TWO**-64, TWO**-500


@pytest.fixture(autouse=True)
def precise_arb():
    before, flint.ctx.prec = flint.ctx.prec, 1500
    yield
    flint.ctx.prec = before


class Formula:
    """A formula in x and y, lowered. Its arguments are numbers or pairs, and its results are not rounded to units."""

    def __init__(self, text):
        fields = {"variables": ["x", "y"], "parameters": [], "definitions": [], "points": [], "map": [text, "0"]}
        statement = check_statement(fields | {"resolution": "1", "period": 1}, FurtherParser)
        routine = PiecewiseProgram(statement, 0).whole(statement.components[:1], (0, 1))
        self.last = routine.outputs[0].step
        (self.plan,) = cases.plans(routine)

    def raw(self, *arguments):
        """The enclosure in each case."""
        found = cases.values_of(self.plan, dict(enumerate(map(interval, arguments))), self.last)
        assert all(end[3] <= arithmetic.BITS for ends in found for end in ends)
        return found

    def cases(self, *arguments):
        return sorted(map(fractions, self.raw(*arguments)))

    def __call__(self, *arguments):
        ends = [end for case in self.cases(*arguments) for end in case]
        return min(ends), max(ends)


def interval(x):
    """Exactly, for every argument here is short and dyadic."""
    ends = tuple(map(Fraction, x if isinstance(x, tuple) else (x, x)))
    assert fractions(from_fractions(*ends)) == ends
    return from_fractions(*ends)


def fractions(ends):
    return tuple((-1) ** sign * int(man) * TWO**exp for sign, man, exp, _ in ends)


def ball(x):
    """Of a number, or of one of mpmath's, whose exponent may be too large for a Fraction."""
    if isinstance(x, tuple):
        return arb(((-1) ** x[0] * int(x[1]), int(x[2])))
    return arb(fmpq(*Fraction(x).as_integer_ratio()))


def assert_range(found, values, absolute=False):
    """`found` holds these balls, and is within rule 1's loss of their hull. An exact value need not be widened."""
    (left, right), values = map(ball, found), sorted(values, key=arb.mid)
    low, high = values[0], values[-1]
    assert not left > low and not high > right
    assert low - left <= (abs(low) + absolute) * ball(LOSS) and right - high <= (abs(high) + absolute) * ball(LOSS)


def multiple_of_pi(k):
    """The two multiples of 2^-70 next to kπ."""
    below = int((arb.pi() * ball(k) * 2**70).floor().unique_fmpz())
    return below * TWO**-70, (below + 1) * TWO**-70


def holds_multiple_of_pi(a, b, offset=0):
    return any(ball(a) <= arb.pi() * (k + offset) <= ball(b) for k in range(-6, 9))


TRUE = {name: getattr(arb, name) for name in ("sinh", "cosh", "erf", "asin", "acos", "cot", "sec")} | {
    "cbrt": lambda x: abs(x).root(3) * x.sgn() if x != 0 else x,
    "log10": lambda x: x.log() / arb(10).log(),
    "log2": lambda x: x.log() / arb(2).log(),
}


def in_domain(name, a, b):
    match name:
        case "asin" | "acos":
            return a >= -1 and b <= 1
        case "log10" | "log2":
            return a > 0
        case "cot" | "sec":
            return not holds_multiple_of_pi(a, b, 0.5 * (name == "sec"))
    return True


def arguments():
    """Small numbers, numbers near powers of 2 and multiples of π/2, and random ones. mpmath's methods change there."""
    chance = random.Random(1)
    yield from (m * TWO**e for m in (1, 15) for e in [-700, *range(-146, -112, 2), *range(-100, -9, 9), *range(-9, 9)])
    yield from (TWO**c * (1 + s * TWO**-e) for c in (-4, -1, 0, 3, 4, 10) for s in (1, -1) for e in (3, 30, 60, 79))
    yield from (x for k in range(1, 12) for x in multiple_of_pi(Fraction(k, 2)))
    yield from (chance.getrandbits(80) * TWO ** chance.randint(-86, -75) for _ in range(80))


@pytest.mark.parametrize("name", TRUE)
def test_at_points(name):
    formula = Formula(f"{name}(x)")
    for x in [0, *arguments(), *(-x for x in arguments())]:
        if x == 0 if name == "cot" else name != "sec" and not in_domain(name, x, x):
            with pytest.raises(Undefined):
                formula(x)
        else:
            assert_range(formula(x), [TRUE[name](ball(x))])


@pytest.mark.parametrize("name", TRUE)
def test_on_intervals(name):
    """The range comes from the ends, and from the turning points of cosh and sec."""
    chance, formula, defined = random.Random(2), Formula(f"{name}(x)"), []
    for _ in range(120):
        most = 160 if name in ("asin", "acos") else 2 ** chance.randint(6, 11)
        a = Fraction(chance.randint(-most, most), 128)
        b = a + Fraction(chance.randint(0, 2 ** chance.randint(0, 10)), 128)
        defined.append(in_domain(name, a, b))
        if not defined[-1]:
            with pytest.raises(Undefined):
                formula((a, b))
            continue
        values = [TRUE[name](ball(x)) for x in (a, b)]
        if (name == "cosh" and a <= 0 <= b) or (name == "sec" and holds_multiple_of_pi(a, b)):
            values.append(values[0].sgn())
        assert_range(formula((a, b)), values)
    assert sum(defined) > 30 and all(defined) == (name in ("sinh", "cosh", "erf", "cbrt"))


HUGE = [TWO**40 + 1, 3 * TWO**500, TWO**1024 - TWO**944]


@pytest.mark.parametrize("name", [name for name in TRUE if name not in ("asin", "acos")])
def test_huge_arguments(name):
    flint.ctx.prec = 3000
    for x in HUGE if name.startswith("log") else [*HUGE, *(-x for x in HUGE)]:
        (found,) = Formula(f"{name}(x)").raw(x)
        assert_range(found, [TRUE[name](ball(x))])


@pytest.mark.parametrize("name", TRUE)
def test_an_argument_that_reaches_2_to_the_1024_is_refused(name):
    for argument in ("x", "-x", "exp(x/2)", "-cosh(x/2)"):
        with pytest.raises(Undefined):
            Formula(f"{name}({argument})").raw(TWO**1024)


@pytest.mark.parametrize("name", ["sinh", "erf", "cbrt", "asin", "atan2", "hypot"])
def test_a_vanishing_value_rounds_outward(name):
    """exp(-2^1000) has an exponent that no shift could carry out."""
    other = {"atan2": ", 1", "hypot": ", 0"}.get(name, "")
    for sign, expected in [("", (0, 1)), ("-", (0, 1) if name == "hypot" else (-1, 0))]:
        (found,) = Formula(f"{name}({sign}exp(-x){other})").raw(TWO**1000)
        assert to_units(1000, 1, found) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("cosh(exp(-x))", (1, 2)),
        ("acos(exp(-x))", (1, 2)),
        ("1/cot(exp(-x))", (0, 1)),
        ("exp(-x)^0.5", (0, 1)),
        ("0.5^x", (0, 1)),
        ("floor(-exp(-x))", (-1, -1)),
        ("ceil(exp(-x))", (1, 1)),
        ("sign(exp(-x) - exp(-2*x))", (1, 1)),
        ("sign(floor(exp(x)) - 1)", (1, 1)),
        ("mod(exp(x), 3)", (0, 3)),
        ("mod(-exp(-x), 3)", (2, 3)),
        ("mod(3, exp(-x))", (0, 1)),
    ],
)
def test_other_operations_on_values_with_huge_exponents(text, expected):
    (found,) = Formula(text).raw(TWO**1000)
    assert to_units(0, 1, found) == expected


@pytest.mark.parametrize(
    ("text", "x", "end", "bound"),
    [
        ("cosh(x)", (-1, 2), 0, 1),
        ("cosh(x)", TINY, 0, 1),
        ("erf(x)", (0, 8), 1, 1),
        ("erf(x)", (-99, 0), 0, -1),
        ("acos(x)", (0, 1), 0, 0),
        ("hypot(x, x)", (-1, 1), 0, 0),
        ("atan2(x, 1)", (0, 1), 0, 0),
        *((f"{name}(x)", (0, 1), 0, 0) for name in ("sinh", "erf", "cbrt", "asin")),
        *((f"{name}(x)", (-1, 0), 1, 0) for name in ("sinh", "erf", "cbrt", "asin")),
    ],
)
def test_no_loss_crosses_a_bound_of_the_range(text, x, end, bound):
    assert Formula(text)(x)[end] == bound


@pytest.mark.parametrize("name", ["asin", "acos"])
def test_the_edges_of_the_unit_interval(name):
    assert_range(Formula(f"{name}(x)")((-1, 1)), [TRUE[name](arb(-1)), TRUE[name](arb(1))])
    for sign in "+-":
        edge = Formula(f"{name}({sign.strip('+')}1 {sign} x)")
        assert_range(edge((-TINY, 0)), [TRUE[name](arb(f"{sign}1"))], absolute=2**26)  # the slope is infinite
        with pytest.raises(Undefined, match="beyond"):
            edge((0, TINY))


@pytest.mark.parametrize(("name", "offset"), [("cot", 0), ("sec", Fraction(1, 2))])
def test_each_side_of_a_pole(name, offset):
    formula = Formula(f"{name}(x)")
    for k in (-200, -2, -1, 1, 2, 3, 200):
        below, above = multiple_of_pi(k + offset)
        for x in [(below - 1, below), (above, above + 1)]:
            assert_range(formula(x), [TRUE[name](ball(end)) for end in x])
        for x in [(below, above), (below - 1, above), (below, above + 1), (below - 3, above + 6)]:
            with pytest.raises(Undefined):
                formula(x)


@pytest.mark.parametrize("name", ["sinh", "cosh", "erf", "cbrt", "asin", "acos"])
def test_the_margin_for_errors_in_mpmath(name):
    """As in format 1, results are widened by a relative 2^-79."""
    for x in (Fraction(3, 8), Fraction(-7, 8)):
        true, (low, high) = TRUE[name](ball(x)), map(ball, Formula(f"{name}(x)")(x))
        margin = abs(true) * ball(TWO**-79 - TWO**-100)
        assert true - low > margin and high - true > margin


def test_the_angle_of_a_slope_has_that_margin_too():
    true, (low, high) = ball(Fraction(3, 8)).atan(), map(ball, Formula("atan2(x, 1)")(Fraction(3, 8)))
    margin = true * ball(TWO**-79 - TWO**-100)
    assert true - low > margin and high - true > margin


def pairs(ends):
    return [(a, b) for a, b in product(ends, ends) if a <= b]


SIDES = pairs([-(TWO**400), -3, -TINY, 0, TINY, Fraction(5, 4), TWO**400])


def has_zero(x):
    return x[0] <= 0 <= x[1]


def angles(y, x):
    """At the corners, where those of a rectangle without the origin are extreme."""
    return [arb.atan2(ball(v), ball(u)) for v, u in product(y, x)]


def test_the_upper_angle():
    for y, x in product([side for side in SIDES if side[0] >= 0], SIDES):
        if has_zero(x) and has_zero(y):
            with pytest.raises(Undefined, match="atan2"):
                functions.upper_angle(interval(y), interval(x))
            continue
        found = fractions(functions.upper_angle(interval(y), interval(x)))
        assert_range(found, angles(y, x), absolute=True)
        assert found[0] >= 0


def test_atan2_has_a_case_on_each_side_of_its_cut():
    formula = Formula("atan2(y, x)")
    for y, x in product(pairs([-3, -TINY, 0, TINY, 2]), pairs([-5, -TINY, 0, TINY, 1])):
        if has_zero(x) and has_zero(y):
            with pytest.raises(Undefined, match="atan2"):
                formula(x, y)
            continue
        below = [[-angle for angle in angles((-y[0], max(-y[1], 0)), x)]] if y[0] < 0 else []
        above = [angles((max(y[0], 0), y[1]), x)] if y[1] >= 0 else []
        for found, values in zip(sorted(set(formula.cases(x, y))), below + above, strict=True):
            assert_range(found, values, absolute=True)


def test_hypot():
    formula = Formula("hypot(x, y)")
    for x, y in product(SIDES[::2], SIDES[::3]):
        places = product(*([*side, *[0] * has_zero(side)] for side in (x, y)))
        assert_range(formula(x, y), [ball(u * u + v * v).sqrt() for u, v in places])


def test_real_powers():
    formula = Formula("x^y")
    for x, y in product(pairs([-TINY, 0, TINY, 0.75, 1, 6]), pairs([-2.5, 0, TINY, 0.25, 3])):
        if x[0] < 0 or (x[0] == 0 and y[0] <= 0):
            with pytest.raises(Undefined, match="real power"):
                formula(x, y)
        else:
            assert_range(formula(x, y), [(ball(u).log() * ball(v)).exp() if u else arb(0) for u, v in product(x, y)])


NEAR_INTEGERS = sorted({n + s * TWO**-70 for n in (-2, -1, 0, 1, 3) for s in (-1, 0, 1)} | {-TINY, TINY})
NEAR_INTEGERS = [-(TWO**900), -(TWO**78) - Fraction(1, 2), *NEAR_INTEGERS, TWO**79 - Fraction(1, 2), TWO**900]


def sign(x):
    return (x > 0) - (x < 0)


@pytest.mark.parametrize(("name", "function"), [("floor", math.floor), ("ceil", math.ceil), ("sign", sign)])
def test_decisions_lose_nothing_and_split_into_at_most_three(name, function):
    formula = Formula(f"{name}(x)")
    for x in pairs(NEAR_INTEGERS):
        low, high = map(function, x)
        assert formula.cases(x) == ([(n, n) for n in range(low, high + 1)] if high - low <= 2 else [(low, high)])


def test_a_floor_too_long_for_its_neighbours_keeps_them():
    """2^256 + 1 needs one bit more than the arithmetic has."""
    found = Formula("floor(x + y)").cases(TWO**256, (0, 2))
    assert all(any(low <= 2**256 + n <= high for low, high in found) for n in range(3))


def test_compare_loses_nothing():
    sides = pairs([-(TWO**900), -1, 0, TINY, 1, 1 + TWO**-79, TWO**900])
    for u, v in product(sides, sides):
        assert fractions(functions.compare(interval(u), interval(v))) == (sign(u[0] - v[1]), sign(u[1] - v[0]))


def test_cuts_are_exact():
    for x, bound in product(pairs([-2, 0, TINY, 3]), repeat=2):
        for cut, low, high in [
            (functions.at_most, x[0], min(x[1], bound[1])),
            (functions.at_least, max(x[0], bound[0]), x[1]),
        ]:
            if low <= high:
                assert fractions(cut(interval(x), interval(bound))) == (low, high)
            else:
                with pytest.raises(Undefined, match="rules out"):
                    cut(interval(x), interval(bound))


def test_mod_is_the_formula_that_the_format_gives():
    """With powers of 2 at the ends of p, no operation has anything to round."""
    formula = Formula("mod(x, y)")
    for x, p in product(pairs([-9, -4, -(TWO**-70), 0, 1.5, 4, 5, TWO**70]), pairs([-1, 0, TWO**-9, 2, 4])):
        if p[0] <= 0:
            with pytest.raises(Undefined):
                formula(x, p)
            continue
        x, p = (tuple(map(Fraction, side)) for side in (x, p))
        first, last = (end(u // v for u, v in product(x, p)) for end in (min, max))
        laps = [[n] for n in range(first, last + 1)] if last - first <= 2 else [[first, last]]
        rests = [[u - v * n for u, v, n in product(x, p, case)] for case in laps]
        expected = sorted((min(max(min(rest), 0), p[0]), min(max(*rest, 0), p[1])) for rest in rests)
        assert formula.cases(x, p) == expected
        assert all(any(low <= u % v <= high for low, high in expected) for u, v in product(x, p))


@pytest.mark.parametrize("sign", [-1, 1])
@pytest.mark.parametrize("groups", [1, 2])
def test_cases_may_not_be_moved_past_the_largest_group(sign, groups):
    end = sign * (2**62 // groups - 1)
    assert cases.hull([(end, end), (-sign * 3,) * 2], 128, groups) == tuple(sorted([end, end - sign * 2]))
    with pytest.raises(Undefined, match="too large"):
        cases.hull([(end, end), (sign * 10,) * 2], 128, groups)
