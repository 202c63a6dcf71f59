"""The leaves of a Morse certificate turned into pixels, in bounded memory.

The ground is sampled: a pixel shows the leaf at its centre. Sets and blind leaves may be much thinner than a pixel, so
they are streamed, and each of their leaves marks a pixel.
"""

from collections import defaultdict

import numpy as np

from finres.frc.morse_header import EXIT, NO_SET
from finres.frc.morse_reader import Leaves
from finres.frc.morse_summary import Cells
from finres.plotting.morse.close_ups import Scene, by_importance
from finres.plotting.morse.sheet import Sheet
from finres.plotting.raster import grown
from finres.runtime.arrays import Array, Integers, indices_of

UNDECIDED, LEAVING, BLIND = -1, -2, -3  # in the ground, beside the numbers of attractors
_SPOT = 3  # pixels on a side of a spot
_MOST__SPOTS = 600  # a set that has more is plain to see
_OUTLINED = 4  # pixels on each side of a leaf that gets an outline
_PLAIN = 16  # pixels on a side of a leaf that is plain to see
_THIN = 2  # pixels: a smaller leaf is drawn larger
_EMPTY = -1


class Bins:
    """The intervals of one level that lie under the centres of a row of pixels."""

    def __init__(self, sheet: Sheet, level: int, side: int, centres: Array) -> None:
        self.count, self.is_circle = int(sheet.counts[level, side]), bool(sheet.is_circle[side])
        self.indices = np.floor((centres - sheet.corner[side]) / sheet.lengths[side] * self.count).astype(np.int64)
        self.starts, self.of_pixel = np.unique(self.indices, return_inverse=True)
        self.pixels = len(centres) / len(self.starts)  # in a bin
        slack = int(np.diff(self.starts).max(initial=0)) // 2  # half a pixel, in intervals
        self.first, self.last = self.starts[0] - slack, self.starts[-1] + slack

    def unrolled(self, indices: Integers) -> Integers:
        """On a circle, add the turns that bring intervals to the window."""
        return self.first + (indices - self.first) % self.count if self.is_circle else indices

    def find(self, indices: Integers) -> Integers:
        """Find the bin of each of some unrolled intervals."""
        return np.maximum(np.searchsorted(self.starts, indices, side="right") - 1, 0)


