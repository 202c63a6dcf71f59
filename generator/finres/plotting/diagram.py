"""The picture of a sweep: the covers, projected, against the parameter; and below them a map of the period."""

import math
from collections import defaultdict
from fractions import Fraction
from heapq import nlargest
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from numpy.lib.stride_tricks import sliding_window_view

from finres.frc.extent import BoundingBox
from finres.frc.reader import Reader
from finres.plotting import style
from finres.plotting.raster import Window, shard_bars
from finres.plotting.recognition import SURVEY_DPI
from finres.runtime.arrays import Array
from finres.systems.decimals import rounded_up
from finres.systems.system import System, angles_of

WIDTH, HEIGHT, ROW = 8.0, 4.4, 0.26  # inches: of the figure, of the diagram, and for each resolution
PIXELS = 2800, 1500
MARGIN = 1  # pixels above and below each strand of a cover, so that the thinnest shows
POINT_WIDTH, WIDEST_POINT = 0.6, 0.01  # of the space between single values; and at most, of the interval
LEAST_DOT, LARGEST_DOT = 2.5, 14  # points across, for a single value
MOST_LANES = 4  # lines of such dots
NO_PROOF, OTHER = "#dfe3e7", style.PALETTE[-1]
LABELLED = 1 / 45  # of the interval, for each digit: a narrower bar has only its colour


class Column(NamedTuple):
    """One step of the sweep. Without a proof it has no period and no bounds."""

    low: float
    high: float
    resolution: Fraction
    period: int | None
    certificate: Path | None
    bounds: BoundingBox | None


def draw_diagram(
    system: System, parameter: str, axis: int, columns: list[Column], output: Path, signature: str
) -> None:
    """Write the picture of a sweep. The columns come by resolution, the coarsest first, and then by parameter."""
    rows = [list(row) for _, row in groupby(columns, lambda column: column.resolution)]
    single = columns[0].low == columns[0].high
    window = np.array([[rows[0][0].low, rows[0][-1].high], _side(system, axis, columns)])
    if single:
        interval = np.ptp(window[0])
        half = min(POINT_WIDTH / (len(rows[0]) - 1), WIDEST_POINT) * interval / 2
        rows = [[column._replace(low=column.low - half, high=column.high + half) for column in row] for row in rows]
        window[0] += np.array([-1, 1]) * (half + interval / 60)
    colours = _colours([column for row in rows for column in row])

    size = WIDTH, HEIGHT + ROW * len(rows) + 1.3
    figure = Figure(figsize=size, dpi=SURVEY_DPI, layout="constrained", facecolor="white")
    above, below = figure.subplots(2, sharex=True, height_ratios=[HEIGHT, ROW * len(rows)])
    above.imshow(_image(rows, axis, window, colours), origin="lower", extent=tuple(window.ravel()), aspect="auto")
    style.frame(above, window, ticks=8)
    above.set_ylabel(style.axis_label(system, axis), color=style.INK)
    what = "single values" if single else "whole ranges"
    paler = "; the paler, the coarser" if len(rows) > 1 else ""
    title = style.titled(system, f"certified covers for {what} of {parameter}{paler}")
    above.set_title(title, fontsize=11, color=style.INK)
    _period_map(below, rows, window, colours, single)
    below.set_xlabel(parameter, color=style.INK)
    below.set_ylabel("sharp\nresolution" if system.sharp else "resolution", color=style.INK, fontsize=9)
    keys = _legend_keys(colours, {column.period for column in columns})
    style.finish_survey(figure, keys, columns=min(len(keys), 6), size=8, path=output, signature=signature)


def _side(system: System, axis: int, columns: list[Column]) -> tuple[float, float]:
    if angle := angles_of(system).get(axis):
        return 0, float(angle.value)
    ends = np.array([column.bounds[axis] for column in columns if column.bounds] or [(Fraction(0), Fraction(1))], float)
    return ends.min() - np.ptp(ends) / 40, ends.max() + np.ptp(ends) / 40


def _colours(columns: list[Column]) -> dict[int | None, str]:
    """Choose colours for no proof and for the periods that take the most room. Mixing always has the first."""
    room: dict[int, float] = defaultdict(float)
    for column in columns:
        if column.period and column.period > 1:
            room[column.period] += column.high - column.low
    periods = [1, *sorted(nlargest(len(style.PALETTE) - 2, room, key=room.__getitem__))]
    return {None: NO_PROOF, **dict(zip(periods, style.PALETTE, strict=False))}


