"""The filter against exact fractions, against Arb, and against mpmath: it holds their ranges, and little more."""

import inspect
import math
import operator
import random
from fractions import Fraction
from itertools import product

import flint
import numpy as np
import pytest
from flint import arb, fmpq

from finres_check.trusted.enclosure import arithmetic, cases, functions
from finres_check.trusted.enclosure import filter as fast
from finres_check.trusted.enclosure.arithmetic import Undefined
from finres_check.trusted.enclosure.pieces import PiecewiseProgram
from finres_check.trusted.enclosure.products import scaled_product
from finres_check.trusted.enclosure.program import Output, Program, is_filled
from finres_check.trusted.enclosure.slopes import ValuesAndSlopes
from finres_check.trusted.formulas.further import FURTHER_FUNCTIONS, FurtherParser
from finres_check.trusted.formulas.parser import FUNCTIONS
from finres_check.trusted.formulas.statement import check_statement
from soundness import builder

TWO = Fraction(2)
TOP = 2**fast.BITS
EDGES = [0, 1, 2, 2**31 - 1, 2**31, 2**31 + 1, TOP // 2, TOP - 2**31, TOP - 1, TOP]
EDGES = sorted({sign * n for n in EDGES for sign in (1, -1)})


@pytest.fixture(autouse=True)
def precise_arb():
    before, flint.ctx.prec = flint.ctx.prec, 400
    yield
    flint.ctx.prec = before


def intervals(pairs, exponent):
    low, high = np.array(pairs, np.int64).T
    return fast.Intervals(low, high, exponent)


def ends(x):
    """For each box, the exact ends, or None if they are not known. They must have room for the next operation."""
    low, high, known = (array.tolist() for array in np.broadcast_arrays(x.low, x.high, x.known))
    assert max(map(abs, low + high)) <= TOP
    unit = TWO ** (x.exponent if any(low + high) else 0)
    return [(a * unit, b * unit) if is_known else None for a, b, is_known in zip(low, high, known, strict=True)]


def applied(name, *operands):
    return fast.applied((vars(functions) | vars(arithmetic))[name], *operands)


def some_pairs(rng, count):
    def end():
        return rng.choice([rng.choice(EDGES), rng.randint(-TOP, TOP) >> rng.choice([0, 0, rng.randrange(62)])])

    return [sorted([end(), end()]) for _ in range(count)]


# Arithmetic, against exact fractions


def test_the_scaled_product_is_exact_up_to_2_to_the_62():
    rng = random.Random(0)
    factors = [*EDGES, 2**62, 2**62 - 1, -(2**62), 1 - 2**62, *(rng.randint(-(2**62), 2**62) for _ in range(60))]
    found = scaled_product(np.array(factors)[:, None], np.array(factors))
    assert found.tolist() == [[a * b >> 62 for b in factors] for a in factors]


def at_corners(operation):
    return lambda x, y: (min(values := [operation(a, b) for a in x for b in y]), max(values))


BINARY = {
    "add": at_corners(operator.add),
    "subtract": at_corners(operator.sub),
    "multiply": at_corners(operator.mul),
    "minimum": at_corners(min),
    "maximum": at_corners(max),
}
EXPONENTS = [(0, 0), (-61, -60), (-3, 40), (5, -57), (0, -63), (0, -64), (-200, 200), (400, 400), (-5000, -5003)]


@pytest.mark.parametrize("exponents", EXPONENTS, ids=str)
@pytest.mark.parametrize("name", BINARY)
def test_an_operation_holds_its_exact_range_and_loses_only_the_last_bits(name, exponents):
    rng = random.Random(0)
    for keep in (lambda pair: pair, lambda pair: sorted(map(abs, pair))):  # a product of positive factors is shorter
        x, y = (intervals(list(map(keep, some_pairs(rng, 80))), exponent) for exponent in exponents)
        exact = list(map(BINARY[name], ends(x), ends(y)))
        unit = TWO ** (sum(exponents) + 62 if name == "multiply" else max(exponents))
        for (low, high), (least, most) in zip(ends(applied(name, x, y)), exact, strict=True):
            assert least - 4 * unit <= low <= least and most <= high <= most + 4 * unit


def test_a_factor_that_is_barely_negative():
    x, y = intervals([(-1, TOP)], 0), intervals([(0, TOP)], 0)
    for ((low, high),) in (ends(fast.multiply(x, y)), ends(fast.multiply(y, x))):
        assert low <= -TOP and high >= TOP**2


def test_negation_and_the_absolute_value_are_exact():
    x = intervals([(a, b) for a, b in product(EDGES, EDGES) if a <= b], -7)
    assert ends(fast.negate(x)) == [(-b, -a) for a, b in ends(x)]
    assert ends(fast.absolute(x)) == [(max(a, -b, 0), max(-a, b)) for a, b in ends(x)]


@pytest.mark.parametrize("n", [0, 1, 2, 3, 4, 5, 6, 7, 12, 999, 1000])
def test_an_integer_power(n):
    sides = [(Fraction(a, 1024), Fraction(b, 1024)) for a, b in [(1000, 1025), (-1025, -1020), (0, 1), (-1025, 1025)]]
    x = fast.fitted(*np.array([[int(end * 1024) for end in side] for side in sides]).T, -10)
    for (low, high), (a, b) in zip(np.broadcast_to(np.array(ends(fast.power(n, x))), (4, 2)), sides, strict=True):
        values = [a**n, b**n, min(max(a, 0), b) ** n]
        assert min(values) - TWO**-45 <= low <= min(values) and max(values) <= high <= max(values) + TWO**-45


def test_small_numbers_get_all_the_bits_and_zero_takes_none_from_others():
    tiny = fast.fitted(np.array([3]), np.array([5]), -2000)
    assert (tiny.high.item().bit_length(), ends(tiny)) == (fast.BITS, [(3 * TWO**-2000, 5 * TWO**-2000)])
    for zero in (fast.constant(functions.ZERO), fast.fitted(np.array([0]), np.array([0]), 900)):
        assert ends(fast.add(tiny, zero)) == ends(tiny) and ends(zero) == [(0, 0)]


def test_a_box_that_is_not_known_takes_no_bits_from_the_others():
    x = fast.fitted(np.array([1, -TOP]), np.array([1, TOP]), 0, np.array([True, False]))
    assert ends(x) == [(1, 1), None] and x.low[0] == TOP // 2


def test_nothing_underflows_and_nothing_is_known_from_2_to_the_1023_on():
    x = fast.fitted(np.array([-1, 1]), np.array([-1, 1]), -1000)
    for _ in range(3):
        x = fast.multiply(fast.power(1000, x), x)
    assert x.exponent == fast.LEAST and x.low[0] < 0 <= x.high[0] and x.low[1] <= 0 < x.high[1]
    assert ends(fast.fitted(np.array([1]), np.array([1]), 1022)) == [(TWO**1022, TWO**1022)]
    assert ends(fast.fitted(np.array([1]), np.array([1]), 1023)) == [None]


@pytest.mark.parametrize(
    "value", [Fraction(1, 3), Fraction(-(10**300), 7), Fraction(1, 10**999), 1 - TWO**-70, -TWO], ids=float
)
def test_a_constant(value):
    ((low, high),) = ends(fast.applied(arithmetic.from_fractions, value, value))
    assert low <= value <= high and high - low <= abs(value) * TWO**-59


# Functions, against Arb


def ball(x):
    return arb(fmpq(*Fraction(x).as_integer_ratio()))


def exact_range(function, a, b):
    """The values at the ends, at 0, and at a few multiples of pi/2, which are where the extremes can be."""
    quarters = range(math.floor(a / Fraction(157, 100)) - 2, math.floor(b / Fraction(157, 100)) + 3)
    inside = [x for x in (arb.pi() * k / 2 for k in quarters[:12]) if ball(a) < x < ball(b)]
    return sorted((function(x) for x in [ball(a), ball(b), *inside, *[arb(0)] * (a < 0 < b)]), key=arb.mid)


SMOOTH = {  # by the name of mpmath's operation: Arb's, and where it is tried
    "sqrt": (arb.sqrt, (0, 9)),
    "cbrt": (lambda x: abs(x).root(3) * x.sgn() if x != 0 else x, (-9, 9)),
    "exp": (arb.exp, (-4, 2)),
    "log": (arb.log, (0.001, 99)),
    "log_of_base": (arb.log, (0.5, 2)),
    "asin": (arb.asin, (-0.8, 0.8)),
    "acos": (arb.acos, (-0.8, 0.8)),
    "atan": (arb.atan, (-30, 30)),
    "sinh": (arb.sinh, (-2, 2)),
    "cosh": (arb.cosh, (-2, 2)),
    "tanh": (arb.tanh, (-9, 9)),
    "erf": (arb.erf, (-4, 4)),
    "sin_of": (arb.sin, (-40, 40)),
    "cos_of": (arb.cos, (-40, 40)),
    "tan": (arb.tan, (0.01, 1.2)),
    "cot": (arb.cot, (0.4, 1.5)),
}


def assert_holds(found, values, loss=None):
    low, high = map(ball, found)
    assert not low > values[0] and not values[-1] > high
    assert loss is None or (values[0] - low < loss and high - values[-1] < loss)


@pytest.mark.parametrize("name", SMOOTH)
def test_a_function_holds_its_range_and_is_good_to_eight_places(name):
    function, (start, stop) = SMOOTH[name]
    rng = random.Random(name)
    pairs = []
    for _ in range(40):
        a = rng.randint(int(start * 2**50), int(stop * 2**50))
        pairs.append((a, min(a + rng.choice([0, 1, 2**40, rng.randrange(2**53)]), int(stop * 2**50))))
    x = fast.fitted(*np.array(pairs).T, -50)
    for found, (a, b) in zip(ends(applied(name, x)), ends(x), strict=True):
        assert_holds(found, exact_range(function, a, b), loss=1e-8)


@pytest.mark.parametrize("exponent", [-1100, -120, -62, -61, -56, -3, 0, 700])
@pytest.mark.parametrize("name", SMOOTH)
def test_a_function_at_the_edges_of_cells_and_at_every_scale(name, exponent):
    """Where it is known it is defined, and right."""
    function, _ = SMOOTH[name]
    points = [0, 1, 63, 64, 2**55 - 1, 2**60, 33 * 2**55 - 1, TOP - 1, TOP]
    x = intervals([(sign * point, sign * point) for point in points for sign in (1, -1)], exponent)
    with flint.ctx.workprec(1400):
        for found, (point, _) in zip(ends(applied(name, x)), ends(x), strict=True):
            if found is not None:
                assert function(ball(point)).is_finite()
                assert_holds(found, [function(ball(point))])


@pytest.mark.parametrize("formula", ["x", "3*x - 1", "x^5 - x^2/3", "1/3 - x^4/7 + x^3"])
def test_the_margin_covers_the_roundings_where_the_polynomial_is_exact(formula):
    rng = random.Random(0)
    points = [rng.randint(2**60, TOP) for _ in range(300)] + [rng.randint(2**50, 2**51) for _ in range(300)]
    exact = {"x": lambda x: x, "3*x - 1": lambda x: 3 * x - 1, "x^5 - x^2/3": lambda x: x**5 - x**2 / 3}
    function = exact.get(formula, lambda x: Fraction(1, 3) - x**4 / 7 + x**3)
    for (low, high), point in zip(ends(fast.at_points(formula, np.array(points), -60)), points, strict=True):
        assert low <= function(point * TWO**-60) <= high and high - low < TWO**-45


def test_a_row_of_a_table_bounds_its_own_error():
    for formula, function, cell, scale in [
        ("exp(x)", arb.exp, 40, 2),
        ("1/x", lambda x: 1 / x, -33, 9),
        ("sqrt(x)", arb.sqrt, 0, 4),
        ("x/3", lambda x: x / 3, 35, 5),
    ]:
        exponent, error, *coefficients = fast.table_row(formula, cell, scale)
        assert len(coefficients) == fast.DEGREE + 1 and max(map(abs, coefficients)) <= 2**57
        for t in (Fraction(k, 8) for k in range(9)):
            value = sum(c * (2 * t - 1) ** k for k, c in enumerate(coefficients))
            true = function(ball((cell + t) * TWO**-scale))
            assert_holds(((value - error) * TWO**exponent, (value + error) * TWO**exponent), [true])


def test_the_error_of_a_row_reaches_both_ends_of_each_coefficient(monkeypatch):
    for width in (0, 1, 2, 3):
        term = arithmetic.from_units(0, 2**56, 2**56 + width)
        monkeypatch.setattr(fast, "by_mpmath", lambda program, wanted, x, term=term: [term] * len(wanted))
        exponent, error, *coefficients = fast.table_row.__wrapped__("x", 40, -1)
        assert (exponent, error, coefficients) == (0, 6 * ((width + 1) // 2), [2**56 + width // 2] * 6)


def test_a_cosine_of_a_huge_angle_is_right_or_not_known():
    for exponent in range(-20, 4):
        x = intervals([(TOP - 12345, TOP - 12345), (-TOP, -TOP)], exponent)
        for found, (point, _) in zip(ends(fast.cos(x)), ends(x), strict=True):
            assert found is not None or exponent > -2
            if found is not None:
                assert_holds(found, [ball(point).cos()])


def test_the_margin_covers_the_worst_roundings(monkeypatch):
    """Each coefficient of the second row loses almost 1 when it is shifted, and so does each product."""
    rows = {32: (20, 0, 2**40, 0, 0, 0, 0, 0), 33: (0, 2**20 - 1, *[2**20 - 1] * 6)}
    rows[34] = (0, 2**20 - 1, *[2**21 - 1] * 6)
    monkeypatch.setattr(fast, "table_row", lambda formula, cell, scale: rows[cell])
    points = [2**45, 34 * 2**40 - 1, 35 * 2**40 - 1]
    for (low, high), point in zip(ends(fast.at_points("x", np.array(points), 0)), points, strict=True):
        exponent, error, *coefficients = rows[point >> 40]
        value = sum(c * (Fraction(point % 2**40, 2**39) - 1) ** k for k, c in enumerate(coefficients))
        assert low <= (value - error) * 2**exponent and (value + error) * 2**exponent <= high


def test_a_power_of_a_base_from_0_is_tight_and_one_of_a_negative_base_is_not_known():
    base = fast.fitted(np.array([0, 0, -1]), np.array([4, 0, 4]), 0)
    from_zero, zero, negative = ends(fast.real_power(base, fast.constant(arithmetic.from_units(1, 3, 3))))
    assert from_zero[0] == zero[0] == 0 and 8 <= from_zero[1] < 8.000001 and zero[1] < 1e-9 and negative is None


# Pieces and domains, on every small interval

SMALL = [(a, b) for a in range(-2, 3) for b in range(a, 3)]


def every_choice(count):
    """That many operands, which between them take all small intervals, and None for one that is not known."""
    choices = list(product([*SMALL, None], repeat=count))
    operands = []
    for column in zip(*choices, strict=True):
        known = np.array([pair is not None for pair in column])
        operands.append(intervals([pair or (0, 0) for pair in column], 0)._replace(known=known))
    return choices, operands


def sign(n):
    return (n > 0) - (n < 0)


BY_HAND = {
    "compare": lambda u, v: (sign(u[0] - v[1]),) * 2 if sign(u[0] - v[1]) == sign(u[1] - v[0]) else None,
    "at_most": lambda x, bound: (x[0], min(x[1], bound[1])) if x[0] <= bound[1] else None,
    "at_least": lambda x, bound: (max(x[0], bound[0]), x[1]) if x[1] >= bound[0] else None,
    "modulus": lambda p: p if p[0] > 0 else None,
}


@pytest.mark.parametrize("name", BY_HAND)
def test_a_comparison_or_a_cut_is_exact_and_known_just_where_it_is_defined(name):
    choices, operands = every_choice(BY_HAND[name].__code__.co_argcount)
    assert ends(applied(name, *operands)) == [None if None in pairs else BY_HAND[name](*pairs) for pairs in choices]


@pytest.mark.parametrize("exponent", [-70, -1, 0, 1])
def test_a_floor_is_known_just_where_it_has_one_value(exponent):
    choices, (x,) = every_choice(1)
    floors = [pair and tuple(math.floor(end * TWO**exponent) for end in pair) for (pair,) in choices]
    assert ends(fast.floor(x._replace(exponent=exponent))) == [f if f and f[0] == f[1] else None for f in floors]


def test_a_choice_needs_only_its_sign_and_its_branch():
    signs = intervals([(-1, -1), (0, 0), (1, 1), (0, 0)], 0)._replace(known=np.array([True, True, True, False]))
    for missing in (None, 0, 1, 2):
        branches = [intervals([(k, k + 1)], 0)._replace(known=k != missing) for k in range(3)]
        expected = [None if k == missing else (k, k + 1) for k in range(3)]
        assert ends(fast.choose(signs, *branches)) == [*expected, None]


def test_the_slope_of_a_minimum_needs_all_its_operands():
    choices, (u, v) = every_choice(2)
    du, dv = intervals([(1, 2)], 0), intervals([(5, 6)], 0)
    slopes = [a and b and ((1, 2) if a[1] < b[0] else (5, 6) if b[1] < a[0] else (1, 6)) for a, b in choices]
    assert ends(fast.slope_of_min(u, v, du, dv)) == slopes
    for operands in [(du._replace(known=False), dv), (du, dv._replace(known=False))]:
        assert set(ends(fast.slope_of_min(u, v, *operands))) == {None}


@pytest.mark.parametrize("name", ["divide", "upper_angle", "real_power", *BINARY])
def test_a_result_is_known_only_where_its_operands_are_and_it_is_defined(name):
    domain = {
        "divide": lambda x, y: y[0] * y[1] > 0,
        "upper_angle": lambda y, x: y[0] > 0,
        "real_power": lambda u, v: u[0] > 0 or (u[0] == 0 and v[0] > 0),
    }.get(name, lambda x, y: True)
    choices, operands = every_choice(2)
    known = [found is not None for found in ends(applied(name, *operands))]
    assert known == [None not in pairs and domain(*pairs) for pairs in choices]


# Routines, against mpmath

PARAMETERS = [["a", "0.25", "0.5"], ["n", "3", "3"]]
FORMULAS = [
    *(f"{name}(x*y/9)" for name, count in (FUNCTIONS | FURTHER_FUNCTIONS).items() if count == 1),
    *(f"{name}(x, y)" for name, count in (FUNCTIONS | FURTHER_FUNCTIONS).items() if count == 2),
    "x/y",
    "atan2(y, exp(-800))",
    "atan2(exp(-800), x)/2^70",
    "x^-2 + y^n",
    "x^0/y^0",
    "log(x)^0",
    "x^y",
    "max(x, 0)^1.5",
    "max(x, 0)^y",
    "sqrt(max(x, 0))",
    "asin(x/4)*acos(y/4)",
    "a*x - pi*y",
    "-abs(x - y)",
    "where(x < y, x*x, y - 1)",
    "where(x <= 0, 0, sqrt(x))",
    "where(x > 1, log(x - 0.5), where(y >= x, y - x, 1/(x - y + 1)))",
    "where(x < a, 1, 2)",
    "where(max(x, 0) <= 0, 1, 2) + where(min(x, 0) < 0, 4, 8)",
    "sign(max(x, 0)) + floor(y)",
    "floor(x*2^70) + floor(y/2^70)",
    "floor(max(x, 2^70))/2^70",
    "asin(min(x, 1))/2^70",
    "min(x, log(y))",
    "mod(x, y - 1)",
]


def statement_of(*formulas):
    return check_statement(builder.statement(formulas, parameters=PARAMETERS), FurtherParser)


def routines_of(formula, scale):
    f = statement_of(formula, "y")
    mean_value = ValuesAndSlopes(f, scale, [scale, scale])
    return [PiecewiseProgram(f, scale).whole(f.components, (0, 1)), mean_value.of_values, mean_value.of_slopes]


def some_boxes(rng, scale, count):
    """Most are small. Some are wide, and some end at a whole number."""
    starts = [[rng.choice([rng.uniform(-3, 3)] * 4 + [rng.randint(-1, 1)]) for _ in "xy"] for _ in range(count)]
    sides = [[sorted([start, start + rng.choice([1e-3, -1e-3, 1e-3, 0, 1.5])]) for start in box] for box in starts]
    return (np.array(sides) * 2.0**scale).astype(np.int64)


def hold_to_mpmath(routine, boxes):
    """Where the filter has an enclosure, mpmath has one inside it. Return by how much each is too wide."""
    excess = []
    found = fast.enclose(routine, boxes)
    for box, rough, filled in zip(boxes, found, is_filled(found), strict=True):
        try:
            (exact,) = routine.enclose(box[None])
        except Undefined:
            assert not filled, box
            continue
        outward = (rough - exact) * [-1, 1]
        assert not filled or outward.min() >= 0, box
        excess.append(outward.max() / max(abs(exact).max(), 2.0**routine.scale) if filled else math.inf)
    return excess


@pytest.mark.parametrize("formula", FORMULAS)
def test_it_holds_what_mpmath_finds_and_is_mostly_as_tight(formula):
    boxes = some_boxes(random.Random(formula), 45, 60)
    for routine in routines_of(formula, 45):
        excess = hold_to_mpmath(routine, boxes)
        assert "2^70" in formula or np.median(excess) < 1e-7


def test_a_real_power_of_format_1():
    f = check_statement(builder.statement(["x^y", "y"]))
    routine = Program(f, 45).whole(f.components, (0, 1))
    assert np.median(hold_to_mpmath(routine, some_boxes(random.Random(0), 45, 30))) < 1e-7


def test_the_formulas_use_every_operation_and_the_filter_has_each_of_mpmath():
    used = {arithmetic.log_of_base}
    for routine in (routine for formula in FORMULAS for routine in routines_of(formula, 45)):
        for step in routine.steps.values():
            used |= {step.operation, *filter(inspect.isfunction, step.data)}
    assert used == fast.OPERATIONS.keys()


@pytest.mark.parametrize("scale", [-1000, -950, -61, 0, 61, 62, 130, 1000])
@pytest.mark.parametrize("formula", ["x", "x/3 - y", "x*y", "abs(x)^0.5", "sin(x)", "x*2^70", "x/2^70", "0*y", "x/y"])
def test_at_extreme_scales_and_with_the_longest_endpoints(formula, scale):
    edge = 2**62 - 1
    sides = [(-edge, edge), (edge - 1, edge), (-edge, 1 - edge), (0, 1), (-3, 2)]
    f = statement_of(formula, "0")
    routine = PiecewiseProgram(f, scale).whole(f.components, (0, 1))
    hold_to_mpmath(routine, np.array(list(product(sides, sides))))
    excess = hold_to_mpmath(routine, np.array([[(2**20, 2**20 + 5), (-999, -990)]]))
    assert formula != "x/3 - y" or excess[0] < 1e-5


@pytest.mark.parametrize("groups", [1, 3])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_group_that_is_too_large_for_the_units_is_blank(sign, groups):
    f = statement_of("x + y", "0")
    program = PiecewiseProgram(f, 0)
    routine = program.routine((0, 1), [Output(0, program.compile(f.components[0]), groups)], 2)
    most = 2**62 // groups // 2 * 2
    for excess, filled in [(0, True), (2, False)]:
        box = np.array([[[sign * (most - 8)] * 2, sorted([0, sign * (8 + excess)])]])
        assert is_filled(fast.enclose(routine, box)).tolist() == [filled]


@pytest.mark.parametrize("factor", ["1", "asin(1)/1.5"], ids=["known", "known only to mpmath"])
def test_cases_in_a_branch_that_is_not_taken_are_left_to_mpmath_if_they_may_be_too_many(factor):
    def routine(count):
        steps = " + ".join(f"floor(y*{factor} + {k}/1000)" for k in range(1, count + 1))
        return routines_of(f"where(x < 0, 0, {steps})", 20)[0]

    box = np.array([[(-9, -1), (-(2**19), 3 * 2**19)]])
    with pytest.raises(Undefined, match=f"more than {cases.MOST_CASES} cases"):
        routine(6).enclose(box)
    assert is_filled(fast.enclose(routine(6), box)).tolist() == [False]
    assert fast.enclose(routine(5), box).tolist() == routine(5).enclose(box).tolist()


def test_a_decision_that_is_undefined_in_a_branch_that_is_not_taken_is_no_obstacle():
    (routine, *_) = routines_of("where(x < 0, 0, where(y < sqrt(x), 1, 2) + where(log(x) < y, 1, 2))", 20)
    assert fast.enclose(routine, np.array([[(-9, -1), (1, 2)]])).tolist() == [[[0, 0], [1, 2]]]


@pytest.mark.parametrize(("limit", "value"), [("BATCH", 4), ("VALUES", 1)])
def test_every_box_of_several_batches_gets_its_own_enclosure(monkeypatch, limit, value):
    monkeypatch.setattr(fast, limit, value)
    (routine, *_) = routines_of("x - y", 0)
    boxes = np.array([[(k, k + 1), (-k, 0)] for k in range(11)])
    assert fast.enclose(routine, boxes).tolist() == routine.enclose(boxes).tolist()
    assert fast.enclose(routine, boxes[:0]).shape == (0, 2, 2)
