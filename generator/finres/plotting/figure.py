"""The look of a picture: painted canvases laid out as a matplotlib figure."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from finres.frc.reader import Reader
from finres.frc.statement import read_resolution
from finres.plotting.panels import frame_close_ups, panel_grid
from finres.plotting.raster import EMPTY, Canvas, Plane
from finres.plotting.style import INK, PALETTE, axis_label, frame_key, keep_text_plain, titled
from finres.runtime.arrays import Integers
from finres.runtime.messages import counted
from finres.systems.decimals import rounded_up
from finres.systems.system import System

_MAX_SPECKS = 100
_MAX_OUTLINED = 130  # cells on a side of a panel in which boxes are drawn one by one


def draw(
    reader: Reader, system: System, plane: Plane, canvases: list[Canvas], strips: list[Canvas], color: str
) -> Figure:
    """Draw a panel for each canvas, with the next one's window marked in it. On the line, each has a strip below."""
    figure, panels = panel_grid(len(canvases))
    colours = _colours(canvases + strips, color, reader.header.statement.period)
    for panel, canvas in zip(panels, canvases, strict=True):
        _fill(panel, reader, plane, canvas, colours)
    across, up = (axis_label(system, axis) for axis in plane)
    windows = [canvas.window for canvas in canvases]
    frame_close_ups(panels, windows, across, f"successors of {up}" if strips else up, "the whole cover")
    for panel, strip in zip(panels, strips, strict=False):
        _strip(panel, strip, colours)
    has_one_colour = color == "piece" and system.period == 1
    if not has_one_colour:
        _key(figure, panels, colours, color)
    figure.suptitle(_title(reader, system), fontsize=12, color=INK)
    keep_text_plain(figure)
    return figure


def _title(reader: Reader, system: System) -> str:
    boxes = counted(reader.header.boxes, "box", "boxes")
    return titled(system, f"{boxes}, resolution {rounded_up(read_resolution(reader), 3)}, period {system.period}")


def _colours(canvases: list[Canvas], color: str, period: int) -> ScalarMappable:
    if color == "piece":
        palette = ListedColormap(PALETTE[:period]) if period <= len(PALETTE) else colormaps["turbo"]
        return ScalarMappable(Normalize(-0.5, period - 0.5), palette)
    shown = np.concatenate([canvas.values[canvas.values != EMPTY] for canvas in canvases])
    low, high = (shown.min(), shown.max()) if len(shown) else (0, 1)
    palette = ListedColormap(colormaps["viridis"](np.linspace(0, 0.94, 256)))  # the palest yellow is lost on white
    return ScalarMappable(Normalize(low, max(high, low + 1)), palette)


def _fill(panel: Axes, reader: Reader, plane: Plane, canvas: Canvas, colours: ScalarMappable) -> None:
    """Draw a canvas as outlined boxes if they are few, and otherwise as an image."""
    rulers = canvas.across, canvas.up
    if any(ruler.last - ruler.first > min(_MAX_OUTLINED, len(ruler.starts)) for ruler in rulers):
        _image(panel, canvas, colours)
        _specks(panel, canvas, colours)
        return
    rows, columns = np.nonzero(canvas.values != EMPTY)
    across = reader.coordinates(plane[0], canvas.across.starts[columns])
    up = reader.coordinates(plane[1], canvas.up.starts[rows])
    corners = np.stack([across[:, [0, 1, 1, 0]], up[:, [0, 0, 1, 1]]], axis=2)
    faces = colours.to_rgba(canvas.values[rows, columns])
    line = min(0.6, 30 / max(canvas.values.shape))
    panel.add_collection(PolyCollection(list(corners), facecolors=faces, edgecolors="#ffffff99", linewidths=line))


def _image(panel: Axes, canvas: Canvas, colours: ScalarMappable) -> None:
    values = _thickened(canvas.image())
    image = colours.to_rgba(np.maximum(values, 0), bytes=True)
    image[values == EMPTY] = 255
    (left, right), (bottom, top) = canvas.window
    panel.imshow(image, origin="lower", extent=(left, right, bottom, top), aspect="auto", interpolation="hanning")


def _specks(panel: Axes, canvas: Canvas, colours: ScalarMappable) -> None:
    """Put a dot on each pixel that is set, if they are so few that they would be overlooked."""
    values = canvas.image()
    rows, columns = np.nonzero(values != EMPTY)
    if len(rows) <= _MAX_SPECKS:
        (left, right), (bottom, top) = canvas.window
        across = left + (columns + 0.5) / values.shape[1] * (right - left)
        up = bottom + (rows + 0.5) / values.shape[0] * (top - bottom)
        panel.scatter(across, up, s=16, color=colours.to_rgba(values[rows, columns]), linewidths=0)


def _thickened(values: Integers) -> Integers:
    """Set one more pixel above and to the right of each that is set, so that the thinnest strand shows."""
    for view in (values, values.T):
        view[1:] = np.where(view[1:] == EMPTY, view[:-1], view[1:])
    return values


def _strip(panel: Axes, strip: Canvas, colours: ScalarMappable) -> None:
    """Draw the cover of the line, between a panel and its numbers."""
    below = panel.inset_axes((0, -0.06, 1, 0.04))
    _image(below, strip, colours)
    below.set_axis_off()
    panel.tick_params(axis="x", pad=21)


def _key(figure: Figure, panels: list[Axes], colours: ScalarMappable, color: str) -> None:
    key = figure.colorbar(colours, ax=panels, shrink=0.7, aspect=32, pad=0.015)
    key.set_ticks(MaxNLocator(10, integer=True))
    key.formatter = StrMethodFormatter("{x:,.0f}")
    key.set_label("cyclic piece" if color == "piece" else color, color=INK)
    frame_key(key)
