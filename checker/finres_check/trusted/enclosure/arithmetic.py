"""Closed intervals on mpmath.libmp: the operations of format 1, and the way to and from whole units.

Each operation returns an interval that contains its exact range, or raises Undefined. Every endpoint is finite, and no
operand is wider than the precision that it is used with, because mpmath's addition and logarithm can then go wrong.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

# Each name comes from the module that defines it: from version 1.5 on, mpmath.libmp itself offers only some of them.
from mpmath.libmp.libelefun import mpf_atan, mpf_cos_sin, mpf_exp, mpf_pi, mpf_tan, mpf_tanh
from mpmath.libmp.libmpf import (
    fnone,
    fone,
    from_man_exp,
    from_rational,
    mpf_add,
    mpf_lt,
    mpf_mul,
    mpf_sign,
    round_ceiling,
    round_floor,
    to_float,
)
from mpmath.libmp.libmpi import (
    mpi_abs,
    mpi_add,
    mpi_cos_sin,
    mpi_div,
    mpi_log,
    mpi_mul,
    mpi_neg,
    mpi_pos,
    mpi_pow_int,
    mpi_sqrt,
    mpi_sub,
)

# These two are mpmath's plain tuples. The constants name their fields.
Real = tuple[int, int, int, int]
Interval = tuple[Real, Real]
SIGN, MANTISSA, EXPONENT, WIDTH = range(4)  # the sign is 1 for a negative number; the width is the mantissa's bits
LOW, HIGH = range(2)  # also along the last axis of an array of intervals in whole units

BITS = 256  # so many that the usual short products are exact, which spares the time of rounding them
NARROW = 80  # bits in a constant, and in the argument and the result of a transcendental function
DOWN, UP = round_floor, round_ceiling

# mpmath's transcendental functions can miss in their last bits, even with directed rounding. So they run with 40 more
# bits, and the result is widened by a relative 2^-79: mpmath would have to be wrong by 2^40 times its rounding unit.
GUARDED = NARROW + 40
SLACK = (from_man_exp(2**79 - 1, -79), from_man_exp(2**79 + 1, -79))


class Undefined(Exception):
    """An operation is undefined on its argument, or meets a value too large to work with."""

    box = 0  # `Routine.enclose` sets this to the index of a box on which it happens


def undefined(operation: str, x: Interval, why: str) -> Undefined:
    return Undefined(f"{operation} [{to_float(x[LOW]):.17g}, {to_float(x[HIGH]):.17g}], which {why}")


def from_fractions(low: Fraction, high: Fraction) -> Interval:
    below = from_rational(low.numerator, low.denominator, NARROW, DOWN)
    return below, from_rational(high.numerator, high.denominator, NARROW, UP)


def from_units(scale: int, low: int, high: int) -> Interval:
    """This is exact, since an endpoint of the grid has at most 62 bits."""
    return from_man_exp(low, -scale), from_man_exp(high, -scale)


def to_units(scale: int, groups: int, x: Interval) -> tuple[int, int]:
    """Round outward to whole units, so few that a sum of `groups` such results stays within 2^62."""
    (low_sign, low, low_shift, _), (high_sign, high, high_shift, _) = x
    low = int(-low if low_sign else low)
    high = int(-high if high_sign else high)
    low_shift += scale
    high_shift += scale
    # `>>` rounds down. A shift by 63 already makes a value too large, so longer ones need not be carried out.
    low = low >> -low_shift if low_shift < 0 else low << min(low_shift, 63)
    high = -(-high >> -high_shift) if high_shift < 0 else high << min(high_shift, 63)
    if -low * groups > 2**62 or high * groups > 2**62:
        raise undefined("a value in", x, f"is too large for units of 2^{-scale}")
    return low, high


def has_zero(x: Interval) -> bool:
    return bool(mpf_sign(x[LOW]) <= 0 <= mpf_sign(x[HIGH]))


negate = mpi_neg
absolute = mpi_abs


def add(x: Interval, y: Interval) -> Any:
    return mpi_add(x, y, BITS)


def subtract(x: Interval, y: Interval) -> Any:
    return mpi_sub(x, y, BITS)


def minimum(x: Interval, y: Interval) -> Any:
    return tuple(a if mpf_lt(a, b) else b for a, b in zip(x, y, strict=True))


def maximum(x: Interval, y: Interval) -> Any:
    return tuple(b if mpf_lt(a, b) else a for a, b in zip(x, y, strict=True))


def multiply(x: Interval, y: Interval) -> Any:
    """Where neither factor changes sign, the signs say which ends to multiply, and short products are exact."""
    (a, b), (c, d) = x, y
    if a[SIGN] == b[SIGN] and c[SIGN] == d[SIGN]:
        if y[LOW][SIGN]:
            a, b = b, a
        if x[LOW][SIGN]:
            c, d = d, c
        low, high = mpf_mul(a, c), mpf_mul(b, d)
        if low[WIDTH] <= BITS and high[WIDTH] <= BITS:
            return low, high
    return mpi_mul(x, y, BITS)


def power(n: int, x: Interval) -> Any:
    """The exponent n is at least 0."""
    return multiply(x, x) if n == 2 and x[LOW][SIGN] == x[HIGH][SIGN] else mpi_pow_int(x, n, BITS)


def argument(name: str, x: Interval) -> Any:
    """Round the argument of a transcendental function outward. Refuse one whose reduction could take for ever."""
    low, high = x
    if low[EXPONENT] + low[WIDTH] > 1024 or high[EXPONENT] + high[WIDTH] > 1024:
        raise undefined(f"{name} of", x, "reaches 2^1024")
    return mpi_pos(x, NARROW)


def widen(x: Interval) -> Any:
    return mpi_mul(x, SLACK, NARROW)


def increasing(name: str, function: Callable[[Real, int, str], Real], x: Interval) -> Any:
    low, high = argument(name, x)
    return widen((function(low, GUARDED, DOWN), function(high, GUARDED, UP)))


def clamp(x: Interval) -> Interval:
    """Cut an enclosure of values that lie in [-1, 1] back to that range."""
    return fnone if mpf_lt(x[LOW], fnone) else x[LOW], fone if mpf_lt(fone, x[HIGH]) else x[HIGH]


def divide(x: Interval, y: Interval) -> Any:
    if has_zero(y):
        raise undefined("division by", y, "contains 0")
    return mpi_div(x, y, BITS)


def sqrt(x: Interval) -> Any:
    if mpf_sign(x[LOW]) < 0:
        raise undefined("sqrt of", x, "reaches below 0")
    return mpi_sqrt(x, BITS)


def log(x: Interval, name: str = "log") -> Any:
    if mpf_sign(x[LOW]) <= 0:
        raise undefined(f"{name} of", x, "reaches 0 or below")
    return widen(mpi_log(argument(name, x), GUARDED))


def log_of_base(x: Interval) -> Any:
    return log(x, "a real power")


def exp(x: Interval) -> Any:
    return increasing("exp", mpf_exp, x)


def atan(x: Interval) -> Any:
    return increasing("atan", mpf_atan, x)


def tanh(x: Interval) -> Any:
    return clamp(increasing("tanh", mpf_tanh, x))


def pi() -> Any:
    return widen((mpf_pi(GUARDED, DOWN), mpf_pi(GUARDED, UP)))


class CosSin(NamedTuple):
    cos: Interval
    sin: Interval


def cos_sin(x: Interval) -> CosSin:
    low, high = argument("sin, cos or tan", x)
    cos_low, sin_low = mpf_cos_sin(low, GUARDED)
    cos_high, sin_high = mpf_cos_sin(high, GUARDED)
    same_quadrant = cos_low[SIGN] == cos_high[SIGN] and sin_low[SIGN] == sin_high[SIGN]
    if same_quadrant and mpf_lt(high, mpf_add(low, fone, BITS, DOWN)):
        # x is short, so all of it is in that quadrant. There cos rises if sin is negative, and sin falls if cos is.
        cos = (cos_low, cos_high) if sin_low[SIGN] else (cos_high, cos_low)
        sin = (sin_high, sin_low) if cos_low[SIGN] else (sin_low, sin_high)
    else:
        cos, sin = mpi_cos_sin((low, high), GUARDED)
    return CosSin(clamp(widen(cos)), clamp(widen(sin)))


def cos_of(both: CosSin) -> Interval:
    cos, _ = both
    return cos


def sin_of(both: CosSin) -> Interval:
    _, sin = both
    return sin


def tan(x: Interval) -> Any:
    if has_zero(cos_sin(x).cos):
        raise undefined("tan of", x, "contains a pole")
    return increasing("tan", mpf_tan, x)
