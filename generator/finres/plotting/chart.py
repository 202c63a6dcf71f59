"""The picture of a sweep."""

from collections.abc import Callable
from pathlib import Path

from finres.plotting.steps import Chart
from finres.plotting.style import save_survey
from finres.plotting.sweep.diagram import draw_diagram
from finres.plotting.sweep.plane import draw_plane


def draw_chart(chart: Chart, output: Path, signature: str, advance: Callable[[int], None]) -> None:
    """Write the picture in the format of the output's suffix. `advance` is told of each further number of tiles."""
    if len(chart.parameters) == 1:
        figure = draw_diagram(chart, advance, for_print=output.suffix != ".png")
    else:
        figure = draw_plane(chart)
        advance(len(chart.tiles))
    save_survey(figure, output, signature)
