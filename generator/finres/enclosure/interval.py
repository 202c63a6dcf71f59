"""Interval arithmetic on batches, and all of the generator's rounding.

A batch is a C-contiguous float64[2, n]: row 0 holds the lower ends and row 1 the upper. Either both ends of an interval
are finite, or both are NaN, which means undefined or overflowed. Each operation writes to `out`, which is not an
argument too, and gives NaN wherever an argument is NaN.

An inexact operation is computed to nearest and then widened, to at least a relative 2^-60 beyond its exact range. That
is more than a checker may lose (docs/format.md, Enclosures). No end is moved across 0.
"""

import math
import sys
from fractions import Fraction
from typing import cast

import numpy as np
from numpy.typing import NDArray

from finres.runtime.jit import kernel

Batch = NDArray[np.float64]

MARGIN = Fraction(1, 2**60)
ULP = 1 / 2**52  # |x|*ULP is one to two units in the last place of x
TINY = 1 / 2**1000  # below this, underflow may have spoilt a result's relative accuracy
LARGEST = sys.float_info.max
NO = cast(bool, np.False_)  # for a literal False, numba would compile `outward` again


def nearest(value: Fraction) -> float:
    """The double nearest to a rational, or an infinity."""
    try:
        return value.numerator / value.denominator
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def constant(low: Fraction, high: Fraction) -> tuple[float, float]:
    """Enclose a range of rationals. An end that is a double is kept, and any other is rounded out past the margin."""

    def above(value: Fraction) -> float:
        if nearest(value) == value:
            return nearest(value)
        value += abs(value) * MARGIN
        return nearest(value) if nearest(value) >= value else math.nextafter(nearest(value), math.inf)

    lo, hi = 0.0 - above(-low), 0.0 + above(high)
    return (lo, hi) if lo >= -LARGEST and hi <= LARGEST else (math.nan, math.nan)


@kernel
def outward(lo: float, hi: float, error: float, negative: bool, positive: bool) -> tuple[float, float]:
    """Move both ends outward by a relative `error`, or give NaN twice if either is then not finite.

    With `error` = ULP a normal end moves by at least one unit in the last place: half of that undoes one rounding to
    nearest, and the rest is the margin. An end below TINY is doubled or becomes 0, and 0 stays. So a caller whose
    result can underflow says whether the exact range holds `negative` and `positive` numbers.
    """
    lo -= max(abs(lo) * error, min(abs(lo), TINY))
    hi += max(abs(hi) * error, min(abs(hi), TINY))
    finite = (lo >= -LARGEST) & (hi <= LARGEST)
    lo = min(lo, -TINY) if negative else lo
    hi = max(hi, TINY) if positive else hi
    return (lo if finite else math.nan), (hi if finite else math.nan)


@kernel
def widen(out: Batch, relative: float, absolute: float, least: float, greatest: float) -> None:
    """Turn approximate ends into an enclosure, in place, for a function with values from `least` to `greatest`."""
    for i in range(out.shape[1]):
        lo, hi = outward(out[0, i] - absolute, out[1, i] + absolute, relative, NO, NO)
        out[0, i] = least if lo < least else lo
        out[1, i] = greatest if hi > greatest else hi


@kernel
def add(out: Batch, u: Batch, v: Batch) -> None:
    """u + v. A sum never underflows to 0."""
    for i in range(out.shape[1]):
        out[0, i], out[1, i] = outward(u[0, i] + v[0, i], u[1, i] + v[1, i], ULP, NO, NO)


@kernel
def subtract(out: Batch, u: Batch, v: Batch) -> None:
    """u - v."""
    for i in range(out.shape[1]):
        out[0, i], out[1, i] = outward(u[0, i] - v[1, i], u[1, i] - v[0, i], ULP, NO, NO)


@kernel
def multiply(out: Batch, u: Batch, v: Batch) -> None:
    """u*v."""
    for i in range(out.shape[1]):
        a, b, c, d = u[0, i], u[1, i], v[0, i], v[1, i]
        lo = min(min(a * c, a * d), min(b * c, b * d))
        hi = max(max(a * c, a * d), max(b * c, b * d))
        negative = ((a < 0.0) & (d > 0.0)) | ((b > 0.0) & (c < 0.0))
        positive = ((a < 0.0) & (c < 0.0)) | ((b > 0.0) & (d > 0.0))
        out[0, i], out[1, i] = outward(lo, hi, ULP, negative, positive)


@kernel
def divide(out: Batch, u: Batch, v: Batch) -> None:
    """u/v, undefined where v contains 0."""
    for i in range(out.shape[1]):
        a, b, c, d = u[0, i], u[1, i], v[0, i], v[1, i]
        if d < 0.0:
            a, b, c, d = -b, -a, -d, -c
        lo = a / (c if a < 0.0 else d)
        hi = b / (d if b < 0.0 else c)
        out[0, i], out[1, i] = outward(lo if c > 0.0 else math.nan, hi, ULP, a < 0.0, b > 0.0)


@kernel
def square(out: Batch, u: Batch) -> None:
    """u^2."""
    for i in range(out.shape[1]):
        a, b = u[0, i], u[1, i]
        near, far = max(max(a, -b), 0.0), max(-a, b)
        out[0, i], out[1, i] = outward(near * near, far * far, ULP, NO, far > 0.0)


@kernel
def raised(x: float, n: int) -> float:
    """x^n for n >= 1, by squaring. Short of underflow, its error is that of n - 1 roundings."""
    result = 1.0
    while n > 1:
        if n & 1:
            result *= x
        x *= x
        n >>= 1
    return result * x


@kernel
def power(out: Batch, u: Batch, n: int) -> None:
    """u^n for n >= 1."""
    for i in range(out.shape[1]):
        a, b = u[0, i], u[1, i]
        if not n & 1:
            a, b = max(max(a, -b), 0.0), max(-a, b)
        out[0, i], out[1, i] = outward(raised(a, n), raised(b, n), n * ULP, a < 0.0, b > 0.0)


@kernel
def sqrt(out: Batch, u: Batch) -> None:
    """The square root, undefined where u reaches below 0."""
    for i in range(out.shape[1]):
        out[0, i], out[1, i] = outward(math.sqrt(u[0, i]), math.sqrt(u[1, i]), ULP, NO, NO)


# The exact operations need no kernel: numpy's minimum and maximum pass NaN on.


def negate(out: Batch, u: Batch) -> None:
    """-u."""
    np.negative(u[::-1], out=out)


def absolute(out: Batch, u: Batch) -> None:
    """|u|."""
    np.maximum(u, -u[::-1], out=out)
    np.maximum(out[0], 0.0, out=out[0])


def minimum(out: Batch, u: Batch, v: Batch) -> None:
    """min(u, v)."""
    np.minimum(u, v, out=out)


def maximum(out: Batch, u: Batch, v: Batch) -> None:
    """max(u, v)."""
    np.maximum(u, v, out=out)


def one(out: Batch, u: Batch) -> None:
    """u^0, which is 1 wherever u is defined."""
    out[:] = u * 0.0 + 1.0


def copy(out: Batch, u: Batch) -> None:
    """u, with -0.0 as 0.0: which of the two numpy's minimum and maximum choose depends on the platform."""
    np.add(u, 0.0, out=out)
