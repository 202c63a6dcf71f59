"""How a map's enclosures grow with the size of a box, at some points."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from finres.enclosure.map import Map
from finres.runtime.arrays import Array

STEEPEST = 1e6  # slopes count as this at most. It is about the number of cells that a block may have.


@dataclass(frozen=True)
class Growth:
    """At point p, a box with widths w has an image of extent `sum_j slopes[i, j, p] * w[j] + blur[i, p]` on axis i."""

    slopes: Array
    blur: Array  # from the parameter ranges

    @classmethod
    def measured(cls, f: Map, points: Array, width: float) -> Self:
        """Measure it with the interval arithmetic itself, so that its overestimates count."""

        def extents(axis: int | None) -> Array:
            boxes = np.repeat(points.T[:, None, :], 2, axis=1)
            if axis is not None:
                boxes[axis] += np.array([[-width / 2], [width / 2]])
            enclosures = f.enclose(boxes)
            result: Array = enclosures[:, 1] - enclosures[:, 0]
            return result

        blur = extents(None)
        growths = np.stack([extents(axis) - blur for axis in range(f.dimension)], axis=1)
        with np.errstate(over="ignore"):
            return cls((growths / width).clip(0, STEEPEST), blur)
