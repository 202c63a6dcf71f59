"""The tubes and links at one width. They are found only where they pay.

A tube is followed by cutting it at the arcs of its frame. The image of each such slice crosses a part of the arc's
target frame, and that part is the link's tube. An end of a tube is thus an image of an end of an arc, so the same ends
come again and again, and so do the same tubes. For a map of the line, this is Hofbauer's tower.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np

from finres.frc.chaos_file import ONE, Frames, Links
from finres.runtime.arrays import Array, counted_from
from finres.runtime.threads import Threads
from finres.tubes.algebra import norm, taken
from finres.tubes.frames import Targets, targets_of
from finres.tubes.images import Images
from finres.tubes.numbering import Growing, Numbering
from finres.tubes.scaled import Gauge, ScaledMap

T = TypeVar("T")
BATCH = 2**14  # entries in the matrices of the frames or slices of one task
PART_COUNTS = (1, 2, 4, 8, 32)  # that a link tries
MOST_CUTS = 2**17  # in one task
SLICE = 2  # links that cost about as much as one slice that is tried as an arc
UNCUT = -1


class _Frames(NamedTuple):
    centre: Array
    matrix: Array
    first_arc: Array  # or UNCUT
    arcs: Array


class _Arcs(NamedTuple):
    start: Array
    end: Array
    target: Array  # a frame


class Tubes(NamedTuple):
    frame: Array
    low: Array
    high: Array
    is_followed: Array
    length: Array
    mass: Array  # it is in proportion to the paths that end here


class _Crossings(NamedTuple):
    """Links, each with the places between which its image crosses a frame."""

    tube: Array
    start: Array
    end: Array
    frame: Array
    low: Array
    high: Array
    parts: Array


class Tower:
    def __init__(self, f: ScaledMap, gauge: Gauge, seeds: Frames, threads: Threads) -> None:
        self.f, self.gauge, self.threads = f, gauge, threads
        self._batch = BATCH // f.dimension**2
        none = np.empty(0, np.int32)
        self._frames = Growing(_Frames(*taken(seeds, none), none, none))
        self._arcs = Growing(_Arcs(none, none, none))
        self._tubes = Growing(Tubes(none, none, none, np.empty(0, bool), np.empty(0, np.float32), np.empty(0)))
        self._links = Growing(Links(none, none, none, none, np.empty(0, np.int8)))
        self._frame_numbers = Numbering(2 * f.dimension + 1, np.int64)
        self._tube_numbers = Numbering(3, np.int32)
        self._slices = 0
        count = seeds.centre.shape[1]
        frames = self._frames_for(np.zeros((2 * f.dimension, count), np.int64), np.zeros(count, bool), seeds)
        self._tubes_for(frames, np.full(count, -ONE), np.full(count, ONE))
        self.tubes.mass[:] = 1

    @property
    def frames(self) -> Frames:
        return Frames(*self._frames.all[:2])

    @property
    def tubes(self) -> Tubes:
        return self._tubes.all

    @property
    def links(self) -> Links:
        return self._links.all

    @property
    def size(self) -> int:
        """The links that would take as much time and memory as all the work so far."""
        return self._links.count + SLICE * self._slices

    def follow(self, chosen: Array, room: float) -> None:
        """Find the links of these tubes. It stops soon after it has added `room` to its size."""
        limit = self.size + room
        frames = self.tubes.frame[chosen]
        uncut = np.unique(frames[self._frames.all.first_arc[frames] == UNCUT])
        batches = [uncut[start : start + self._batch // 2] for start in range(0, len(uncut), self._batch // 2)]
        for some, (arcs, tried) in zip(batches, self._in_tasks(self._targets_of, batches, self.frames), strict=True):
            self._add_arcs(some, arcs)
            self._slices += tried
            if self.size > limit:
                return
        load = np.cumsum(self._frames.all.arcs[frames]) // (4 * self._batch)
        batches = np.split(chosen, np.flatnonzero(np.diff(load)) + 1)
        tasks = self._in_tasks(self._crossings_of, batches, self._frames.all, self._arcs.all, self.tubes)
        for some, found in zip(batches, tasks, strict=True):
            targets = self._tubes_for(found.frame, found.low, found.high)
            self._links.add(Links(found.tube, found.start, found.end, targets, found.parts))
            self.tubes.is_followed[some] = True
            if self.size > limit:
                return

    def _in_tasks(self, work: Callable[..., T], batches: list[Array], *tables: object) -> Iterator[T]:
        """The tasks get the tables as they are now, so they do not see what is added meanwhile."""

        def task(some: Array) -> T:
            with np.errstate(all="ignore"):  # NaN stands for what is undefined
                return work(some, *tables)

        return self.threads.starmap(task, zip(batches))

    def _targets_of(self, chosen: Array, frames: Frames) -> tuple[Targets, int]:
        return targets_of(self.f, taken(frames, chosen), self.gauge, MOST_CUTS)

    def _add_arcs(self, frames: Array, found: Targets) -> None:
        counts = np.bincount(found.frame, minlength=len(frames))
        self._frames.all.first_arc[frames] = self._arcs.count + np.cumsum(counts) - counts
        self._frames.all.arcs[frames] = counts
        targets = self._frames_for(found.key, found.is_shared, Frames(found.centre, found.matrix))
        self._arcs.add(_Arcs(found.start, found.end, targets))

    def _frames_for(self, keys: Array, is_shared: Array, frames: Frames) -> Array:
        """Number these frames, and keep the new ones. One that is not shared gets a key that no other has."""
        serials = np.where(is_shared, 0, self._frames.count + np.cumsum(~is_shared))
        numbers, new = self._frame_numbers.numbers(np.vstack([keys, serials]).T)
        self._frames.add(_Frames(*taken(frames, new), np.full(len(new), UNCUT), np.zeros(len(new))))
        return numbers

    def _tubes_for(self, frame: Array, low: Array, high: Array) -> Array:
        numbers, new = self._tube_numbers.numbers(np.stack([frame, low, high], axis=1))
        frame, low, high = frame[new], low[new], high[new]
        length = norm(self.frames.matrix[:, 0, frame]) * ((high - low) / ONE)
        self._tubes.add(Tubes(frame, low, high, np.zeros(len(new), bool), length, np.zeros(len(new))))
        return numbers

    def _crossings_of(self, chosen: Array, frames: _Frames, arcs: _Arcs, tubes: Tubes) -> _Crossings:
        """Enclose each slice in as few parts as will do."""
        counts = frames.arcs[tubes.frame[chosen]]
        tube = np.repeat(chosen, counts)
        arc = taken(arcs, counted_from(frames.first_arc[tubes.frame[chosen]].astype(np.int64), counts))
        start, end = np.maximum(arc.start, tubes.low[tube]), np.minimum(arc.end, tubes.high[tube])
        zeros = np.zeros(len(tube), np.int64)
        found = taken(_Crossings(tube, start.astype(np.int64), end, arc.target, zeros, zeros, zeros), start < end)
        shapes, waiting = Frames(frames.centre, frames.matrix), np.arange(len(found.tube))
        for parts in PART_COUNTS:
            if not len(waiting):
                break
            some = taken(found, waiting)
            sources = taken(shapes, tubes.frame[some.tube])
            images = Images(self.f, self.gauge.grain, sources, some.start, some.end, parts)
            extents = images.in_frames(taken(shapes, some.frame))
            fits = extents.is_within_sides
            low, high = (ends[fits].clip(-1, 1) * ONE for ends in extents.crossed)
            done, waiting = waiting[fits], waiting[~fits]
            found.low[done], found.high[done], found.parts[done] = np.ceil(low), np.floor(high), parts
        return taken(found, found.low < found.high)
