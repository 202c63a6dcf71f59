"""The space, the bounding box and the resolution, as every command shows them."""

import math
from collections.abc import Sequence
from fractions import Fraction

from finres.frc.extent import BoundingBox
from finres.systems.angles import space_name
from finres.systems.decimals import outward_decimals, rounded_up
from finres.systems.formula import show
from finres.systems.system import System, angles_of


def show_space(system: System) -> str:
    """Name the space and its angles, as in "R^2" or "the cylinder, with x modulo 2*pi"."""
    variables, angles = system.variables, angles_of(system)
    moduli = " and ".join(f"{variables[axis]} modulo {show(angle.length)}" for axis, angle in angles.items())
    return space_name(len(variables), angles) + (f", with {moduli}" if angles else "")


def whole_circles(system: System, bounds: BoundingBox) -> list[int]:
    """The axes of the angles that the bounds do not confine."""
    return [axis for axis, angle in angles_of(system).items() if bounds[axis][1] - bounds[axis][0] >= angle.value]


def whole_space(system: System, boxes: int, counts: Sequence[int]) -> str | None:
    """Name the space, as in "the whole torus", if X is all of it."""
    angles = angles_of(system)
    if len(angles) == len(counts) and boxes == math.prod(counts):
        return space_name(len(counts), angles).replace("the", "the whole", 1)
    return None


def show_bounds(system: System, bounds: BoundingBox) -> str:
    free = whole_circles(system, bounds)
    return ", ".join(
        f"{name} anywhere on its circle" if axis in free else f"{name} in [{', '.join(outward_decimals(*side))}]"
        for axis, (name, side) in enumerate(zip(system.variables, bounds, strict=True))
    )


def json_bounds(bounds: BoundingBox) -> list[list[float]]:
    """Numbers around each side, whether their JSON text is read exactly or as doubles."""
    return [[json_below(low), json_above(high)] for low, high in bounds]


def json_resolution(resolution: Fraction) -> float | str:
    """The nearest double whose JSON text is at least the resolution; a decimal string past the range of doubles."""
    if resolution > 10**308:
        return rounded_up(resolution)
    nearest = float(resolution)
    return nearest if Fraction(repr(nearest)) >= resolution else math.nextafter(nearest, math.inf)


def json_below(value: Fraction) -> float:
    return 0 - json_above(-value)  # never -0.0


def json_above(value: Fraction) -> float:
    if abs(value) > 10**308:
        return math.ceil(value)
    near = float(value)
    while Fraction(near) < value or Fraction(repr(near)) < value:
        near = math.nextafter(near, math.inf)
    return near
