"""The nominal grid for a resolution: the coarsest on which the largest set's blocks are expected to be small enough."""

import math
from fractions import Fraction

import numpy as np

from finres.decomposing.levels import is_allowed, levels_round
from finres.decomposing.steepness import blur, too_blurred
from finres.decomposing.tiling import BLIND, Tiling, child_keys
from finres.decomposing.work import Work
from finres.enclosure.leaves import CELL_PAD, Counts, LeafMap
from finres.runtime.arrays import Array
from finres.runtime.progress import Progress
from finres.runtime.threads import Threads

PILOT = 2**14  # cells on cycles, at which the pilot stops
SPREAD, STEEPEST = 128, 32  # points that are taken from all over its largest component; and the worst for each axis
MARGIN = 1.01  # on the width of an image, for the points that were not taken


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

    def diameter(counts: Counts, is_smooth: bool = False) -> float:
        """That of the widest block. The smooth one leaves out the jumps from one number of cells to the next."""
        widths = leaf_map.widths(counts)[:, None]
        cells = _image_widths(leaf_map, counts, points) * MARGIN / widths + 2 + 2 * CELL_PAD
        return math.sqrt(np.square((cells if is_smooth else np.floor(cells)) * widths).sum(axis=0).max())

    def gain(counts: Counts, now: float, axis: int) -> float:
        """By how much a step along an axis brings the diameter down, for the cells that it costs."""
        finer = _stepped(counts, axis)
        return (now - diameter(finer, is_smooth=True)) / (finer[axis] / counts[axis] - 1)

    counts = tuple(max(count // 4, 1) for count in square)
    while diameter(counts) > float(resolution):
        axes = [axis for axis in range(len(counts)) if is_allowed(leaf_map, _stepped(counts, axis))]
        now = diameter(counts, is_smooth=True)
        gains = {axis: gain(counts, now, axis) for axis in axes}
        best = max(gains.values(), default=0)
        if not axes:
            break
        for axis in axes:
            if gains[axis] >= best / 2 or best <= 0:
                counts = _stepped(counts, axis) if is_allowed(leaf_map, _stepped(counts, axis)) else counts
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


def _stepped(counts: Counts, axis: int) -> Counts:
    """Go to the next count that is a power of 2 times a number below 8, so that the cells can be halved many times."""
    step = 1 << max(counts[axis].bit_length() - 3, 0)
    return tuple(count + step * (i == axis) for i, count in enumerate(counts))


def _recurrent_points(work: Work) -> Array:
    """Keep the cells on cycles, level by level, while they are few. Return the centres in the largest component."""
    grids = work.levels.grids
    pilot = Tiling(grids)
    for level in range(work.levels.nominal + 1):
        found = work.analyse(pilot)[1]
        kept = pilot.keys[(found.marks != 0) | (pilot.roles == BLIND)]
        if level == work.levels.nominal or not 0 < len(kept) <= PILOT:
            break
        pilot = Tiling(grids, level + 1, np.sort(child_keys(grids[level], grids[level + 1], kept).ravel()))
    cells = np.sort(found.cells(int(found.cyclic.size.argmax()))) if len(found.cyclic.size) else found.order[:0]
    points: Array = work.leaf_map.boxes(grids[level], pilot.keys[cells]).mean(axis=1)
    return points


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
