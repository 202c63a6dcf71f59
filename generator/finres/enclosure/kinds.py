"""The choice of a box map."""

from finres.enclosure.boxmap import BoxMap
from finres.enclosure.grid import Grid
from finres.enclosure.natural import NaturalBoxMap
from finres.enclosure.sharp import SharpNaturalBoxMap
from finres.systems.system import System


def make_box_map(system: System, grid: Grid) -> BoxMap:
    """The box map for a system on a grid. This is cheap: the tables are made later."""
    return SharpNaturalBoxMap(system, grid) if system.sharp else NaturalBoxMap(system, grid)
