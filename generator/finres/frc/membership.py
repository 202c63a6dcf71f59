"""Which points and boxes a certificate's cover holds, in doubles."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from finres.frc.morse_reader import MorseReader
from finres.frc.reader import Reader
from finres.runtime.arrays import Array, Integers, counted_from, indices_of
from finres.runtime.files import PathLike

PAD = 2**-44  # of the greatest coordinate: more than their rounding, and than the overlap of two intervals
MOST_CELLS = 2**20  # that a box may meet, by the format


def in_cover(reader: Reader, points: Array) -> Array:
    """Return whether the cover holds each row of `points`, to within rounding. An angle must be on its first lap."""
    axes = range(reader.dimension)
    cells = np.stack([reader.locate(axis, points[:, axis]) for axis in axes], axis=1)
    low, high = np.array([reader.extent(axis) for axis in axes]).T
    on_grid = ((low < points) & (points < high)) | (np.array(reader.turns) > 0)
    held: Array = on_grid.all(axis=1) & (reader.numbers(cells @ reader.strides) >= 0)
    return held


class Cover(ABC):
    """Some cells of a grid. Points, and the corners of boxes, are rows."""

    def __init__(self, counts: Sequence[int], sides: Array, is_circle: Array, size: int) -> None:
        """The sides of the grid are by axis and end. The cover has `size` cells."""
        self.counts, self.is_circle, self.size = np.array(counts), is_circle, size
        self.low, self.high = sides.T
        self.cell_sides: Array = (self.high - self.low) / self.counts

    def points_at(self, shares: Array) -> Array:
        """Give a point for each row of numbers in [0, 1). The first picks a cell, and the others a place in it."""
        keys = self._keys_of((shares[:, 0] * self.size).astype(np.int64))
        places = indices_of(self.counts.tolist(), keys) + shares[:, 1:]
        return np.asarray(self.low + places * self.cell_sides)

    def holds(self, lows: Array, highs: Array) -> Array:
        """Say which boxes surely lie within it (docs/format.md, Within a cover). An angle may be on any lap."""
        pad = PAD * np.abs([self.low, self.high]).max()
        lows, highs = lows - pad, highs + pad
        is_short_arc = self.is_circle & (highs - lows < self.high / 2)
        is_held = (is_short_arc | (self.low < lows) & (highs < self.high)).all(axis=1)
        first, last = (self._cells_at(np.where(is_held[:, None], ends, self.low)) for ends in (lows, highs))
        sizes = (last - first) % self.counts + 1
        is_held &= sizes.prod(axis=1, dtype=float) <= min(self.size, MOST_CELLS)
        box, keys = self._keys_in(first, sizes * is_held[:, None])
        is_held[box[~self._has(keys)]] = False
        return np.asarray(is_held)

    def _cells_at(self, points: Array) -> Integers:
        on_first_lap = points.copy()
        on_first_lap[:, self.is_circle] %= self.high[self.is_circle]
        return self._locate(on_first_lap)

    def _keys_in(self, first: Integers, sizes: Integers) -> tuple[Integers, Integers]:
        """List the cells of some blocks, which may wrap: the number of each one's block, and its key."""
        block, keys = np.arange(len(first)), np.zeros(len(first), np.int64)
        for axis in reversed(range(len(self.counts))):
            size, count = sizes[block, axis], self.counts[axis]
            keys = np.repeat(keys, size) * count + counted_from(first[block, axis], size) % count
            block = np.repeat(block, size)
        return block, keys

    @abstractmethod
    def _locate(self, points: Array) -> Integers:
        """Find the cell of each point of the grid, as a row of indices."""

    @abstractmethod
    def _keys_of(self, numbers: Integers) -> Integers:
        """Find the keys of the cover's cells that have these places in its order."""

    @abstractmethod
    def _has(self, keys: Integers) -> Array:
        """Say which of these cells are in the cover."""


def open_cover(path: PathLike, attractor: int | None) -> Cover:
    """Open the cover of a mixing certificate, or the set of a Morse certificate that has this number."""
    return _MixingCover(Reader(path)) if attractor is None else _MorseSet(MorseReader(path), attractor)


class _MixingCover(Cover):
    """Only some of its shards are in memory at once."""

    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self._runs = lru_cache(maxsize=128)(reader.runs)
        self._first_keys = np.array([self._runs(shard).start[0] for shard in range(reader.shards)])
        sides = [
            (0, math.ldexp(turn, -reader.header.scale)) if turn else reader.extent(axis)
            for axis, turn in enumerate(reader.turns)
        ]
        super().__init__(reader.axes, np.array(sides), np.array(reader.turns) > 0, reader.header.boxes)

    def _locate(self, points: Array) -> Integers:
        return np.stack([self._reader.locate(axis, column) for axis, column in enumerate(points.T)], axis=1)

    def _keys_of(self, numbers: Integers) -> Integers:
        shards, places = np.divmod(numbers, self._reader.header.shard_boxes)
        keys = np.empty(len(numbers), np.int64)
        for shard in np.unique(shards).tolist():
            keys[shards == shard] = self._reader.keys(shard)[places[shards == shard]]
        return keys

    def _has(self, keys: Integers) -> Array:
        shards = np.searchsorted(self._first_keys[1:], keys, side="right")
        has = np.empty(len(keys), bool)
        for shard in np.unique(shards).tolist():
            has[shards == shard] = self._runs(shard).numbers(keys[shards == shard]) >= 0
        return has


class _MorseSet(Cover):
    def __init__(self, reader: MorseReader, number: int) -> None:
        level = reader.cell(reader.header.roots[number]).level
        self._keys = np.concatenate([part.keys[part.sets == number] for part in reader.cells(level)])
        is_circle = np.isin(np.arange(reader.dimension), reader.circles)
        super().__init__(reader.grids[level], np.array(reader.region, float), is_circle, len(self._keys))

    def _locate(self, points: Array) -> Integers:
        places = (points - self.low) / self.cell_sides
        return np.asarray(np.minimum(places.astype(np.int64), self.counts - 1))

    def _keys_of(self, numbers: Integers) -> Integers:
        return np.asarray(self._keys[numbers])

    def _has(self, keys: Integers) -> Array:
        return np.asarray(self._keys[np.searchsorted(self._keys, keys) % self.size] == keys)
