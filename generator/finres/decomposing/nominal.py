"""The nominal grid for a resolution: the coarsest on which the largest set's blocks are expected to be small enough."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from finres.decomposing.levels import is_allowed, levels_round
from finres.decomposing.steepness import blur, too_blurred
from finres.decomposing.tiling import BLIND, Tiling, child_keys
from finres.decomposing.work import Work
from finres.enclosure.leaves import CELL_PAD, Counts, LeafMap
from finres.orbits.floats import FloatMap
from finres.runtime.arrays import Array
from finres.runtime.progress import Progress
from finres.runtime.threads import Threads

PILOT = 2**14  # cells on cycles, at which the pilot stops
SPREAD, STEEPEST = 128, 32  # points that are taken from all over its largest component; and the worst for each axis
ORBITS, TRANSIENT = 2**10, 64  # that are followed from it, and their steps
STEPS = 8  # counts that are tried from one power of 2 to the next
MOST_AXES = 4  # for which the shape of the cells is tuned
MARGIN = 1.005  # on the width of an image, for the points that were not taken


def nominal_grid(leaf_map: LeafMap, resolution: Fraction, threads: Threads) -> Counts:
    """Raises NoProofError if the ranges of the parameters are too wide for the resolution."""
    square = _square_cells(leaf_map, resolution)
    points = _recurrent_points(Work(leaf_map, levels_round(leaf_map, square), resolution, threads, Progress()))
    if not points.size:
        return square
    blurs = blur(leaf_map, points)
    if blurs.min() >= float(resolution):
        raise too_blurred(points[:, blurs.argmin()], blurs.min())
    points = points[:, blurs < float(resolution)]
    steepest = np.argsort(-_image_widths(leaf_map, square, points), axis=1, kind="stable")[:, :STEEPEST]
    points = np.hstack([points[:, :: points.shape[1] // SPREAD + 1], points[:, steepest.ravel()]])
    shapes = _Shapes(leaf_map, points, float(resolution))
    return shapes.cheapened(shapes.refined(tuple(max(count // 4, 1) for count in square), range(len(square))))


@dataclass(frozen=True)
class _Shapes:
    """The search for a grid on which the cells round some points have blocks within the resolution."""

    leaf_map: LeafMap
    points: Array
    resolution: float

    def diameter(self, counts: Counts, is_smooth: bool = False) -> float:
        """That of the widest block. The smooth one leaves out the jumps from one number of cells to the next."""
        widths = self.leaf_map.widths(counts)[:, None]
        cells = _image_widths(self.leaf_map, counts, self.points) * MARGIN / widths + 2 + 2 * CELL_PAD
        return math.sqrt(np.square((cells if is_smooth else np.floor(cells)) * widths).sum(axis=0).max())

    def refined(self, counts: Counts, axes: Iterable[int], most: float = math.inf) -> Counts:
        """Step along the axes that gain most for their cost, until the grid is fine enough or has `most` cells."""
        axes = list(axes)
        while math.prod(counts) < most and self.diameter(counts) > self.resolution:
            now = self.diameter(counts, is_smooth=True)
            finer = {i: grid for i in axes if is_allowed(self.leaf_map, grid := _stepped(counts, i, 1))}
            gains = {i: (now - self.diameter(grid, True)) / (grid[i] / counts[i] - 1) for i, grid in finer.items()}
            if not gains:
                break
            best = max(gains.values())
            for axis, gain in gains.items():
                if (gain >= best / 2 or best <= 0) and is_allowed(self.leaf_map, _stepped(counts, axis, 1)):
                    counts = _stepped(counts, axis, 1)
        return counts

    def cheapened(self, counts: Counts) -> Counts:
        """A block's diameter jumps with the shape of the cells. So try some coarser steps along each axis in turn."""
        axes = range(len(counts) if len(counts) <= MOST_AXES else 0)
        for axis in axes:
            coarser = counts
            for _ in range(STEPS):
                coarser = _stepped(coarser, axis, -1)
                found = self.refined(coarser, (other for other in axes if other != axis), most=math.prod(counts))
                if math.prod(found) < math.prod(counts) and self.diameter(found) <= self.resolution:
                    counts = found
        return counts


