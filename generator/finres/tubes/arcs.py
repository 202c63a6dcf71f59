"""Cutting frames into arcs: slices whose images are nearly straight, and lie between two walls.

The *walls* are the planes on which one coordinate is a multiple of a power of two. The straighter an image, the further
apart are the walls that cut it. Its *key* says where it would meet those two, on a lattice. So the arcs of different
frames get one key if they lie along one curve.
"""

from typing import NamedTuple

import numpy as np

from finres.frc.chaos_file import ONE, Frames
from finres.runtime.arrays import Array
from finres.tubes.algebra import applied, entry, joined, norm, power_below, row_sums, taken
from finres.tubes.scaled import Gauge, ScaledMap

WIDEST_WALLS = 1 / 4
PARTS = 8  # in which an arc is enclosed
OVERHANG = 1 / 32  # by which an image may pass a wall, as a share of the distance to the next
SHORTEST = 1 / 8  # of the lattice. A slice that is shorter, or whose image is, gets no further cut.


class Slices(NamedTuple):
    frame: Array
    start: Array  # a place
    end: Array


class Arcs(NamedTuple):
    frame: Array
    start: Array
    end: Array
    key: Array  # a point of the lattice on the lower wall, and then one on the upper
    rises: Array  # whether the image runs from the lower wall toward the upper


class Curves:
    """The images of the axes of some slices. Each is measured along the coordinate that changes most on it."""

    def __init__(self, f: ScaledMap, frames: Frames, slices: Slices, gauge: Gauge) -> None:
        self.f, self.slices, self.lattice = f, slices, gauge.lattice
        centre, edges = taken(frames, slices.frame)
        self.centre = centre + edges[:, 0] * ((slices.start + slices.end) / (2 * ONE))
        edges[:, 0] *= (slices.end - slices.start) / (2 * ONE)
        self.half = edges[:, 0]
        radii = row_sums(edges) + 8 * gauge.grain
        self.middle, _, _, slope_radius = f.on(self.centre, radii, gauge.grain)
        (self.first, first_tangent), (self.last, last_tangent) = self.at(-1.0), self.at(1.0)

        self.chord = self.last - self.first
        self.axis = np.abs(self.chord).argmax(axis=0)
        self.rise = entry(self.chord, self.axis)
        self.bend = self.middle - (self.first + self.last) / 2
        bends = [self.bend, (2 * first_tangent - self.chord) / 4, (2 * last_tangent - self.chord) / 4]
        self.unevenness = np.max([norm(bend) for bend in bends], axis=0)
        self.is_even = 8 * self.unevenness < np.abs(self.rise)  # so it is defined, and does not fold
        bulge = np.max([norm(self._sideways(bend)) for bend in bends], axis=0)
        error = applied(slope_radius, radii) / PARTS**2  # of an enclosure. On either side, it takes room like a bulge.
        error += np.abs(self.chord / self.rise) * entry(error, self.axis)
        bulge += 2 * norm(error * (np.arange(f.dimension)[:, None] != self.axis))
        straight_for = np.abs(self.rise) * np.sqrt(gauge.bulge / bulge)
        self.spacing = power_below(np.fmax(np.fmin(straight_for, WIDEST_WALLS), gauge.lattice))  # of its walls

    def at(self, share: Array | float) -> tuple[Array, Array]:
        """Find the image and its tangent, where -1 and 1 stand for the ends."""
        images, jacobians = self.f.at(self.centre + self.half * share)
        return images, applied(jacobians, self.half)

    def _sideways(self, vectors: Array) -> Array:
        sideways: Array = vectors - self.chord * (entry(vectors, self.axis) / self.rise)
        return sideways

    @property
    def is_lost(self) -> Array:
        """Whether it is undefined at both ends and in the middle, or all of it seems to be outside the box."""
        low, high = np.minimum(self.first, self.last), np.maximum(self.first, self.last)
        is_undefined = np.isnan(self.first[0]) & np.isnan(self.last[0]) & np.isnan(self.at(0.0)[0][0])
        return np.asarray(is_undefined | self.f.is_outside(low - 2 * self.unevenness, high + 2 * self.unevenness))

    @property
    def is_short(self) -> Array:
        length = np.fmin(2 * norm(self.half), np.abs(self.rise) + 4 * self.unevenness)
        return np.asarray((length < SHORTEST * self.lattice) | (self.slices.end - self.slices.start < 16))

    def wall(self) -> Array:
        """Choose a wall that each image goes through, or give NaN."""
        ends = np.sort([entry(self.first, self.axis), entry(self.last, self.axis)], axis=0) / self.spacing
        lowest, highest = np.ceil(ends[0] + OVERHANG), np.floor(ends[1] - OVERHANG)
        return np.where(self.is_even & (lowest <= highest), np.floor((lowest + highest) / 2) * self.spacing, np.nan)

    def cuts(self, wall: Array) -> Array:
        """Find the place where each meets its wall, by Newton's method. With no wall, take its middle."""
        share = 2 * (wall - entry(self.first, self.axis)) / self.rise - 1
        for _ in range(2):
            image, tangent = self.at(share)
            share = share - (entry(image, self.axis) - wall) / entry(tangent, self.axis)
        share = np.where(np.abs(share) < 1, share, 0)
        start, end = self.slices.start, self.slices.end
        cuts: Array = np.clip(start + ((end - start) * (share + 1) / 2).astype(np.int64), start + 1, end - 2)
        return cuts

    def keys(self) -> Array:
        """Extend each image to its walls as a parabola, and take the line that keeps nearest to that."""
        begin = entry(self.first, self.axis)
        lower = np.floor((begin + self.rise / 2) / self.spacing) * self.spacing
        bend = self._sideways(self.bend)
        points = []
        for wall in (lower, lower + self.spacing):
            share = (wall - begin) / self.rise
            bulge = 4 * share * (1 - share) + np.square(self.spacing / self.rise) / 2
            points.append(self.first + share * self.chord + bulge * bend)
        laps = self.f.laps((points[0] + points[1]) / 2)
        keys = np.concatenate([point - laps for point in points]) / self.lattice
        return np.asarray(np.rint(np.nan_to_num(keys).clip(-(2**60), 2**60)), np.int64)


