"""The further operations of format 2, on closed intervals. They keep the rules of `arithmetic`."""

from fractions import Fraction
from typing import Any

from mpmath.libmp.libelefun import mpf_acos, mpf_asin, mpf_cbrt, mpf_cosh, mpf_sinh
from mpmath.libmp.libhyper import mpf_erf
from mpmath.libmp.libmpf import fone, from_int, fzero, mpf_floor, mpf_le, mpf_lt, mpf_neg, mpf_shift, mpf_sign

from .arithmetic import (
    DOWN,
    GUARDED,
    OPERATIONS,
    UP,
    Interval,
    Real,
    argument,
    clamp,
    cos_sin,
    divide,
    from_fractions,
    has_zero,
    increasing,
    log,
    multiply,
    undefined,
    widen,
)

add, subtract, negate, absolute, exp, atan = (OPERATIONS[op] for op in ("+", "-", "negate", "abs", "exp", "atan"))
ONE = (fone, fone)
PI = OPERATIONS["pi"]()
HALF_PI = (mpf_shift(PI[0], -1), mpf_shift(PI[1], -1))


def parameter(_name: str, low: Fraction, high: Fraction) -> Interval:
    """The name keeps two parameters with one range from sharing a step, and so a decision."""
    return from_fractions(low, high)


def sinh(x: Interval) -> Any:
    return increasing("sinh", mpf_sinh, x)


def cosh(x: Interval) -> Any:
    return OPERATIONS["max"](increasing("cosh", mpf_cosh, absolute(x)), ONE)


def erf(x: Interval) -> Any:
    return clamp(increasing("erf", mpf_erf, x))


def signed_cbrt(x: Real, bits: int, rounding: str) -> Any:
    """The direction of rounding is lost for x < 0, which is far less than `widen` allows for."""
    return mpf_neg(mpf_cbrt(mpf_neg(x), bits, rounding)) if mpf_sign(x) < 0 else mpf_cbrt(x, bits, rounding)


def cbrt(x: Interval) -> Any:
    return increasing("cbrt", signed_cbrt, x)


def within_one(name: str, x: Interval) -> Interval:
    if clamp(x) != x:
        raise undefined(f"{name} of", x, "reaches beyond [-1, 1]")
    return x


def asin(x: Interval) -> Any:
    return increasing("asin", mpf_asin, within_one("asin", x))


def acos(x: Interval) -> Any:
    low, high = argument("acos", within_one("acos", x))
    return widen((mpf_acos(high, GUARDED, DOWN), mpf_acos(low, GUARDED, UP)))


def cot(x: Interval) -> Any:
    """Between its poles it decreases."""
    if has_zero(cos_sin(x)[1]):
        raise undefined("cot of", x, "contains a pole")
    at_low, at_high = (divide(*cos_sin((end, end))) for end in x)
    return at_high[0], at_low[1]


def upper_angle(y: Interval, x: Interval) -> Any:
    """atan2(y, x) for y >= 0, which is from 0 to pi."""
    if not has_zero(x):
        slope = atan(divide(y, x))
        return slope if mpf_sign(x[0]) > 0 else add(PI, slope)
    if has_zero(y):
        raise undefined("atan2 with x in", x, "contains 0, as y does")
    return OPERATIONS["max"](subtract(HALF_PI, atan(divide(x, y))), (fzero, fzero))


def real_power(base: Interval, exponent: Interval) -> Any:
    """With a positive exponent it rises with the base, from 0 at 0."""
    if base[0] != fzero or mpf_sign(exponent[0]) <= 0:
        return exp(multiply(exponent, log(base, "a real power")))
    return base if base[1] == fzero else (fzero, real_power((base[1], base[1]), exponent)[1])


def modulus(p: Interval) -> Interval:
    if mpf_sign(p[0]) <= 0:
        raise undefined("mod by", p, "reaches 0 or below")
    return p


def at_most(x: Interval, bound: Interval) -> Interval:
    """The values of x where x <= bound. This is used only in a branch, which is not taken if there are none."""
    if mpf_lt(bound[1], x[0]):
        raise undefined("a branch for", x, "its comparison rules out")
    return x[0], x[1] if mpf_le(x[1], bound[1]) else bound[1]


def at_least(x: Interval, bound: Interval) -> Any:
    return negate(at_most(negate(x), negate(bound)))


# The decisions. Their values are whole numbers.


def compare(u: Interval, v: Interval) -> Interval:
    """The sign of u - v. Rounding outward keeps the sign of each end."""
    low, high = subtract(u, v)
    return from_int(mpf_sign(low)), from_int(mpf_sign(high))


def floor(x: Interval) -> Interval:
    return mpf_floor(x[0]), mpf_floor(x[1])
