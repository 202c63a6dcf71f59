"""The bounding box and the resolution, as every command shows them."""

import math
from collections.abc import Sequence
from fractions import Fraction

from finres.frc.extent import BoundingBox
from finres.systems.decimals import outward_decimals, rounded_up


def show_bounds(variables: Sequence[str], bounds: BoundingBox) -> str:
    sides = zip(variables, bounds, strict=True)
    return ", ".join(f"{name} in [{', '.join(outward_decimals(*side))}]" for name, side in sides)


def json_bounds(bounds: BoundingBox) -> list[list[float]]:
    """Numbers around each side, whether their JSON text is read exactly or as doubles."""
    return [[-_at_least(-low), _at_least(high)] for low, high in bounds]


def json_resolution(resolution: Fraction) -> float | str:
    """The nearest double whose JSON text is at least the resolution; a decimal string past the range of doubles."""
    if resolution > 10**308:
        return rounded_up(resolution)
    nearest = float(resolution)
    return nearest if Fraction(repr(nearest)) >= resolution else math.nextafter(nearest, math.inf)


def _at_least(value: Fraction) -> float:
    if abs(value) > 10**308:
        return math.ceil(value)
    near = float(value)
    while Fraction(near) < value or Fraction(repr(near)) < value:
        near = math.nextafter(near, math.inf)
    return near
