"""The rule for plainly periodic angles, in the checker, the generator and the oracle; and verdicts on a seam."""

import json
import random
from fractions import Fraction

import pytest

import finres
from finres.systems import periodicity
from finres_check.trusted.formulas import periodic
from finres_check.trusted.formulas.further import check_map
from soundness import exact, meaning
from soundness.judge import command
from soundness.local import builder
from soundness.local.judge import accepted
from soundness.local.periodic import periodic_angles
from soundness.local.scenes import RADIUS
from soundness.local.space import read_statement
from soundness.seeds import seeded

PARAMETERS = [["two", "2", "2"], ["third", "1/3", "1/3"], ["a", "2", "3"]]


def statement(formulas, definitions=()):
    return builder.statement(formulas, {}, parameters=PARAMETERS, definitions=definitions)


def by_all_three(text):
    """The names of the periodic angles. Require that the checker, the generator and the oracle agree on them."""
    system = finres.make_system(
        variables=text["variables"],
        map=text["map"],
        parameters={name: low if low == high else [low, high] for name, low, high in text["parameters"]},
        definitions=dict(text["definitions"]),
    )
    axes = sorted(periodic_angles(read_statement(text)))
    assert periodic.periodic_angles(check_map(text)) == periodicity.periodic_angles(system) == axes, text
    return "".join(text["variables"][axis] for axis in axes)


def is_periodic(lift, length="1", **more):
    """For the angle x, beside a line y."""
    return by_all_three(statement([f"mod({lift}, {length})", "y/2"], **more)) == "x"


# Lifts on a circle of length 1: those that are plainly periodic, and those that are not, though some are periodic.
RULES = {
    "the angle": (["x"], ["x/2"]),
    "constants": (["0", "0.3", "pi", "a", "y", "x + exp(a*y)^y", "x + where(y < a, 0, floor(y))"], []),
    "sums": (["x + x", "x/2 + x/2", "x/2 - x/2", "1.5*x - x/2", "a - x"], ["x + x/2", "x/4 - x/2", "x + x*x"]),
    "signs": (["-x", "-(x/2) + x/2", "x*-2", "x/4 - -(0.75*x)"], ["-(x/2)", "-(x/4) - 0.25*x", "-(x*x)"]),
    "powers of pi in a sum": (
        ["(pi*x + pi*x)/pi", "(pi*x + y)/pi", "(y + pi*x)/pi", "(y - pi*x)/pi", "pi*x - pi*x + x", "x*(0*pi + 1)"],
        ["pi*x + x", "x + pi*x", "(pi*x + x)/pi", "(x + pi*x)/pi", "x - pi*x", "pi*x + x - pi*x", "x + x/pi"],
    ),
    "a factor on the right": (
        ["x*2", "x*0", "x*two", "x/third", "x/0.5", "x*pi/pi", "x/pi*pi", "x*(0.5 + 1.5)", "x*(2.5 - 1/2)"],
        ["x*0.5", "x*a", "x*y", "x/a", "x/two", "x*pi", "x/pi", "x*pi*pi/pi", "x*(1 + pi)", "x*x*0"],
    ),
    "a factor on the left": (
        ["2*x", "0*x", "two*x", "3*third*x", "1/pi*(pi*x)", "0.5*(2*x)", "2*(x + y)"],
        ["0.5*x", "a*x", "y*x", "pi*x", "x*x", "(x + 1)*x", "0*(x*x)", "sin(2*pi*x)*x"],
    ),
    "no exact value": ([], ["2^2*x", "abs(2)*x", "sqrt(4)*x", "x*min(2, 2)", "x*(a - a)", "x*(x - x)", "x*(0*a)"]),
    "divisors": (["x/-1", "1/(2 + sin(2*pi*x))"], ["1/x", "x/x", "2*x/(x + 1)", "0/x", "x/(two - 2)", "x/(x*x)"]),
    "trigonometry": (
        [f"{name}(2*pi*x)" for name in ("sin", "cos", "tan", "cot", "sec")] + ["sin(y - 6*pi*x)", "a*cos(2*pi*x)^2"],
        [f"{name}(pi*x)" for name in ("sin", "cos", "tan", "cot", "sec")]
        + ["sin(x)", "sin(2*x)", "sin(3*pi*x)", "sin(2*pi*pi*x)", "sin(2*x/pi)", "sin(2*pi*a*x)", "sin(2*pi*x*x)"],
    ),
    "other functions": (
        ["abs(x - x)", "exp(sin(2*pi*x))", "max(y, cos(2*pi*x))"],
        [f"{name}(2*pi*x)" for name in ("sinh", "cosh", "tanh", "asin", "atan", "exp", "abs")]
        + ["x^1", "2^x", "min(x, x)", "max(y, x)", "x - floor(x)", "0 + mod(x, 1)", "atan2(2*pi*x, 1)"],
    ),
    "comparisons": (
        ["x + where(sin(2*pi*x) < 0, y, 1)"],
        ["where(x < 0.5, 0, 1)", "where(0.5 >= x, 0, 1)", "where(y < 0, x, x)", "where(y < 0, 0, x)"],
    ),
}


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_for_a_shift(rule):
    plain, others = RULES[rule]
    assert [lift for lift in plain + others if is_periodic(lift)] == plain


