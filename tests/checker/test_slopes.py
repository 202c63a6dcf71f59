"""The slope of every operation, against Arb and against the table of docs/format.md."""

import itertools
import random
import re
from fractions import Fraction
from unittest import mock

import flint
import numpy as np
import pytest
from flint import arb, fmpq

from finres_check.trusted.enclosure import arithmetic
from finres_check.trusted.enclosure.arithmetic import Undefined, from_fractions
from finres_check.trusted.enclosure.slopes import SlopeProgram, ValuesAndSlopes
from finres_check.trusted.formulas.further import COMPARISONS, FURTHER_FUNCTIONS, FurtherParser, check_further_statement
from finres_check.trusted.formulas.parser import FUNCTIONS
from finres_check.trusted.formulas.statement import Map, Range, check_statement
from soundness import builder, exact, oracle, patches, systems, systems_in_pieces

TWO = Fraction(2)
PARAMETERS = [["a", "0.25", "0.5"], ["n", "3", "3"]]


@pytest.fixture(autouse=True)
def precise_arb():
    before, flint.ctx.prec = flint.ctx.prec, 600
    yield
    flint.ctx.prec = before


class Formula:
    """A formula in x and y. On two intervals it gives its value and its two slopes, not rounded to units."""

    def __init__(self, text, definitions=()):
        self.text = builder.statement([text, "0"], parameters=PARAMETERS, definitions=definitions)
        statement = check_statement(self.text, FurtherParser)
        program = SlopeProgram(statement, 0)
        value = [program.compile(statement.components[0])]
        self.routine = program.in_all_variables(value + [program.slopes(value, j, Fraction(1))[0] for j in (0, 1)])

    def __call__(self, x, y):
        values = {axis: from_fractions(*map(Fraction, side)) for axis, side in enumerate((x, y))}
        for number, step in self.routine.steps.items():
            values[number] = step.operation(*step.data, *map(values.get, step.args))
        found = [values[last] for _, last, _ in self.routine.outputs]
        return [tuple((-1) ** sign * int(man) * TWO**exp for sign, man, exp, _ in ends) for ends in found]

    def by_the_table(self, x, y, lossy):
        """The same from the oracle; None if it is undefined."""
        statement = oracle.read_statement(self.text, 2)
        ranges = statement.parameters | {"x": tuple(map(Fraction, x)), "y": tuple(map(Fraction, y))}
        try:
            value, slopes = patches.values_and_slopes(statement.map[0], statement, ranges, lossy)
        except patches.Undefined:
            return None
        return [value, *(slope or (0, 0) for slope in slopes)]


def ball(x):
    return arb(fmpq(*Fraction(x).as_integer_ratio()))


IN_ARB = ["sqrt", "exp", "log", "sin", "cos", "tan", "atan", "tanh", "sinh", "cosh", "asin", "acos", "cot", "sec"]
IN_ARB += ["erf", "floor", "ceil"]
TRUE = {f"{name}(U)": lambda u, _, name=name: getattr(u, name)() for name in IN_ARB} | {
    "U + V": lambda u, v: u + v,
    "U - V": lambda u, v: u - v,
    "U*V": lambda u, v: u * v,
    "U/V": lambda u, v: u / v,
    "-U": lambda u, _: -u,
    "U^0": lambda *_: arb(1),
    "U^1": lambda u, _: u,
    "U^2": lambda u, _: u * u,
    "U^n": lambda u, _: u**3,
    "U^-4": lambda u, _: u**-4,
    "U^1.5": lambda u, _: u * u.sqrt(),
    "U^V": lambda u, v: u**v,
    "pi^V": lambda _, v: arb.pi() ** v,
    "abs(U)": lambda u, _: abs(u),
    "min(U, V)": lambda u, v: u.min(v),
    "max(U, V)": lambda u, v: u.max(v),
    "log10(U)": lambda u, _: u.log() / arb(10).log(),
    "log2(U)": lambda u, _: u.log() / arb(2).log(),
    "cbrt(U)": lambda u, _: abs(u).root(3) * u.sgn(),
    "sign(U)": lambda u, _: u.sgn(),
    "atan2(U, V)": arb.atan2,
    "hypot(U, V)": lambda u, v: (u * u + v * v).sqrt(),
    "0 + mod(U, V)": lambda u, v: u - v * (u / v).floor(),
    "0 + mod(U, 1)": lambda u, _: u - u.floor(),
    "where(U < V, U^2, V*U)": lambda u, v: u * u if u < v else v * u,
    "where(U <= V, U - V, 3*V)": lambda u, v: u - v if u < v else 3 * v,
    "where(U > V, V - U, 1)": lambda u, v: v - u if u > v else arb(1),
    "where(U >= 0, sqrt(U), log(-U))": lambda u, _: u.sqrt() if u > 0 else (-u).log(),
}
EACH = pytest.mark.parametrize("template", TRUE)


