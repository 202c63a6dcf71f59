"""A frame for the image of each arc: the shared one that its key stands for, or else one that is made to fit."""

from typing import NamedTuple

import numpy as np

from finres.frc.chaos_file import Frames
from finres.runtime.arrays import Array
from finres.tubes.algebra import across, applied, dot, identity, row_sums, taken, total
from finres.tubes.arcs import OVERHANG, PARTS, Arcs, cut_into_arcs, merged, runs
from finres.tubes.images import Images
from finres.tubes.scaled import Gauge, ScaledMap

MOST_SHEAR = 2  # in half lengths of a frame
SLACK = 1 + 1 / 256  # on the width of a frame that is made to fit
THINNEST = 8  # grains
THICKEST = 16  # widths. An image that needs more is given up.


class Targets(NamedTuple):
    """Arcs, each with the frame that holds its image."""

    frame: Array
    start: Array
    end: Array
    key: Array
    is_shared: Array
    centre: Array
    matrix: Array


def targets_of(f: ScaledMap, frames: Frames, gauge: Gauge, most: int) -> tuple[Targets, int]:
    """Cut frames into arcs, and find their targets. Also count the slices that were tried."""
    grain = gauge.grain

    def images_of(arcs: Arcs) -> Images:
        return Images(f, grain, taken(frames, arcs.frame), arcs.start, arcs.end, PARTS)

    arcs, tried = cut_into_arcs(f, frames, gauge, most)
    is_first = runs(arcs)
    images = images_of(merged(arcs, is_first))
    if not images.is_defined.all():  # beside a slanting border, only short parts keep clear of it
        is_first |= ~images.is_defined[np.cumsum(is_first) - 1]
        images = images_of(merged(arcs, is_first))
    arcs = merged(arcs, is_first)

    lower, upper = np.split(arcs.key * gauge.lattice, 2)
    shared = Axes(f, (lower + upper) / 2, (upper - lower) * (1 / 2 + 2 * OVERHANG)).frames(gauge.width, grain)
    extents = images.in_frames(shared)
    low, high = extents.crossed
    is_shared = extents.is_within_sides & (low > -1) & (high < 1) & is_valid(f, shared)
    fitted = fitted_frames(f, images, gauge)
    chosen = Frames(*(np.where(is_shared, one, other) for one, other in zip(shared, fitted, strict=True)))
    extents = images.in_frames(chosen)
    low, high = extents.crossed
    is_crossed = extents.is_within_sides & (low < high) & is_valid(f, chosen)
    return taken(Targets(arcs.frame, arcs.start, arcs.end, arcs.key, is_shared, *chosen), is_crossed), tried


def is_valid(f: ScaledMap, frames: Frames) -> Array:
    """Whether each is shorter than half a turn, and not much larger than the box on a line."""
    return np.asarray((row_sums(frames.matrix) < np.where(f.is_circle, 1 / 4, 1)).all(axis=0))


def fitted_frames(f: ScaledMap, images: Images, gauge: Gauge) -> Frames:
    """The sides follow the images of the old sides, so that a cross-section which turns does not grow."""
    first, last = images.at_segment(images.value, 0), images.at_segment(images.value, 1)
    centre, half = (first + last) / 2, (last - first) / 2
    old_sides = images.at_segment(images.edges, 0)[:, 1:]
    sides = across(half, np.concatenate([old_sides, gauge.grain * identity(*half.shape)], axis=1))
    basis = np.concatenate([half[:, None], sides], axis=1)
    extents = images.in_frames(Frames(centre, basis))
    low, high = extents.low.min(axis=1), extents.high.max(axis=1)
    radii = (high - low) / 2
    axes = Axes(f, centre + applied(basis, (low + high) / 2), half * radii[0], sides)
    return axes.frames(np.minimum(SLACK * radii[1:] + THINNEST * gauge.grain, THICKEST * gauge.width), gauge.grain)


class Axes:
    """The lines from centre - half to centre + half, with unit vectors at right angles to them."""

    def __init__(self, f: ScaledMap, centre: Array, half: Array, sides: Array | None = None) -> None:
        self.centre, self.half = centre - f.laps(centre), half
        self.sides = across(half, identity(*half.shape)) if sides is None else sides
        covector = f.growing_covector(centre)
        self.shear = np.nan_to_num(dot(covector[:, None], self.sides) / dot(covector, half))

    def frames(self, widths: Array | float, grain: float) -> Frames:
        """Make frames round them, whose faces lie along the stable directions unless that makes them far longer."""
        most = MOST_SHEAR / len(self.half)
        shear = (self.shear * widths).clip(-most, most)
        longer = self.half * total(np.vstack([np.ones(shear.shape[1]), np.abs(shear)]))
        matrix = np.concatenate([longer[:, None], self.sides * widths - self.half[:, None] * shear], axis=1)
        return Frames(np.rint(self.centre / grain) * grain, np.rint(matrix / grain) * grain)