@pytest.mark.parametrize(
    "formulas, angles",
    [
        (["x/2"], ""),
        (["mod(x + sin(x), 2*pi)"], "x"),
        (["mod(x + sin(x), 6.283185307179586)"], ""),
        (["mod(x + sin(x/2), 2*two*pi)"], "x"),
        (["mod(x + sin(x), pi)"], ""),
        (["mod(x, sqrt(2))"], ""),
        (["mod(a, sqrt(2))"], "x"),
        (["mod(x, 1)", "y + x"], ""),
        (["y + x", "mod(y, 1)"], ""),
        (["mod(x + y, 1)", "y + sin(2*pi*x)"], "x"),
        (["mod(2*x + y, 1)", "mod(x + y, 1)"], "xy"),
        (["mod(x + y, 1)", "mod(x + y, 2)"], "y"),
        (["mod(x + y, 2)", "mod(x + y, 1)"], "x"),
        (["mod(x + y/pi, 1)", "mod(y + pi*x, pi)"], "xy"),
        (["mod(x + y, 1)", "mod(y + x, pi)"], ""),
        (["mod(x, 1)", "mod(y, sqrt(2))"], "x"),
        (["mod(x, 1)", "mod(y + x, sqrt(1))"], ""),
        (["x/2", "mod(y/2, 1)", "mod(z + x, third)"], "z"),
    ],
    ids=str,
)
def test_each_component_must_come_back_on_its_own_circle(formulas, angles):
    assert by_all_three(statement(formulas)) == angles


def test_shifts_and_exact_values_go_through_chains_of_definitions():
    chain = [["k", "two*pi"], ["p", "k/2/pi"], ["t", "k*x"], ["u", "t/2"], ["v", "u + u"], ["b", "a"], ["w", "x*x"]]
    lifts = ["sin(v)", "u/pi", "p*x", "sin(u)", "b*x", "x*t", "w"]
    assert [lift for lift in lifts if is_periodic(lift, "p", definitions=chain)] == lifts[:3]
    for lift, angles in [("2*x", "x"), ("x/2", "")]:
        assert by_all_three(statement(["f"], [["g", f"mod({lift}, 1)"], ["f", "g"]])) == angles


def test_a_name_is_not_taken_for_the_function_that_it_spells():
    assert is_periodic("x + sec", definitions=[["sec", "2*x"]])
    assert not is_periodic("x + sec", definitions=[["sec", "2*pi*x"]])


@pytest.mark.parametrize(
    "lift", ["x*{0}/{0}", "x/{0}*{0}", "x*-{0}/{0}", "x*({0}/{0})", "x*(0*{0})"], ids=lambda lift: lift.format("n")
)
def test_a_term_is_below_two_to_the_4096(lift):
    """Only `at` reaches the bound, and each operand on the way to either number is below it."""
    definitions = [["h", str(2**2048)], ["below", "(h - 1)*(h + 1)"], ["at", "h*h"]]
    assert is_periodic(lift.format("below"), definitions=definitions)
    assert not is_periodic(lift.format("at"), definitions=definitions)


@pytest.mark.parametrize("lift", ["x*h*{0}/h/{0}", "x*-h*{0}/h/{0}", "x/h/{0}*h*{0}", "x*h/(1/{0})*0"])
def test_a_shift_is_a_term(lift):
    definitions = [["h", str(2**2048)]]
    assert is_periodic(lift.format("(h - 1)"), definitions=definitions)
    assert not is_periodic(lift.format("h"), definitions=definitions)


@pytest.mark.parametrize("first, is_known", [("1", True), ("3", False), ("1/3", False), ("pi", True)])
def test_a_long_chain_of_squares_is_not_written_out(first, is_known):
    chain = [["s0", first], *([f"s{k + 1}", f"s{k}*s{k}"] for k in range(99))]
    assert is_periodic("x*s99/s99", definitions=chain) == is_known


# Random maps


