"""Which patch each cell gets: a large one, whose enclosures are still nearly as tight as the true slopes allow.

A patch's *spill* is what the widths of its slopes can add to an enclosure, in cells. If a patch spills too much, or
the map may not be Lipschitz on it, its cells try a smaller side. That depends on the patch alone, so a cell gets the
same one whatever cells are asked for with it.
"""

import math
from typing import NamedTuple

import numpy as np

from finres.enclosure.boxmap import Strips
from finres.enclosure.grid import Grid
from finres.enclosure.mean_value import MeanValue
from finres.runtime.arrays import Array, Integers
from finres.runtime.jit import kernel

SIDES = np.array([0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 24, 30, 40, 60, 80, 120, 160, 240])  # 0 is no patch
# A side's *grade* is its place in SIDES.
MOST_CUTS, BLIND_CUTS = 12, 4  # of a side at one step: at most, and where there are no slopes to go by
CAUTION = 1.1  # a smaller patch is chosen to spill this much less than it may, so that it is seldom cut again
LARGEST_CHANGE = 2**48  # units, of a component along an axis of a patch: doubles then lose less than one an axis
STRIP, START, STOP, GRADE = range(4)  # a *segment* is part of a strip, with the grade to try


class Patches(NamedTuple):
    """Some patches. The last index of each array numbers them."""

    sides: Integers
    ends: Array  # by axis and end, as doubles
    slopes: Array  # by variable, component and end


class Patcher:
    def __init__(self, grid: Grid, form: MeanValue, spill: float) -> None:
        self.grid, self.form, self.spill = grid, form, spill
        self.strides = np.cumprod([len(SIDES), *grid.counts[:-1]])  # a patch's key is its first cell's, and its grade
        # The spill grows as the square of the side, over the number of intervals.
        self.first_grade = _grade_within(math.isqrt(max(grid.counts)))

    def patches(self, strips: Strips) -> tuple[Patches, Integers]:
        """The patches of these cells; and the number of each cell's, or -1 if it has none."""
        firsts, lengths = strips
        found, count = [], 0
        owners = np.full(lengths.sum(), -1)
        shifts = np.cumsum(lengths) - lengths - firsts[:, 0]  # from an index on axis 0 to a place in `owners`
        grades = np.full(len(lengths), self.first_grade)
        segments = np.stack([np.arange(len(lengths)), firsts[:, 0], firsts[:, 0] + lengths, grades], axis=1)
        while len(segments):
            segments, keys = self._cut(segments, firsts)
            keys, patch = np.unique(keys, return_inverse=True)
            grades, ends = keys % len(SIDES), self._ends(keys)
            slopes = self.slopes(ends)
            next_grades = self._next_grades(SIDES[grades], slopes)
            kept = np.flatnonzero(next_grades == grades)
            found.append(Patches(SIDES[grades[kept]], ends.take(kept, axis=-1), slopes.take(kept, axis=-1)))
            numbers = np.full(len(keys), -1)
            numbers[kept] = count + np.arange(len(kept))
            count += len(kept)
            segments = segments[: _share_out(segments, patch, numbers, next_grades, shifts, owners)]
        return Patches(*(np.concatenate(arrays, axis=-1) for arrays in zip(*found, strict=True))), owners

    def slopes(self, ends: Array) -> Array:
        """Enclose the slopes on some patches. They are NaN where a checker may find them, or a value, too large."""
        slopes, values = self.form.on_patches(ends)
        _refuse_large(slopes, values, ends, np.array(self.grid.extents, float), self.grid.unit)
        return slopes

    def _cut(self, segments: Integers, firsts: Integers) -> tuple[Integers, Integers]:
        """The same cells, as segments that each lie in one patch; and the keys of those patches."""
        cells = int((segments[:, STOP] - segments[:, START]).sum())
        most = cells // SIDES[segments[:, GRADE].min()] + 2 * len(segments)
        parts, keys = np.empty((most, 4), np.int64), np.empty(most, np.int64)
        count = _cut(segments, firsts, SIDES, self.strides, parts, keys)
        return parts[:count], keys[:count]

    def _ends(self, keys: Integers) -> Array:
        keys, grades = np.divmod(keys, len(SIDES))
        ends = np.empty((self.grid.dimension, 2, len(keys)))
        for axis, count in enumerate(self.grid.counts):
            keys, first = np.divmod(keys, count)
            both = self.grid.main_fragments(axis, np.concatenate([first, np.minimum(first + SIDES[grades], count) - 1]))
            ends[axis, 0], ends[axis, 1] = both[0, : len(first)], both[1, len(first) :]
        return ends

    def _next_grades(self, sides: Integers, slopes: Array) -> Integers:
        """Keep the grade of each patch that will do, and lower the others."""
        wanted = np.empty(len(sides))
        _wanted_sides(sides, slopes, np.array(self.grid.widths), self.spill, wanted)
        return _grade_within(wanted)


