"""A region for a system that has none."""

import math
from fractions import Fraction

import numpy as np

from finres.enclosure.grid import Region
from finres.orbits.orbit import Orbit
from finres.runtime.arrays import Array


def region_around(orbit: Orbit, margin: Fraction, growth: int, *others: Array) -> Region:
    """Give the bounding box of the orbit, its start and any other points some room, and round it out to decimals."""
    start = orbit.map.system.start
    points = np.vstack([orbit.points, *others, *([] if start is None else [np.array(start, float)])])
    region = []
    for low, high in zip(map(Fraction, points.min(axis=0)), map(Fraction, points.max(axis=0)), strict=True):
        room = max((high - low) / 8, margin) * growth
        size = max(abs(low), Fraction(1))
        if not margin and room < size / 10**6:  # a fixed point has no extent to go by
            room = size * growth / 8
        step = Fraction(10) ** (int(f"{float(room):e}".split("e")[1]) - 1)
        region.append((math.floor((low - room) / step) * step, math.ceil((high + room) / step) * step))
    return region
