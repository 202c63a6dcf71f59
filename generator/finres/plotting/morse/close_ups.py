"""Which close-ups a picture has, and their windows."""

from typing import NamedTuple

import numpy as np

from finres.errors import UsageError
from finres.plotting.morse.sheet import Sheet
from finres.plotting.raster import Window
from finres.runtime.arrays import Array, Integers

_USUAL_COUNT = 3
_CANDIDATES = 64  # sets that are searched for a small piece
_SMALL = 1 / 12  # of the region, on each axis
_ROOM = 1.35  # a window, over the piece in it
_FEWEST_LEAVES, _USUAL_LEAVES, _MOST_LEAVES = 9, 48, 100  # on a side of a window
_SHELLS = 32  # shell k has the leaves whose distance from the root has k bits
_FAR = 2**31


class Scene(NamedTuple):
    """What a panel shows."""

    window: Window
    through: Integers  # a cell of the finest grid. With more than two axes, the basins are on the slice through it.
    subject: int | None = None  # the set that it closes in on
    is_partial: bool = False  # whether that set goes on outside the window


def main_scene(sheet: Sheet) -> Scene:
    """The whole region, sliced through the attractor with the largest basin, or else through the middle."""
    number = largest_attractor(sheet)
    return Scene(sheet.whole, np.array(sheet.reader.grids[-1]) // 2 if number is None else sheet.root(number))


def largest_attractor(sheet: Sheet) -> int | None:
    return next((number for number in by_importance(sheet) if sheet.reader.summary.sets[number].attracting), None)


def by_importance(sheet: Sheet) -> list[int]:
    """The numbers of the sets: attractors first, by their basins, and then the sets that are nearest to them."""
    sets = sheet.reader.summary.sets
    return sorted(range(len(sets)), key=lambda k: (not sets[k].attracting, -sets[k].basin, len(sets[k].reaches)))


def zoom_scene(sheet: Sheet, target: Array) -> Scene:
    """Close in on a window, or on the leaves round a point. Raises UsageError if it misses the region."""
    through = main_scene(sheet).through
    count = len(target)
    ranges = target if target.ndim == 2 else np.stack([target, target], axis=1)
    whole, is_line = sheet.whole[:count], ~sheet.is_circle[:count]
    misses = (ranges[:, 1] < whole[:, 0]) | (ranges[:, 0] > whole[:, 1])
    if target.ndim == 2:
        misses |= (ranges[:, 1] == whole[:, 0]) | (ranges[:, 0] == whole[:, 1])
    if (misses & is_line).any():
        extent = ",".join(f"{low:.6g}:{high:.6g}" for low, high in whole)
        raise UsageError(f"the zoom misses the region, which is {extent}")
    window = sheet.whole.copy()
    window[:count] = ranges
    if target.ndim == 2:
        one_turn = np.stack([window[:, 0], window[:, 0] + sheet.lengths], axis=1)
        limits = np.where(sheet.is_circle[:, None], one_turn, sheet.whole)
        return Scene(window.clip(limits[:, :1], limits[:, 1:]), through)
    centre = window.mean(axis=1)
    centre = np.where(sheet.is_circle, centre % sheet.lengths, centre)
    indices = ((centre - sheet.corner) / sheet.lengths * sheet.counts[-1]).astype(np.int64)
    place = through.copy()
    place[list(sheet.plane[:count])] = np.minimum(indices, sheet.counts[-1] - 1)[:count]
    level = int(sheet.reader.leaves_at(place[None]).levels[0])
    return Scene(_window(sheet, centre, min(_share_of(sheet, level, _USUAL_LEAVES), _SMALL)), through)


def set_scenes(sheet: Sheet, count: int | None) -> list[Scene]:
    """Close in on at most `count` sets. Those with a small piece come first, and without a count they alone are taken.

    A set that lies in an earlier close-up, as it may in projection, waits until the others have had theirs.
    """
    numbers = by_importance(sheet)[:_CANDIDATES] if count != 0 else []
    apart: list[Scene] = []
    repeated, large = [], []
    for number, shells in zip(numbers, _shells(sheet, numbers), strict=True):
        scene, is_small = _set_scene(sheet, number, shells)
        if not is_small:
            large.append(scene)
        elif any(_is_within(scene.window, earlier.window) for earlier in apart):
            repeated.append(scene)
        else:
            apart.append(scene)
    chosen = (apart + repeated)[:_USUAL_COUNT] if count is None else (apart + repeated + large)[:count]
    return sorted(chosen, key=lambda scene: scene.subject or 0)


def _shells(sheet: Sheet, numbers: list[int]) -> Integers:
    """Bound the offsets of some sets' leaves from their roots, by set, shell, side and end. It reads their levels."""
    levels = sheet.reader.summary.levels
    slots = np.full(len(levels), -1)
    slots[numbers] = range(len(numbers))
    roots = np.array([_root_on_sheet(sheet, number) for number in numbers])
    low, high = np.full((2, len(numbers) * _SHELLS), _FAR), np.full((2, len(numbers) * _SHELLS), -_FAR)
    for level in sorted({levels[number] for number in numbers}):
        counts = sheet.counts[level]
        for part in sheet.reader.cells(level):
            sets, cells = sheet.members(part)
            slot = slots[sets]
            slot, cells = slot[slot >= 0], cells[slot >= 0]
            offsets = cells - roots[slot]
            offsets = np.where(sheet.is_circle, (offsets + counts // 2) % counts - counts // 2, offsets)
            _, bits = np.frexp(np.maximum(*np.abs(offsets).T))
            for side in (0, 1):
                np.minimum.at(low[side], slot * _SHELLS + bits, offsets[:, side])
                np.maximum.at(high[side], slot * _SHELLS + bits, offsets[:, side])
    return np.stack([low.T, high.T], axis=-1).reshape(len(numbers), _SHELLS, 2, 2)


def _root_on_sheet(sheet: Sheet, number: int) -> Integers:
    root = sheet.reader.cell(sheet.reader.header.roots[number])
    return np.asarray(sheet.project(root.level, root.keys)[0])


def _set_scene(sheet: Sheet, number: int, shells: Integers) -> tuple[Scene, bool]:
    """Close in on a small piece round a set's root, or else on the root; and say if there is such a piece.

    A piece is all that lies within an empty shell. The largest in which single leaves show is best.
    """
    level, root = sheet.reader.summary.levels[number], _root_on_sheet(sheet, number)
    is_filled = shells[:, 0, 0] < _FAR
    scene = None
    for gap in np.flatnonzero(is_filled[:-1] & ~is_filled[1:]) + 1:
        low, high = shells[:gap, :, 0].min(axis=0), shells[:gap, :, 1].max(axis=0) + 1
        share = ((high - low) / sheet.counts[level])[: sheet.reader.dimension].max()
        if share > _SMALL or (scene and _ROOM * share > _share_of(sheet, level, _MOST_LEAVES)):
            break
        centre = sheet.coordinates(level, root + (low + high) / 2)
        window = _window(sheet, centre, max(_ROOM * share, min(_share_of(sheet, level, _FEWEST_LEAVES), 1 / 4)))
        scene = Scene(window, sheet.root(number), number, is_partial=bool(is_filled[gap:].any()))
    if scene:
        return scene, True
    window = _window(sheet, sheet.coordinates(level, root + 0.5), min(_share_of(sheet, level, _USUAL_LEAVES), 1 / 4))
    return Scene(window, sheet.root(number), number, is_partial=True), False


def _share_of(sheet: Sheet, level: int, leaves: int) -> float:
    """The share of each side of the region that has about so many leaves of a level."""
    counts = sheet.counts[level, : sheet.reader.dimension]
    return float(leaves / counts.prod() ** (1 / len(counts)))


def _window(sheet: Sheet, centre: Array, share: float) -> Window:
    """Make a window of the region's shape, a whole number of times smaller. It may cross a seam, but not a face."""
    half = sheet.lengths / 2 / max(int(float(f"{1 / share:.2g}")), 1)
    if sheet.is_line:
        half[1] = 0.5
    centre = np.where(sheet.is_circle, centre, centre.clip(sheet.whole[:, 0] + half, sheet.whole[:, 1] - half))
    return np.stack([centre - half, centre + half], axis=1)


def _is_within(inner: Window, outer: Window) -> bool:
    centre = inner.mean(axis=1)
    return bool(((outer[:, 0] <= centre) & (centre <= outer[:, 1])).all())
