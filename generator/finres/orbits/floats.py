"""A map on many points at once, in plain floats. It proves nothing, but it gives the same bits on every machine."""

from dataclasses import replace

import numpy as np

from finres.enclosure.chart import Chart
from finres.runtime.arrays import Array
from finres.systems.system import System

ESCAPE = 1e30  # an orbit this far out has diverged
STRIDES = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59])


def scattered(count: int, dimension: int, skipped: int = 0) -> Array:
    """Evenly spread points of the unit cube, one in each row. Unlike random ones, no library can change them."""
    points: Array = np.arange(skipped + 1, skipped + count + 1)[:, None] * STRIDES[:dimension] % 1
    return points


def bounded(points: Array) -> Array:
    """For each row, whether it is defined and has not diverged."""
    return np.asarray((np.abs(points) < ESCAPE).all(axis=-1))


def beside(points: Array, radius: float) -> Array:
    """For each point, those this far up each axis, and then those this far down."""
    axes = np.eye(points.shape[1])
    moved: Array = (points[:, None, :] + radius * np.vstack([axes, -axes])).reshape(-1, len(axes))
    return moved


class FloatMap:
    """Points are rows. Each parameter is at the middle of its range."""

    def __init__(self, system: System) -> None:
        middles = {name: ((low + high) / 2,) * 2 for name, (low, high) in system.parameters.items()}
        self.chart = Chart(replace(system, parameters=middles))
        self.program = self.chart.map()
        self.turns = np.array(self.program.turns)
        self._circles = np.flatnonzero(self.turns)

    def images(self, points: Array) -> Array:
        """NaN where the map is undefined. An angle may be on any lap."""
        enclosures = self.program.enclose(np.repeat(self.reduced(points).T[:, None, :], 2, axis=1))
        images: Array = np.clip(enclosures[:, 0].T, -1e100, 1e100)
        return images

    def after(self, points: Array, steps: int) -> Array:
        for _ in range(steps):
            points = self.images(points)
        return self.reduced(points)

    def reduced(self, points: Array) -> Array:
        """With each angle on its first lap."""
        if len(self._circles):
            points = points.copy()
            points[..., self._circles] %= self.turns[self._circles]
        return points

    def apart(self, one: Array, other: Array) -> Array:
        """For each component, the shorter way round a circle."""
        apart: Array = np.abs(self.reduced(one - other + self.turns / 2) - self.turns / 2)
        return apart

    def boxes(self, points: Array, radii: Array | float) -> Array:
        """Around each point, by axis, end and point, as a program takes them. They stop at the seam of a circle."""
        centres = self.reduced(points)
        boxes = np.stack([(centres - radii).T, (centres + radii).T], axis=1)
        for axis in self._circles:
            boxes[axis] = boxes[axis].clip(0, self.turns[axis])
        return boxes
