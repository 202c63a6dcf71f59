"""The cover as a certificate lists it, in runs of consecutive keys; and how far it extends."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from finres.runtime.arrays import Integers

BoundingBox = tuple[tuple[Fraction, Fraction], ...]  # (low, high) for each axis
IndexRanges = tuple[tuple[int, int], ...]  # the least and the greatest index on each axis


@dataclass(frozen=True)
class Runs:
    """Runs of consecutive keys, in increasing order. `box` is the number of each run's first box."""

    start: Integers
    length: Integers
    box: Integers

    def numbers(self, keys: Integers) -> Integers:
        """The box number of each key, or -1 for a key that is in none of these runs."""
        run = np.searchsorted(self.start, keys, side="right") - 1
        offset = keys - self.start[run]
        return np.where((run >= 0) & (offset < self.length[run]), self.box[run] + offset, -1)


def index_ranges(start: Integers, length: Integers, axes: Sequence[int]) -> IndexRanges:
    """How far the cells of some runs extend."""
    first, last, ranges = start, start + length - 1, []
    for count in axes:
        (first, low), (last, high) = divmod(first, count), divmod(last, count)
        wraps = (first != last).any()  # a run goes on from the end of this axis to its start
        ranges.append((0, count - 1) if wraps else (int(low.min()), int(high.max())))
    return tuple(ranges)


def joined(parts: Iterable[IndexRanges]) -> IndexRanges:
    """How far several sets of cells extend together."""
    return tuple((min(low for low, _ in axis), max(high for _, high in axis)) for axis in zip(*parts, strict=True))
