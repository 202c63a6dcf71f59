"""The further functions of format 2, at points and on batches. They keep the rules of `elementary`, and build on it."""

import math
from collections.abc import Callable

import numpy as np

from finres.enclosure import elementary, interval
from finres.enclosure.elementary import (
    ABSOLUTE_ERROR,
    ERROR,
    HALF_PI,
    atan_at,
    doublings,
    exp_at,
    increasing,
    log_at,
    two_to,
)
from finres.enclosure.interval import Batch, widen
from finres.runtime.jit import kernel

ERF_TERMS = 120  # for |x| <= 6 the rest of the series is below 1 u
ERF_ERROR = 8 * ERROR  # each term adds three roundings, and the weight lies on the first 70
TWO_OVER_ROOT_PI = 1.1283791670955126


@kernel
def sinh_at(x: float) -> float:
    """sinh(x), within 20 u. It uses e = exp(|x|) - 1, which does not cancel near 0."""
    k, p = doublings(min(abs(x), 40.0))
    e, root = two_to(k) * p + (two_to(k) - 1.0), exp_at(0.5 * abs(x))
    value = 0.5 * (e + e / (e + 1.0)) if abs(x) <= 40.0 else 0.5 * root * root
    return -value if x < 0.0 else value


@kernel
def cosh_at(x: float) -> float:
    """cosh(x), within 14 u. It uses the square root of exp(|x|), which does not overflow too soon."""
    root = exp_at(0.5 * abs(x))
    return 0.5 * root * root + 0.5 / root / root


@kernel
def asin_at(x: float) -> float:
    """asin(x), within 16 u; NaN beyond [-1, 1]."""
    return atan_at(x / math.sqrt((1.0 - x) * (1.0 + x)))


@kernel
def acos_at(x: float) -> float:
    """acos(x), within 15 u; NaN beyond [-1, 1]."""
    return 2.0 * atan_at(math.sqrt((1.0 - x) / (1.0 + x)))


@kernel
def cbrt_at(x: float) -> float:
    """The cube root, within 4 u: a guess that is good to 2^-40, and one step of Newton's method."""
    guess = exp_at(log_at(abs(x)) / 3.0)
    value = 0.0 if x == 0.0 else guess - (guess - abs(x) / (guess * guess)) / 3.0
    return -value if x < 0.0 else value


@kernel
def erf_at(x: float) -> float:
    """2/sqrt(pi)*x*exp(-x^2) times the sum of (2x^2)^n/(2n + 1)!!, whose terms are positive. Beyond 6 it is 1."""
    if abs(x) > 6.0:
        return math.copysign(1.0, x)
    square, total = x * x, 1.0
    for n in range(ERF_TERMS, 0, -1):
        total = 1.0 + total * square / (n + 0.5)
    return x * (TWO_OVER_ROOT_PI * exp_at(-square) * total)


sinh = increasing(sinh_at)
asin = increasing(asin_at)  # undefined where u reaches beyond [-1, 1]
cbrt = increasing(cbrt_at)
erf = increasing(erf_at, relative=ERF_ERROR, least=-1.0, greatest=1.0)
_cosh_from_zero = increasing(cosh_at, least=1.0)
_acos_of_swapped_ends = increasing(acos_at, least=0.0)


def cosh(out: Batch, u: Batch) -> None:
    """cosh(u), which increases with |u|."""
    _cosh_from_zero(out, _of(interval.absolute, u))


def acos(out: Batch, u: Batch) -> None:
    """acos(u), undefined where u reaches beyond [-1, 1]. It decreases."""
    _acos_of_swapped_ends(out, u[::-1].copy())


def cot(out: Batch, u: Batch) -> None:
    """cot(u) = -tan(u + pi/2), undefined where u holds a pole or reaches beyond LARGEST_ANGLE."""
    tangent = np.empty_like(u)
    elementary.tan_range(tangent, u, 1.0)
    interval.negate(out, tangent)
    widen(out, ERROR, ABSOLUTE_ERROR, -math.inf, math.inf)


def cot_at(x: float) -> float:
    sine = elementary.sin_at(x, 0.0)
    return elementary.sin_at(x, 1.0) / sine if sine else math.nan


def upper_angle(out: Batch, y: Batch, x: Batch) -> None:
    """atan2(y, x) for y >= 0, undefined where both contain 0. In each form y and x occur once, so it is tight."""
    sideways = (x[0] > 0) | (x[1] < 0)
    slope = _of(interval.divide, np.where(sideways, y, -x[::-1]), np.where(sideways, x, y))
    base = np.where(sideways, np.where(x[0] > 0, 0.0, 2 * HALF_PI), HALF_PI)
    np.add(_of(elementary.atan, slope), base + np.outer([-1, 1], base * interval.ULP), out=out)
    widen(out, ERROR, ABSOLUTE_ERROR, 0.0, math.inf)


def upper_angle_at(y: float, x: float) -> float:
    if abs(x) > y:
        return atan_at(y / x) + (2 * HALF_PI if x < 0 else 0.0) if x else math.nan
    return HALF_PI - atan_at(x / y) if y else math.nan


def power_from_zero(out: Batch, u: Batch, v: Batch) -> None:
    """u^v where u starts at 0 and v is positive; undefined elsewhere."""
    top = _of(elementary.exp, _of(interval.multiply, v, _of(elementary.log, u[[1, 1]])))[1]
    out[1] = np.where((u[0] == 0) & (v[0] > 0), np.where(u[1] == 0, 0.0, top), math.nan)
    out[0] = out[1] * 0.0


def _of(operation: Callable[..., None], *arguments: Batch) -> Batch:
    result = np.empty(arguments[0].shape)
    operation(result, *map(np.ascontiguousarray, arguments))
    return result
