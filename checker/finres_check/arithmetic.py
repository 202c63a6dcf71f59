"""Closed intervals on mpmath.libmp. All the checker's rounding is here, and for format 2 in functions.py.

Each operation returns an interval that contains its exact range, or raises Undefined. Every endpoint is finite, and no
operand is wider than the precision that it is used with, because mpmath's addition and logarithm can then go wrong.
"""

import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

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

Real = tuple[int, int, int, int]  # mpmath's (1 if negative else 0, mantissa, exponent, bits in the mantissa)
Interval = tuple[Real, Real]

BITS = 256  # so many that the usual short products are exact, which spares the time of rounding them
NARROW = 80  # bits in a constant, and in the argument and the result of a transcendental function
DOWN, UP = round_floor, round_ceiling

# mpmath's transcendental functions can miss in their last bits, even with directed rounding. So they run with 40 more
# bits, and the result is widened by a relative 2^-79: mpmath would have to be wrong by 2^40 times its rounding unit.
GUARDED = NARROW + 40
SLACK = (from_man_exp(2**79 - 1, -79), from_man_exp(2**79 + 1, -79))


class Undefined(Exception):
    """An operation is undefined on its argument, or meets a value too large to work with."""


def undefined(operation: str, x: Interval, why: str) -> Undefined:
    return Undefined(f"{operation} [{to_float(x[0]):.17g}, {to_float(x[1]):.17g}], which {why}")


def from_fractions(low: Fraction, high: Fraction) -> Interval:
    below = from_rational(low.numerator, low.denominator, NARROW, DOWN)
    return below, from_rational(high.numerator, high.denominator, NARROW, UP)


def from_units(scale: int, low: int, high: int) -> Interval:
    """Exact, since an endpoint of the grid has at most 62 bits."""
    return from_man_exp(low, -scale), from_man_exp(high, -scale)


def to_units(scale: int, groups: int, x: Interval) -> tuple[int, int]:
    """Round outward to whole units, so few that a sum of `groups` such results stays within 2^62."""
    (low_sign, low, low_shift, _), (high_sign, high, high_shift, _) = x
    low, low_shift = int(-low if low_sign else low), low_shift + scale
    high, high_shift = int(-high if high_sign else high), high_shift + scale
    # `>>` rounds down. A shift by 63 already makes a value too large, so longer ones need not be carried out.
    low = low >> -low_shift if low_shift < 0 else low << min(low_shift, 63)
    high = -(-high >> -high_shift) if high_shift < 0 else high << min(high_shift, 63)
    if -low * groups > 2**62 or high * groups > 2**62:
        raise undefined("a value in", x, f"is too large for units of 2^{-scale}")
    return low, high


def has_zero(x: Interval) -> bool:
    return bool(mpf_sign(x[0]) <= 0 <= mpf_sign(x[1]))


def multiply(x: Interval, y: Interval) -> Any:
    """Where neither factor changes sign, the signs say which ends to multiply, and short products are exact."""
    (a, b), (c, d) = x, y
    if a[0] == b[0] and c[0] == d[0]:
        if y[0][0]:
            a, b = b, a
        if x[0][0]:
            c, d = d, c
        low, high = mpf_mul(a, c), mpf_mul(b, d)
        if low[3] <= BITS and high[3] <= BITS:
            return low, high
    return mpi_mul(x, y, BITS)


def power(n: int, x: Interval) -> Any:
    """x^n for n >= 0."""
    return multiply(x, x) if n == 2 and x[0][0] == x[1][0] else mpi_pow_int(x, n, BITS)


def argument(name: str, x: Interval) -> Any:
    """Round the argument of a transcendental function outward. Refuse one whose reduction could take for ever."""
    if x[0][2] + x[0][3] > 1024 or x[1][2] + x[1][3] > 1024:
        raise undefined(f"{name} of", x, "reaches 2^1024")
    return mpi_pos(x, NARROW)


def widen(x: Interval) -> Any:
    return mpi_mul(x, SLACK, NARROW)


def increasing(name: str, function: Callable[[Real, int, str], Real], x: Interval) -> Any:
    low, high = argument(name, x)
    return widen((function(low, GUARDED, DOWN), function(high, GUARDED, UP)))


def clamp(x: Interval) -> Interval:
    """Cut an enclosure of values that lie in [-1, 1] back to that range."""
    return fnone if mpf_lt(x[0], fnone) else x[0], fone if mpf_lt(fone, x[1]) else x[1]


def divide(x: Interval, y: Interval) -> Any:
    if has_zero(y):
        raise undefined("division by", y, "contains 0")
    return mpi_div(x, y, BITS)


def sqrt(x: Interval) -> Any:
    if mpf_sign(x[0]) < 0:
        raise undefined("sqrt of", x, "reaches below 0")
    return mpi_sqrt(x, BITS)


def log(x: Interval, name: str = "log") -> Any:
    if mpf_sign(x[0]) <= 0:
        raise undefined(f"{name} of", x, "reaches 0 or below")
    return widen(mpi_log(argument(name, x), GUARDED))


def cos_sin(x: Interval) -> tuple[Interval, Interval]:
    low, high = x = argument("sin, cos or tan", x)
    (cos_low, sin_low), (cos_high, sin_high) = mpf_cos_sin(low, GUARDED), mpf_cos_sin(high, GUARDED)
    if cos_low[0] == cos_high[0] and sin_low[0] == sin_high[0] and mpf_lt(high, mpf_add(low, fone, BITS, DOWN)):
        # x is short, and its ends are in one quadrant. There cos rises if sin is negative, and sin falls if cos is.
        cos = (cos_low, cos_high) if sin_low[0] else (cos_high, cos_low)
        sin = (sin_high, sin_low) if cos_low[0] else (sin_low, sin_high)
    else:
        cos, sin = mpi_cos_sin(x, GUARDED)
    return clamp(widen(cos)), clamp(widen(sin))


def tan(x: Interval) -> Any:
    if has_zero(cos_sin(x)[0]):
        raise undefined("tan of", x, "contains a pole")
    return increasing("tan", mpf_tan, x)


OPERATIONS: dict[str, Callable[..., Any]] = {
    "constant": from_fractions,
    "pi": lambda: widen((mpf_pi(GUARDED, DOWN), mpf_pi(GUARDED, UP))),
    "+": lambda x, y: mpi_add(x, y, BITS),
    "-": lambda x, y: mpi_sub(x, y, BITS),
    "*": multiply,
    "/": divide,
    "negate": mpi_neg,
    "power": power,
    "abs": mpi_abs,
    "min": lambda x, y: tuple(a if mpf_lt(a, b) else b for a, b in zip(x, y, strict=True)),
    "max": lambda x, y: tuple(b if mpf_lt(a, b) else a for a, b in zip(x, y, strict=True)),
    "sqrt": sqrt,
    "exp": lambda x: increasing("exp", mpf_exp, x),
    "log": log,
    "log of a base": lambda x: log(x, "a real power"),
    "cos_sin": cos_sin,
    "cos": lambda both: both[0],  # of the result of cos_sin
    "sin": lambda both: both[1],
    "tan": tan,
    "atan": lambda x: increasing("atan", mpf_atan, x),
    "tanh": lambda x: clamp(increasing("tanh", mpf_tanh, x)),
    "apply": operator.call,  # an operation of format 2, which is given first
}
