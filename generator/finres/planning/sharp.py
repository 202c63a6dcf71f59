"""Cell widths for a sharp resolution.

A block can end up to a whole cell beyond its enclosure, and in a large cover some block does. So on axis i the gap is
w[i] plus the distance from the enclosure's end to the inner bound, and the reach is w[i] plus the enclosure's extent.
Neither changes in steps with the shape of the cells. As in `tuning`, all sums run in a fixed order.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import Self

import numpy as np

from finres.enclosure.grid import Region
from finres.enclosure.inner import InnerBounds
from finres.enclosure.map import Map
from finres.planning.tuning import MOST_SPREAD, Expansion
from finres.runtime.arrays import Array

ELONGATIONS = (1 / 1.2, 1.2)  # of one side of a cell, to be tried beside the shape with the greatest volume
MOST_COUNTS = 2**11  # that are tried on one axis, to put a grid line on a kink


class Looseness:
    """How far a map's enclosures can reach beyond its inner bounds."""

    def __init__(self, f: Map) -> None:
        self.map = f
        self.inner = InnerBounds(f)

    def along(self, axis: int, points: Array, low: Array, high: Array) -> Array:
        """Measure it by component and point, on boxes that are points but for a side from `low` to `high`."""
        boxes = np.repeat(points.T[:, None, :], 2, axis=1)
        boxes[axis] = low, high
        outer, inner = self.map.enclose(boxes), self.inner.of_components(boxes)
        return np.asarray(np.maximum(inner[:, 1] - outer[:, 0], outer[:, 1] - inner[:, 0]))

    def slopes(self, points: Array, width: float) -> Array:
        """Measure its growth by component, axis and point. A kink does not count: it lies on one side only."""
        columns = []
        for axis, x in enumerate(points.T):
            sides = np.fmin(self.along(axis, points, x - width, x), self.along(axis, points, x, x + width))
            columns.append(np.maximum(sides - self.along(axis, points, x, x), 0) / width)
        return np.stack(columns, axis=1)

    def aligned(self, region: Region, counts: tuple[int, ...], points: Sequence[Array]) -> tuple[int, ...]:
        """Choose counts up to 2% greater, with which the intervals around these points are least loose.

        A term such as abs(x) is extreme inside an interval, and not at its corners, unless a grid line meets its kink.
        """
        chosen = []
        for axis, ((low, high), count) in enumerate(zip(np.array(region, float), counts, strict=True)):
            candidates = count + np.arange(min(count // 50 + 2, MOST_COUNTS))
            widths, worst = (high - low) / candidates, np.zeros(len(candidates))
            for point in points:
                for step in range(-2, 3):
                    starts = low + (np.floor((point[axis] - low) / widths) + step) * widths
                    loose = self.along(axis, np.tile(point, (len(starts), 1)), starts, starts + widths)
                    worst = np.fmax(worst, sum(loose))
            chosen.append(int(candidates[np.argmin(candidates * (1 + worst / widths))]))
        return tuple(chosen)


@dataclass(frozen=True)
class SharpExpansion(Expansion):
    """At point p, the enclosure on axis i ends `sum_j loose[i, j, p] * w[j] + blur[i, p]` past an inner bound."""

    loose: Array
    blur_share = 0.5

    @classmethod
    def of(cls, looseness: Looseness, points: Array, width: float) -> Self:
        plain = Expansion.measured(looseness.map, points, width)
        loose = np.fmin(looseness.slopes(points, width), plain.slopes)
        return cls(plain.slopes, plain.blur, loose)

    def resolutions(self, widths: Array, margin: float) -> Array:
        """Predict the greatest ρ/2 for each row of widths."""
        squares, reaches = np.inf, np.zeros((len(widths), self.blur.shape[1]))
        for i, (slopes, loose, blur) in enumerate(zip(self.slopes, self.loose, self.blur, strict=True)):
            reach, gap = (
                widths[:, i, None] + margin * sum((widths[:, j, None] * row for j, row in enumerate(rows)), blur)
                for rows in (slopes, loose)
            )
            squares = np.minimum(squares + reach * reach, reaches + gap * gap)
            reaches += reach * reach
        result: Array = np.sqrt(np.max(squares, axis=1)) / 2
        return result

    def tempered(self, shape: Array, spread: float) -> Array:
        """Shorten long sides. They cost ρ nothing, but if variables differ in scale, they thicken the cover."""
        typical = np.sort(self.slopes, axis=2)[:, :, self.slopes.shape[2] // 2]
        most = np.maximum(spread, np.sqrt(typical * typical.T))  # no shape does better both ways
        shape = shape.copy()
        for _ in shape:  # a shorter side may call for another to be shorter
            for i, j in permutations(range(len(shape)), 2):
                if typical[i, j] * shape[j] > most[i, j] * shape[i]:
                    shape[j] = most[i, j] * shape[i] / typical[i, j]
        return shape

    def rivals(self, shape: Array) -> list[Array]:
        """List shapes near the best: the optimum is flat, and the fewest boxes need not have the greatest volume."""
        axes = np.arange(len(shape))
        varied = axes[1:] if len(axes) < 3 else axes
        milder = self.tempered(shape, MOST_SPREAD / 2)
        near = [shape * np.where(axes == axis, factor, 1) for axis in varied for factor in ELONGATIONS]
        return near if np.array_equal(milder, shape) else [*near, milder]
