"""Many starts at once, to meet attractors that one orbit does not."""

from fractions import Fraction

import numpy as np

from finres.orbits.basins import Basins
from finres.orbits.floats import scattered
from finres.orbits.orbit import SEED_BOXES, Orbit
from finres.runtime.arrays import Array

GLANCE = 64  # starts
GLANCE_TRANSIENT = 50


def spread_starts(orbit: Orbit, count: int, around: Array | None) -> Array:
    """Points all over the region. Without one, in boxes of several sizes about the origin, and around some points."""
    system = orbit.system
    boxes = [[(Fraction(low), Fraction(high))] * len(system.variables) for low, high in SEED_BOXES]
    if around is not None:
        middle, extent = around.mean(axis=0), np.ptp(around, axis=0) + np.abs(around).max(axis=0) / 8
        boxes += [
            [(Fraction(m - k * e), Fraction(m + k * e)) for m, e in zip(middle, extent, strict=True)] for k in (0.6, 2)
        ] * 2
    sides = np.array([orbit.with_circles(box) for box in ([system.region] if system.region else boxes)], float)
    low, high = sides[np.arange(count) % len(sides)].transpose(2, 0, 1)
    starts: Array = low + (high - low) * scattered(count, len(system.variables))
    return starts


def other_attractors(orbit: Orbit) -> list[Array]:
    """A point of each other attractor that a glance shows."""
    basins = Basins(orbit.follower, [orbit.cloud])
    basins.sort(spread_starts(orbit, GLANCE, orbit.points), GLANCE_TRANSIENT, 2)
    return [cloud.points[-1] for cloud in basins.clouds[1:]]
