"""A map on many points at once, in plain floats. It proves nothing, but it gives the same bits on every machine."""

import numpy as np

from finres.enclosure.grid import Region
from finres.enclosure.map import Map
from finres.runtime.arrays import Array

ESCAPE = 1e30  # an orbit this far out has diverged
STRIDES = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59])


def scattered(count: int, dimension: int, skipped: int = 0) -> Array:
    """Evenly spread points of the unit cube, one in each row. Unlike random ones, no library can change them."""
    points: Array = np.arange(skipped + 1, skipped + count + 1)[:, None] * STRIDES[:dimension] % 1
    return points


def bounded(points: Array) -> Array:
    """Say for each row whether it is defined and has not diverged."""
    return np.asarray((np.abs(points) < ESCAPE).all(axis=-1))


def beside(points: Array, radius: float) -> Array:
    """List, for each point, the points this far up each axis and then those this far down."""
    axes = np.eye(points.shape[1])
    moved: Array = (points[:, None, :] + radius * np.vstack([axes, -axes])).reshape(-1, len(axes))
    return moved


class FloatMap:
    """Points are rows. Each parameter is at the middle of its range."""

    def __init__(self, f: Map) -> None:
        self.map = f.at_middles()
        self.turns = np.array(f.turns, float)
        self._circles = np.flatnonzero(self.turns)

    def images(self, points: Array) -> Array:
        """Map each point. An image is NaN where the map is undefined, and an angle may be on any lap."""
        enclosures = self.map.enclose(self.reduced(points).T[:, None, :].repeat(2, axis=1))
        images: Array = enclosures[:, 0].T.clip(-1e100, 1e100)
        return images

    def after(self, points: Array, steps: int) -> Array:
        for _ in range(steps):
            points = self.images(points)
        return self.reduced(points)

    def jacobians(self, points: Array) -> Array:
        """List the Jacobian matrices, at those of the points where there is one."""
        slopes = self.map.slopes(self.boxes(points, 0)).mean(axis=2).T
        jacobians: Array = slopes[np.isfinite(slopes).all(axis=(1, 2))]
        return jacobians

    def within(self, points: Array, region: Region) -> Array:
        """Say for each point whether it lies in a region. The last index is the axis, and angles do not count."""
        low, high = np.array(region, float).T
        return np.asarray(((low <= points) & (points <= high))[..., self.map.lines].all(axis=-1))

    def all_within(self, points: Array, region: Region) -> bool:
        return bool(self.within(points, region).all())

    def reduced(self, points: Array) -> Array:
        """Bring each angle to its first lap."""
        if len(self._circles):
            points = points.copy()
            points[..., self._circles] %= self.turns[self._circles]
        return points

    def apart(self, one: Array, other: Array) -> Array:
        """Measure the distance on each axis. On a circle it is the shorter way round."""
        apart: Array = np.abs(self.reduced(one - other + self.turns / 2) - self.turns / 2)
        return apart

    def boxes(self, points: Array, radii: Array | float) -> Array:
        """Make a batch of boxes, one around each point. They stop at the seam of a circle."""
        centres = self.reduced(points)
        boxes = np.stack([(centres - radii).T, (centres + radii).T], axis=1)
        for axis in self._circles:
            boxes[axis] = boxes[axis].clip(0, self.turns[axis])
        return boxes
