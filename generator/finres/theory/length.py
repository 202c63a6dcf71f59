"""Exact distances. A Euclidean distance between rational points is seldom rational, but its square is."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import total_ordering

from finres.errors import UsageError
from finres.systems.number import parse_number, show_number

Square = Fraction | float  # the only float is infinity


@total_ordering
@dataclass(frozen=True, eq=False, kw_only=True)
class Length:
    """The square root of `square`, a rational ≥ 0 or infinity. It compares exactly with lengths and with numbers.

    A float stands for its shortest repr, so a length of 3/10 is at most 0.3.
    """

    square: Square

    def __post_init__(self) -> None:
        if not self.square >= 0:
            raise UsageError(f"the square of a length cannot be {self.square}")

    @classmethod
    def of(cls, value: object) -> "Length":
        """The length equal to a number ≥ 0."""
        if isinstance(value, Length):
            return value
        number = parse_number(value)
        if number < 0:
            raise UsageError(f"a length cannot be negative, as {show_number(number)} is")
        return cls(square=number * number)

    def __eq__(self, other: object) -> bool:
        square = _signed_square(other)
        return NotImplemented if square is None else self.square == square

    def __lt__(self, other: "Length | Fraction | float") -> bool:
        square = _signed_square(other)
        return NotImplemented if square is None else self.square < square

    def __hash__(self) -> int:
        return hash(self._root() or self.square)

    def __float__(self) -> float:
        return float(self._root() or math.sqrt(self.square))

    def __repr__(self) -> str:
        if self.square == math.inf:
            return "inf"
        root = self._root()
        return f"sqrt({show_number(Fraction(self.square))})" if root is None else show_number(root)

    def _root(self) -> Fraction | None:
        """The length itself, if it is rational."""
        if self.square == math.inf:
            return None
        numerator, denominator = self.square.as_integer_ratio()
        root = Fraction(math.isqrt(numerator), math.isqrt(denominator))
        return root if root * root == self.square else None


@dataclass(frozen=True)
class Bounds:
    """Proved bounds on a length: lower ≤ length ≤ upper. They are equal when the length is known exactly."""

    lower: Length
    upper: Length


def _signed_square(value: object) -> Square | None:
    """x·|x|, which orders numbers as they are ordered; None for what is not a number."""
    if isinstance(value, Length):
        return value.square
    if not isinstance(value, int | float | Fraction) or value != value:
        return None
    if abs(value) == math.inf:
        return value
    number = parse_number(value) if isinstance(value, float) else Fraction(value)
    return number * abs(number)
