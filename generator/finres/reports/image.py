"""The generator's bounds on the image of one box of any certificate, in whole units."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from finres.runtime.arrays import Array
from finres.systems.system import System

Sides = list[tuple[int, int]]  # (lo, hi) on each axis, in units


class Image(NamedTuple):
    """On one axis: the enclosure [L, H], and the inner bounds L′ and H′."""

    low: int
    high: int
    inner_low: int
    inner_high: int


def image_bounds(system: System, box: Sides, unit: Fraction) -> list[Image | None]:
    """For each component, or None where it is undefined or not finite."""
    from finres.enclosure.inner import InnerBounds
    from finres.enclosure.program import Program

    sides = _doubles(box, unit, math.inf)
    corners = _doubles([(lo, hi - 1) for lo, hi in box], unit, -math.inf)
    corners = np.where(corners[:, :1] <= corners[:, 1:], corners, math.nan)  # a side may hold no double
    images: list[Image | None] = []
    for whole, groups in zip(
        Program.of(system).enclose(sides), InnerBounds(system).of_groups(sides, corners), strict=True
    ):
        if outer := _sum_in_units([whole], unit):
            inner_high, inner_low = _sum_in_units(groups, unit) or outer
            images.append(Image(*outer, min(inner_low, outer[1]), max(inner_high, outer[0])))
        else:
            images.append(None)
    return images


def _sum_in_units(intervals: Sequence[Array], unit: Fraction) -> tuple[int, int] | None:
    """Rounded outward. None if one is undefined."""
    if not np.isfinite(intervals).all():
        return None
    low, high = (sum(Fraction(interval[end, 0]) for interval in intervals) / unit for end in (0, 1))
    return math.floor(low), math.ceil(high)


def _doubles(box: Sides, unit: Fraction, toward: float) -> Array:
    """As a batch of one box, rounded outward if `toward` is infinity, and inward if it is minus infinity."""
    return np.array([[[_double(lo * unit, -toward)], [_double(hi * unit, toward)]] for lo, hi in box])


def _double(value: Fraction, toward: float) -> float:
    """`value` as a double, rounded toward plus or minus infinity."""
    if abs(value) >= 2**1023:
        return toward
    nearest = float(value)
    wrong_side = nearest < value if toward > 0 else nearest > value
    return math.nextafter(nearest, toward) if wrong_side else nearest
