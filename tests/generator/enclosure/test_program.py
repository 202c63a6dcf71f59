"""Whole formulas: enclosures, orbits, messages and groups."""

import math
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

from finres.enclosure.groups import groups
from finres.enclosure.program import Program
from finres.errors import UsageError
from finres.systems.formula import Call, Name, Number
from finres.systems.parser import parse
from generator.enclosure.reference import FUNCTIONS, MARGIN, Undefined, enclose, is_undefined, natural, program

X, Y = Name("x"), Name("y")
PARAMETERS = {"a": (Fraction(5, 4), Fraction(3, 2))}
WHOLE = "a negative base needs an exponent that is one whole number"


def sums(formula, definitions):
    return {axes: group.formula for axes, group in groups(formula, "xy", definitions).items()}


def ikeda():
    formulas = "1 + 0.9*(x*cos(t) - y*sin(t))", "0.9*(x*sin(t) + y*cos(t))"
    return program(*formulas, definitions={"t": "0.4 - 6/(1 + x^2 + y^2)"})


def random_tree(rng, height, functions):
    if height == 0 or rng.random() < 0.1:
        number = Number(Fraction(rng.randint(0, 30), rng.choice([1, 4, 10])))
        return rng.choice([X, X, Y, Y, Name("a"), number, number, Call("pi", ())])
    first, second = random_tree(rng, height - 1, functions), random_tree(rng, height - 1, functions)
    kind = rng.random()
    if kind < 0.55:
        return Call(rng.choice(["+", "-", "*", "/"] * 2 + ["min", "max"]), (first, second))
    if kind < 0.7:
        exponents = ["0", "1", "2", "2", "3", "4", "-1", "-2"] + (["0.5", "y", "-1.5"] if functions else [])
        return Call("^", (first, parse(rng.choice(exponents))))
    return Call(rng.choice(["neg", "abs", *functions]), (first,))


def random_boxes(rng, count):
    def side():
        start = rng.choice([rng.uniform(-3, 3), rng.randint(-4, 8) / 4])
        return start, start + rng.choice([0, 1e-6, 0.25, 2])

    return np.transpose([[side(), side()] for _ in range(count)], (1, 2, 0))


@pytest.mark.slow
@pytest.mark.parametrize("functions", [[], FUNCTIONS], ids=["rational", "elementary"])
def test_random_trees_contain_the_checkers_enclosure_and_little_more(functions):
    rng = random.Random(4)
    defined = tight = 0
    for _ in range(80):
        trees, boxes = [random_tree(rng, 4, functions) for _ in range(3)], random_boxes(rng, 6)
        compiled = Program(trees, "xy", PARAMETERS, {}, version=1)
        results = compiled.enclose(boxes)
        for box, enclosures in zip(boxes.transpose(2, 0, 1), results.transpose(2, 0, 1).tolist(), strict=True):
            assert (compiled.undefined_operation(box) is None) == np.isfinite(enclosures).all()
            values = {name: tuple(map(Fraction, side)) for name, side in zip("xy", box, strict=True)} | PARAMETERS
            for tree, (lo, hi), value in zip(trees, enclosures, compiled.step(box[:, 0]), strict=True):
                try:
                    low, high = natural(tree, values, MARGIN)
                except Undefined:
                    assert is_undefined((lo, hi)), (tree, box)
                    continue
                defined += 1
                if not is_undefined((lo, hi)):
                    assert lo <= low and high <= hi, (tree, box)
                    assert lo <= value <= hi or math.isnan(value), (tree, box)
                    tight += lo <= value <= hi and (hi - lo) - (high - low) < 1e-11 * max(1, -low, high)
    assert defined > 700
    assert tight > 0.98 * defined


