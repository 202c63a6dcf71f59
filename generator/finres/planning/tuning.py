"""Cell widths for a resolution, from how the map expands boxes at sample points.

An image of extent e meets at most floor(e / w) + 2 intervals of width w. So a block's diameter jumps with the shape of
the cells, and the best shapes lie just short of a jump. All sums here run in a fixed order, with no BLAS or libm, so
that every platform picks the same grid.
"""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from finres.enclosure.program import Program
from finres.errors import NoProofError
from finres.orbits.dead_ends import WideRangesError
from finres.runtime.arrays import Array
from finres.runtime.messages import show_point

RATIOS = np.cumprod(np.full(700, 1.01)) / 32  # between one axis's width and its last value: 1/32 to 33
FEW_POINTS = 100
STEEPEST = 1e6  # slopes count as this at most. It is about the number of cells that a block may have.
MOST_SPREAD = 4  # for `tempered`: on rescaled Hénon maps the covers are smallest near this


@dataclass(frozen=True)
class Expansion:
    """At point p, a box with widths w has an image of extent `sum_j slopes[i, j, p] * w[j] + blur[i, p]` on axis i."""

    slopes: Array
    blur: Array  # from the parameter ranges
    blur_share: ClassVar[float] = 1  # the part of a point's blur that enters the resolution

    @staticmethod
    def everywhere(program: Program, points: Array, width: float) -> "Expansion":
        """Measured with the interval arithmetic itself, so that its overestimates count."""

        def extents(axis: int | None) -> Array:
            boxes = np.repeat(points.T[:, None, :], 2, axis=1)
            if axis is not None:
                boxes[axis] += np.array([[-width / 2], [width / 2]])
            enclosures = program.enclose(boxes)
            result: Array = enclosures[:, 1] - enclosures[:, 0]
            return result

        dimension, blur = points.shape[1], extents(None)
        growths = np.stack([extents(axis) - blur for axis in range(dimension)], axis=1)
        with np.errstate(over="ignore"):
            return Expansion((growths / width).clip(0, STEEPEST), blur)

    def where_defined(self) -> Self:
        defined, dimension = np.isfinite(self.slopes).all(axis=(0, 1)), len(self.blur)
        if not defined.any():  # the closure will say which operation fails
            identity = dict.fromkeys(vars(self), np.eye(dimension)[:, :, None])
            return replace(self, **identity | {"blur": np.zeros((dimension, 1))})
        return self._at(np.flatnonzero(defined))

    def extremes(self) -> Self:
        """A few points that stand for all: those that expand most on each axis, and some at random."""
        count = self.blur.shape[1]
        chosen = [np.arange(0, count, count // FEW_POINTS + 1)]
        for rows in self.slopes:
            chosen += [np.argsort(row, kind="stable")[-3:] for row in (*rows, sum(rows))]
        return self._at(np.unique(np.concatenate(chosen)))

    def _at(self, points: Array) -> Self:
        return replace(self, **{name: array[..., points] for name, array in vars(self).items()})

    def resolutions(self, widths: Array, margin: float) -> Array:
        """The largest block's diameter for each row of widths."""
        squares = np.zeros((len(widths), self.blur.shape[1]))
        for i, (slopes, blur) in enumerate(zip(self.slopes, self.blur, strict=True)):
            extents = sum((widths[:, j, None] * row for j, row in enumerate(slopes)), blur)
            sides = (np.floor(extents * margin / widths[:, i, None]) + 2) * widths[:, i, None]
            squares += sides * sides
        result: Array = np.sqrt(squares.max(axis=1))
        return result

    def fit(self, shapes: Array, resolution: float, margin: float) -> Array:
        """Each row scaled down from too large until its blocks are within the resolution, or zero if they never are."""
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
        """The shape, with no side whose image typically spans over `spread` cells on another axis.

        A bound on the blocks' diameters keeps such sides short by itself.
        """
        return shape

    def rivals(self, shape: Array) -> list[Array]:
        """Shapes near the best one that may give fewer boxes. None do where the best lies just short of a jump."""
        return []


def require_moderate_slopes(program: Program, points: Array, resolution: float) -> None:
    """Raise NoProofError if an axis is stretched so much that, on any grid, a block would have too many cells.

    A jump or a root looks steep from one distance only, so the slope must show at two.
    """
    slopes = [Expansion.everywhere(program, points, resolution / n).slopes.diagonal() for n in (2**8, 2**16)]
    for point in points[(np.minimum(*slopes) >= STEEPEST).any(axis=1)]:
        raise NoProofError(
            f"the map stretches boxes more than a million-fold near {show_point(point)}, on the attractor, so no grid "
            "gives blocks that a certificate can hold. It may have a pole there."
        )


def cell_widths(expansion: Expansion, resolution: float, margin: float, cube: bool) -> list[Array]:
    """A few good sets of widths, and equal widths too if `cube` is set. The largest cells come first."""
    blur = float(np.sqrt(sum(row * row for row in expansion.blur)).max())
    if blur * expansion.blur_share * margin > 0.95 * resolution:
        raise WideRangesError(
            f"the parameter ranges and rounding alone spread a point's image over {blur:.3g}, which leaves no room for "
            f"resolution {resolution:.3g}. Narrow the ranges, or try a resolution of {4 * blur:.1g} or coarser."
        )
    few, dimension = expansion.extremes(), len(expansion.blur)
    peaks = [np.ones(dimension)]
    for axis in [1] if dimension == 2 else [*range(dimension)] * 2 * (dimension > 1):
        shapes = np.repeat([peaks[0]], len(RATIOS) + 1, axis=0)
        shapes[1:, axis] *= RATIOS
        volumes = _volumes(few.fit(shapes, resolution, margin) / resolution)
        padded = np.concatenate([[0], volumes, [0]])
        tops = np.flatnonzero((volumes >= padded[:-2]) & (volumes >= padded[2:]))
        peaks = list(shapes[tops[np.argsort(-volumes[tops], kind="stable")][:3]])
    peaks = [expansion.tempered(peak, MOST_SPREAD) for peak in peaks]
    cubes = [expansion.tempered(np.ones(dimension), 1)] * cube
    widths = expansion.fit(np.array(peaks + expansion.rivals(peaks[0]) + cubes), resolution, margin)
    fitting = [widths[k] for k in np.argsort(-_volumes(widths / resolution), kind="stable") if widths[k].all()]
    return fitting or [np.full(dimension, resolution / 1000)]


def _volumes(widths: Array) -> Array:
    result: Array = np.cumprod(widths, axis=1)[:, -1]
    return result