def cut_into_arcs(f: ScaledMap, frames: Frames, gauge: Gauge, most: int) -> tuple[Arcs, int]:
    """List arcs by frame and place, and count the slices that were tried. It makes at most so many cuts.

    Folds, kinks, jumps and seams fall between the arcs.
    """
    count = frames.centre.shape[1]
    slices = Slices(np.arange(count), np.full(count, -ONE), np.full(count, ONE))
    found, cuts_made = [], 0
    while len(slices.frame):
        curves = Curves(f, frames, slices, gauge)
        wall, is_kept, is_short = curves.wall(), ~curves.is_lost, curves.is_short
        is_arc = is_kept & curves.is_even & np.isnan(wall)
        found.append(taken(Arcs(*slices, curves.keys(), curves.rise > 0), is_arc))
        chosen = np.flatnonzero(is_kept & ~is_arc & ~is_short)[: most - cuts_made]
        cuts_made += len(chosen)
        cuts, (frame, start, end) = curves.cuts(wall)[chosen], taken(slices, chosen)
        slices = joined([Slices(frame, start, cuts), Slices(frame, cuts + 1, end)])
    arcs = joined(found)
    return taken(arcs, np.lexsort((arcs.start, arcs.frame))), count + 2 * cuts_made


def runs(arcs: Arcs) -> Array:
    """Say which arcs do not just go on from the one before, with its key and its direction."""
    before, after = taken(arcs, slice(-1)), taken(arcs, slice(1, None))
    goes_on = (before.frame == after.frame) & (before.end + 1 == after.start) & (before.rises == after.rises)
    return np.append(True, ~(goes_on & (before.key == after.key).all(axis=0)))[: len(arcs.frame)]


def merged(arcs: Arcs, is_first: Array) -> Arcs:
    """Join each arc that is marked with those that follow it."""
    return taken(arcs, is_first)._replace(end=arcs.end[np.roll(is_first, -1)])
