"""Guesses at a long unstable cycle through a point, from which plain iteration drifts away before it comes round.

A cycle is near the point as far as it shares the point's future and its past. So each guess starts as an orbit from
next to the point does, and ends as the nearest cycle so far does. Between them lies a stretch of another cycle.
"""

import numpy as np

from finres.orbits.floats import scattered
from finres.periodic.searching import Search
from finres.runtime.arrays import Array

DEEPEST = 48  # steps back from the point: doubles tell no more of its past
DONORS = 4  # the other cycles that one guess chooses among


def splices(search: Search, heads: Array, best: Array, pool: Array, round_number: int) -> Array:
    """Make a guess from each head. `best` starts at its nearest point, and `pool` has cycles of the same period."""
    period = len(best)
    choices = scattered(len(heads), 3, skipped=round_number * len(heads))
    guesses = []
    for head, (depth, donor, earliest) in zip(heads, choices, strict=True):
        kept = int(depth * depth * min(period, DEEPEST))  # of the best cycle's last points
        donors = pool[int(donor * len(pool)) :: max(len(pool) // DONORS, 1)]
        lead_in = _leading_to(search, best[-kept] if kept else heads[0, 0], donors)
        tail = np.concatenate([lead_in[kept:], best[period - kept :]])
        gaps = np.nan_to_num(search.distances(head, tail), nan=np.inf)
        first = int(earliest * min(period - kept, 4 * DEEPEST))
        joint = first + int(gaps[first : period - kept + 1].argmin())
        guesses.append(np.concatenate([head[:joint], tail[joint:]]))
    return np.array(guesses)


def _leading_to(search: Search, point: Array, cycles: Array) -> Array:
    """Take the cycle that passes nearest to a point, and end it just before that."""
    nearest = search.distances(cycles, point).min(axis=1).argmin()
    return search.starting_at(cycles[nearest], point)
