"""The picture of a sweep."""

from collections.abc import Callable
from fractions import Fraction
from pathlib import Path

from finres.plotting.diagram import Column, draw_diagram
from finres.plotting.steps import Chart


def draw_chart(chart: Chart, output: Path, signature: str, advance: Callable[[int], None]) -> None:
    """Write the picture in the format of the output's suffix. `advance` is told of each further number of tiles."""
    columns = [
        Column(*tile.ranges[0], tile.layer or Fraction(1), tile.period, tile.certificate, tile.bounds)
        for tile in chart.tiles
    ]
    draw_diagram(chart.system, chart.parameters[0], chart.axis, columns, output, signature)
    advance(len(chart.tiles))
