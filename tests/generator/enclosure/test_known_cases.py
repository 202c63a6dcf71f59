"""Inputs on which other libraries went wrong, and values that must have the same bits on every platform."""

import hashlib
import json
import math
from fractions import Fraction
from pathlib import Path

import numba
import numpy as np
import pytest

from finres.enclosure import elementary, interval
from generator.enclosure.reference import FUNCTIONS, enclose, is_undefined, program

CASES = json.loads((Path(__file__).parents[2] / "data" / "arithmetic-cases.json").read_text(encoding="utf-8"))


def doubles(texts):
    return [float.fromhex(text) for text in texts]


def contains(ends, texts):
    lo, hi = doubles(texts)
    return ends[0] <= lo and hi <= ends[1]


def rational(text):
    """A hexadecimal float of any length, or a decimal or a fraction."""
    if "0x" not in text:
        return Fraction(text)
    digits, exponent = text.split("p")
    whole, _, fraction = digits.partition(".")
    return int(whole + fraction, 16) * Fraction(2) ** (int(exponent) - 4 * len(fraction))


MPMATH_FORMULAS = {
    "exp": "exp(a)",
    "log": "log(a)",
    "atan2(x,1)": "atan(a)",
    "pow": "a^b",
    "add": "a + b",
    "from_str": "a",
    "iv.mpf(mp.pi)": "pi",
}


@pytest.mark.parametrize("case", [c for c in CASES["mpmath_misses"] if c["op"] != "atan2"], ids=lambda c: c["id"])
def test_mpmath_misses(case):
    parameters = {name: (rational(text),) * 2 for name, text in zip("ab", case["args"], strict=False)}
    compiled = program(MPMATH_FORMULAS[case["op"]], variables="", parameters=parameters)
    lo, hi = compiled.enclose(np.empty((0, 2, 1))).ravel()
    assert contains((lo, hi), case["must_contain_doubles"])
    assert hi - lo < 2e-14 * max(1, abs(hi))


@pytest.mark.parametrize("case", CASES["libm_misses"], ids=lambda case: f"{case['op']}({case['x']})")
def test_libm_misses(case):
    ends = enclose(f"{case['op']}(x)", doubles([case["x"]] * 2))
    assert is_undefined(ends) if case["op"] == "tan" else contains(ends, case["must_contain"])


@pytest.mark.parametrize("case", [c for c in CASES["public_reports"] if c["op"] != "midrad"], ids=lambda c: c["fault"])
def test_public_reports(case):
    operation, given = case["op"], case.get("input_hex")
    if operation == "const":
        ends = enclose(case["input"])
    elif operation in ("mul", "sub"):
        sides = [doubles([side] * 2 if isinstance(side, str) else side) for side in given]
        ends = enclose("x*y" if operation == "mul" else "x - y", *sides)
    else:
        ends = enclose(f"{operation}(x)" if operation in FUNCTIONS else operation, doubles(given))
    if "inf" in case["must_contain"]:
        assert is_undefined(ends)
    else:
        assert contains(ends, case["must_contain"])


def test_no_fused_multiply_add():
    """a*a + c is 0 with two roundings, and 2^-60 with one."""
    a, c = 1 + 2.0**-30, -(1 + 2.0**-29)
    assert elementary.polynomial((0.0, a, c), a) == 0.0
    assert program("x*x + y").step([a, c]) == [0.0]


def test_a_fastmath_caller_cannot_change_a_kernel():
    """numba passes a caller's fastmath on to each helper that does not set the option itself."""
    kernels = [value for module in (interval, elementary) for value in vars(module).values()]
    kernels = [value for value in kernels if numba.extending.is_jitted(value)]
    assert len(kernels) > 20
    assert all(kernel.targetoptions["fastmath"] is False for kernel in kernels)


def test_powers_reach_the_smallest_double():
    assert program("x^537", "(x^537)^2", variables="x").step([0.5]) == [2.0**-537, 5e-324]
    lo, hi = enclose("(x^537)^2", (0.5, 0.5))
    assert lo < 5e-324 < hi


def test_min_passes_nan_on():
    assert is_undefined(enclose("min(x, y)", (1, 1), (math.nan, math.nan)))


PINNED = {
    "1 - 1.4*x^2": ["-0x1.126e978d4fe11p-3", "0x1.4189374bc6a87p-2"],
    "pi/x^3": ["0x1.13ce1c1b2727dp+2", "0x1.2517db7131730p+3"],
    "x^0.3": ["0x1.cc0b43ba5c399p-1", "0x1.f011d8cfc74d3p-1"],
    "sqrt(x)": ["0x1.ac5eb3f7ab2f6p-1", "0x1.e5b9d136c6d98p-1"],
    "exp(x)": ["0x1.01c2a61268967p+1", "0x1.3ad44655c78e3p+1"],
    "log(x)": ["-0x1.6d3c324e13f7dp-2", "-0x1.af8e8210a4125p-4"],
    "sin(x)": ["0x1.49d6e6946198fp-1", "0x1.91103985da872p-1"],
    "cos(x)": ["0x1.3e43a9692e1f5p-1", "0x1.87996529f9dc4p-1"],
    "tan(x)": ["0x1.af406c2fc7877p-1", "0x1.4299ba9c2a15fp+0"],
    "atan(x)": ["0x1.38b112d7bd486p-1", "0x1.77338a80603edp-1"],
    "tanh(x)": ["0x1.356fb17af2e6ap-1", "0x1.6ebe982d6608bp-1"],
}


@pytest.mark.parametrize("formula", PINNED)
def test_pinned_enclosures(formula):
    assert [end.hex() for end in enclose(formula, (0.7, 0.9))] == PINNED[formula]


def test_pinned_digest_of_many_enclosures():
    lo = np.arange(-5000, 5000) / 371
    formulas = [f"{name}(abs(x) + 0.1)*x/3 - (x/30)^5" for name in FUNCTIONS]
    results = program(*formulas, variables="x").enclose(np.array([[lo, lo + 0.001]]))
    data = np.nan_to_num(results).astype("<f8").tobytes()
    assert hashlib.sha256(data).hexdigest()[:16] == "91145589f237be6c"


def test_pinned_chaotic_orbit():
    formulas = "1 + 0.9*(x*cos(t) - y*sin(t))", "0.9*(x*sin(t) + y*cos(t))"
    step, point = program(*formulas, definitions={"t": "0.4 - 6/(1 + x^2 + y^2)"}).step, [0.0, 0.0]
    for _ in range(1000):
        point = step(point)
    assert [value.hex() for value in point] == ["0x1.8825e20aea016p-2", "-0x1.cbf0f1df56758p-2"]
