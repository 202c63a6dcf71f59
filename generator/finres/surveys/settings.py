"""The steps of a sweep: closed ranges of a parameter, or single values, whose ends are short exact decimals."""

import math
import numbers
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from finres.errors import UsageError
from finres.runtime.messages import located, quoted
from finres.systems.number import parse_number, show_number
from finres.systems.tokens import normal_name

MOST_STEPS = 100_000
MOST_PARTS = 64  # that one step is split into
NARROWEST = Fraction(1, 10**13)  # of a step, relative to the parameter's size
LONGEST = 40  # characters in a number, which goes into the name of a file

Vary = str | Sequence[object] | Mapping[str, Sequence[object]]


class Setting(NamedTuple):
    """A step at one resolution. It is a step that was asked for, or one of the `parts` that such a step has become."""

    low: Fraction
    high: Fraction
    resolution: Fraction
    parts: int = 1

    @property
    def name(self) -> str:
        """The name of its certificate."""
        ends = dict.fromkeys(map(show_number, (self.low, self.high)))
        return f"step_{'_to_'.join(ends)}_at_{show_number(self.resolution)}.frc"

    def split(self, parts: int) -> list["Setting"]:
        """Cut the step into parts. Their number is a power of two, so that their ends stay decimals."""
        ends = [self.low + (self.high - self.low) * k / parts for k in range(parts + 1)]
        return [Setting(low, high, self.resolution, self.parts * parts) for low, high in pairwise(ends)]


def read_vary(vary: Vary) -> tuple[str, Fraction, Fraction]:
    """Read a parameter and its interval from "a=1:1.4", ("a", 1, 1.4) or {"a": (1, 1.4)}."""
    words: object = vary
    if isinstance(vary, str):
        name, _, ends = vary.partition("=")
        words = [name, *ends.split(":")]
    elif isinstance(vary, Mapping) and len(vary) == 1:
        words = [word for name, ends in vary.items() for word in (name, *(ends if isinstance(ends, Sequence) else ()))]
    match words:
        case [str(name), low, high]:
            with located(f"the range of {quoted(name)}"):
                start, stop = parse_number(low), parse_number(high)
                if start >= stop:
                    raise UsageError("its low end must come first, and be below its high end")
            return normal_name(name.strip()), start, stop
    raise UsageError(f"give one parameter and its range, such as a=1:1.4, not {quoted(str(vary))}")


def read_resolutions(given: object) -> list[Fraction]:
    """Read one number, several, or text with commas. Round each down to a decimal, and put the coarsest first."""
    words = given.split(",") if isinstance(given, str) else list(given) if hasattr(given, "__iter__") else [given]
    with located("resolution"):
        values = [parse_number(word) for word in words]
        if not values or min(values) <= 0:
            raise UsageError("give one or more positive numbers, such as 1e-2,1e-3")
        return sorted({_short(_decimal(value, value / 1000, math.floor)) for value in values}, reverse=True)


def cut(low: Fraction, high: Fraction, steps: object, points: bool) -> list[tuple[Fraction, Fraction]]:
    """Ranges that cover the interval with no gap; or single values, from one end to the other."""
    if isinstance(steps, bool) or not isinstance(steps, numbers.Integral) or not 1 + points <= int(steps) <= MOST_STEPS:
        raise UsageError(f"steps must be a whole number from {1 + points} to {MOST_STEPS:,}, not {steps!r}")
    count = int(steps) - points
    width = (high - low) / count
    if width < NARROWEST * max(abs(low), abs(high)):
        raise UsageError("the steps are too narrow for double precision: give fewer, or a wider interval")
    inner = [_decimal(low + k * width, width / 1000, round) for k in range(1, count)]
    with located("the parameter's range"):
        ends = [
            *map(_short, [_decimal(low, width / 1000, math.floor), *inner, _decimal(high, width / 1000, math.ceil)])
        ]
    return [(end, end) for end in ends] if points else list(pairwise(ends))


def _decimal(value: Fraction, error: Fraction, rounding: Callable[[Fraction], int]) -> Fraction:
    """The value if it is a decimal, and otherwise a short one within the error."""
    if "/" not in show_number(value):
        return value
    unit = Fraction(10) ** (len(str(error.numerator)) - len(str(error.denominator)) - 1)
    return rounding(value / unit) * unit


def _short(value: Fraction) -> Fraction:
    if len(show_number(value)) > LONGEST:
        raise UsageError(f"{quoted(show_number(value))} takes more than {LONGEST} characters as a decimal")
    return value
