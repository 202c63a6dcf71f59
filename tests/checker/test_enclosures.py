"""The checker's arithmetic against exact fractions and Arb: it contains the range, and loses no more than it may."""

import json
import math
import random
from fractions import Fraction
from itertools import product
from pathlib import Path

import flint
import numpy as np
import pytest
from flint import arb, fmpq

from finres_check.trusted.enclosure import arithmetic
from finres_check.trusted.enclosure.arithmetic import Undefined, from_fractions, to_units
from finres_check.trusted.enclosure.program import Program
from finres_check.trusted.formulas.statement import check_statement

CASES = json.loads((Path(__file__).parents[1] / "data" / "arithmetic-cases.json").read_text(encoding="utf-8"))
LOSS = Fraction(1, 2**64)
TWO = Fraction(2)
FUNCTIONS = ["sqrt", "exp", "log", "sin", "cos", "tan", "atan", "tanh"]


@pytest.fixture(autouse=True)
def precise_arb():
    before, flint.ctx.prec = flint.ctx.prec, 3000
    yield
    flint.ctx.prec = before


def program(formulas, variables=("x", "y"), definitions=()):
    text = {"variables": list(variables), "parameters": [], "definitions": list(definitions), "points": []}
    statement = check_statement(text | {"map": formulas, "resolution": "1", "period": 1})
    return Program(statement, 0), statement.components


def raw(formula, *intervals):
    """The enclosure of a formula in x and y, before it is rounded to units."""
    compiled, parsed = program([formula, "0"])
    routine = compiled.whole(parsed[:1], (0, 1))
    values = {axis: from_fractions(*map(Fraction, ends)) for axis, ends in enumerate(intervals)}
    for number, step in routine.steps.items():
        values[number] = step.operation(*step.data, *[values[arg] for arg in step.args])
        if step.operation is not arithmetic.cos_sin:
            assert all(end[3] <= arithmetic.BITS for end in values[number])
    return values[routine.outputs[0].step]


def value(formula, *intervals):
    return tuple((-1) ** sign * int(man) * TWO**exp for sign, man, exp, _ in raw(formula, *intervals))


def ball(x):
    return arb(fmpq(*Fraction(x).as_integer_ratio()))


def assert_close_enclosure(found, low, high):
    """`found` holds the Arb balls low and high, and is within the format's relative loss of them."""
    left, right = map(ball, found)
    assert left <= low and high <= right
    assert low - left <= abs(low) * ball(LOSS) and right - high <= abs(high) * ball(LOSS)


def number(text):
    if "x" not in text:
        return Fraction(text)
    mantissa, exponent = text.replace("0x", "").split("p")
    whole, _, part = mantissa.partition(".")
    return int(whole + part, 16) * TWO ** (int(exponent) - 4 * len(part))


ENDS = [Fraction(n) for n in ("-7/3", "-1", "-1/10", "0", "1/1024", "1", "22/7")]
INTERVALS = [(a, b) for a, b in product(ENDS, ENDS) if a <= b]


@pytest.mark.parametrize(
    ("formula", "function"),
    [
        ("x + y", lambda x, y: x + y),
        ("x - y", lambda x, y: x - y),
        ("x*y", lambda x, y: x * y),
        ("x/y", lambda x, y: x / y),
        ("min(x, y)", min),
        ("max(x, y)", max),
    ],
)
def test_two_arguments_against_fractions(formula, function):
    for x, y in product(INTERVALS, INTERVALS):
        if "/" in formula and y[0] <= 0 <= y[1]:
            with pytest.raises(Undefined, match="division"):
                value(formula, x, y)
            continue
        corners = [function(a, b) for a, b in product(x, y)]
        low, high = value(formula, x, y)
        assert 0 <= min(corners) - low <= LOSS and 0 <= high - max(corners) <= LOSS


@pytest.mark.parametrize("n", [-1000, -3, -2, -1, 0, 1, 2, 3, 4, 17, 999, 1000])
def test_integer_powers_against_fractions(n):
    for x in INTERVALS:
        holds_zero = x[0] <= 0 <= x[1]
        if n < 0 and holds_zero:
            with pytest.raises(Undefined):
                value(f"x^{n}", x)
            continue
        values = [a**n for a in (*x, *[Fraction(0)] * holds_zero)]
        low, high = value(f"x^{n}", x)
        assert 0 <= min(values) - low <= abs(low) * LOSS and 0 <= high - max(values) <= abs(high) * LOSS


