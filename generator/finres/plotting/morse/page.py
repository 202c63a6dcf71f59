"""Where the panels of a Morse picture go, in inches: the region and the graph side by side, and close-ups below."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from finres.plotting.morse.layers import Layers
from finres.plotting.morse.sheet import Sheet
from finres.plotting.recognition import MORSE_DPI

_MAIN_WIDTH = 5.2
_GRAPH_WIDTHS, _NODE_WIDTH = (2.6, 6.4), 0.27
_ATTRACTOR_WIDTH, _FEW_ATTRACTORS = 0.78, 5  # so few have room for their figures in words
_MOST_NUMBERED = 50  # nodes in a layer: with more, no width makes their numbers legible
_LEFT, _RIGHT, _TOP, _KEY = 0.75, 0.2, 0.8, 0.4  # margins, with room for the title and the key
_BELOW, _ABOVE, _BETWEEN = 0.5, 0.3, 0.35  # round a panel
_LARGEST_CLOSE_UP = 3.0
_FINENESS = 1.25  # pixels of a painting for each of the file's


class Box(NamedTuple):
    """A place on the page, from its top left corner."""

    left: float
    top: float
    width: float
    height: float

    @property
    def pixels(self) -> tuple[int, int]:
        return round(_FINENESS * MORSE_DPI * self.width), round(_FINENESS * MORSE_DPI * self.height)


@dataclass(frozen=True)
class Page:
    width: float
    height: float
    panels: list[Box]  # the main panel, and then the close-ups
    graph: Box

    def shares(self, box: Box) -> tuple[float, float, float, float]:
        """Give a place as Matplotlib wants it."""
        bottom = self.height - box.top - box.height
        return box.left / self.width, bottom / self.height, box.width / self.width, box.height / self.height


def _graph_width(layers: Layers) -> float:
    if layers.widest > _MOST_NUMBERED:
        return _ATTRACTOR_WIDTH * _FEW_ATTRACTORS
    bottom = len(layers.rows[0]) if layers.rows else 0
    for_figures = _ATTRACTOR_WIDTH * bottom if bottom <= _FEW_ATTRACTORS else 0
    return float(np.clip(max(_NODE_WIDTH * layers.widest, for_figures), *_GRAPH_WIDTHS))


def lay_out(sheet: Sheet, layers: Layers, close_ups: int) -> Page:
    """All panels have one shape, which is the region's unless that is far from square."""
    shape = 0.8 if sheet.is_line else float(np.clip(sheet.lengths[1] / sheet.lengths[0], 0.7, 1))
    main = Box(_LEFT, _TOP, _MAIN_WIDTH, _MAIN_WIDTH * shape)
    graph_width = _graph_width(layers)
    graph = Box(main.left + main.width + _BETWEEN, _TOP, graph_width, main.height)
    bottom = main.top + main.height + _BELOW

    if close_ups == 1 and len(layers.rows) <= 3:
        height = _GRAPH_WIDTHS[0] * shape * 0.85
        close_up = Box(main.left + main.width + _LEFT + 0.1, _TOP + main.height - height, height / shape, height)
        graph = graph._replace(left=close_up.left - 0.2, height=main.height - height - _ABOVE - 0.1)
        return Page(graph.left + graph.width + _RIGHT, bottom + _KEY, [main, close_up], graph)

    page_width = graph.left + graph.width + _RIGHT
    columns = 4 if close_ups in (4, 7, 8) else 3 if close_ups > 2 else 2
    step = (page_width - _RIGHT) / columns
    width = min(step - _LEFT, _LARGEST_CLOSE_UP)
    panels = [main]
    for row in range(-(-close_ups // columns)):
        for column in range(min(columns, close_ups - row * columns)):
            panels.append(Box(_LEFT + column * step, bottom + _ABOVE, width, width * shape))
        bottom += _ABOVE + width * shape + _BELOW - 0.2
    return Page(page_width, bottom + _KEY, panels, graph)
