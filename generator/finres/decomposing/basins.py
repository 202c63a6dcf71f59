"""Labelling every cell, and splitting the leaves that could reach several ends, for as long as that pays."""

from collections import Counter

import numpy as np

from finres.decomposing.labels import SEVERAL, Reaches, label
from finres.decomposing.sets import Sets
from finres.decomposing.tiling import CHOSEN, LEAF, OPEN, SPLIT, Tiling

CHEAP = 2**20  # children are made whatever the rounds before have gained
GAIN = 0.1  # of the doubtful leaves' volume, which a halving of every axis must decide
MOST_CELLS = 2**24  # that are added for the basins
NEGLIGIBLE = 0.01  # of the share that is undecided, or may stay so
SLIGHT = 1 / 16  # of the cells so far. Rounds that add no more are made even when the share has been reached.


def label_and_split(sets: Sets, share: float) -> Reaches:
    """Go on until this share of the region is in a basin or known to leave.

    A leaf is *doubtful* if it is in no set, and its reach has several members.
    """
    tiling, table = sets.tiling, Reaches.empty()
    doubts: dict[int, float] = {}  # by level: the volume of all doubtful leaves, before those on it were split
    room = len(tiling) + MOST_CELLS
    while True:
        _label_all(sets, table)
        undecided, doubtful = _undecided(tiling)
        level = min(doubtful, default=len(tiling.grids))
        if not share or level >= len(tiling.grids) - 1:
            return table
        doubts[level] = sum(count * tiling.volume(each) for each, count in doubtful.items())
        earlier = [doubt for each, doubt in doubts.items() if sets.work.levels.halvings_later(each, 1) <= level]
        has_paid = not earlier or doubts[level] <= (1 - GAIN) * earlier[-1]
        children = doubtful[level] * tiling.volume(level) / tiling.volume(level + 1)
        if 1 - undecided >= share:
            is_worthwhile = has_paid and children <= SLIGHT * min(len(tiling), CHEAP)
        else:
            is_worthwhile = has_paid or children <= CHEAP
        is_negligible = doubts[level] < NEGLIGIBLE * max(undecided, 1 - share)
        if not is_worthwhile or is_negligible or len(tiling) + children > room:
            return table
        _split_from(sets, level, allowance=SLIGHT * sum(doubtful.values()))


def _split_from(sets: Sets, level: int, allowance: float) -> None:
    """Split the open leaves of a level. Labelling has a cost, so go on below it while the children are so few."""
    tiling = sets.tiling
    for each in range(level, len(tiling.grids) - 1):
        span = slice(*tiling.starts[each : each + 2])
        is_open = (tiling.flags[span] & OPEN != 0) & (tiling.roles[span] == LEAF)
        if each > level and np.count_nonzero(is_open) * tiling.volume(each) / tiling.volume(each + 1) > allowance:
            return
        tiling.flags[span][is_open] |= CHOSEN
        sets.guard(tiling, for_sets=False)
        tiling.split_chosen()


def _label_all(sets: Sets, table: Reaches) -> None:
    """Label the cells that are not decided. Cycles through several levels first show here, and are then refined."""
    tiling, work = sets.tiling, sets.work
    while True:
        for _, span in tiling.spans():
            reaches = tiling.reaches[span]
            tiling.flags[span] |= np.uint8(OPEN) * ((reaches == 0) | (reaches >= SEVERAL))
        if not next(tiling.having(OPEN), None):
            return
        graph, found = work.analyse(tiling, whole=True)
        if not sets.are_new(found).any():
            label(tiling, graph, found, table, work.stage("labels", tiling, len(found.order)))
            return
        sets.judge(graph, found)
        del graph, found
        sets.refine()


def _undecided(tiling: Tiling) -> tuple[float, Counter[int]]:
    """Find the share of the region that is undecided; and count the doubtful leaves, by level."""
    share = 0.0
    doubtful: Counter[int] = Counter()
    for level, cells in tiling.having(OPEN):
        roles = tiling.roles[cells]
        share += np.count_nonzero(roles != SPLIT) * tiling.volume(level)
        doubtful[level] += int(np.count_nonzero(roles == LEAF))
    return share, +doubtful
