"""The graph of a map of the line, as its certificate encloses it: each leaf against its blocks."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from finres.frc.morse_header import NO_SET
from finres.plotting.morse.sheet import Sheet
from finres.plotting.raster import Window
from finres.runtime.arrays import Array

_MARGIN = 0.05


class Blocks(NamedTuple):
    """Some blocks. `across` has the two ends of each one's leaf, and `up` its own."""

    across: Array
    up: Array
    in_set: Array


class MapGraph(NamedTuple):
    """Which pixels of a window the blocks meet, bottom row first."""

    window: Window
    of_leaves: Array
    of_sets: Array


def map_graphs(sheet: Sheet, sides: list[Array], pixels: list[tuple[int, int]]) -> list[MapGraph]:
    """Paint the graph over some ranges of the line, in two passes."""
    heights = _image_ranges(sheet, sides)
    windows = [np.stack(pair) for pair in zip(sides, heights, strict=True)]
    changes = [np.zeros((2, height + 1, width + 1), np.int64) for width, height in pixels]
    for blocks in _blocks(sheet):
        for window, size, change in zip(windows, pixels, changes, strict=True):
            for across in _turns(sheet, blocks.across, window[0]):
                for up in _turns(sheet, blocks.up, window[1]):
                    _add(change, Blocks(across, up, blocks.in_set), window, size)
    images = [change.cumsum(axis=1).cumsum(axis=2)[:, :-1, :-1] > 0 for change in changes]
    return [MapGraph(window, *image) for window, image in zip(windows, images, strict=True)]


def _blocks(sheet: Sheet) -> Iterator[Blocks]:
    reader, corner, length = sheet.reader, sheet.corner[0], sheet.lengths[0]
    done = 0
    for level, (count,) in enumerate(reader.grids):
        for part in reader.cells(level):
            ends = np.maximum(part.blocks, 0).cumsum(dtype=np.int64) + done
            for rows in reader.tables.cut(range(done, ends[-1])) if ends[-1] > done else ():
                leaves = np.searchsorted(ends, np.arange(rows.start, rows.stop), side="right")
                first, size = reader.blocks(rows)
                across = corner + length / count * (part.keys[leaves, None] + np.array([0, 1]))
                up = corner + length / count * np.concatenate([first, first + size], axis=1)
                yield Blocks(across, up, part.sets[leaves] != NO_SET)
            done = int(ends[-1])


def _turns(sheet: Sheet, ranges: Array, side: Array) -> list[Array]:
    """List the copies of some ranges that may meet a side of a window. On a line there is one."""
    if not sheet.is_circle[0]:
        return [ranges]
    length = sheet.lengths[0]
    turned = ranges - (ranges[:, :1] - side[0]) // length * length
    return [turned, turned - length]


def _image_ranges(sheet: Sheet, sides: list[Array]) -> list[Array]:
    """For each range of the line, find one that holds its blocks, and is no shorter."""
    whole, length = sheet.whole[0], sheet.lengths[0]
    found: list[list[float]] = [[] for _ in sides]
    for blocks in _blocks(sheet):
        for side, ends in zip(sides, found, strict=True):
            for across in _turns(sheet, blocks.across, side):
                up = blocks.up[(across[:, 1] > side[0]) & (across[:, 0] < side[1])]
                if len(up) and sheet.is_circle[0]:
                    near = ends[0] if ends else up[0, 0]
                    up = up - np.rint((up[:, :1] - near) / length) * length
                ends += [up.min(), up.max()] if len(up) else []
    ranges = []
    for side, ends in zip(sides, found, strict=True):
        span = np.ptp(ends) if ends else length
        half = max(span * (0.5 + _MARGIN), np.ptp(side) / 2)
        ranges.append(whole if 2 * half >= length else (min(ends) + max(ends)) / 2 + np.array([-half, half]))
    return ranges


def _add(changes: Array, blocks: Blocks, window: Window, pixels: tuple[int, int]) -> None:
    """Add rectangles to an image that is kept as its differences along both axes."""
    left, right = _pixel_ranges(blocks.across, window[0], pixels[0])
    bottom, top = _pixel_ranges(blocks.up, window[1], pixels[1])
    for rows, columns, sign in ((bottom, left, 1), (bottom, right, -1), (top, left, -1), (top, right, 1)):
        np.add.at(changes, (blocks.in_set.astype(np.int64), rows, columns), sign)


def _pixel_ranges(ranges: Array, side: Array, pixels: int) -> tuple[Array, Array]:
    """Find where some ranges start and stop. Each gets at least three pixels, so that the thinnest shows."""
    low, high = ((ranges - side[0]) / np.ptp(side) * pixels).T
    middle = (low + high) / 2
    start, stop = np.rint([np.minimum(low, middle - 1.5), np.maximum(high, middle + 1.5)]).clip(0, pixels)
    return start.astype(np.int64), stop.astype(np.int64)