def _image(rows: list[list[Column]], axis: int, window: Window, colours: dict[int | None, str]) -> Array:
    """Paint the covers, each resolution over the coarser ones. A colour is deeper where more boxes lie behind it."""
    image = np.ones((PIXELS[1], PIXELS[0], 3), np.float32)
    for strength, row in zip(np.geomspace(1, 0.3, len(rows))[::-1], rows, strict=True):
        for column in row:
            if column.period and column.certificate:
                left, right = np.rint((np.array(column[:2]) - window[0, 0]) / np.ptp(window[0]) * PIXELS[0]).astype(int)
                counts = _shadow(Reader(column.certificate), axis, window[1])
                covered = counts > 0
                depth = np.minimum(counts[covered] / np.quantile(counts[covered], 0.97), 1)
                full_ink = 1 - np.array(to_rgb(colours.get(column.period, OTHER)))
                ink = strength * (0.45 + 0.55 * depth)[:, None] * full_ink
                image[covered, left : max(right, left + 1)] = 1 - ink[:, None]
    return image


def _shadow(reader: Reader, axis: int, side: Array) -> Array:
    """For each row of pixels, how many bars of boxes lie behind it, on average."""
    changes = np.zeros(PIXELS[1] + 2)
    for shard in range(reader.shards):
        bars = shard_bars(reader, (axis, axis), shard)
        for end, indices, sign in ((0, bars.low[0], 1), (1, bars.high[0], -1)):
            ends = reader.coordinates(axis, indices)[:, end]
            shares, rows = np.modf(((ends - side[0]) / np.ptp(side) * PIXELS[1]).clip(0, PIXELS[1]))
            np.add.at(changes, rows.astype(np.int64), sign * (1 - shares))
            np.add.at(changes, rows.astype(np.int64) + 1, sign * shares)
    counts = sliding_window_view(np.pad(np.cumsum(changes[:-2]), MARGIN), 2 * MARGIN + 1).max(axis=1)
    return np.where(counts > counts.max() * 1e-9, counts, 0)


def _period_map(
    panel: Axes, rows: list[list[Column]], window: Window, colours: dict[int | None, str], single: bool
) -> None:
    """Draw a bar for consecutive ranges with one period, or a dot for each single value, as nothing joins those."""
    style.frame(panel, np.array([window[0], [len(rows) - 0.5, -0.5]]), ticks=8)
    panel.set_yticks(range(len(rows)), [rounded_up(row[0].resolution) for row in rows])
    for place, row in enumerate(rows):
        if single:
            _dots(panel, row, place, colours)
            continue
        for period, group in groupby(row, lambda column: column.period):
            steps = list(group)
            left, width = steps[0].low, steps[-1].high - steps[0].low
            panel.add_patch(Rectangle((left, place - 0.46), width, 0.92, color=colours.get(period, OTHER), linewidth=0))
            if period and width > LABELLED * len(str(period)) * np.ptp(window[0]):
                _label(panel, left + width / 2, place, period)


def _dots(panel: Axes, row: list[Column], place: int, colours: dict[int | None, str]) -> None:
    """Draw a dot for each single value. Neighbours go up and down in turn where they would merge into a bar."""
    room = POINT_WIDTH * WIDTH * 72 / len(row)  # in points
    lanes = min(math.ceil(LEAST_DOT / room), MOST_LANES)
    size = min(room * lanes, LARGEST_DOT)
    values = [(column.low + column.high) / 2 for column in row]
    heights = place + 0.8 * ((np.arange(len(row)) % lanes + 0.5) / lanes - 0.5)
    inks = [colours.get(column.period, OTHER) for column in row]
    panel.scatter(values, heights, s=max(size, 1) ** 2, c=inks, linewidths=0, clip_on=False)
    for value, column in zip(values, row, strict=True):
        if size == LARGEST_DOT and column.period and column.period < 100:
            _label(panel, value, place, column.period)


def _label(panel: Axes, x: float, place: int, period: int) -> None:
    panel.text(x, place, str(period), ha="center", va="center_baseline", color="white", size=8, weight="bold")


def _legend_keys(colours: dict[int | None, str], periods: set[int | None]) -> list[Patch]:
    names = {None: "no proof", 1: "period 1 (mixing)"}
    shown = sorted(periods & colours.keys(), key=lambda period: period or np.inf)
    keys = [Patch(color=colours[period], label=names.get(period, f"period {period}")) for period in shown]
    if periods - colours.keys():
        keys.append(Patch(color=OTHER, label="other periods"))
    return keys
