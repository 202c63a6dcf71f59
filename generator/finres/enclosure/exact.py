"""The generator's bounds on the image of one box of any certificate, in whole units."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import numpy as np

from finres.enclosure.inner import InnerBounds
from finres.enclosure.map import Map
from finres.runtime.arrays import Array

Sides = list[tuple[int, int]]  # (lo, hi) on each axis, in units


class Image(NamedTuple):
    """On one axis: the enclosure [L, H], and the inner bounds L′ and H′."""

    low: int
    high: int
    inner_low: int
    inner_high: int

    def after(self, start: int, turn: int) -> "Image":
        """Move the image by whole turns, if there are any, so that it starts within a turn after `start`."""
        shift = ((start - self.low) // turn + 1) * turn if turn else 0
        return Image(*(value + shift for value in self))


def image_bounds(f: Map, box: Sides, unit: Fraction) -> list[Image | None]:
    """Bound each component, or give None where it is undefined or not finite. An angle's may be on any lap."""
    turns = [int(turn / unit) for turn in f.turns]
    in_units = fragments_of(box, turns)
    fragments = [doubles(fragment, unit, math.inf) for fragment in in_units]
    corners = doubles([(lo, hi - 1) for lo, hi in in_units[0]], unit, -math.inf)
    corners = np.where(corners[:, :1] <= corners[:, 1:], corners, math.nan)  # a side may hold no double
    enclosures, inner = f.enclose(np.concatenate(fragments, axis=2)), InnerBounds(f)
    images: list[Image | None] = []
    for whole, groups, turn in zip(enclosures, inner.of_groups(fragments[0], corners), turns, strict=True):
        if not np.isfinite(whole).all():
            images.append(None)
            continue
        main, *others = filter(None, (_sum_in_units([fragment[:, None]], unit) for fragment in whole.T))
        inner_high, inner_low = near(_sum_in_units(groups, unit) or main, main, turn)
        lows, highs = zip(main, *(near(other, main, turn) for other in others), strict=True)
        images.append(Image(min(lows), max(highs), min(inner_low, main[1]), max(inner_high, main[0])))
    return images


def fragments_of(box: Sides, turns: Sequence[int]) -> list[Sides]:
    """Cut a box at the seams. The main fragment comes first."""
    sides = [
        [(lo, turn), (0, hi - turn)] if 0 < turn < hi else [(lo, hi)] for (lo, hi), turn in zip(box, turns, strict=True)
    ]
    return list(map(list, product(*sides)))


def near(ends: tuple[int, int], other: tuple[int, int], turn: int) -> tuple[int, int]:
    """Move an interval by whole turns, if there are any, to lie nearest to the other."""
    shift = round(Fraction(sum(other) - sum(ends), 2 * turn)) * turn if turn else 0
    return ends[0] + shift, ends[1] + shift


def _sum_in_units(intervals: Sequence[Array], unit: Fraction) -> tuple[int, int] | None:
    """Add up the intervals, and round outward to units. Return None if one is undefined."""
    if not np.isfinite(intervals).all():
        return None
    low, high = (sum(Fraction(interval[end, 0]) for interval in intervals) / unit for end in (0, 1))
    return math.floor(low), math.ceil(high)


def doubles(box: Sides, unit: Fraction, toward: float) -> Array:
    """Make a batch of one box. It is rounded outward if `toward` is infinity, and inward if it is minus infinity."""
    return np.array([[[_double(lo * unit, -toward)], [_double(hi * unit, toward)]] for lo, hi in box])


def _double(value: Fraction, toward: float) -> float:
    """`value` as a double, rounded toward plus or minus infinity."""
    if abs(value) >= 2**1023:
        return toward
    nearest = float(value)
    wrong_side = nearest < value if toward > 0 else nearest > value
    return math.nextafter(nearest, toward) if wrong_side else nearest
