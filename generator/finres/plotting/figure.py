"""The look of a picture: painted canvases laid out as a matplotlib figure."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from finres.frc.reader import Reader
from finres.frc.statement import read_resolution
from finres.plotting.filling import fill, show_image
from finres.plotting.panels import frame_close_ups, panel_grid
from finres.plotting.raster import EMPTY, Canvas, Plane, hidden_axis
from finres.plotting.style import INK, PALETTE, axis_label, frame_key, keep_text_plain, titled
from finres.runtime.messages import counted
from finres.systems.decimals import rounded_up
from finres.systems.system import System


def draw(
    reader: Reader, system: System, plane: Plane, canvases: list[Canvas], strips: list[Canvas], color: str
) -> Figure:
    """Draw a panel for each canvas, with the next one's window marked in it. On the line, each has a strip below."""
    figure, panels = panel_grid(len(canvases))
    colours = _colours(canvases + strips, color, reader.header.statement.period)
    for panel, canvas in zip(panels, canvases, strict=True):
        if color != "piece":
            canvas.heights = None  # relief would falsify a scale of colours
        fill(panel, reader, plane, canvas, colours)
    across, up = (axis_label(system, axis) for axis in plane)
    windows = [canvas.window for canvas in canvases]
    frame_close_ups(panels, windows, across, f"successors of {up}" if strips else up, "the whole cover")
    for panel, strip in zip(panels, strips, strict=False):
        _strip(panel, strip, colours)
    has_one_colour = color == "piece" and system.period == 1
    if not has_one_colour:
        _key(figure, panels, colours, color)
    hidden = hidden_axis(reader, plane) if color == "piece" else None
    depth = "" if hidden is None else f";\nthe paler, the lower {system.variables[hidden]}"
    figure.suptitle(_title(reader, system) + depth, fontsize=12, color=INK)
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


def _strip(panel: Axes, strip: Canvas, colours: ScalarMappable) -> None:
    """Draw the cover of the line, between a panel and its numbers."""
    below = panel.inset_axes((0, -0.06, 1, 0.04))
    show_image(below, strip, colours, below.transData)
    below.set_axis_off()
    panel.tick_params(axis="x", pad=21)


def _key(figure: Figure, panels: list[Axes], colours: ScalarMappable, color: str) -> None:
    key = figure.colorbar(colours, ax=panels, shrink=0.7, aspect=32, pad=0.015)
    key.set_ticks(MaxNLocator(10, integer=True))
    key.formatter = StrMethodFormatter("{x:,.0f}")
    key.set_label("cyclic piece" if color == "piece" else color, color=INK)
    frame_key(key)
