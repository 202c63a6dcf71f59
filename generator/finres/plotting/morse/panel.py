"""A painting put into a panel, in colour: the ground, the sets over it, and the outlines of large leaves."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba_array

from finres.plotting.morse.colours import BLIND_COLOUR, ENCLOSURE_COLOUR, LEAVING_COLOUR, UNDECIDED_COLOUR, pale
from finres.plotting.morse.line import MapGraph
from finres.plotting.morse.painting import Painting
from finres.plotting.raster import Window
from finres.plotting.style import GREY
from finres.runtime.arrays import Array, Integers

_CLEAR = "#ffffff00"


def fill(panel: Axes, painting: Painting, colours: Sequence[str]) -> None:
    """Draw the basins, and the sets over them."""
    window = painting.scene.window
    ground = _ground(painting, colours)
    marks = _coloured(painting.marks, [*colours, BLIND_COLOUR, _CLEAR, _CLEAR])
    if painting.sheet.reader.dimension > 2 and len(painting.ground_leaves):  # the sets hide the slice's outlines
        _show(panel, ground, window, zorder=0)
        _show(panel, marks, window, zorder=2)
    else:
        _show(panel, np.where(marks[..., 3:] > 0, marks, ground), window, zorder=0)
    _outline(panel, painting.ground_leaves, "#1c273328", zorder=1)
    _outline(panel, painting.set_leaves, "#ffffffa0", zorder=2.2)


def fill_with_map(panel: Axes, painting: Painting, graph: MapGraph, colours: Sequence[str]) -> None:
    """Draw the graph of a map of the line and the diagonal, over a band for each basin."""
    image = np.repeat(_ground(painting, colours), len(graph.of_sets), axis=0)
    image[graph.of_leaves] = _coloured(np.zeros(1, np.int64), [ENCLOSURE_COLOUR])
    marks = painting.marks[0]
    columns = np.flatnonzero(marks >= 0)
    if len(columns):
        nearest = np.rint(np.interp(np.arange(len(marks)), columns, np.arange(len(columns)))).astype(np.int64)
        image = np.where(graph.of_sets[..., None], _coloured(marks[columns[nearest]], colours), image)
    _show(panel, image, graph.window, zorder=0)
    ends = graph.window[0]
    turns = (-1, 0, 1) if painting.sheet.is_circle[0] else (0,)
    for turn in turns:
        panel.plot(ends, ends + turn * painting.sheet.lengths[0], color=GREY, linewidth=0.6, linestyle=(0, (4, 3)))


def _outline(panel: Axes, leaves: Array, colour: str, zorder: float) -> None:
    outlines = PolyCollection(list(leaves), facecolors="none", edgecolors=colour, zorder=zorder)
    outlines.set_linewidth(0.25 if len(leaves) > 200 else 0.5)
    panel.add_collection(outlines)


def _ground(painting: Painting, colours: Sequence[str]) -> Array:
    basins = [pale(colour) for colour in colours]
    return _coloured(painting.ground, [*basins, BLIND_COLOUR, LEAVING_COLOUR, UNDECIDED_COLOUR])


def _coloured(values: Integers, colours: Sequence[str]) -> Array:
    """Look up pixels in a list of colours, whose end is for the negative ones."""
    table = np.rint(255 * to_rgba_array(list(colours))).astype(np.uint8)
    return np.asarray(table[values])


def _show(panel: Axes, image: Array, window: Window, zorder: float) -> None:
    (left, right), (bottom, top) = window
    shown = panel.imshow(image, origin="lower", extent=(left, right, bottom, top), aspect="auto")
    shown.set(zorder=zorder, interpolation="hanning")
