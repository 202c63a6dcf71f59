"""The points of a system's `contains`, and the blocks that hold them."""

import numpy as np

from finres.enclosure.grid import Grid
from finres.enclosure.program import Program
from finres.errors import NoProofError
from finres.runtime.arrays import Array
from finres.systems.formula import show_formulas
from finres.systems.system import System

POINT_PAD = 4  # units: the checker's loss on one group, and the grid's slack


def point_enclosures(system: System) -> list[Array]:
    """Each point of `contains`, enclosed for all parameter values: a row for each axis."""
    enclosures, nowhere = [], np.zeros((len(system.variables), 2, 1))
    for point in system.contains:
        program = Program.of(system, point)
        if operation := program.undefined_operation(nowhere[:, :, 0]):
            raise NoProofError(f"the point {show_formulas(point)} of `contains` is undefined: {operation}")
        enclosures.append(program.enclose(nowhere)[:, :, 0])
    return enclosures


def block_around(grid: Grid, enclosure: Array) -> list[range] | None:
    """The intervals that hold an enclosure on each axis, or None if they are off the grid."""
    if np.abs(enclosure).max() > 2**60 * grid.unit:
        return None
    pad = POINT_PAD * grid.unit
    block = [range(grid.index(i, low - pad), grid.index(i, high + pad) + 1) for i, (low, high) in enumerate(enclosure)]
    inside = all(side.start >= 0 and side.stop <= count for side, count in zip(block, grid.counts, strict=True))
    return block if inside else None