@pytest.mark.parametrize(
    ("formula", "x", "expected"),
    [
        ("abs(x)", (-3, 2), (0, 3)),
        ("abs(x)", (-3, -2), (2, 3)),
        ("abs(x)", (2, 3), (2, 3)),
        ("-x^2", (-1, 2), (-4, 0)),
        ("x*x", (-1, 2), (-2, 4)),
        ("sqrt(x)", (0, 4), (0, 2)),
        ("sin(x)", (0, 7), (-1, 1)),
        ("cos(x)", (-1, 4), (-1, 1)),
        ("tanh(x)", (-(2**900), 2**900), (-1, 1)),
    ],
)
def test_exact_ranges(formula, x, expected):
    assert value(formula, x) == expected


def arguments():
    """Small dyadic numbers, numbers near 1/4, 1/2, 1 and 2, numbers near multiples of π/2, and random ones."""
    chance = random.Random(1)
    yield from (m * TWO**e for m in (1, 3, 15) for e in range(-140, 6, 3))
    yield from (c * (1 + s * TWO**-e) for c in (TWO**-2, TWO**-1, 1, 2) for s in (1, -1) for e in range(1, 80, 2))
    yield from (Fraction(int((arb.pi() * k * 2**69).floor().unique_fmpz()), 2**70) for k in range(1, 40))
    yield from (chance.getrandbits(80) * TWO ** chance.randint(-100, -72) for _ in range(200))


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("name", FUNCTIONS)
def test_functions_at_points_against_arb(name):
    for x in arguments():
        for signed in (x,) if name in ("sqrt", "log") else (x, -x):
            true = getattr(ball(signed), name)()
            assert_close_enclosure(value(f"{name}(x)", (signed, signed)), true, true)


@pytest.mark.parametrize("name", ["sqrt", "log", "sin", "cos", "tan", "atan"])
def test_huge_arguments_against_arb(name):
    for x in [TWO**1000, TWO**1024 - TWO**944, *[number(case["x"]) for case in CASES["libm_misses"]]]:
        true = getattr(ball(x), name)()
        assert_close_enclosure(value(f"{name}(x)", (x, x)), true, true)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("name", FUNCTIONS)
def test_functions_on_intervals_against_arb(name):
    """The range comes from the ends and from the multiples of π/2 between them."""
    chance = random.Random(2)
    for _ in range(300):
        a = Fraction(chance.randint(1 if name in ("sqrt", "log") else -2000, 2000), 128)
        b = a + Fraction(chance.randint(0, 2 ** chance.randint(0, 10)), 128)
        turns = [k for k in range(-11, 17) if ball(a) <= arb.pi() * k / 2 <= ball(b)]
        if name == "tan" and any(k % 2 for k in turns):
            with pytest.raises(Undefined, match="pole"):
                value("tan(x)", (a, b))
            continue
        values = [getattr(ball(x), name)() for x in (a, b)]
        if name in ("sin", "cos"):
            values += [arb([0, 1, 0, -1][(k + (name == "cos")) % 4]) for k in turns]
        values.sort(key=lambda v: v.mid())
        assert_close_enclosure(value(f"{name}(x)", (a, b)), values[0], values[-1])


def test_real_powers_and_pi_against_arb():
    for x, y in product([(TWO**-2, TWO**-1), (TWO**-1, 3), (2, 5)], [(-3, -(TWO**-1)), (-1, 2), (TWO**-3, 7)]):
        corners = sorted((ball(a) ** ball(b) for a, b in product(x, y)), key=lambda v: v.mid())
        assert_close_enclosure(value("x^y", x, y), corners[0], corners[-1])
    assert_close_enclosure(value("pi"), arb.pi(), arb.pi())


@pytest.mark.parametrize(
    ("formula", "x", "words"),
    [
        ("sqrt(x)", (-(TWO**-500), 1), "sqrt of"),
        ("log(x)", (0, 1), "log of"),
        ("x^0.5", (0, 1), "real power"),
        ("x^(1 + 1)", (-2, -1), "real power"),
        ("sin(1/x)", (-1, 1), "division"),
        ("0*(1/x)", (0, 1), "division"),
        ("(1/x)^0", (-1, 0), "division"),
        ("tan(pi/2)", (0, 0), "pole"),
        *[(f"{name}(x)", (1, TWO**1024), "2\\^1024") for name in FUNCTIONS[1:]],
        ("exp(exp(exp(exp(x))))", (3, 3), "2\\^1024"),
    ],
)
def test_undefined(formula, x, words):
    with pytest.raises(Undefined, match=words):
        raw(formula, x)


@pytest.mark.parametrize("name", ["sqrt", "sin", "tan", "atan", "tanh", "abs"])
def test_a_vanishing_value_rounds_outward(name):
    assert to_units(60, 1, raw(f"{name}(exp(-x))", (TWO**1000, TWO**1000))) == (0, 1)
    assert to_units(0, 1, raw(f"1 - {name}(exp(-x))", (TWO**1000, TWO**1000))) == (0, 1)


