"""The image of a diagram: what each step's certificate covers, projected on one variable, as a band of pixels."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np
from matplotlib.colors import to_rgb

from finres.frc.morse_header import NO_SET
from finres.frc.morse_reader import MorseReader
from finres.frc.reader import Reader
from finres.plotting.raster import Window, grown, shard_bars
from finres.plotting.steps import Tile
from finres.plotting.sweep.shades import OTHER_SETS, Periods
from finres.plotting.sweep.tiling import Layer
from finres.runtime.arrays import Array, indices_of

_COVER_MARGIN, _SET_MARGIN = 1, 3  # pixels above and below each strand, so that the thinnest shows
_PALEST_COVER, _PALEST_SET = 0.45, 0.65  # of the full colour
_RIM = 3  # white pixels round an attracting set that lies in front of another set
_YIELDING = 4  # a set that does not attract goes in front only of one that covers so many times as much


def paint_bands(
    image: Array, layers: list[Layer], axis: int, window: Window, periods: Periods, advance: Callable[[int], None]
) -> None:
    """Paint each layer over the coarser ones. Of the tiles that share a column of pixels, only one is read."""
    height, width, _ = image.shape
    for strength, layer in zip(np.geomspace(1, 0.3, len(layers))[::-1], layers, strict=True):
        columns = np.rint((layer.boxes[:, 0] - window[0, 0]) / np.ptp(window[0]) * width).astype(int)
        painted = 0
        for tile, (left, right) in zip(layer.tiles, columns.tolist(), strict=True):
            if tile.certificate and (tile.period or tile.sets) and (left < right or left >= painted):
                painted = max(right, left + 1)
                for rows, colours in _strokes(tile, tile.certificate, axis, window[1], height, periods):
                    image[rows, left:painted, :3] = np.rint(255 * (1 - strength * (1 - colours)))[:, None]
            advance(1)


def _strokes(
    tile: Tile, path: Path, axis: int, side: Array, height: int, periods: Periods
) -> Iterator[tuple[Array, Array]]:
    """Yield rows of pixels with their colours, from back to front. No set hides a smaller one."""
    if tile.sets is None:
        counts = _shadow(_cover_strands(Reader(path), axis), side, height)
        yield _shaded(grown(counts, _COVER_MARGIN), periods.shade(tile.period).colour, _PALEST_COVER)
        return
    sets = tile.sets
    strands = _set_strands(MorseReader(path), axis)
    shadows = {number: grown(_shadow(each, side, height), _SET_MARGIN) for number, each in strands.items()}
    sizes = {k: np.count_nonzero(counts) * (1 if sets[k].attracting else _YIELDING) for k, counts in shadows.items()}
    is_taken = np.zeros(height, bool)
    for number in sorted(shadows, key=sizes.__getitem__, reverse=True):
        counts = shadows[number]
        if sets[number].attracting:
            yield is_taken & (grown(counts, _RIM) > 0), np.ones((1, 3))
            yield _shaded(counts, periods.shade(sets[number].period).colour, _PALEST_SET)
            is_taken |= counts > 0
        else:
            yield counts > 0, np.array([to_rgb(OTHER_SETS.colour)])


def _shaded(counts: Array, colour: str, palest: float) -> tuple[Array, Array]:
    """A colour is deeper where more boxes lie behind it."""
    rows = np.flatnonzero(counts)
    depth = np.minimum(counts[rows] / np.sort(counts[rows])[int(0.97 * len(rows))], 1)
    return rows, 1 - (palest + (1 - palest) * depth)[:, None] * (1 - np.array(to_rgb(colour)))


def _cover_strands(reader: Reader, axis: int) -> Iterator[Array]:
    """Yield the ranges that the bars of a cover take on an axis, each as a row: low, high and a weight."""
    for shard in range(reader.shards):
        bars = shard_bars(reader, (axis, axis), shard)
        low, high = reader.coordinates(axis, bars.low[0])[:, 0], reader.coordinates(axis, bars.high[0])[:, 1]
        yield np.stack([low, high, np.ones(len(low))], axis=1)


def _set_strands(reader: MorseReader, axis: int) -> dict[int, list[Array]]:
    """List the same for the leaves of each Morse set."""
    low, high = map(float, reader.region[axis])
    strands = defaultdict(list)
    for level in sorted({reader.cell(root).level for root in reader.header.roots}):
        count = reader.grids[level][axis]
        for part in reader.cells(level):
            is_member = part.sets != NO_SET
            indices = indices_of(reader.grids[level], part.keys[is_member])[:, axis]
            codes, weights = np.unique(part.sets[is_member].astype(np.int64) * count + indices, return_counts=True)
            numbers, indices = np.divmod(codes, count)
            rows = np.column_stack([low + (high - low) / count * (indices[:, None] + np.array([0, 1])), weights])
            for number in np.unique(numbers).tolist():
                strands[number].append(rows[numbers == number])
    return strands


def _shadow(strands: Iterable[Array], side: Array, height: int) -> Array:
    """For each row of pixels, the weight of the ranges that lie behind it, on average."""
    changes = np.zeros(height + 2)
    for low, high, weights in map(np.transpose, strands):
        for ends, signed in ((low, weights), (high, -weights)):
            shares, rows = np.modf(((ends - side[0]) / np.ptp(side) * height).clip(0, height))
            changes += np.bincount(rows.astype(np.int64), signed * (1 - shares), height + 2)
            changes += np.bincount(rows.astype(np.int64) + 1, signed * shares, height + 2)
    counts = np.cumsum(changes[:-2])
    return np.where(counts > counts.max() * 1e-9, counts, 0)