LENGTHS = ["1", "2", "third", "pi", "2*pi", "two*pi", "sqrt(2)"]
FACTORS = ["0", "1", "2", "3", "0.5", "two", "third", "a", "pi", "(2*pi)", "(1 + pi)", "(1/pi)", "(two - 3)", "k"]
SHAPES = ["({u} + {v})", "({u} - {v})", "(-{u})", "({c}*{u})", "({u}*{c})", "({u}/{c})", "sin({u})", "cos(2*pi*{u})"]
RARE_SHAPES = ["({u}*{v})", "({u}/{v})", "({u}^2)", "tan({u})", "cot({u})", "sec({u})", "abs({u})", "tanh({u})"]
RARE_SHAPES += ["floor({u})", "min({u}, {v})", "where({u} < 0.3, {v}, {c})", "(1*mod({u}, 2))"]


def random_formula(rng, names, depth):
    if not depth:
        return rng.choice(names if rng.random() < 0.8 else FACTORS)
    u, v = (random_formula(rng, names, rng.randrange(depth)) for _ in range(2))
    return rng.choice(SHAPES if rng.random() < 0.8 else RARE_SHAPES).format(u=u, v=v, c=rng.choice(FACTORS))


def random_map(rng):
    """x is an angle, and y may be."""
    definitions = [["k", rng.choice(FACTORS[1:-1])], ["t", random_formula(rng, ["x", "y"], 1)]]
    first, second = (random_formula(rng, names, 3) for names in (["x", "x", "y", "t"], ["x", "y", "y"]))
    length, other = rng.choices(LENGTHS, k=2)
    second = rng.choice([second, f"mod({second}, {other})", f"mod({second}, {length})"])
    return statement([f"mod({first}, {length})", second], definitions)


def image(parsed, values):
    """The lifts at a point, or None if one is undefined there."""
    try:
        return [meaning.value(lift, values, parsed.definitions) for lift in parsed.lifts]
    except exact.Undefined:
        return None


def gains_in_a_turn(rng, parsed, angle):
    """At a random point, what each lift gains, in turns if it is an angle's. Require that the rest is nothing."""
    values = {name: rng.choice([low, (low + high) / 2]) for name, (low, high) in parsed.parameters.items()}
    values |= {name: Fraction(rng.randint(-(10**6), 10**6), 999_983) for name in parsed.variables}
    lengths = [length and meaning.value(length, values, parsed.definitions) for length in parsed.lengths]
    turned = values | {angle: values[angle] + lengths[parsed.variables.index(angle)]}
    before, after = image(parsed, values), image(parsed, turned)
    assert (before is None) == (after is None), parsed
    gains = []
    for old, new, length in zip(before, after, lengths, strict=True) if before else ():
        gains.append(round((new - old) / length) if length else 0)
        assert abs(new - old - gains[-1] * (length or 0)) < Fraction(1, 2**200), parsed
    return gains


@seeded(quick=100, full=400)
def test_all_three_agree_on_random_maps_and_those_that_they_call_periodic_are(seed, count):
    rng, answers, gains = random.Random(f"periodic {seed} {count}"), set(), set()
    for _ in range(count):
        text = random_map(rng)
        answers.add(angles := by_all_three(text))
        for angle in angles:
            gains.update(gains_in_a_turn(rng, read_statement(text), angle))
    assert answers == {"", "x", "y", "xy"} and gains > {-1, 0, 1}


# Verdicts


@pytest.mark.parametrize("centre", [0, 5, -5, 3 * builder.TURN + 5], ids=["at 0", "above", "below", "on a later lap"])
def test_the_verdict_holds_a_box_on_the_seam_of_a_circle_of_irrational_length(centre):
    """An end below 0 moves outward with the greater bound on 2π, and not with the lesser."""
    cert = builder.cycle(["mod(2*x, 2*pi)"], [[0]], RADIUS)
    cert.points[0].centre = [centre]
    low, high = ((centre % cert.turn + side * RADIUS) * 2 * exact.PI / cert.turn for side in (-1, 1))
    assert low < 0 < high if centre >= 0 else low < 2 * exact.PI < high
    result = accepted(cert)
    boxes = [result.points[0], result.bounds]
    for kind in (Fraction, float):
        found = json.loads(command(cert, "--json")[1], parse_float=kind)
        boxes += [found["points"][0], found["bounds"]]
    for ((below, above),) in boxes:
        assert 0 < low - Fraction(below) < abs(low) / 10**14 and 0 < Fraction(above) - high < high / 10**14


def test_a_box_that_starts_below_zero_in_words():
    """The radius is 2π/2^21, which is 0.00000299605622…"""
    status, out, _ = command(builder.cycle(["mod(2*x, 2*pi)"], [[0]], RADIUS))
    low, high = map(Fraction, out.rpartition("x in [")[2].partition("]")[0].split(", "))
    assert status == 0 and -low == high and 1 < high / (2 * exact.PI / 2**21) < 1.01
