"""How near an attractor comes to some harm, such as a pole or the edge of its basin.

An orbit's own points soon run out. So the nearest are bred: each is kicked, by far less than any cell, at some time
before, and followed from there. What that reaches, every cover reaches too. The distance is found by
halving, so it is an upper bound, and below TOUCH it counts as none.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from finres.orbits.cloud import Cloud
from finres.orbits.floats import FloatMap, scattered
from finres.runtime.arrays import Array, Integers

TRAIL = 150  # steps in which a kick can grow
FEW, BROOD = 100, 1000  # points
TRIES = 2  # broods that must fail in a row
# Relative to the size of the attractor:
KICK, TOUCH = 1e-11, 1e-9
FIRST_RADII = 4.0 ** np.arange(-3, 6)

Harm = Callable[[Array, float], Array]  # for each of some points, whether there is any within a radius


class Nearest(NamedTuple):
    """There is harm within `distance` of the last point of the trail, which is some steps of an orbit."""

    distance: float
    trail: Array
    touches: bool  # the search could always come nearer

    @property
    def point(self) -> Array:
        point: Array = self.trail[-1]
        return point


def trails_to(cloud: Cloud, ends: Integers) -> Array:
    """Cut from a cloud's orbit the trails that end at the points with these numbers."""
    trails: Array = cloud.points[np.maximum(ends, TRAIL)[:, None] + np.arange(-TRAIL, 1)]
    return trails


def nearest(cloud: Cloud, trails: Array, harm: Harm, size: float) -> Nearest | None:
    """Search from some trails on a cloud. Return None if there is no harm within a thousand times its `size`."""
    for radius in (size * FIRST_RADII).tolist():
        if (harmed := harm(trails[:, -1], radius)).any():
            break
    else:
        return None
    trails = trails[harmed]
    failures = broods = 0
    while radius > TOUCH * size and failures < TRIES:
        candidates = trails
        if not cloud.periodic and (failures or len(trails) < FEW):
            candidates = np.concatenate([trails, _brood(cloud.floats, trails, size, radius, broods)])
            broods += 1
        if (harmed := harm(candidates[:, -1], radius / 2)).any():
            trails, radius, failures = candidates[harmed], radius / 2, 0
        else:
            failures += 1
    return Nearest(radius, trails[0], radius <= TOUCH * size)


def _brood(floats: FloatMap, parents: Array, size: float, radius: float, number: int) -> Array:
    """Copy some trails, each with one more kick. Keep those whose end has moved enough, but has not gone astray."""
    trails = parents[np.arange(BROOD) * len(parents) // BROOD]
    ends, draws = trails[:, -1].copy(), scattered(BROOD, 1 + trails.shape[2], number * BROOD)
    times = (draws[:, 0] * TRAIL).astype(np.int64)
    trails[np.arange(BROOD), times] += KICK * size * (2 * draws[:, 1:] - 1)
    for time in range(1, TRAIL + 1):
        trails[times < time, time] = floats.images(trails[times < time, time - 1])
    moved = floats.apart(trails[:, -1], ends).max(axis=1)
    brood: Array = floats.reduced(trails[(moved > radius / 8) & (moved < max(size / 16, radius))])
    return brood
