"""Labelling every cell, and splitting the leaves that could reach several ends, for as long as that pays."""

from collections import Counter

import numpy as np

from finres.decomposing.labels import SEVERAL, Reaches, label
from finres.decomposing.sets import Sets
from finres.decomposing.tiling import CHOSEN, LEAF, OPEN, SPLIT, Tiling

CHEAP = 2**18  # leaves are split whatever the round before has gained
GAIN = 0.1  # of the doubtful leaves' volume, which a halving of every axis must decide
MOST_CELLS = 2**24  # that are added for the basins
NEGLIGIBLE = 0.01  # of the share that may stay undecided


def label_and_split(sets: Sets, share: float) -> Reaches:
    """Go on until this share of the region is in a basin or known to leave."""
    tiling, table = sets.tiling, Reaches.empty()
    doubts: dict[int, float] = {}  # by level: the volume of the doubtful leaves, before those on it were split
    room = len(tiling) + MOST_CELLS
    while True:
        _label_all(sets, table)
        undecided, doubtful = _undecided(tiling)
        if 1 - undecided >= share or not doubtful:
            return table
        level = min(doubtful)
        doubts[level] = sum(count * tiling.volume(each) for each, count in doubtful.items())
        if level == len(tiling.grids) - 1 or doubts[level] < NEGLIGIBLE * (1 - share):
            return table
        earlier = [doubt for each, doubt in doubts.items() if sets.work.levels.halvings_later(each, 1) <= level]
        pays = doubtful[level] <= CHEAP or not earlier or doubts[level] <= (1 - GAIN) * earlier[-1]
        if not pays or len(tiling) + doubtful[level] * tiling.volume(level) / tiling.volume(level + 1) > room:
            return table
        span = slice(*tiling.starts[level : level + 2])
        tiling.flags[span][(tiling.flags[span] & OPEN != 0) & (tiling.roles[span] == LEAF)] |= CHOSEN
        sets.before_splitting(tiling)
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
    """Find the share of the region that is undecided; and count by level the *doubtful* leaves: its part in no set."""
    share = 0.0
    doubtful: Counter[int] = Counter()
    for level, cells in tiling.having(OPEN):
        roles = tiling.roles[cells]
        share += np.count_nonzero(roles != SPLIT) * tiling.volume(level)
        doubtful[level] += int(np.count_nonzero(roles == LEAF))
    return share, +doubtful
