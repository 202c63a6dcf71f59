"""The points of a system's `contains`, and the blocks that hold them."""

import numpy as np

from finres.enclosure.grid import Grid
from finres.enclosure.map import Map
from finres.errors import NoProofError
from finres.runtime.arrays import Array
from finres.systems.formula import show_formulas

POINT_PAD = 4  # units: the checker's loss on one group, and the grid's slack


def point_enclosures(f: Map) -> list[Array]:
    """Each point of `contains`, enclosed for all parameter values: a row for each axis."""
    enclosures = []
    nowhere = np.zeros((f.dimension, 2, 1))
    for point in f.system.contains:
        program = f.program(list(enumerate(point)))
        if operation := program.undefined_operation(nowhere[:, :, 0]):
            raise NoProofError(f"the point {show_formulas(point)} of `contains` is undefined: {operation}")
        enclosures.append(program.enclose(nowhere)[:, :, 0])
    return enclosures


def points_are_defined(f: Map) -> bool:
    try:
        point_enclosures(f)
    except NoProofError:
        return False
    return True


def block_around(grid: Grid, enclosure: Array) -> list[range] | None:
    """The intervals that hold an enclosure on each axis, or None if they are off the grid."""
    if np.abs(enclosure).max() > 2**60 * grid.unit:
        return None
    pad = POINT_PAD * grid.unit
    block = []
    for axis, ((low, high), count, turn) in enumerate(zip(enclosure, grid.counts, grid.turns, strict=True)):
        if turn:  # the remainder of two doubles is exact, but for one rounding if it is negative
            low, high = low % (turn * grid.unit), low % (turn * grid.unit) + (high - low)
        first, stop = grid.index(axis, low - pad), grid.index(axis, high + pad) + 1
        if turn and stop - first <= count // 2 + 1:
            block.append(range(first % count, first % count + stop - first))
        elif not turn and first >= 0 and stop <= count:
            block.append(range(first, stop))
        else:
            return None
    return block
