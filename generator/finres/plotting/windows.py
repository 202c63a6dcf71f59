"""The windows of a picture: the whole cover, then close-ups, each inside the one before."""

import math

import numpy as np
from numpy.typing import NDArray

from finres.errors import UsageError
from finres.frc.reader import Reader
from finres.plotting.raster import Plane, Window, shard_bars
from finres.runtime.arrays import Integers

_MARGIN = 0.04
_CELLS_IN_LAST_PANEL = 30
_USUAL_STEP = 12


def point_windows(reader: Reader, plane: Plane, point: NDArray[np.float64] | None, panels: int | None) -> list[Window]:
    """Windows that close in, by one factor, on the box nearest `point`, until single boxes show.

    Without a point they close in on the statement's first point, or else on the root.
    """
    if point is None:
        aim = _default_cell(reader, plane)
    else:
        aim = np.array([reader.locate(axis, point[[side]])[0] for side, axis in enumerate(plane[: len(point)])])
    whole, cell = _survey(reader, plane, aim)
    box = _extent(reader, plane, cell, cell)
    return closing_in(whole, box.mean(axis=1), magnification_to_boxes(whole, _sides(box)), panels)


def magnification_to_boxes(window: Window, box: NDArray[np.float64]) -> float:
    """How much to magnify a window, so that single boxes with these sides show."""
    cells = _sides(window) / box
    return float(min(math.sqrt(cells.prod()) / _CELLS_IN_LAST_PANEL, cells.min() / 6))


def closing_in(whole: Window, point: NDArray[np.float64], total: float, panels: int | None) -> list[Window]:
    """Windows that close in on a point by one factor, until they magnify by about `total`."""
    panels = panels or _panel_count(total)
    step = max(total, 2) ** (1 / max(1, panels - 1))
    step = round(step) if step > 3 else step
    windows = [whole]
    while len(windows) < panels:
        half = _sides(windows[-1]) / step / 2
        centre = np.clip(point, windows[-1][:, 0] + half, windows[-1][:, 1] - half)
        windows.append(np.stack([centre - half, centre + half], axis=1))
    return windows


def range_windows(reader: Reader, plane: Plane, ranges: Window, panels: int | None) -> list[Window]:
    """Windows that lead from the whole cover to the one given. On the line, `ranges` has one row."""
    whole, _ = _survey(reader, plane, np.zeros(1, dtype=np.int64))
    require_overlap(whole, ranges, "the cover, which lies")
    last = ranges if len(ranges) == 2 else np.stack([ranges[0], _image_range(reader, ranges[0], whole[1])])
    return leading_to(whole, last, panels)


def require_overlap(whole: Window, ranges: Window, what: str) -> None:
    if ((ranges[:, 1] <= whole[: len(ranges), 0]) | (ranges[:, 0] >= whole[: len(ranges), 1])).any():
        extent = ",".join(f"{low:.6g}:{high:.6g}" for low, high in whole[: len(ranges)])
        raise UsageError(f"the zoom window misses {what} in {extent}")


def leading_to(whole: Window, last: Window, panels: int | None) -> list[Window]:
    """Windows that lead from the whole to the last. The first is widened, if that does not lie in it."""
    whole = np.stack([np.minimum(whole[:, 0], last[:, 0]), np.maximum(whole[:, 1], last[:, 1])], axis=1)
    ratio = _sides(whole) / _sides(last)
    panels = panels or max(2, _panel_count(math.sqrt(ratio.prod())))
    windows = []
    for steps_left in range(panels - 1, 0, -1):
        growth = ratio ** (steps_left / (panels - 1)) - 1
        share = np.divide(growth, ratio - 1, out=np.zeros(2), where=ratio > 1)
        windows.append(last + share[:, None] * (whole - last))
    return [*windows, last]


def _panel_count(magnification: float) -> int:
    """Enough panels for steps of about the usual size, and a number that fills its rows."""
    if magnification < 2:
        return 1
    count = 1 + math.ceil(math.log(magnification, _USUAL_STEP))
    return count if count <= 4 else 6


def _sides(window: Window) -> NDArray[np.float64]:
    return window[:, 1] - window[:, 0]


def with_margin(window: Window) -> Window:
    return window + _MARGIN * np.outer(_sides(window), [-1, 1])


def _extent(reader: Reader, plane: Plane, low: Integers, high: Integers) -> Window:
    """The rectangle from one cell to another."""
    ends = [reader.coordinates(axis, np.array([low[side], high[side]])) for side, axis in enumerate(plane)]
    window = np.array([pair.diagonal() for pair in ends])
    if not (np.abs(window) < 1e300).all() or (_sides(window) <= 4 * np.spacing(np.abs(window).max(axis=1))).any():
        raise UsageError(f"the boxes of {reader.path} are too small or too large to draw in double precision")
    return window


def _default_cell(reader: Reader, plane: Plane) -> Integers:
    if reader.header.point_blocks:
        blocks = zip(reader.header.point_blocks[0], reader.axes, strict=True)
        cell = np.array([min(max(first, 0), count - 1) for (first, _), count in blocks])
    else:
        shard, place = divmod(reader.header.root, reader.header.shard_boxes)
        cell = reader.cells(reader.keys(shard))[place]
    return cell[list(plane[: reader.dimension])]


def _survey(reader: Reader, plane: Plane, aim: Integers) -> tuple[Window, Integers]:
    """Pass over the cover once. Return a window that holds it, and its cell nearest to `aim`.

    If `aim` has one index, only the distance across counts.
    """
    low, high = np.full(2, 2**31), np.zeros(2, dtype=np.int64)
    nearest, least = low, math.inf  # the nearest cell so far, and its squared distance
    for shard in range(reader.shards):
        bars = shard_bars(reader, plane, shard)
        low, high = np.minimum(low, bars.low.min(axis=1)), np.maximum(high, bars.high.max(axis=1))
        cells = (bars.low + bars.high) // 2
        cells[: len(aim)] = np.clip(aim[:, None], bars.low[: len(aim)], bars.high[: len(aim)])
        distances = np.square(cells[: len(aim)] - aim[:, None], dtype=np.float64).sum(axis=0)
        if distances.min() < least:
            nearest, least = cells[:, distances.argmin()], distances.min()
    return with_margin(_extent(reader, plane, low, high)), nearest


def _image_range(reader: Reader, across: NDArray[np.float64], default: NDArray[np.float64]) -> NDArray[np.float64]:
    """For a map of the line, return a range that holds the blocks of the boxes in `across`, or else `default`."""
    first, last = reader.locate(0, across).tolist()
    ends: list[int] = []
    for shard in range(reader.shard_of(first), reader.shard_of(last) + 1):
        bars = shard_bars(reader, (0, 0), shard)
        inside = (bars.low[0] >= first) & (bars.low[0] <= last)
        if inside.any():
            ends += [bars.low[1, inside].min(), bars.high[1, inside].max()]
    if not ends:
        return default
    return with_margin(_extent(reader, (0, 0), np.full(2, min(ends)), np.full(2, max(ends)))).diagonal()