def test_an_enclosure_does_not_depend_on_its_place_in_the_batch():
    compiled = program(*(f"{name}(x*y + x^3/y^2 - 1)" for name in FUNCTIONS))
    boxes = random_boxes(random.Random(5), 101)
    alone = np.concatenate([compiled.enclose(boxes[:, :, i : i + 1]) for i in range(101)], axis=2)
    np.testing.assert_array_equal(compiled.enclose(boxes), alone)


def test_threads_share_a_program_and_leave_the_boxes_alone():
    compiled, rng = ikeda(), random.Random(6)
    batches = [np.ascontiguousarray(random_boxes(rng, 3000)) for _ in range(8)]
    before = np.array(batches)
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(compiled.enclose, batches))
    np.testing.assert_array_equal(batches, before)
    np.testing.assert_array_equal(results, [compiled.enclose(batch) for batch in batches])


def test_a_program_can_be_pickled():
    compiled = program("x^3/a + min(y, sin(2))", parameters=PARAMETERS)
    copy, boxes = pickle.loads(pickle.dumps(compiled)), random_boxes(random.Random(7), 9)
    np.testing.assert_array_equal(copy.enclose(boxes), compiled.enclose(boxes))
    assert copy.step([1, 2]) == compiled.step([1, 2])


def test_outputs_may_be_variables_constants_or_repeats():
    boxes = np.array([[[1, 2], [3, 4]], [[5, 6], [7, 8]]])
    results = program("y", "2", "-x", "-x", "2").enclose(boxes)
    assert results[:, :, 1].tolist() == [[6, 8], [2, 2], [-4, -2], [-4, -2], [2, 2]]


def test_no_variables_no_boxes_and_no_formulas():
    compiled = program("a", variables="", parameters=PARAMETERS)
    assert compiled.enclose(np.empty((0, 2, 2))).tolist() == [[[1.25, 1.25], [1.5, 1.5]]]
    assert compiled.step([]) == [1.375]
    assert compiled.undefined_operation(np.empty((0, 2))) is None
    assert ikeda().enclose(np.empty((2, 2, 0))).shape == (2, 2, 0)
    assert program().enclose(np.ones((2, 2, 3))).shape == (0, 2, 3)


def test_misuse_is_named():
    with pytest.raises(ValueError, match=r"shape \(2, 2, n\)"):
        ikeda().enclose(np.ones((2, 3, 5)))
    with pytest.raises(ValueError, match="2 coordinates"):
        ikeda().step([1.0])
    with pytest.raises(UsageError, match="'z' is not"):
        program("z")


@pytest.mark.parametrize("side", [(0, math.inf), (-math.inf, 0), (math.nan, 1)])
@pytest.mark.parametrize("formula", ["x", "atan(x)", "min(x, 0)"])
def test_a_side_that_is_not_finite_is_undefined(formula, side):
    assert is_undefined(enclose(formula, side))
    assert "not finite" in program(formula, variables="x").undefined_operation(np.array([side]))


def test_an_unused_definition_is_ignored():
    compiled = program("x", definitions={"u": "log(-1) + 1/y"})
    assert compiled.undefined_operation(np.zeros((2, 2))) is None


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("1 + sin(log(x))", "log of [-0.01, 0.02], which reaches 0 or below"),
        ("x^0.5", f"a real power of [-0.01, 0.02], which reaches below 0 ({WHOLE})"),
        ("sqrt(x)^0", "sqrt of [-0.01, 0.02], which reaches below 0"),
        ("y/x", "division by [-0.01, 0.02], which contains 0"),
        ("x^-2", "division by [0, 0.0004], which contains 0"),
        ("x + 1/0", "division by [0, 0], which contains 0"),
        ("tan(y)", "tan of [1, 2], which contains a pole"),
        ("tan(1e9)", "tan of [1e+09, 1e+09], which is too large to tell from a pole"),
        ("exp(400*y)", "exp of [400, 800], which overflows"),
        ("(2*y)^999", "[2, 4]^999, which overflows"),
        ("1e308*y", "[1e+308, 1e+308] * [1, 2], which overflows"),
        ("y/1e-300/1e-300", "[1e+300, 2e+300] / [1e-300, 1e-300], which overflows"),
        ("x + 1e400", "a constant, which overflows"),
    ],
)
def test_the_undefined_operation_is_named(formula, words):
    assert program(formula).undefined_operation(np.array([[-0.01, 0.02], [1, 2]])) == words