MISSES = {
    "exp": ("exp(x)", arb.exp),
    "log": ("log(x)", arb.log),
    "atan2(x,1)": ("atan(x)", arb.atan),
    "pow": ("x^y", pow),
    "add": ("x + y", lambda x, y: x + y),
    "from_str": ("x", lambda x: x),
    "iv.mpf(mp.pi)": ("pi", arb.pi),
}


@pytest.mark.parametrize("case", [c for c in CASES["mpmath_misses"] if c["op"] != "atan2"], ids=lambda c: c["id"])
def test_where_mpmath_misses(case):
    formula, function = MISSES[case["op"]]
    args = [number(arg) for arg in case["args"]]
    true = function(*map(ball, args))
    assert_close_enclosure(value(formula, *[(arg, arg) for arg in args]), true, true)


REPORTS = {"cos": "cos(x)", "sin": "sin(x)", "const": "1/10", "abs(4*x)**(1/3)": "abs(4*x)^(1/3)", "mul": "x*x"}


# The checker has no midpoints and no infinite arguments.
MET = [c for c in CASES["public_reports"] if c["op"] != "midrad" and "inf" not in str(c.get("input_hex"))]


@pytest.mark.parametrize("case", MET, ids=lambda c: c["fault"])
def test_faults_reported_against_other_libraries(case):
    """Each enclosure rounds out to the listed doubles, or is refused where one of those is infinite."""
    x = [number(end) for end in case.get("input_hex", ["0", "0"])]
    if "inf" in case["must_contain"]:
        with pytest.raises(Undefined):
            to_units(-960, 1, raw("tan(x)", x) if case["op"] == "tan" else raw("x - y", x[:1] * 2, x[1:] * 2))
        return
    low, high = value(REPORTS[case["op"]], x)
    left, right = map(number, case["must_contain"])
    next_up, next_down = (Fraction(math.nextafter(end, to)) for end, to in ((left, 9), (right, -9)))
    assert left - LOSS <= low < next_up and next_down < high <= right + LOSS


