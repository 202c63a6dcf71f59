"""The grids of the levels. They are laid round one *nominal* grid, on which the largest set is expected to end."""

import math
from typing import NamedTuple

from finres.enclosure.leaves import MOST_ROWS, Counts, LeafMap
from finres.errors import UsageError
from finres.frc.layout import VALUE_BOUND
from finres.frc.morse_header import MAX_INTERVALS
from finres.runtime.messages import show_grid

AXES_AT_ONCE = 2  # that a level cuts, so that a cell has few children in any dimension
SMALL_PRIME = 13  # a greater factor has a level to itself
NARROWEST = 2.0**-40  # of the region's distance from 0: narrower cells would drown in the rounding of doubles


class Levels(NamedTuple):
    grids: list[Counts]  # from the whole region down to the finest that is allowed
    nominal: int

    def halvings_later(self, level: int, halvings: int) -> int:
        """The level on which each axis has been halved about so many more times, or else the last."""
        return min(level + halvings * -(-len(self.grids[0]) // AXES_AT_ONCE), len(self.grids) - 1)


def is_allowed(leaf_map: LeafMap, counts: Counts) -> bool:
    fits = max(counts) <= MAX_INTERVALS and math.prod(counts) < VALUE_BOUND
    return fits and all(leaf_map.widths(counts) >= leaf_map.axes.size * NARROWEST)


def levels_round(leaf_map: LeafMap, nominal: Counts) -> Levels:
    """Raises UsageError if no tiling can have this grid."""
    if not is_allowed(leaf_map, nominal):
        raise UsageError(
            f"a grid of {show_grid(nominal)} is too fine: it may have 2^30 intervals on an axis and 2^62 cells, "
            "each at least 2^-40 of the region's distance from 0"
        )
    grids = [nominal]
    while max(grids[0]) > 1:
        grids.insert(0, _coarser(nominal, grids[0]))
    place = len(grids) - 1
    while (finer := _finer(leaf_map, nominal, grids[-1])) != grids[-1]:
        grids.append(finer)
    return Levels(grids, place)


def _coarser(nominal: Counts, counts: Counts) -> Counts:
    """Join cells along the axes that have so far been changed least."""
    axes = sorted((axis for axis, count in enumerate(counts) if count > 1), key=lambda i: nominal[i] // counts[i])
    factors = {axis: _least_factor(counts[axis]) for axis in axes[:AXES_AT_ONCE]}
    if max(factors.values()) > SMALL_PRIME:
        axis = min(factors, key=factors.__getitem__)
        factors = {axis: factors[axis]}
    if max(factors.values()) > MOST_ROWS:
        raise UsageError(f"the grid {show_grid(nominal)} has a prime factor above 2^20; powers of 2 are the quickest")
    return tuple(count // factors.get(axis, 1) for axis, count in enumerate(counts))


def _finer(leaf_map: LeafMap, nominal: Counts, counts: Counts) -> Counts:
    """Halve the cells along the axes that have so far been changed least, as far as that is allowed."""
    for axis in sorted(range(len(counts)), key=lambda i: counts[i] // nominal[i])[:AXES_AT_ONCE]:
        doubled = tuple(count * (1 + (i == axis)) for i, count in enumerate(counts))
        counts = doubled if is_allowed(leaf_map, doubled) else counts
    return counts


def _least_factor(count: int) -> int:
    return next((factor for factor in range(2, math.isqrt(count) + 1) if count % factor == 0), count)
