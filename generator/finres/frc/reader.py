"""Random access to the columns of a mixing certificate, in bounded memory. Nothing here verifies.

Records are found by stepping over their lengths, and only the columns that are asked for are inflated. Whatever is
returned is safe to use as an index; whatever is not raises DamagedCertificateError.
"""

import bisect
import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from finres.errors import DamagedCertificateError
from finres.frc import layout
from finres.frc.extent import BoundingBox, bounding_box, index_ranges, joined
from finres.frc.file import File
from finres.frc.header import parse_header
from finres.frc.records import read_column, read_plain, skip_columns
from finres.frc.runs import Runs
from finres.runtime.arrays import Integers, counted_from
from finres.runtime.files import PathLike


class Reader(File):
    """A mixing certificate."""

    def __init__(self, path: PathLike) -> None:
        super().__init__(path)
        self._stretch_offsets = [self.body]
        self.axes = self.header.axes
        self.dimension = len(self.axes)
        self.turns = self.header.turns or [0] * self.dimension  # the units in each circle, and 0 for each line
        self.strides = [math.prod(self.axes[:axis]) for axis in range(self.dimension)]
        self.shards = layout.shard_count(self.header.boxes, self.header.shard_boxes)
        self._stretches = layout.stretches(self.axes)
        self._columns = layout.shard_columns(self.dimension, self.header.has_patches)
        self._shard_offsets: list[int] = []
        self._stretch = lru_cache(maxsize=32)(self._read_stretch)

    def read_header(self, record: object) -> None:
        super().read_header(record)
        self.require_kind(layout.MIXING)
        self.header = parse_header(record, self.version)

    # The grid

    def intervals(self, axis: int, indices: Integers) -> Integers:
        """The endpoints of some intervals of an axis, in units: one row (lo, hi) for each index."""
        ends = np.empty((len(indices), 2), dtype=np.int64)
        stretch, offset = np.divmod(indices, layout.STRETCH_INTERVALS)
        for number in np.flatnonzero(np.bincount(stretch)):
            chosen = stretch == number
            ends[chosen] = self._stretch(axis, int(number))[offset[chosen]]
        return ends

    def interval(self, axis: int, index: int) -> tuple[int, int]:
        """The endpoints (lo, hi) of one interval, in units. On a circle the index may be on any lap."""
        laps, index = divmod(index, self.axes[axis])
        lo, hi = self._stretch(axis, index // layout.STRETCH_INTERVALS)[index % layout.STRETCH_INTERVALS].tolist()
        return lo + laps * self.turns[axis], hi + laps * self.turns[axis]

    def coordinates(self, axis: int, indices: Integers) -> NDArray[np.float64]:
        """As `intervals`, but as the nearest doubles."""
        with np.errstate(over="ignore"):
            return np.ldexp(self.intervals(axis, indices).astype(np.float64), -self.header.scale)

    def extent(self, axis: int) -> NDArray[np.float64]:
        """Where an axis starts and ends, as the nearest doubles."""
        return self.coordinates(axis, np.array([0, self.axes[axis] - 1])).diagonal()

    def locate(self, axis: int, coordinates: NDArray[np.float64]) -> Integers:
        """Find the last interval that starts at or below each coordinate, or else the first. It rounds to doubles."""
        with np.errstate(over="ignore"):
            units = np.ldexp(coordinates, self.header.scale)
        later = range(1, (self.axes[axis] - 1) // layout.STRETCH_INTERVALS + 1)
        first, last = (
            bisect.bisect_right(later, end, key=lambda number: self._stretch(axis, number)[0, 0])
            for end in (units.min(), units.max())
        )
        index = np.full(len(units), first * layout.STRETCH_INTERVALS - 1, dtype=np.int64)
        for number in range(first, last + 1):
            index += np.searchsorted(self._stretch(axis, number)[:, 0], units, side="right")
        return index.clip(min=0)

    def cells(self, keys: Integers) -> Integers:
        """The cell of each key, as a row of indices."""
        return np.stack([keys // stride % count for stride, count in zip(self.strides, self.axes, strict=True)], axis=1)

    def _read_stretch(self, axis: int, number: int) -> Integers:
        place = number + bisect.bisect_left(self._stretches, axis, key=lambda stretch: stretch.axis)
        count = len(self._stretches[place].indices)
        with self.opened() as stream:
            self._seek_stretch(stream, place)
            lo, hi = (read_column(stream, count) for _ in layout.STRETCH_COLUMNS)
            if (lo >= hi).any() or (lo[:-1] >= lo[1:]).any() or (hi[:-1] >= hi[1:]).any():
                raise DamagedCertificateError(f"the endpoints of axis {axis} are out of order")
        return np.stack([lo, hi], axis=1)

    def _seek_stretch(self, stream: BinaryIO, place: int) -> None:
        offsets = self._stretch_offsets
        while len(offsets) <= place:
            stream.seek(offsets[-1])
            skip_columns(stream, len(layout.STRETCH_COLUMNS))
            offsets.append(stream.tell())
        stream.seek(offsets[place])

    # The shards

    def boxes_of(self, shard: int) -> range:
        return layout.boxes_of(shard, self.header.boxes, self.header.shard_boxes)

    def run_count(self, shard: int) -> int:
        """The number of a shard's runs, without inflating them."""
        with self.opened() as stream:
            return self._enter_shard(stream, shard)

    def runs(self, shard: int) -> Runs:
        boxes = self.boxes_of(shard)
        start, length = self._read_columns(shard, layout.RUN_COLUMNS)
        if length.min() < 1 or length.max() > len(boxes) or length.sum() != len(boxes):
            raise self.damaged(f"the runs of shard {shard} do not add up to its boxes")
        end = start + length
        if start[0] < 0 or end[-1] > math.prod(self.axes) or (start[1:] < end[:-1]).any():
            raise self.damaged(f"the runs of shard {shard} are out of order or outside the grid")
        return Runs(start, length, boxes.start + np.cumsum(length) - length)

    def bounds(self) -> BoundingBox:
        """The least closed box that holds X. This reads the runs of every shard."""
        runs = map(self.runs, range(self.shards))
        ranges = joined(index_ranges(each.start, each.length, self.axes, self.turns) for each in runs)
        sides = bounding_box(ranges, self.axes, self.turns, self.interval, unit=Fraction(2) ** -self.header.scale)
        if any(low >= high for low, high in sides):
            raise self.damaged("the endpoints of an axis are out of order")
        return sides

    def keys(self, shard: int) -> Integers:
        runs = self.runs(shard)
        return counted_from(runs.start, runs.length)

    def blocks(self, shard: int) -> tuple[Integers, Integers]:
        """Return `first` and `size` of a shard's blocks, each with a row for each box and a column for each axis."""
        names = [name for axis in range(self.dimension) for name in layout.block_columns(axis)]
        columns = self._read_columns(shard, names)
        first, size = np.stack(columns[0::2], axis=1), np.stack(columns[1::2], axis=1)
        ends = np.where(np.array(self.turns) > 0, np.maximum(first + 1, size), first + size)  # a circle's blocks wrap
        if first.min() < 0 or size.min() < 1 or (ends > self.axes).any():
            raise self.damaged(f"a block in shard {shard} is empty or leaves the grid")
        if size.prod(axis=1).max() > layout.MAX_BLOCK_CELLS:
            raise self.damaged(f"a block in shard {shard} has more cells than the format allows")
        return first, size

    def depths(self, shard: int) -> Integers:
        return self._read_columns(shard, [layout.DEPTH])[0]

    def ranks(self, shard: int) -> Integers:
        return self._read_columns(shard, [layout.RANK])[0]

    def patch_sides(self, shard: int) -> Integers:
        """The side of the patch of each box of a shard, or 0 for none."""
        if not self.header.has_patches:
            return np.zeros(len(self.boxes_of(shard)), np.int64)
        (sides,) = self._read_columns(shard, [layout.PATCH])
        if sides.min() < 0 or sides.max() > layout.MAX_PATCH_SIDE:
            raise self.damaged(f"a patch in shard {shard} has a side that the format does not allow")
        return sides

    def shard_of(self, key: int) -> int:
        """The only shard that can hold a key."""
        return bisect.bisect_right(range(1, self.shards), key, key=lambda shard: int(self.runs(shard).start[0]))

    def numbers(self, keys: Integers) -> Integers:
        """The box number of each of a few keys, or -1 for a key outside the cover."""
        found = np.full(len(keys), -1, dtype=np.int64)
        pending = np.ones(len(keys), dtype=np.bool_)
        while pending.any():
            least = int(keys[pending].min())
            runs = self.runs(self.shard_of(least))
            here = pending & (keys <= max(least, runs.start[-1] + runs.length[-1] - 1))
            found[here] = runs.numbers(keys[here])
            pending &= ~here
        return found

    def confirm_layout(self) -> None:
        """Step over every record, inflating none, to confirm that the file holds as many as its header says."""
        with self.opened() as stream:
            self._enter_shard(stream, self.shards - 1)
            skip_columns(stream, len(self._columns))
            if stream.tell() != self.size - layout.DIGEST_RECORD_BYTES:
                raise DamagedCertificateError("the digest does not follow the last shard")

    def _read_columns(self, shard: int, names: Sequence[str]) -> list[Integers]:
        """Read some columns of a shard, stepping over the others."""
        found = {}
        with self.opened() as stream:
            runs = self._enter_shard(stream, shard)
            for name in self._columns[: max(map(self._columns.index, names)) + 1]:
                if name in names:
                    found[name] = read_column(stream, runs if name in layout.RUN_COLUMNS else len(self.boxes_of(shard)))
                else:
                    skip_columns(stream, 1)
        return [found[name] for name in names]

    def _enter_shard(self, stream: BinaryIO, shard: int) -> int:
        """Move to a shard's first column, and return its number of runs."""
        offsets = self._shard_offsets
        if not offsets:
            self._seek_stretch(stream, len(self._stretches))
            offsets.append(stream.tell())
        while len(offsets) <= shard:
            self._enter_shard(stream, len(offsets) - 1)
            skip_columns(stream, len(self._columns))
            offsets.append(stream.tell())
        stream.seek(offsets[shard])
        match read_plain(stream, 32):
            case [int(index), int(runs)] if index == shard and 1 <= runs <= len(self.boxes_of(shard)):
                return runs
        raise DamagedCertificateError(f"shard {shard} is missing or out of place")
