"""The image of a diagram: what each step's certificate covers, projected on one variable, as a band of pixels."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.colors import to_rgb

from finres.frc.morse_header import NO_SET
from finres.frc.morse_reader import MorseReader
from finres.frc.reader import Reader
from finres.plotting.raster import Window, grown, shard_bars
from finres.plotting.steps import Tile
from finres.plotting.sweep.shades import OTHER_SETS, Periods
from finres.plotting.sweep.tiling import Layer
from finres.runtime.arrays import Array, Integers, indices_of

_COVER_MARGIN, _SET_MARGIN = 1, 3  # pixels above and below each strand, so that the thinnest shows
_PALEST_COVER, _PALEST_SET = 0.45, 0.65  # of the full colour
_SLICES = 16  # of a row of pixels, to which the ends of strands are rounded outward
_RIM = 3  # white pixels round an attracting set that lies in front of another set
_YIELDING = 4  # a set that does not attract goes in front only of one that covers so many times as much


class Strands(NamedTuple):
    """Ranges of the intervals of an axis. Its grid is uniform, as in every certificate that a sweep makes."""

    first: Array
    last: Array
    weights: Integers | int
    start: float  # of interval 0
    width: float  # of an interval


def paint_bands(
    image: Array, layers: list[Layer], axis: int, window: Window, periods: Periods, advance: Callable[[int], None]
) -> None:
    """Paint each layer over the coarser ones. A tile thinner than a pixel is read only if its column is free."""
    height, width, _ = image.shape
    pixels = image.view(np.uint32)[:, :, 0]
    for strength, layer in zip(np.geomspace(1, 0.3, len(layers))[::-1], layers, strict=True):
        columns = np.rint((layer.boxes[:, 0] - window[0, 0]) / np.ptp(window[0]) * width).astype(int)
        taken = 0
        for tile, (left, right) in zip(layer.tiles, columns.tolist(), strict=True):
            if tile.certificate and (tile.period or tile.sets) and (left < right or left >= taken):
                taken = max(right, left + 1)
                for rows, colours in _strokes(tile, tile.certificate, axis, window[1], height, periods):
                    opaque = np.full((len(colours), 4), 255, np.uint8)
                    opaque[:, :3] = np.rint(255 * (1 - strength * (1 - colours)))
                    pixels[rows, left:taken] = opaque.view(np.uint32)
            advance(1)


def _strokes(
    tile: Tile, path: Path, axis: int, side: Array, height: int, periods: Periods
) -> list[tuple[Array, Array]]:
    """List rows of pixels with their colours, from back to front. No set hides a much smaller one."""
    if tile.bounds and tile.sets is None:
        counts = grown(_shadow([_cover_strands(Reader(path), axis, tile.bounds[axis])], side, height), _COVER_MARGIN)
        return [_shaded(counts, periods.shade(tile.period).colour, _PALEST_COVER)]
    sets = tile.sets or ()
    strands = _set_strands(MorseReader(path), axis)
    shadows = {number: grown(_shadow(each, side, height), _SET_MARGIN) for number, each in strands.items()}
    sizes = {k: np.count_nonzero(counts) * (1 if sets[k].attracting else _YIELDING) for k, counts in shadows.items()}
    strokes, is_taken = [], np.zeros(height, bool)
    for number in sorted(shadows, key=sizes.__getitem__, reverse=True):
        counts = shadows[number]
        if sets[number].attracting:
            strokes.append((np.flatnonzero(is_taken & grown(counts > 0, _RIM)), np.ones((1, 3))))
            strokes.append(_shaded(counts, periods.shade(sets[number].period).colour, _PALEST_SET))
            is_taken |= counts > 0
        else:
            strokes.append(_shaded(counts, OTHER_SETS.colour, palest=1))
    return strokes


def _shaded(counts: Array, colour: str, palest: float) -> tuple[Array, Array]:
    """A colour is deeper where more boxes lie behind it."""
    rows = np.flatnonzero(counts)
    depth = np.minimum(counts[rows] / np.sort(counts[rows])[int(0.97 * len(rows))], 1)
    return rows, 1 - (palest + (1 - palest) * depth)[:, None] * (1 - np.array(to_rgb(colour)))


def _cover_strands(reader: Reader, axis: int, bounds: tuple[Fraction, Fraction]) -> Strands:
    """List the bars of a cover. On a line its bounds place the grid, whose own endpoints are slow to read."""
    shards = (shard_bars(reader, (axis, axis), shard) for shard in range(reader.shards))
    first, last = np.concatenate([np.array([bars.low[0], bars.high[0]], np.int32) for bars in shards], axis=1)
    if reader.turns[axis]:
        return Strands(first, last, 1, start=0, width=reader.extent(axis)[1] / reader.axes[axis])
    low, high = map(float, bounds)
    width = (high - low) / (last.max() - first.min() + 1)
    return Strands(first, last, 1, start=low - first.min() * width, width=width)


def _set_strands(reader: MorseReader, axis: int) -> dict[int, list[Strands]]:
    """For each Morse set, list the intervals of its leaves, each weighted with their number."""
    low, high = map(float, reader.region[axis])
    strands = defaultdict(list)
    for level in sorted({reader.cell(root).level for root in reader.header.roots}):
        count = reader.grids[level][axis]
        for part in reader.cells(level):
            is_member = part.sets != NO_SET
            indices = indices_of(reader.grids[level], part.keys[is_member])[:, axis]
            codes, weights = np.unique(part.sets[is_member].astype(np.int64) * count + indices, return_counts=True)
            numbers, indices = np.divmod(codes, count)
            for number in np.unique(numbers).tolist():
                own = numbers == number
                strands[number].append(Strands(indices[own], indices[own], weights[own], low, (high - low) / count))
    return strands


def _shadow(parts: Iterable[Strands], side: Array, height: int) -> Array:
    """For each row of pixels, add up the weights of the strands that lie behind it."""
    slices = height * _SLICES
    changes = np.zeros(slices + 1, np.int64)
    for strands in parts:
        start, step = np.array([strands.start - side[0], strands.width]) / np.ptp(side) * slices
        low = (strands.first * step + start).astype(np.int64).clip(0, slices - 1)
        high = (strands.last * step + (start + step)).astype(np.int64).clip(0, slices - 1)
        np.add.at(changes, low, strands.weights)
        np.subtract.at(changes, high + 1, strands.weights)
    return np.asarray(np.cumsum(changes[:-1]).reshape(height, _SLICES).sum(axis=1))
