"""The images of slices, enclosed as a checker will (docs/format.md, Chaos certificates), with room for its losses."""

from typing import NamedTuple

import numpy as np

from finres.frc.chaos_file import ONE, Frames
from finres.runtime.arrays import Array
from finres.tubes.algebra import applied, inverse, product, row_sums
from finres.tubes.scaled import ScaledMap

FACES = 2  # they come first among the segments of a slice, and its parts follow


class Extents(NamedTuple):
    """Bounds on the coordinates of images in their frames, by axis, segment and slice. NaN says nothing."""

    low: Array
    high: Array

    @property
    def is_within_sides(self) -> Array:
        is_defined = np.isfinite(self.low[0]).all(axis=0)
        return np.asarray(is_defined & ((self.low[1:] >= -1) & (self.high[1:] <= 1)).all(axis=(0, 1)))

    @property
    def crossed(self) -> tuple[Array, Array]:
        """The first coordinates between which each image goes right through its frame, if they are in order."""
        return self.high[0, :FACES].min(axis=0), self.low[0, :FACES].max(axis=0)


class Images:
    """The images of some slices, each of which is cut into so many parts. Their frames are in scaled coordinates."""

    def __init__(self, f: ScaledMap, grain: float, frames: Frames, start: Array, end: Array, parts: int) -> None:
        self.f = f
        self.shape = (f.dimension, FACES + parts, len(start))
        cuts = start + (end - start).astype(np.int64) * np.arange(parts + 1)[:, None] // parts
        low, high = (np.concatenate([cuts[[0, -1]], ends]).ravel() / ONE for ends in (cuts[:-1], cuts[1:]))
        centres, edges = (self._for_segments(each) for each in frames)
        centres += edges[:, 0] * ((low + high) / 2)
        edges[:, 0] *= (high - low) / 2
        radii = row_sums(edges) + 5 * grain
        local = f.on(centres, radii, grain)
        self.value = local.value
        self.edges = product(local.slopes, edges)
        self.error = local.value_radius + applied(local.slope_radius, radii) + grain * (3 + 5 * row_sums(local.slopes))

    def _for_segments(self, by_slice: Array) -> Array:
        return np.tile(by_slice, self.shape[1])

    def at_segment(self, values: Array, segment: int) -> Array:
        count = self.shape[2]
        return values[..., segment * count : (segment + 1) * count]

    @property
    def is_defined(self) -> Array:
        return np.asarray(np.isfinite(self.value.reshape(self.shape)).all(axis=(0, 1)))

    def origins(self, targets: Frames) -> Array:
        """Move the centres of frames by whole turns, to where the images are."""
        origins: Array = targets.centre + self.f.laps(self.at_segment(self.value, 0) - targets.centre + 0.5)
        return origins

    def in_frames(self, targets: Frames) -> Extents:
        inverses = self._for_segments(inverse(targets.matrix))
        middle = applied(inverses, self.value - self._for_segments(self.origins(targets)))
        radius = row_sums(product(inverses, self.edges)) + applied(np.abs(inverses), self.error)
        return Extents((middle - radius).reshape(self.shape), (middle + radius).reshape(self.shape))
