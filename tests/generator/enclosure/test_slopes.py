"""The generator's slopes, against difference quotients in Arb."""

import random
import re
from fractions import Fraction

import numpy as np
import pytest
from flint import arb, ctx

import finres
from finres.enclosure.map import Map
from finres.systems.vocabulary import OF_FORMAT_2, RESERVED
from generator.enclosure.reference import ball, ends_of
from generator.enclosure.test_further_functions import TRUE

OF_ONE = TRUE | {name: getattr(arb, name) for name in ("sqrt", "exp", "log", "sin", "cos", "tan", "atan", "tanh")}
OF_ONE |= {"abs": abs, "sign": arb.sgn, "floor": arb.floor, "ceil": arb.ceil}
FORMULAS = {f"{name}(x*y)": lambda x, y, f=f: f(x * y) for name, f in OF_ONE.items()} | {
    "x + y - -x*y": lambda x, y: x + y + x * y,
    "x/y - 2/x + y/3": lambda x, y: x / y - 2 / x + y / 3,
    "(x*y)^0 + (x - y)^1 + (x + y)^2": lambda x, y: 1 + x - y + (x + y) * (x + y),
    "(x*y)^3 + x^4*y^-3 + y^-1": lambda x, y: (x * y) ** 3 + x**4 / y**3 + 1 / y,
    "(x*y)^n": lambda x, y: (x * y) ** 5,
    "abs(x*y)^1.7": lambda x, y: abs(x * y) ** (arb(17) / 10),
    "(x*y)^-0.5 + 2^(x*y)": lambda x, y: 1 / (x * y).sqrt() + arb(2) ** (x * y),
    "x^y": lambda x, y: x**y,
    "(x*y)^(x - y)": lambda x, y: (x * y) ** (x - y),
    "min(x*y, x - y)": lambda x, y: (x * y).min(x - y),
    "max(x*y, 0.3)": lambda x, y: (x * y).max(arb(3) / 10),
    "atan2(x*y, x - y)": lambda x, y: arb.atan2(x * y, x - y),
    "hypot(x, x*y)": lambda x, y: (x * x * (1 + y * y)).sqrt(),
    "mod(3*x, 2 + y^2) + pi": lambda x, y: 3 * x - (2 + y * y) * (3 * x / (2 + y * y)).floor(),
    "where(x < y, sqrt(y - x), x*y)": lambda x, y: (y - x).sqrt() if x < y else x * y,
    "where(x*y >= 0.2, log(x*y), where(y > 0, 1, x^2))": lambda x, y: (
        (x * y).log() if x * y > 0.2 else arb(1) if y > 0 else x * x
    ),
}


def form_of(formula):
    parameters = {"n": 5, "a": [2, 3]}
    return Map(finres.make_system(variables=["x", "y"], map=[formula, "y"], parameters=parameters)).mean_value


def slopes_on(form, *sides):
    """Of the first component, along x and along y."""
    return form.on_patches(np.array(sides, float)[:, :, None])[0][:, 0, :, 0].tolist()


def quotient(function, point, axis, other):
    moved = [other if i == axis else x for i, x in enumerate(point)]
    with ctx.workprec(400):
        first, second = ([ball(Fraction(x)) for x in each] for each in (point, moved))
        return ends_of((function(*second) - function(*first)) / (second[axis] - first[axis]))


def test_every_function_is_tried():
    assert set(re.findall(r"(\w+)\(", " ".join(FORMULAS))) == set(RESERVED | OF_FORMAT_2)


@pytest.mark.slow
@pytest.mark.parametrize("formula", FORMULAS)
def test_a_slope_holds_the_difference_quotients_and_little_more(formula):
    rng, form, widths = random.Random(formula), form_of(formula), []
    for width in (1e-9, 1e-2, 0.7) * 40:
        sides = [(low, low + width) for low in (rng.uniform(-1.5, 1.5), rng.uniform(-1.5, 1.5))]
        for axis, (low, high) in enumerate(slopes_on(form, *sides)):
            if np.isnan(low):
                continue
            widths.append(width)
            for start in sides[axis]:
                point = [
                    start if i == axis else rng.choice([*side, rng.uniform(*side)]) for i, side in enumerate(sides)
                ]
                inward = Fraction(sum(sides[axis]) / 2) - Fraction(start)
                for share in (Fraction(1, 2**60), 1, Fraction(199, 100)):
                    least, most = quotient(FORMULAS[formula], point, axis, Fraction(start) + share * inward)
                    assert low <= most and least <= high and most - least < 2**-200, (sides, axis)
            assert width > 1e-9 or high - low < 1e-5 * (1 + low * low)
    assert widths.count(1e-9) >= 20 and widths.count(0.7) >= 2


@pytest.mark.parametrize(
    ("formula", "side", "expected"),
    [
        ("abs(x)", (-1, 2), (-1, 1)),
        ("abs(x)", (-2, -1), (-1, -1)),
        ("min(2*x, -x)", (-1, 1), (-1, 2)),
        ("max(2*x, 1)", (0, 1), (0, 2)),
        ("max(2*x, 1)", (0, 0.25), (0, 0)),
        ("a*x", (0, 1), (2, 3)),
        ("x^1.5", (0, 4), (0, 3)),
        ("x + sqrt(0) + sqrt(a - 2)^0", (0, 1), (1, 1)),
    ],
)
def test_kinks_ranges_and_edges(formula, side, expected):
    (low, high), _ = slopes_on(form_of(formula), side, (1, 2))
    assert low <= expected[0] and expected[1] <= high and (low, high) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    ("formula", "bad", "good"),
    [
        ("1/x", (-1, 1), (1, 2)),
        ("tan(x)", (1, 2), (0, 1)),
        ("cot(x)", (3, 4), (1, 2)),
        ("sqrt(x)", (0, 1), (0.1, 1)),
        ("cbrt(x)", (-1, 1), (-2, -1)),
        ("x^0.7", (0, 1), (0.1, 1)),
        ("asin(x)", (0, 1), (0, 0.9)),
        ("log(x)", (-2, -1), (1, 2)),
        ("floor(x)", (0.5, 1), (1, 1.5)),
        ("sign(x)", (0, 1), (0.1, 1)),
        ("x + mod(x, 1)", (0.5, 1.5), (1.25, 1.5)),
        ("where(x < 0, -x, x)", (-1, 1), (-2, -1)),
        ("where(x < a, 0, 1)", (2.4, 2.5), (0, 1)),
        ("atan2(x, -y)", (-1, 1), (1, 2)),
    ],
)
def test_there_are_none_where_the_map_may_not_be_lipschitz(formula, bad, good):
    form = form_of(formula)
    assert np.isnan(slopes_on(form, bad, (1, 2))).all() and np.isfinite(slopes_on(form, good, (1, 2))).all()