@pytest.mark.parametrize("scale", [-3, 0, 5, 58])
def test_rounding_to_units_is_floor_and_ceiling(scale):
    for low, high in INTERVALS:
        assert to_units(scale, 1, from_fractions(low, high)) == (low * TWO**scale // 1, -(-high * TWO**scale // 1))


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("groups", [1, 2, 3, 200])
def test_a_sum_of_groups_cannot_overflow(sign, groups):
    fits, too_large = Fraction(sign * (2**62 // groups - 1)), Fraction(sign * (2**62 // groups + 1))
    assert to_units(0, groups, from_fractions(fits, fits)) == (fits, fits)
    with pytest.raises(Undefined):
        to_units(0, groups, from_fractions(*sorted([Fraction(0), too_large])))


def test_groups_add_up_to_the_whole():
    formulas = ["1 - (x - y*x) + -(-y^2 + t) - 3*x", "-(x + 2) - -t"]
    compiled, parsed = program(formulas, definitions=[["t", "x + y"]])
    box, routines = np.array([[(1, 2), (-3, 5)]]), compiled.split(parsed)
    assert sorted(routine.axes for routine in routines) == [(), (0,), (0, 1), (1,)]
    assert {(component, groups) for routine in routines for component, _, groups in routine.outputs} == {(0, 4), (1, 3)}
    total = sum(routine.enclose(box[:, list(routine.axes)]) for routine in routines)
    assert total.tolist() == compiled.whole(parsed, (0, 1)).enclose(box).tolist() == [[[-20, 34], [-6, 4]]]


@pytest.mark.parametrize("formula", ["1/x", "x^3"])
@pytest.mark.parametrize("place", [0, 1, 1500, 2999])
def test_the_box_where_a_formula_is_undefined(formula, place):
    compiled, parsed = program([formula], variables="x")
    ends = np.full((3000, 1, 2), [1, 2])
    ends[place] = 0, 2**40
    with pytest.raises(Undefined) as error:
        compiled.whole(parsed, (0,)).enclose(ends)
    assert error.value.box == place


def test_an_undefined_constant_is_blamed_on_the_first_box():
    compiled, parsed = program(["x + 1/0"], variables="x")
    with pytest.raises(Undefined) as error:
        compiled.whole(parsed, (0,)).enclose(np.full((3, 1, 2), [1, 2]))
    assert error.value.box == 0


def test_operands_too_long_for_exact_products():
    """Long products are rounded, and a long argument does not reach mpmath's logarithm, which would get it wrong."""
    for x in [Fraction(7, 5), Fraction(-7, 5)]:
        low, high = value("x*x*x*x*x*x*x", (x, x))
        assert low < x**7 < high and high - low < LOSS
    true = ball(TWO**-2 + TWO**-250).log()
    assert_close_enclosure(value("log(0.25 + x)", (TWO**-250, TWO**-250)), true, true)


def test_shared_subexpressions_are_evaluated_once():
    formulas = ["1 + 0.7*(x*cos(t) - y*sin(t))", "0.7*(x*sin(t) + y*cos(t))"]
    compiled, parsed = program(formulas, definitions=[["t", "0.4 - 6/(1 + x^2 + y^2)"], ["unused", "log(x)"]])
    operations = [step.operation.__name__ for routine in compiled.split(parsed) for step in routine.steps.values()]
    assert (operations.count("cos_sin"), operations.count("divide"), operations.count("log")) == (1, 1, 0)


@pytest.mark.parametrize("formula", [*(f"{name}(x)" for name in FUNCTIONS[1:]), "pi"])
def test_the_margin_for_errors_in_mpmath(formula):
    """Results are widened by a relative 2^-79, which is 2^40 times the rounding unit that mpmath works with."""
    margin = TWO**-79 - TWO**-100
    assert 40 + (1 - arithmetic.GUARDED) <= -79
    for x in (Fraction(3, 8), Fraction(5, 4), Fraction(3)):
        true = arb.pi() if formula == "pi" else getattr(ball(x), formula[:-3])()
        low, high = map(ball, value(formula, (x, x)))
        assert true - low > abs(true) * ball(margin) and high - true > abs(true) * ball(margin)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_power_of_two_is_not_cut_down_to_fit(sign):
    for exponent in (63, 64, 70, 500):
        with pytest.raises(Undefined):
            to_units(0, 1, from_fractions(*sorted([Fraction(0), sign * TWO**exponent])))


@pytest.mark.parametrize("sign", [1, -1])
def test_either_end_of_an_argument_may_reach_2_to_the_1024(sign):
    for other in (0, 1, TWO**79 - 1):
        for end in (TWO**1024, TWO**1024 + TWO**945):
            with pytest.raises(Undefined, match="2\\^1024"):
                raw("atan(x)", sorted([other, sign * end]))
        assert value("atan(x)", sorted([other, sign * (TWO**1024 - TWO**944)]))[1] < 2


def test_a_product_that_is_long_at_one_end_only():
    """`raw` requires that no result is wider than the precision."""
    for x in [(1, Fraction(7, 5)), (Fraction(5, 7), 1)]:
        low, high = value("x*x*x*x*x", x)
        assert low <= x[0] ** 5 and x[1] ** 5 <= high


def test_a_routine_with_more_steps_than_a_batch_has_values():
    definitions = [[f"t{i}", "-" * 150 + (f"t{i - 1}" if i else "x")] for i in range(14)]
    compiled, parsed = program(["t13"], variables="x", definitions=definitions)
    assert compiled.whole(parsed, (0,)).enclose(np.array([[[1, 2]]])).tolist() == [[[1, 2]]]


@pytest.mark.parametrize(
    ("formula", "x", "expected"),
    [
        ("min(x, 2)", (1, 3), (1, 2)),
        ("max(x, 2)", (1, 3), (2, 3)),
        ("2*x", (-3, 1), (-6, 2)),
        ("(x + 5)*x", (-3, 1), (-18, 6)),
        ("x*(x + 5)", (-3, 1), (-18, 6)),
    ],
)
def test_exact_ranges_of_two_arguments(formula, x, expected):
    assert value(formula, x) == expected


def test_rounding_halves_to_units():
    assert to_units(2, 1, from_fractions(Fraction(3, 8), Fraction(21, 8))) == (1, 11)


@pytest.mark.parametrize(("name", "sign"), list(product(["sin", "cos"], [1, -1])))
def test_a_short_interval_across_each_turning_point(name, sign):
    """Also from an end so near to the turn that the value there rounds to 1 or -1, whose mantissa is 1."""
    for k in range(-4, 5):
        turn = Fraction(int((arb.pi() * k * 2**69).floor().unique_fmpz()), 2**70)
        for near in (TWO**-68, TWO**-2):
            x = sorted([turn - sign * near, turn + sign * TWO**-1])
            values = sorted((getattr(ball(end), name)() for end in x), key=lambda v: v.mid())
            extreme = [0, 1, 0, -1][(k + (name == "cos")) % 4]
            low, high = map(ball, value(f"{name}(x)", x))
            assert low <= values[0] and values[1] <= high and low <= extreme <= high
