"""Open interval arithmetic (section 5.1.1). The representable numbers are the finite doubles."""

import math
import sys
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from mpmath import libmp
from mpmath.libmp.libmpi import mpi_cos, mpi_sin

from finres.errors import UsageError
from finres.systems.number import parse_number, show_number

_Ends = tuple[Fraction, Fraction]  # an open interval, or one number if they are equal

_PRECISION = 2400  # bits: enough to tell sin(x) from x, and cos(x) from 1, at the smallest double
_LARGEST = Fraction(sys.float_info.max)


@dataclass(frozen=True, init=False)
class OpenInterval:
    """The reals strictly between two doubles. An end that is not given as a float is rounded outward.

    An operation gives the smallest such interval that holds all its results, so an end that is attained moves out by
    one double: (−1, 1)² is (−5e-324, 1). The other operand may be a number, which is exact: 1.4 is 7/5.
    """

    low: float
    high: float

    def __init__(self, low: object, high: object) -> None:
        a, b = map(_exact, (low, high))
        if not a < b:
            raise UsageError(f"an open interval needs low < high, not {low!r} and {high!r}")
        object.__setattr__(self, "low", _round_down(a))
        object.__setattr__(self, "high", -_round_down(-b) + 0.0)  # adding 0 turns -0.0 into 0.0

    def __contains__(self, number: object) -> bool:
        return self.low < _exact(number) < self.high

    def __neg__(self) -> "OpenInterval":
        return OpenInterval(-self.high, -self.low)

    def __add__(self, other: object) -> "OpenInterval":
        (a, b), (c, d) = _ends(self), _ends(other)
        return _hull(a + c, b + d)

    def __sub__(self, other: object) -> "OpenInterval":
        (a, b), (c, d) = _ends(self), _ends(other)
        return _hull(a - d, b - c)

    def __rsub__(self, other: object) -> "OpenInterval":
        return -(self - other)

    def __mul__(self, other: object) -> "OpenInterval":
        return _product(_ends(self), _ends(other))

    def __truediv__(self, other: object) -> "OpenInterval":
        return _product(_ends(self), _reciprocal(_ends(other)))

    def __rtruediv__(self, other: object) -> "OpenInterval":
        return _product(_ends(other), _reciprocal(_ends(self)))

    __radd__ = __add__
    __rmul__ = __mul__

    def __pow__(self, n: int) -> "OpenInterval":
        if not isinstance(n, int):
            raise UsageError(f"the exponent must be an int, not {n!r}")
        a, b = _reciprocal(_ends(self)) if n < 0 else _ends(self)
        values = a ** abs(n), b ** abs(n)
        if n > 0 and n % 2 == 0 and a < 0 < b:
            return OpenInterval(_below(0), max(values))
        return _hull(*values)

    def __abs__(self) -> "OpenInterval":
        if self.low < 0 < self.high:
            return OpenInterval(_below(0), max(-self.low, self.high))
        return self if self.low >= 0 else -self

    def sqrt(self) -> "OpenInterval":
        if self.low < 0:
            raise UsageError(f"sqrt of {self}, which reaches below 0")
        low, high = math.sqrt(self.low), math.sqrt(self.high)  # IEEE 754 rounds these to the nearest double
        return OpenInterval(
            low if Fraction(low) ** 2 <= self.low else _below(low),
            high if Fraction(high) ** 2 >= self.high else -_below(-high),
        )

    def sin(self) -> "OpenInterval":
        low, high = self._closed_range(mpi_sin)
        return OpenInterval(_below(-1) if low == -1 else low, -_below(-1) if high == 1 else high)

    def cos(self) -> "OpenInterval":
        low, high = self._closed_range(mpi_cos)
        # The only extremum at a double is cos(0). math.tau is the last double below 2π.
        peak_at_end = 0 in (self.low, self.high) and self.high - self.low <= math.tau
        return OpenInterval(_below(-1) if low == -1 else low, -_below(-1) if high == 1 and not peak_at_end else high)

    def _closed_range(self, function: Any) -> _Ends:
        """Bounds on an interval function of mpmath over the closure. They are ±1 only where it has an extremum."""
        bounds = function((libmp.from_float(self.low), libmp.from_float(self.high)), _PRECISION)
        low, high = (Fraction(*map(int, libmp.to_rational(bound))) for bound in bounds)
        return low, high

    def __repr__(self) -> str:
        return f"OpenInterval({self.low!r}, {self.high!r})"


def _exact(number: object) -> Fraction:
    """Read a number to compare with the ends of an interval. A float means the double itself, as an end does."""
    if isinstance(number, Fraction) or (isinstance(number, float) and math.isfinite(number)):
        return Fraction(number)
    return parse_number(number)


def _ends(operand: object) -> _Ends:
    if isinstance(operand, OpenInterval):
        return Fraction(operand.low), Fraction(operand.high)
    return parse_number(operand), parse_number(operand)


def _below(x: float) -> float:
    return math.nextafter(x, -math.inf)


def _round_down(value: Fraction) -> float:
    if abs(value) > _LARGEST:
        raise UsageError("an end of the interval is beyond the largest double")
    nearest = float(value)
    return (nearest if nearest <= value else _below(nearest)) + 0.0


def _hull(*values: Fraction) -> OpenInterval:
    """The smallest interval around what lies strictly between the values, or around the value if they are all one."""
    low, high = min(values), max(values)
    if low < high:
        return OpenInterval(low, high)
    nudge = Fraction(1, 2**1075 * low.denominator)  # less than the distance to any other double
    return OpenInterval(low - nudge, high + nudge)


def _product(first: _Ends, second: _Ends) -> OpenInterval:
    return _hull(*(x * y for x in first for y in second))


def _reciprocal(ends: _Ends) -> _Ends:
    low, high = ends
    if low <= 0 <= high:
        divisor = show_number(low) if low == high else f"({float(low)}, {float(high)})"
        raise UsageError(f"division by {divisor}, which reaches 0")
    return 1 / high, 1 / low