class Painting:
    """The pixels of one scene, bottom row first."""

    def __init__(self, sheet: Sheet, scene: Scene, pixels: tuple[int, int]) -> None:
        self.sheet, self.scene = sheet, scene
        self.pixels = pixels[0], 1 if sheet.is_line else pixels[1]
        self.centres = [
            low + (np.arange(count) + 0.5) / count * (high - low)
            for (low, high), count in zip(scene.window, self.pixels, strict=True)
        ]
        self.ground = np.full(self.pixels[::-1], UNDECIDED)
        self.sliced_sets = np.full(self.pixels[::-1], NO_SET)  # the sets that the samples of the ground fall in
        self.ground_leaves = np.empty((0, 4, 2))  # the corners of those that are large enough for an outline
        self.set_leaves = np.empty((0, 4, 2))
        self.spots: dict[int, set[int]] = defaultdict(set)  # for each set, and for BLIND
        self.plain: set[int] = set()  # those that are plain to see, whose further spots are not kept
        self._order = np.array([*_back_to_front(sheet, scene), BLIND])
        self._depths = np.full(len(self._order) - BLIND, _EMPTY)  # negative numbers index its end
        self._depths[self._order] = range(len(self._order))
        self._front = np.full(self.pixels[::-1], _EMPTY)  # places in that order

    @property
    def marks(self) -> Integers:
        """For each pixel, the set in front, or BLIND, or else NO_SET. What is faint gets a pixel more all round."""
        front = self._front
        is_faint = ~np.isin(self._order, list(self.plain))
        if not len(self.set_leaves):
            front = np.maximum(front, grown(np.where(is_faint[front], front, _EMPTY)))
        return np.where(front == _EMPTY, self.sliced_sets, self._order[front])

    def points(self, mark: int) -> Array:
        """The centres of the spots of a set, or of BLIND, in pixels."""
        rows, columns = np.divmod(sorted(self.spots[mark]), self.pixels[0])
        centres = (np.stack([columns, rows], axis=1) + 0.5) * _SPOT
        return np.asarray(np.minimum(centres, np.array(self.pixels) - 0.5))

    def start_level(self, level: int) -> None:
        self._bins = [Bins(self.sheet, level, side, self.centres[side]) for side in (0, 1)]
        self._level = np.full([len(bins.starts) for bins in self._bins[::-1]], _EMPTY)
        self._has_plain_leaves = self._is_outlined(level) or max(bins.pixels for bins in self._bins) > _PLAIN

    def add(self, marks: Integers, cells: Integers) -> None:
        """Paint some leaves of the level, each with the number of its set, or BLIND."""
        across, up = self._bins
        x, y = across.unrolled(cells[:, 0]), up.unrolled(cells[:, 1])
        is_seen = (across.first <= x) & (x <= across.last) & (up.first <= y) & (y <= up.last)
        if self.sheet.reader.dimension > 2 and self.scene.subject is not None:
            is_seen &= (marks == self.scene.subject) | (marks == BLIND)
        marks, columns, rows = marks[is_seen], across.find(x[is_seen]), up.find(y[is_seen])
        np.maximum.at(self._level.reshape(-1), rows * len(across.starts) + columns, self._depths[marks])
        is_kept = ~np.isin(marks, list(self.plain))
        self._add_spots(marks[is_kept], columns[is_kept], rows[is_kept])

    def finish_level(self, level: int) -> None:
        if (self._level == _EMPTY).all():
            return
        across, up = self._bins
        image = self._level[np.ix_(up.of_pixel, across.of_pixel)]
        for view, bins in ((image, up), (image.T, across)):
            if bins.pixels < _THIN:
                view[1:] = np.maximum(view[1:], view[:-1])
        np.maximum(self._front, image, out=self._front)
        if self._is_outlined(level):
            rows, columns = np.nonzero(self._level != _EMPTY)
            corners = self._corners(level, np.stack([across.starts[columns], up.starts[rows]], axis=1))
            self.set_leaves = np.concatenate([self.set_leaves, corners])

    def samples(self) -> Integers:
        """List the cells of the finest grid that lie under the pixels, each once."""
        across, up = self._finest_bins()
        places = np.tile(self.scene.through, (len(up.starts), len(across.starts), 1))
        places[:, :, self.sheet.plane[1]] = up.starts[:, None] % up.count
        places[:, :, self.sheet.plane[0]] = across.starts % across.count
        return places.reshape(-1, self.sheet.reader.dimension)

    def lay_ground(self, leaves: Leaves, fates: Integers) -> None:
        """Take the leaves of the samples. `fates` has the ground of each reach."""
        across, up = self._finest_bins()
        sample = up.of_pixel[:, None] * len(across.starts) + across.of_pixel
        self.ground = np.where(leaves.blocks == 0, BLIND, fates[leaves.reaches])[sample]
        self.sliced_sets = leaves.sets[sample]
        for level in filter(self._is_outlined, np.unique(leaves.levels).tolist()):
            which = np.flatnonzero(leaves.levels == level)
            rows, columns = np.divmod(which, len(across.starts))
            cells = np.stack([across.starts[columns], up.starts[rows]], axis=1)
            cells //= self.sheet.counts[-1] // self.sheet.counts[level]
            is_first = np.append(True, (cells[1:] != cells[:-1]).any(axis=1))
            corners = self._corners(level, np.unique(cells[is_first], axis=0))
            self.ground_leaves = np.concatenate([self.ground_leaves, corners])

    def _finest_bins(self) -> list[Bins]:
        return [Bins(self.sheet, -1, side, self.centres[side]) for side in (0, 1)]

    def _is_outlined(self, level: int) -> bool:
        """Only a close-up has outlines."""
        shares = np.ptp(self.scene.window, axis=1) / self.sheet.lengths
        sides = self.pixels / (shares * self.sheet.counts[level])
        return bool(shares.min() < 1 and sides[: self.sheet.reader.dimension].min() >= _OUTLINED)

    def _corners(self, level: int, cells: Integers) -> Array:
        return self.sheet.coordinates(level, cells[:, None] + np.array([(0, 0), (1, 0), (1, 1), (0, 1)]))

    def _add_spots(self, marks: Integers, columns: Integers, rows: Integers) -> None:
        across, up = self._bins
        if self._has_plain_leaves:
            self.plain.update(np.unique(marks).tolist())
        x, y = ((columns + 0.5) * across.pixels).astype(np.int64), ((rows + 0.5) * up.pixels).astype(np.int64)
        spots = y // _SPOT * self.pixels[0] + x // _SPOT
        area = self._front.size
        for code in np.unique(marks * area + spots).tolist():
            mark, spot = divmod(code, area)
            self.spots[mark].add(spot)
            if len(self.spots[mark]) > _MOST__SPOTS:
                self.plain.add(mark)


def paint(sheet: Sheet, paintings: list[Painting]) -> None:
    """Fill some paintings, in two passes over the cells."""
    reader, summary = sheet.reader, sheet.reader.summary
    for level in range(len(reader.grids)):
        if level not in summary.levels and not summary.blind:
            continue
        for painting in paintings:
            painting.start_level(level)
        for part in reader.cells(level):
            sets, cells = sheet.members(part)
            has_blind = not part.blocks.all()
            for painting in paintings:
                painting.add(sets, cells)
                if has_blind:
                    blind = _blind_cells(sheet, part, painting.scene)
                    painting.add(np.full(len(blind), BLIND), blind)
        for painting in paintings:
            painting.finish_level(level)
    samples = [painting.samples() for painting in paintings]
    leaves = reader.leaves_at(np.concatenate(samples))
    fates = np.array([_fate(set(reach)) for reach in reader.header.reaches])
    start = 0
    for painting, places in zip(paintings, samples, strict=True):
        painting.lay_ground(Leaves(*(column[start : start + len(places)] for column in leaves)), fates)
        start += len(places)


def _fate(reach: set[int]) -> int:
    if reach == {EXIT}:
        return LEAVING
    return min(reach) if len(reach) == 1 else UNDECIDED


def _blind_cells(sheet: Sheet, part: Cells, scene: Scene) -> Integers:
    """Project the blind leaves of a part that lie on a scene's slice."""
    grids = sheet.reader.grids
    keys = part.keys[part.blocks == 0]
    is_level = indices_of(grids[part.level], keys) == scene.through // (np.array(grids[-1]) // grids[part.level])
    is_level[:, sheet.plane] = True
    return sheet.project(part.level, keys[is_level.all(axis=1)])


def _back_to_front(sheet: Sheet, scene: Scene) -> list[int]:
    """Order the sets so that none hides a much smaller one, an attractor of its own size, or the scene's subject."""
    summary = sheet.reader.summary

    def nearness(number: int) -> tuple[bool, int]:
        volume = summary.sets[number].boxes / np.prod(sheet.reader.grids[summary.levels[number]], dtype=float)
        return number == scene.subject, -int(np.log10(volume))

    return sorted(by_importance(sheet)[::-1], key=nearness)
