"""The resolutions of a closure so far. Each is rounded up, so that a checker finds no more."""

import math
from fractions import Fraction

from finres.enclosure.grid import six_digits_up
from finres.engine.state import State
from finres.engine.workspace import Workspace

SHARP_LOSS = Fraction(1, 2**25)  # of the outer resolution: a checker may lose half of this, and our floats far less


def outer_resolution(workspace: Workspace, state: State) -> Fraction:
    return workspace.grid.diameter([len(side) for side in workspace.block(tuple(state.widest_cell))])


def sharp_resolution(workspace: Workspace, state: State) -> Fraction:
    """Return ρ/2. The closure must have been made with a SharpBoxMap."""
    grid = workspace.grid
    outer = outer_resolution(workspace, state)
    needed = (math.isqrt(math.ceil(state.sharp_square)) + 1) * Fraction(grid.unit) + SHARP_LOSS * outer
    return min(six_digits_up(max(needed, grid.diameter([1] * grid.dimension)) / 2), outer / 2)