def test_step_follows_the_formula():
    x, y = 0.3, -0.7
    t = 0.4 - 6 / (1 + x * x + y * y)
    image = [1 + 0.9 * (x * math.cos(t) - y * math.sin(t)), 0.9 * (x * math.sin(t) + y * math.cos(t))]
    result = ikeda().step(np.array([x, y]))
    assert result == pytest.approx(image, rel=1e-14)
    assert [type(value) for value in result] == [float, float]


@pytest.mark.parametrize("x", [0.0, -1.0, 1e308, -1e308, math.inf, -math.inf, math.nan])
def test_step_never_raises(x):
    formulas = [f"{name}(x)" for name in FUNCTIONS] + ["1/x", "x^-3", "x^1000", "x^x", "x*1e400"]
    assert all(type(value) is float for value in program(*formulas, variables="x").step([x]))


@pytest.mark.slow
def test_a_long_chain_of_tall_definitions_is_evaluated_once():
    definitions, name = {}, "x"
    for index in range(100):
        tree = Call("max", (Name(name), Name(name)))
        for _ in range(198):
            tree = Call("neg", (tree,))
        name = f"u{index}"
        definitions[name] = tree
    compiled = pickle.loads(pickle.dumps(Program([Name(name)], "xy", {}, definitions)))
    assert compiled.enclose(np.full((2, 2, 1), 3.0)).ravel().tolist() == [3, 3]
    assert compiled.step([3, 4]) == [3]
    assert sums(Name(name), definitions) == {(0,): Name(name)}


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("1 + y - a*x^2", {(): "1", (1,): "y", (0,): "-(a*x^2)"}),
        ("x - (y - x^2) + y*x - 2", {(0,): "x - -x^2", (1,): "-y", (0, 1): "y*x", (): "-2"}),
        ("-(x + y)", {(0,): "-x", (1,): "-y"}),
        ("1 + -(x - y)", {(): "1", (0,): "-x", (1,): "--y"}),
        ("2*(x + y)", {(0, 1): "2*(x + y)"}),
        ("x^0 + 0*y", {(0,): "x^0", (1,): "0*y"}),
        ("v + c + u - a", {(0, 1): "v", (): "c - a", (1,): "u"}),
    ],
)
def test_groups(formula, expected):
    definitions = {"c": parse("a + 1"), "u": parse("y + c"), "v": parse("x + u")}
    assert sums(parse(formula), definitions) == {key: parse(text) for key, text in expected.items()}


def test_groups_add_up_to_the_component():
    rng = random.Random(8)
    values = {name: (value, value) for name, value in zip("xya", map(Fraction, (3, 70, 1100)), strict=True)}

    def signed_sum(height):
        if height == 0:
            return parse(rng.choice(["x", "y", "a", "x*y", "x^2", "7"]))
        sign = rng.choice(["+", "-", "neg"])
        return Call(sign, tuple(signed_sum(height - 1) for _ in range(1 if sign == "neg" else 2)))

    for tree in (signed_sum(5) for _ in range(50)):
        parts = sums(tree, {}).values()
        assert sum(natural(part, values, 0)[0] for part in parts) == natural(tree, values, 0)[0]


def test_groups_of_a_tall_sum_of_many_terms():
    tree = X
    for _ in range(190):
        tree = Call("+", (tree, parse(" + ".join("xy" * 5))))
    found = sums(tree, {})
    assert Program([found[(0,)], found[(1,)]], "xy", {}, {}).step([1, 2]) == [951, 1900]
