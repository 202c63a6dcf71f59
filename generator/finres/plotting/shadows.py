"""Solids as they fall on the page, and painting any number of them into a window in bounded memory."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from finres.errors import UsageError
from finres.frc.local import LocalReader
from finres.frc.solids import Solids
from finres.plotting.raster import Plane, Window
from finres.plotting.style import PALETTE
from finres.plotting.windows import with_margin
from finres.runtime.arrays import Array

COLOUR, PALE = PALETTE[0], "#d3e2f0"
_MOST_OUTLINED = 1500  # shapes in a panel; more become an image
_LINE_PIXELS = 1.7  # the outline that keeps the thinnest shape visible
_DPI = 72  # at which a point is a pixel
_PAINTED_AT_ONCE = 2**14


def projected(solids: Solids, plane: Plane) -> Solids:
    """Keep two coordinates, and all the axes."""
    return Solids(solids.centre[list(plane)], solids.axes[list(plane)])


def outlines(shadows: Solids) -> Array:
    """List the corners, by shadow, corner and coordinate. The sides are the axes, in the order of their angles."""
    axes = shadows.axes[0] + 1j * shadows.axes[1]
    axes = np.where(np.angle(axes) % (2 * np.pi) >= np.pi, -axes, axes)
    axes = np.take_along_axis(axes, np.argsort(np.abs(np.angle(axes)), axis=0), axis=0)
    half = 2 * np.cumsum(axes, axis=0) - axes.sum(axis=0)
    corners = np.concatenate([half, -half]).T
    return np.asarray(np.stack([corners.real, corners.imag], axis=2) + shadows.centre.T[:, None])


def whole_window(reader: LocalReader, low: Array, high: Array, turns: Array) -> Window:
    """Make a window round a rectangle. On a circle it is the first lap."""
    window = np.where(turns[:, None] > 0, np.outer(turns, [0, 1]), with_margin(np.stack([low, high], axis=1)))
    if (np.ptp(window, axis=1) <= 1e-13 * np.abs(window).max(axis=1)).any():
        raise UsageError(f"what {reader.path} holds is too small to draw in double precision")
    return window


def seen_in(window: Window, shadows: Solids, turns: Array) -> Iterator[Solids]:
    """Yield the shadows that may meet a window, lap by lap."""
    middle, half = window.mean(axis=1), np.ptp(window, axis=1) / 2
    shadows = shadows.near(middle, turns)
    reach = shadows.radius + half[:, None]
    for laps in product(*((-1, 0, 1) if turn else (0,) for turn in turns)):
        centre = shadows.centre + np.multiply(laps, turns)[:, None]
        is_seen = (np.abs(centre - middle[:, None]) <= reach).all(axis=0)
        if is_seen.any():
            yield Solids(centre, shadows.axes).chosen(is_seen)


class Painting:
    """The shadows in one window. They are kept as polygons while they are few, and then go into an image."""

    def __init__(self, window: Window, turns: Array, pixels: tuple[int, int]) -> None:
        self.window, self._turns, self._pixels = window, turns, pixels
        self._waiting: list[Array] = []
        self._image: RendererAgg | None = None

    def add(self, shadows: Solids) -> None:
        self._waiting += map(outlines, seen_in(self.window, shadows, self._turns))
        if sum(map(len, self._waiting)) > _MOST_OUTLINED:
            self._paint()

    def _paint(self) -> None:
        self._image = self._image or RendererAgg(*self._pixels, _DPI)  # type: ignore[no-untyped-call]
        for corners in self._waiting:
            in_pixels = _distinct((corners - self.window[:, 0]) / np.ptp(self.window, axis=1) * self._pixels)
            for start in range(0, len(in_pixels), _PAINTED_AT_ONCE):
                part = list(in_pixels[start : start + _PAINTED_AT_ONCE])
                polygons = PolyCollection(part, facecolors=PALE, edgecolors=COLOUR, linewidths=_LINE_PIXELS, snap=False)
                polygons.set_figure(Figure(dpi=_DPI))
                polygons.draw(self._image)
        self._waiting = []

    def show(self, panel: Axes) -> None:
        if self._image is not None:
            self._paint()
            image = np.asarray(self._image.buffer_rgba())  # type: ignore[no-untyped-call]
            (left, right), (bottom, top) = self.window
            panel.imshow(image, extent=(left, right, bottom, top), aspect="auto", interpolation="hanning")
        elif self._waiting:
            corners = list(np.concatenate(self._waiting))
            panel.add_collection(PolyCollection(corners, facecolors=PALE, linewidths=0))
            panel.add_collection(PolyCollection(corners, facecolors="none", edgecolors=COLOUR, linewidths=0.5))


def _distinct(corners: Array) -> Array:
    """Keep one polygon of those that have the same corners, to half a pixel."""
    halves = np.rint(2 * corners.clip(-1e9, 1e9)).astype(np.int64).reshape(len(corners), -1)
    keys = halves @ 1_000_003 ** np.arange(halves.shape[1])  # a hash, which may wrap round
    return corners[np.unique(keys, return_index=True)[1]]