def composed(template):
    """The operation on two operands that each vary with both variables, at rates of either sign; and its true value."""
    text = template.replace("U", "(0.75*x - y/4)").replace("V", "(x/2 + 1.25*y)")
    return Formula(text), lambda x, y: TRUE[template](ball((3 * x - y) / 4), ball((2 * x + 5 * y) / 4))


def quotient(true, axis, start, end, other):
    first, second = (true(*((at, other) if axis == 0 else (other, at))) for at in (start, end))
    return (second - first) / ball(end - start)


def boxes(rng, count, widths):
    for _ in range(count):
        starts = [rng.randint(-(2**21), 2**21) * TWO**-20 for _ in range(2)]
        yield [(start, start + TWO ** -rng.choice(widths)) for start in starts]


def test_every_operation_of_the_grammar_is_tried():
    """A function that is added to the grammar fails here, and then in the other tests until it has a slope."""
    text = " ".join(TRUE)
    assert set(re.findall(r"(\w+)\(", text)) == {*FUNCTIONS, *FURTHER_FUNCTIONS} == {*exact.ARITY, *exact.FURTHER}
    assert all(sign in text for sign in (*COMPARISONS, " + ", " - ", "*", "/", "^", "-U"))


def test_an_operation_without_a_slope_is_an_error_and_not_a_slope_of_zero():
    program = SlopeProgram(check_statement(builder.statement(["x"])), 0)
    with pytest.raises(NotImplementedError):
        program.slopes([program.step(abs, 0)], 0, Fraction(1))


def test_values_and_slopes_need_only_a_map_and_a_box():
    parsed = [FurtherParser.parse(text, ["x", "y", "a"], "f") for text in ("1 + y - a*x^2", "x*y")]
    f = ValuesAndSlopes(Map(["x", "y"], {"a": Range(Fraction(1), Fraction(2))}, {}, parsed), scale=1, bits=[0, 3])
    box = np.array([[[2, 4], [6, 8]]])  # [1, 2] × [3, 4], in halves
    assert f.of_values.enclose(box).tolist() == [[[-8, 8], [6, 16]]]
    assert f.of_slopes.enclose(box)[:, :4].tolist() == [[[-8, -2], [3, 4], [8, 8], [8, 16]]]


def test_without_turns_an_angle_is_measured_as_a_line_and_a_jump_names_its_box():
    statement = check_further_statement(builder.statement(["mod(3*x + floor(x/8), 2*pi)"]))
    f = ValuesAndSlopes(statement, scale=0, bits=[0])
    assert f.of_values.enclose(np.array([[[1, 4]]])).tolist() == [[[3, 12]]]
    assert f.of_slopes.enclose(np.array([[[1, 4]]])).tolist() == [[[3, 3], [3, 12]]]
    with pytest.raises(Undefined, match="may jump") as error:
        f.of_slopes.enclose(np.array([[[1, 4]], [[7, 9]]]))
    assert error.value.box == 1