def _square_cells(leaf_map: LeafMap, resolution: Fraction) -> Counts:
    """Find powers of 2 for which a block of two cells on each axis is within the resolution, if they are allowed."""
    counts = (1,) * leaf_map.dimension
    while leaf_map.square(counts, [2] * len(counts)) > resolution**2:
        widest = int(leaf_map.widths(counts).argmax())
        doubled = tuple(count * (1 + (axis == widest)) for axis, count in enumerate(counts))
        if not is_allowed(leaf_map, doubled):
            break
        counts = doubled
    return counts


def _stepped(counts: Counts, axis: int, direction: int) -> Counts:
    """Go up or down to the next count that is a power of 2 times at most 2·STEPS, and so can be halved many times."""
    lower = counts[axis] - (direction < 0)
    step = 1 << max(lower.bit_length() - STEPS.bit_length(), 0)
    return tuple(max(count + direction * step, 1) if i == axis else count for i, count in enumerate(counts))


def _recurrent_points(work: Work) -> Array:
    """Keep the cells on cycles, level by level, while they are few. Return points of the largest component."""
    grids = work.levels.grids
    pilot = Tiling(grids)
    for level in range(work.levels.nominal + 1):
        found = work.analyse(pilot)[1]
        kept = pilot.keys[(found.marks != 0) | (pilot.roles == BLIND)]
        if level == work.levels.nominal or not 0 < len(kept) <= PILOT:
            break
        pilot = Tiling(grids, level + 1, np.sort(child_keys(grids[level], grids[level + 1], kept).ravel()))
    cells = np.sort(found.cells(int(found.cyclic.size.argmax()))) if len(found.cyclic.size) else found.order[:0]
    return _settled(work.leaf_map, grids[level], work.leaf_map.boxes(grids[level], pilot.keys[cells]).mean(axis=1))


def _settled(leaf_map: LeafMap, counts: Counts, points: Array) -> Array:
    """Follow the orbits of some points. If they stay spread out, they show the set better than its coarse cells do."""
    floats, (low, high) = FloatMap(leaf_map.map), leaf_map.axes.outer.T
    rows = points.T[:: points.shape[1] // ORBITS + 1]
    visited = []
    for _ in range(TRANSIENT):
        rows = floats.after(rows, 1)
        rows = rows[((low <= rows) & (rows <= high)).all(axis=1)]
        visited.append(rows)
    late = np.vstack(visited[-TRANSIENT // 4 :])
    is_spread = len(np.unique((late - low) // leaf_map.widths(counts), axis=0)) >= SPREAD
    return late.T if is_spread else points


def _image_widths(leaf_map: LeafMap, counts: Counts, points: Array) -> Array:
    """Enclose the image of a cell round each point, and measure its part in the region, by axis and point."""
    outer, half = leaf_map.axes.outer[:, :, None], leaf_map.widths(counts)[:, None] / 2
    boxes = np.clip(np.stack([points - half, points + half], axis=1), outer[:, :1], outer[:, 1:])
    owners, images = leaf_map.map.enclose_in_cases(boxes)
    is_circle = leaf_map.axes.is_circle[:, None]
    images = np.where(is_circle[:, None], images, np.clip(images, outer[:, :1], outer[:, 1:]))
    sides = np.minimum(images[:, 1] - images[:, 0], leaf_map.axes.length[:, None])
    is_inside = (is_circle | ((images[:, 0] < outer[:, 1]) & (images[:, 1] > outer[:, 0]))).all(axis=0)
    widths = np.zeros(points.shape)
    np.maximum.at(widths.T, owners, np.nan_to_num(sides * is_inside).T)
    return widths
