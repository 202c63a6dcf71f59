"""Closed intervals on mpmath.libmp. All the checker's rounding is in this file.

Each operation returns an interval that contains its exact range, or raises Undefined. Every endpoint is finite and has
at most BITS bits, because mpmath's addition and logarithm can go wrong on operands wider than the precision.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from mpmath import libmp as mp

Real = tuple[int, int, int, int]  # mpmath's (sign, mantissa, exponent, bits in the mantissa)
Interval = tuple[Real, Real]

BITS = 80
DOWN, UP = mp.round_floor, mp.round_ceiling

# mpmath's transcendental functions can miss in their last bits, even with directed rounding. So they run with 40 more
# bits, and the result is widened by a relative 2^-79: mpmath would have to be wrong by 2^40 times its rounding unit.
GUARDED = BITS + 40
SLACK = (mp.from_man_exp(2**79 - 1, -79), mp.from_man_exp(2**79 + 1, -79))


class Undefined(Exception):
    """An operation is undefined on its argument, or meets a value too large to work with."""


def undefined(operation: str, x: Interval, why: str) -> Undefined:
    return Undefined(f"{operation} [{mp.to_float(x[0]):.17g}, {mp.to_float(x[1]):.17g}], which {why}")


def from_fractions(low: Fraction, high: Fraction) -> Interval:
    return mp.from_rational(*low.as_integer_ratio(), BITS, DOWN), mp.from_rational(*high.as_integer_ratio(), BITS, UP)


def from_units(low: int, high: int, scale: int) -> Interval:
    """Exact, since an endpoint of the grid has at most 62 bits."""
    return mp.from_man_exp(low, -scale), mp.from_man_exp(high, -scale)


def reaches(x: Interval, power: int) -> bool:
    """Whether an endpoint is at least 2^power in magnitude."""
    (_, low, low_exponent, low_bits), (_, high, high_exponent, high_bits) = x
    return (low != 0 and low_exponent + low_bits > power) or (high != 0 and high_exponent + high_bits > power)


def floor(negative: int, mantissa: int, exponent: int) -> int:
    signed = -int(mantissa) if negative else int(mantissa)
    return signed << exponent if exponent >= 0 else signed >> -exponent


def to_units(x: Interval, scale: int, groups: int) -> tuple[int, int]:
    """Round outward to whole units, so small that a sum of `groups` such results stays within 2^62."""
    if not reaches(x, 62 - scale):
        (low_sign, low, low_exponent, _), (high_sign, high, high_exponent, _) = x
        low, high = floor(low_sign, low, low_exponent + scale), -floor(1 - high_sign, high, high_exponent + scale)
        if max(-low, high) * groups <= 2**62:
            return low, high
    raise undefined("a value in", x, f"is too large for units of 2^{-scale}")


def has_zero(x: Interval) -> bool:
    return bool(mp.mpf_sign(x[0]) <= 0 <= mp.mpf_sign(x[1]))


def moderate(name: str, x: Interval) -> Interval:
    """Refuse an argument whose reduction could take mpmath for ever."""
    if reaches(x, 1024):
        raise undefined(f"{name} of", x, "reaches 2^1024")
    return x


def widen(x: Interval) -> Any:
    return mp.mpi_mul(x, SLACK, BITS)


def increasing(name: str, function: Callable[[Real, int, str], Real], x: Interval) -> Any:
    low, high = moderate(name, x)
    return widen((function(low, GUARDED, DOWN), function(high, GUARDED, UP)))


def clamp(x: Interval) -> Interval:
    """Cut an enclosure of values that lie in [-1, 1] back to that range."""
    return mp.fnone if mp.mpf_lt(x[0], mp.fnone) else x[0], mp.fone if mp.mpf_lt(mp.fone, x[1]) else x[1]


def divide(x: Interval, y: Interval) -> Any:
    if has_zero(y):
        raise undefined("division by", y, "contains 0")
    return mp.mpi_div(x, y, BITS)


def sqrt(x: Interval) -> Any:
    if mp.mpf_sign(x[0]) < 0:
        raise undefined("sqrt of", x, "reaches below 0")
    return mp.mpi_sqrt(x, BITS)


def log(x: Interval, name: str = "log") -> Any:
    if mp.mpf_sign(x[0]) <= 0:
        raise undefined(f"{name} of", x, "reaches 0 or below")
    return widen(mp.mpi_log(moderate(name, x), GUARDED))


def cos_sin(x: Interval) -> tuple[Interval, Interval]:
    cos, sin = mp.mpi_cos_sin(moderate("sin, cos or tan", x), GUARDED)
    return clamp(widen(cos)), clamp(widen(sin))


def tan(x: Interval) -> Any:
    if has_zero(cos_sin(x)[0]):
        raise undefined("tan of", x, "contains a pole")
    return increasing("tan", mp.mpf_tan, x)


OPERATIONS: dict[str, Callable[..., Any]] = {
    "constant": from_fractions,
    "pi": lambda: widen((mp.mpf_pi(GUARDED, DOWN), mp.mpf_pi(GUARDED, UP))),
    "+": lambda x, y: mp.mpi_add(x, y, BITS),
    "-": lambda x, y: mp.mpi_sub(x, y, BITS),
    "*": lambda x, y: mp.mpi_mul(x, y, BITS),
    "/": divide,
    "negate": mp.mpi_neg,
    "power": lambda n, x: mp.mpi_pow_int(x, n, BITS),  # n >= 0
    "abs": mp.mpi_abs,
    "min": lambda x, y: tuple(a if mp.mpf_lt(a, b) else b for a, b in zip(x, y, strict=True)),
    "max": lambda x, y: tuple(b if mp.mpf_lt(a, b) else a for a, b in zip(x, y, strict=True)),
    "sqrt": sqrt,
    "exp": lambda x: increasing("exp", mp.mpf_exp, x),
    "log": log,
    "log of a base": lambda x: log(x, "a real power"),
    "cos_sin": cos_sin,
    "cos": lambda both: both[0],  # of the result of cos_sin
    "sin": lambda both: both[1],
    "tan": tan,
    "atan": lambda x: increasing("atan", mp.mpf_atan, x),
    "tanh": lambda x: clamp(increasing("tanh", mp.mpf_tanh, x)),
}