def test_outputs_that_share_a_branch_share_its_work():
    """There are d·(d + 1) outputs. If each had steps of its own, a small file could take gigabytes."""
    text = builder.statement(["where(x < 0, 0, sqrt(x*y))"] * 2)
    statement, calls = check_statement(text, FurtherParser), []
    program = SlopeProgram(statement, 0)
    values = list(map(program.compile, statement.components))
    routine = program.in_all_variables([*values, *program.slopes(values, 0, Fraction(8))])
    with mock.patch.object(arithmetic, "mpi_sqrt", lambda *x, sqrt=arithmetic.mpi_sqrt: calls.append(x) or sqrt(*x)):
        found = routine.enclose(np.array([[[4, 4], [1, 1]]] * 3))
    assert found.tolist() == [[[2, 2]] * 4] * 3 and len(calls) == 3


@pytest.mark.slow_after(1)
@EACH
def test_slopes_hold_difference_quotients_and_derivatives(template):
    """A quotient over 2^-200 stands for the derivative at an end."""
    (formula, true), rng, defined = composed(template), random.Random(1), 0
    for box in boxes(rng, 40, [-1, 0, 2, 5]):
        try:
            _, *slopes = formula(*box)
        except Undefined:
            continue
        defined += 1
        for axis, (low, high) in enumerate(slopes):
            (a, b), tiny = box[axis], TWO**-200
            pairs = [(a, b), (a, a + tiny), (b - tiny, b), (a, (a + b) / 2), ((a + 2 * b) / 3, b)]
            for (start, end), other in itertools.product(pairs, box[1 - axis]):
                found = quotient(true, axis, start, end, other)
                assert found.rad() < 2**-300 and not found < ball(low) and not found > ball(high), (box, axis)
    assert defined >= 4


@EACH
def test_slopes_are_tight_on_narrow_intervals_and_undefined_only_with_the_function(template):
    (formula, true), defined = composed(template), 0
    for x, y in boxes(random.Random(2), 16, [50]):
        derivatives = [quotient(true, 0, *x, y[0]), quotient(true, 1, *y, x[0])]
        if not derivatives[0].is_finite() or ("mod(U, V)" in template and 2 * x[0] + 5 * y[0] < 0):
            with pytest.raises(Undefined):
                formula(x, y)
            continue
        defined += 1
        for ends, derivative in zip(formula(x, y)[1:], derivatives, strict=True):
            assert all(abs(ball(end) - derivative) < (1 + abs(derivative)) * 2**-35 for end in ends), (x, y)
    assert defined >= 4


def assert_by_the_table(formula, x, y):
    """The checker's intervals hold the oracle's, and lie within those that lose all they may. Return if defined."""
    least, most = (formula.by_the_table(x, y, lossy) for lossy in (False, True))
    try:
        found = formula(x, y)
    except Undefined:
        assert most is None, (formula.text, x, y)
        return False
    assert least is not None, (formula.text, x, y)
    for (low, high), inner, outer in zip(found, least, most or found, strict=True):
        slack = TWO**-300 * (1 + high - low + abs(low))  # Arb's values are not exact
        assert outer[0] - slack <= low <= inner[0] + slack, (formula.text, x, y)
        assert inner[1] - slack <= high <= outer[1] + slack, (formula.text, x, y)
    return True


@EACH
def test_slopes_lose_no_more_than_the_table_allows(template):
    formula, _ = composed(template)
    assert sum(assert_by_the_table(formula, *box) for box in boxes(random.Random(3), 8, [0, 2, 5]))


@pytest.mark.slow
def test_random_formulas_follow_the_table():
    rng, defined = random.Random(4), 0
    for turn in range(120):
        names = ["x", "y", "a", "t"]
        text = systems_in_pieces.formula(rng, [*names, "1"], 3) if turn % 2 else systems.term(rng, names, 3)
        formula = Formula(f"0 + {text}", [["t", systems.term(rng, names[:3], 1)]])
        defined += assert_by_the_table(formula, *next(boxes(rng, 1, [1, 3, 6])))
    assert 60 < defined < 120


