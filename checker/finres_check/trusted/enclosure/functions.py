"""The further operations of format 2, on closed intervals. They keep the rules of `arithmetic`."""

from fractions import Fraction
from typing import Any

from mpmath.libmp.libelefun import mpf_acos, mpf_asin, mpf_atan, mpf_cbrt, mpf_cosh, mpf_sinh
from mpmath.libmp.libhyper import mpf_erf
from mpmath.libmp.libmpf import fone, from_int, fzero, mpf_floor, mpf_le, mpf_lt, mpf_neg, mpf_shift, mpf_sign
from mpmath.libmp.libmpi import mpi_pos

from . import arithmetic
from .arithmetic import DOWN, GUARDED, HIGH, LOW, UP, Interval, Real, clamp, has_zero, increasing, undefined, widen

ZERO = (fzero, fzero)
ONE = (fone, fone)
PI = arithmetic.pi()
HALF_PI = (mpf_shift(PI[LOW], -1), mpf_shift(PI[HIGH], -1))


def parameter(_name: str, low: Fraction, high: Fraction) -> Interval:
    """The name keeps two parameters with one range from sharing a step, and so a decision."""
    return arithmetic.from_fractions(low, high)


def sinh(x: Interval) -> Any:
    return increasing("sinh", mpf_sinh, x)


def cosh(x: Interval) -> Any:
    return arithmetic.maximum(increasing("cosh", mpf_cosh, arithmetic.absolute(x)), ONE)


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
    low, high = arithmetic.argument("acos", within_one("acos", x))
    return widen((mpf_acos(high, GUARDED, DOWN), mpf_acos(low, GUARDED, UP)))


def cot(x: Interval) -> Any:
    """Between its poles it decreases."""
    if has_zero(arithmetic.cos_sin(x).sin):
        raise undefined("cot of", x, "contains a pole")
    at_low, at_high = (arithmetic.divide(*arithmetic.cos_sin((end, end))) for end in x)
    return at_high[LOW], at_low[HIGH]


def angle_of_slope(rise: Interval, run: Interval) -> Any:
    """Enclose atan(rise/run). The quotient is no value of a formula, so it may have any size."""
    low, high = mpi_pos(arithmetic.divide(rise, run), arithmetic.NARROW)
    return widen((mpf_atan(low, GUARDED, DOWN), mpf_atan(high, GUARDED, UP)))


def upper_angle(y: Interval, x: Interval) -> Any:
    """Enclose atan2(y, x) for y >= 0. It is from 0 to pi."""
    if not has_zero(x):
        slope = angle_of_slope(y, x)
        return slope if mpf_sign(x[LOW]) > 0 else arithmetic.add(PI, slope)
    if has_zero(y):
        raise undefined("atan2 with x in", x, "contains 0, as y does")
    return arithmetic.maximum(arithmetic.subtract(HALF_PI, angle_of_slope(x, y)), ZERO)


def real_power(base: Interval, exponent: Interval) -> Any:
    """With a positive exponent it rises with the base, from 0 at 0."""
    if base[LOW] != fzero or mpf_sign(exponent[LOW]) <= 0:
        return arithmetic.exp(arithmetic.multiply(exponent, arithmetic.log_of_base(base)))
    if base == ZERO:
        return ZERO
    return fzero, real_power((base[HIGH], base[HIGH]), exponent)[HIGH]


def modulus(p: Interval) -> Interval:
    if mpf_sign(p[LOW]) <= 0:
        raise undefined("mod by", p, "reaches 0 or below")
    return p


def at_most(x: Interval, bound: Interval) -> Interval:
    """Cut x down to its values that are at most the bound. If there are none, the branch that asks is not taken."""
    if mpf_lt(bound[HIGH], x[LOW]):
        raise undefined("a branch for", x, "its comparison rules out")
    return x[LOW], x[HIGH] if mpf_le(x[HIGH], bound[HIGH]) else bound[HIGH]


def at_least(x: Interval, bound: Interval) -> Any:
    return arithmetic.negate(at_most(arithmetic.negate(x), arithmetic.negate(bound)))


# The decisions. Their values are whole numbers.


def compare(u: Interval, v: Interval) -> Interval:
    """Enclose the sign of u - v. Rounding outward keeps the sign of each end."""
    low, high = arithmetic.subtract(u, v)
    return from_int(mpf_sign(low)), from_int(mpf_sign(high))


def floor(x: Interval) -> Interval:
    return mpf_floor(x[LOW]), mpf_floor(x[HIGH])
