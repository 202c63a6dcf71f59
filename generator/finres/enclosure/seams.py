"""Blocks on the axes that are circles (docs/format.md, Circles). Enclosures here are in whole units."""

from itertools import combinations

import numpy as np

from finres.enclosure.boxmap import Strips
from finres.enclosure.grid import Cell, Grid
from finres.runtime.arrays import Array, Integers


def other_fragments(grid: Grid, strips: Strips) -> tuple[Integers, Array]:
    """List the fragments of these boxes, but for the main ones. Return each one's place in `strips`, and its ends."""
    cells, circles = strips.cells(), list(grid.circles)
    on_seam = cells[:, circles] == np.array(grid.counts)[circles] - 1
    places = np.flatnonzero(on_seam.any(axis=1))
    cells, on_seam = cells[places], on_seam[places]
    main = np.stack([grid.main_fragments(axis, indices) for axis, indices in enumerate(cells.T)])
    owners, fragments = [places[:0]], [main[:, :, :0]]
    for count in range(1, on_seam.sum(axis=1).max(initial=0) + 1):
        for subset in map(list, combinations(range(len(circles)), count)):
            chosen = on_seam[:, subset].all(axis=1)
            owners.append(places[chosen])
            fragments.append(main[:, :, chosen])
            fragments[-1][np.array(circles)[subset]] = [[0], [grid.unit]]
    return np.concatenate(owners), np.concatenate(fragments, axis=2)


def fragments_of(grid: Grid, cell: Cell) -> list[Array]:
    """List the fragments of one box, the main one first. Each has a row for each axis."""
    main = np.array([grid.main_fragments(axis, np.array([k]))[:, 0] for axis, k in enumerate(cell)])
    return [main, *np.moveaxis(other_fragments(grid, Strips.of(np.array([cell])))[1], 2, 0)]


def take_in_fragments(ends: Integers, owners: Integers, more: Integers, turn: int) -> None:
    """Widen some enclosures by those of their other fragments; on a circle, the short way round."""
    low, high = more
    if turn:
        length = np.where(high - turn < low, high - low, turn)
        low = ends[0, owners] + (low % turn - ends[0, owners] % turn + turn // 2) % turn - turn // 2
        high = low + length
    np.minimum.at(ends[0], owners, low)
    np.maximum.at(ends[1], owners, high)


def turns_to_first_lap(ends: Integers, turn: int) -> Integers:
    """Find what to add to each enclosure, so that it starts in [0, turn)."""
    shift: Integers = -(ends[0] // turn) * turn
    return shift


def locate_round(ends: Integers, turn: int, count: int, blocks: Array) -> bool:
    """Put each enclosure's first and last interval into `blocks`; the last may be `count` or more.

    One of half a turn or more gets -1, and gives False: a checker might take its hull the other way round.
    """
    short = ends[1] - turn // 2 < ends[0]
    blocks[:] = np.where(short, (ends + turns_to_first_lap(ends, turn)) * (count / turn), -1)
    return bool(short.all())