@pytest.mark.parametrize(
    ("text", "x", "slope"),
    [
        ("abs(x)", (-1, 2), (-1, 1)),
        ("abs(x)", (0, 2), (-1, 1)),
        ("abs(x)", (-2, 0), (-1, 1)),
        ("abs(x)", (TWO**-70, 2), (1, 1)),
        ("abs(3 - 2*x)", (2, 3), (2, 2)),
        ("min(2*x, 3 - x)", (0, 2), (-1, 2)),
        ("min(3 - x, 2*x)", (0, 2), (-1, 2)),
        ("min(2*x, 3 - x)", (0, 0.5), (2, 2)),
        ("max(2*x, 3 - x)", (0, 2), (-1, 2)),
        ("max(2*x, 3 - x)", (0, 0.5), (-1, -1)),
        ("max(x, a)", (0.375, 1), (0, 1)),
        ("max(x, y)", (0, 1), (0, 1)),
        ("0 + mod(x, 1)", (2, 2.5), (0, 1)),
        ("where(0 < 0, x, 2*x) + where(0 <= 0, 4*x, 8*x) + where(0 > 0, 16*x, 0)", (0, 1), (6, 6)),
        ("where(x < 0, 1/x, 1/0^0 + 3*x)", (1, 2), (3, 3)),
        ("where(x > 0, 3*x, sqrt(-x) + floor(9*x))", (1, 2), (3, 3)),
        ("x + sqrt(y - 1) + cbrt(a - 0.25)", (0, 1), None),
        ("x + cbrt(a - 0.25) + 0^0.5", (0, 1), (1, 1)),
        ("x + sqrt(x)^0 + floor(sqrt(x)/2) + where(sqrt(x) < 2, 1, 0)", (0, 1), (1, 1)),
        ("x^1", (-1, 1), (1, 1)),
        ("sqrt(max(x, 0))", (-2, -1), None),
        ("sqrt(where(x < 0, 0, x))", (-2, -1), None),
        ("max(2, sqrt(x))", (0, 1), None),
    ],
    ids=str,
)
def test_kinks_branches_and_absent_slopes(text, x, slope):
    formula = Formula(text)
    assert assert_by_the_table(formula, x, (1, 2)) == (slope is not None)
    assert slope is None or formula(x, (1, 2))[1] == slope


def test_a_real_power_above_one_has_a_slope_at_zero():
    low, high = Formula("x^1.5")((0, 4), (0, 0))[1]
    assert low == 0 and 3 <= high < 3 + TWO**-60


HALF_PI = int(exact.PI * 2**69) * TWO**-70  # just below


@pytest.mark.parametrize(
    ("text", "edge"),
    [
        *((text, 0) for text in ["1/x", "x^-1", "x^-n", "cot(x)", "sqrt(-x)", "cbrt(x)", "(-x)^0.5", "(-x)^a"]),
        *((text, 0) for text in ["log(-x)", "log2(-x)", "log10(-x)", "hypot(x, y)", "atan2(y + 0*x, -x)", "(-x)^y"]),
        *((text, 0) for text in ["sign(x)", "floor(x)", "ceil(-x)", "0 + mod(x, 2)", "0 + mod(0, -x)"]),
        *((f"where(x{sign}0, 1, 1)", 0) for sign in COMPARISONS),
        *((text, 0) for text in ["atan2(x, -1)", "atan2(x, 1)"]),
        *((text, 1) for text in ["asin(x)", "asin(-x)", "acos(x)", "acos(-x)"]),
        *((text, HALF_PI + TWO**-70) for text in ["tan(x)", "sec(x)"]),
    ],
    ids=lambda value: str(value)[:30],
)
def test_slopes_are_undefined_at_poles_borders_and_edges(text, edge):
    formula, start = Formula(text), edge - Fraction(1, 2)
    assert assert_by_the_table(formula, (start, edge - TWO**-40), (0, 0))
    with pytest.raises(Undefined):
        formula((start, edge), (0, 0))
