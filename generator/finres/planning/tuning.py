"""Cell widths for a resolution, from how the map expands boxes at sample points.

An image of extent e meets at most floor(e / w) + 2 intervals of width w. So a block's diameter changes in steps with
the shape of the cells, and the best shapes lie just short of a step. All sums here run in a fixed order, with no BLAS
or libm, so that every platform picks the same grid.
"""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from finres.enclosure.growth import Growth
from finres.runtime.arrays import Array
from finres.runtime.jit import kernel

RATIOS = np.cumprod(np.full(700, 1.01)) / 32  # between one axis's width and its last value: 1/32 to 33
FEW_POINTS = 100
MOST_SPREAD = 4  # for `tempered`: on rescaled Hénon maps the covers are smallest near this


@dataclass(frozen=True)
class Expansion(Growth):
    """A model that gives the outer resolution for any cell widths."""

    blur_share: ClassVar[float] = 1  # the part of a point's blur that enters the resolution

    def where_defined(self) -> Self:
        defined, dimension = np.isfinite(self.slopes).all(axis=(0, 1)), len(self.blur)
        if not defined.any():  # the closure will say which operation fails
            identity = dict.fromkeys(vars(self), np.eye(dimension)[:, :, None])
            return replace(self, **identity | {"blur": np.zeros((dimension, 1))})
        return self._at(np.flatnonzero(defined))

    def extremes(self) -> Self:
        """Keep a few points that stand for all: those that expand most on each axis, and an even sample."""
        count = self.blur.shape[1]
        chosen = [np.arange(0, count, count // FEW_POINTS + 1)]
        for rows in self.slopes:
            chosen += [np.argsort(row, kind="stable")[-3:] for row in (*rows, sum(rows))]
        return self._at(np.unique(np.concatenate(chosen)))

    def _at(self, points: Array) -> Self:
        return replace(self, **{name: array[..., points] for name, array in vars(self).items()})

    def resolutions(self, widths: Array, margin: float) -> Array:
        """Predict the largest block's diameter for each row of widths."""
        squares = np.zeros((len(widths), self.blur.shape[1]))
        slopes, blur, widths = map(np.ascontiguousarray, (self.slopes, self.blur, widths))
        _add_squares(slopes, blur, widths, margin, np.empty(blur.shape[1]), squares)
        result: Array = np.sqrt(squares.max(axis=1))
        return result

    def fit(self, shapes: Array, resolution: float, margin: float) -> Array:
        """Scale each row down until its blocks are within the resolution. A row that never gets there becomes zero."""
        unblurred = replace(self, blur=np.zeros_like(self.blur))
        widths: Array = shapes * (resolution / unblurred.resolutions(shapes, margin))[:, None]
        unfit = np.arange(len(widths))
        for _ in range(100):
            excess = self.resolutions(widths[unfit], margin) / resolution
            unfit, excess = unfit[excess > 1 + 1e-12], excess[excess > 1 + 1e-12]
            if not len(unfit):
                break
            widths[unfit] /= excess[:, None]
        widths[unfit] = 0
        return widths

    def tempered(self, shape: Array, spread: float) -> Array:
        """Shorten each side whose image is typically over `spread` cells long on another axis.

        A bound on the blocks' diameters keeps such sides short by itself.
        """
        return shape

    def rivals(self, shape: Array) -> list[Array]:
        """List shapes near the best one that may give fewer boxes. Here there are none: it lies short of a step."""
        return []


def cell_widths(expansion: Expansion, resolution: float, margin: float, cube: bool) -> list[Array]:
    """Find a few good sets of widths, and equal widths too if `cube` is set. The largest cells come first."""
    few, dimension = expansion.extremes(), len(expansion.blur)
    peaks = [np.ones(dimension)]
    varied = {1: [], 2: [1]}.get(dimension, [*range(dimension)] * 2)  # only the ratios between widths matter
    for axis in varied:
        shapes = np.repeat([peaks[0]], len(RATIOS) + 1, axis=0)
        shapes[1:, axis] *= RATIOS
        volumes = _volumes(few.fit(shapes, resolution, margin) / resolution)
        padded = np.concatenate([[0], volumes, [0]])
        tops = np.flatnonzero((volumes >= padded[:-2]) & (volumes >= padded[2:]))
        peaks = list(shapes[tops[np.argsort(-volumes[tops], kind="stable")][:3]])
    peaks = [expansion.tempered(peak, MOST_SPREAD) for peak in peaks]
    cubes = [expansion.tempered(np.ones(dimension), 1)] if cube else []
    widths = expansion.fit(np.array(peaks + expansion.rivals(peaks[0]) + cubes), resolution, margin)
    fitting = [widths[k] for k in np.argsort(-_volumes(widths / resolution), kind="stable") if widths[k].all()]
    return fitting or [np.full(dimension, resolution / 1000)]


@kernel
def _add_squares(slopes: Array, blur: Array, widths: Array, margin: float, extents: Array, squares: Array) -> None:
    """Add up the squared sides of a block, for each row of widths and each point. `extents` is scratch."""
    for row in range(len(widths)):
        for i in range(len(blur)):
            for point in range(len(extents)):
                extents[point] = blur[i, point]
            for j in range(len(blur)):
                width = widths[row, j]
                for point in range(len(extents)):
                    extents[point] += width * slopes[i, j, point]
            width = widths[row, i]
            for point in range(len(extents)):
                side = (np.floor(extents[point] * margin / width) + 2) * width
                squares[row, point] += side * side


def _volumes(widths: Array) -> Array:
    result: Array = np.cumprod(widths, axis=1)[:, -1]
    return result
