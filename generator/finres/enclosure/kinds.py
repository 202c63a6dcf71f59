"""The choice of a box map."""

from finres.enclosure.boxmap import BoxMap
from finres.enclosure.chart import Chart
from finres.enclosure.grid import Grid
from finres.enclosure.natural import NaturalBoxMap
from finres.enclosure.sharp import SharpNaturalBoxMap
from finres.systems.system import System


def make_box_map(system: System, grid: Grid, version: int = 2) -> BoxMap:
    """The box map for a system on a grid. This is cheap: the tables are made later."""
    return (SharpNaturalBoxMap if system.sharp else NaturalBoxMap)(Chart.on(grid, system, version), grid)