def _grade_within(side: Array | int) -> Integers:
    grades: Integers = SIDES.searchsorted(side, "right") - 1
    return grades


@kernel
def _cut(segments: Array, firsts: Array, sides: Array, strides: Array, parts: Array, keys: Array) -> int:
    count = 0
    for n in range(len(segments)):
        strip, start, stop, grade = segments[n, STRIP], segments[n, START], segments[n, STOP], segments[n, GRADE]
        side, row_key = np.uint32(sides[grade]), grade
        for axis in range(1, len(strides)):
            row_key += (firsts[strip, axis] - np.uint32(firsts[strip, axis]) % side) * strides[axis]
        corner = start - np.uint32(start) % side
        while start < stop:
            end = min(corner + side, stop)
            parts[count, STRIP], parts[count, START], parts[count, STOP] = strip, start, end
            keys[count] = row_key + corner * strides[0]
            count, start, corner = count + 1, end, end
    return count


@kernel
def _share_out(segments: Array, patch: Array, numbers: Array, grades: Array, shifts: Array, owners: Array) -> int:
    """Give cells the number of their patch, if it has one. Move up the segments that try again, and count them."""
    count = 0
    for n in range(len(segments)):
        strip, start, stop, p = segments[n, STRIP], segments[n, START], segments[n, STOP], patch[n]
        if numbers[p] >= 0:
            for place in range(start + shifts[strip], stop + shifts[strip]):
                owners[place] = numbers[p]
        elif grades[p] > 0:
            segments[count, STRIP], segments[count, START], segments[count, STOP] = strip, start, stop
            segments[count, GRADE] = grades[p]
            count += 1
    return count


@kernel
def _refuse_large(slopes: Array, values: Array, ends: Array, extents: Array, unit: float) -> None:
    d = len(extents)
    most = 0.49 * 2.0**62 / (d + 1)  # of what docs/format.md allows, the half
    for p in range(ends.shape[2]):
        usable = True
        for i in range(d):
            usable &= max(-values[i, 0, p], values[i, 1, p]) < most * unit
            for j in range(d):
                steepest, length = max(-slopes[j, i, 0, p], slopes[j, i, 1, p]), ends[j, 1, p] - ends[j, 0, p]
                usable &= (steepest * extents[j] < most) & (steepest * length < LARGEST_CHANGE * unit)
        if not usable:
            for k in range(2 * d * d):
                slopes[k // (2 * d), k // 2 % d, k % 2, p] = math.nan


@kernel
def _wanted_sides(sides: Array, slopes: Array, widths: Array, spill: float, wanted: Array) -> None:
    for p in range(len(sides)):
        excess = 0.0  # its spill, as a multiple of what is allowed
        for i in range(len(widths)):
            blur = 0.0
            for j in range(len(widths)):
                blur += (slopes[j, i, 1, p] - slopes[j, i, 0, p]) * widths[j]
            excess = max(excess, blur / widths[i] * sides[p] / (2 * spill))
        if math.isnan(slopes[0, 0, 0, p]):
            wanted[p] = max(sides[p] / BLIND_CUTS, 1.0) if sides[p] > 1 else 0.0
        else:
            wanted[p] = sides[p] if excess <= 1 else max(sides[p] / min(math.sqrt(excess * CAUTION), MOST_CUTS), 1.0)
