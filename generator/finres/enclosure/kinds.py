"""The choice of a box map."""

from finres.enclosure.boxmap import BoxMap
from finres.enclosure.grid import Grid
from finres.enclosure.map import Map
from finres.enclosure.natural import NaturalBoxMap
from finres.enclosure.patched import PatchBoxMap, SharpPatchBoxMap
from finres.enclosure.sharp import SharpNaturalBoxMap
from finres.systems.system import System


def make_box_map(system: System, grid: Grid, version: int = 2, spill: float = 0) -> BoxMap:
    """The box map for a system on a grid. This is cheap: the tables are made later.

    With `spill`, it has patches, and they widen an enclosure by at most that many cells.
    """
    f = Map(system).on(grid, version)
    natural = (SharpNaturalBoxMap if system.sharp else NaturalBoxMap)(f, grid)
    return (SharpPatchBoxMap if system.sharp else PatchBoxMap)(f, natural, spill) if spill else natural
