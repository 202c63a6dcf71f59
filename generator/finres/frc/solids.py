"""Tubes, slices and boxes in the map's own coordinates, as doubles. They are for people, and prove nothing."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from finres.errors import UsageError
from finres.frc.chaos_file import ONE, ChaosReader, Tubes
from finres.frc.chaos_rows import batches, frames_at
from finres.frc.local import LocalReader
from finres.frc.orbit_file import OrbitReader
from finres.runtime.arrays import Array, Integers


class Solids(NamedTuple):
    """Each is centre + axes·[−1, 1]ᵈ. The last index is the solid."""

    centre: Array  # by coordinate
    axes: Array  # by coordinate and axis

    @property
    def radius(self) -> Array:
        """The half-widths of the least box round each, by coordinate."""
        return np.asarray(np.abs(self.axes).sum(axis=1))

    def chosen(self, which: Array | list[int]) -> "Solids":
        return Solids(self.centre[:, which], self.axes[:, :, which])

    def near(self, point: Array, turns: Array) -> "Solids":
        """Move each by whole turns, to where it is nearest to a point."""
        laps = np.rint((point[:, None] - self.centre) / np.where(turns > 0, turns, np.inf)[:, None])
        return Solids(self.centre + laps * turns[:, None], self.axes)

    def nearest_on_axis(self, point: Array) -> Array:
        """Find the point of each one's first axis that is nearest to a point."""
        axis = self.axes[:, 0]
        square = np.square(axis).sum(axis=0)
        along = ((point[:, None] - self.centre) * axis).sum(axis=0).clip(-square, square)
        return np.asarray(self.centre + axis * (along / np.where(square > 0, square, 1)))


def unit_lengths(reader: LocalReader) -> Array:
    """Raises UsageError if squares of lengths may be beyond the range of doubles."""
    if not all(1e-120 < length < 1e80 for length in reader.unit_lengths):
        raise UsageError(f"the lengths in {reader.path} are too small or too large for double precision")
    return np.array(reader.unit_lengths, float)


def turn_lengths(reader: LocalReader) -> Array:
    """List the length of each circle, and 0 for each line."""
    return np.where(np.isin(range(reader.dimension), reader.circles), unit_lengths(reader) * reader.units.turn, 0)


def between(reader: ChaosReader, frames: Integers, low: Integers, high: Integers) -> Solids:
    """Cut each of these frames between two places. Its centre comes out on the first lap."""
    origin, matrix = frames_at(reader, frames)
    origin[reader.circles] %= reader.units.turn
    axes = matrix.astype(float)
    centre = origin + axes[:, 0] * ((low + high) / (2 * ONE))
    centre[reader.circles] %= reader.units.turn
    axes[:, 0] *= (high - low) / (2 * ONE)
    lengths = unit_lengths(reader)
    return Solids(centre * lengths[:, None], axes * lengths[:, None, None])


def all_tubes(reader: ChaosReader) -> Iterator[tuple[range, Tubes, Solids]]:
    """Yield every tube, in batches: their numbers, their rows and their shapes."""
    for numbers in batches(reader, "tubes"):
        tubes = Tubes(*reader.tables.read("tubes", numbers, Tubes._fields))
        yield numbers, tubes, between(reader, tubes.frame, tubes.low, tubes.high)


def boxes_of(reader: OrbitReader) -> Solids:
    lengths = unit_lengths(reader)
    return Solids((reader.centres * lengths).T, np.eye(reader.dimension)[:, :, None] * (reader.radii * lengths).T)
