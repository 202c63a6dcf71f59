"""Ranks, and with them the period.

A box's rank is its distance to the root. In round r each part is sent the boxes of rank r - 1 that it may lead to, and
gives rank r to those of its own that do and have none yet.

An edge from u to a box of rank r - 1 lies on a closed walk of length depth[u] + r, and the GCD of these lengths over
all edges is the period (as in the paper's Lemma 4.11). So the same rounds pick the few edges that lower the GCD.
"""

import math
from dataclasses import dataclass

import numpy as np

from finres.engine.leader import Leader
from finres.engine.masks import select
from finres.engine.predecessors import preimage
from finres.engine.rank_planes import drop_ranked, give_rank
from finres.engine.spans import number_of
from finres.engine.state import Part, State
from finres.engine.words import span_of
from finres.engine.workspace import Workspace
from finres.runtime.arrays import Array
from finres.runtime.bits import MASK_BITS, lowest_bit, masks_for, signed
from finres.runtime.jit import kernel


@dataclass
class Spread:
    """What one part did in one round."""

    part: Part
    closers: dict[int, int]  # by depth, the first box on a walk whose length the period so far does not divide
    boxes: int = 0
    outbox: str = ""


def rank(leader: Leader, state: State) -> None:
    """Run rounds until no box gets a rank. All boxes have one if and only if the graph is strongly connected."""
    firsts = state.firsts()
    with leader.progress.phase("ranks", state.boxes, state.ranked) as advance:
        while state.phase == "rank":
            root = span_of(leader.workspace.grid, tuple(state.root))
            arguments = [(part, state.ranks, root, state.period, state.levels) for part in state.parts]
            # Back and forth: if the arcs are on disk and overflow its cache, a round starts with those that are in it.
            turn = slice(None, None, -1 if state.ranks % 2 == 0 else 1)
            spreads = list(leader.map(spread, arguments[turn]))[turn]
            closers = [(depth, firsts[i] + box) for i, s in enumerate(spreads) for depth, box in s.closers.items()]
            for depth, box in sorted(closers):
                if math.gcd(state.period, depth + state.ranks) != state.period:
                    state.period = math.gcd(state.period, depth + state.ranks)
                    state.closers.append([box, state.ranks - 1])
            state.parts = [each.part for each in spreads]
            for part in state.parts:
                part.inbox = [spreads[target].outbox for target in part.targets if spreads[target].boxes]
            boxes = sum(each.boxes for each in spreads)
            state.ranked += boxes
            state.ranks += 1
            if not boxes:
                state.phase = "ranked"
            advance(boxes)
            leader.save(state)


def spread(workspace: Workspace, part: Part, rank: int, root: int, period: int, levels: int) -> Spread:
    """Run one round of one part: give this rank to the boxes that have none and lead into its mail."""
    closers = {}
    spans, starts = workspace.get(part, "spans"), workspace.get(part, "starts")
    if rank == 0:
        hits = np.zeros(masks_for(part.boxes), np.int64)
        if (number := number_of(spans, starts, root)) is not None:
            hits[number // MASK_BITS] = np.int64(1) << number % MASK_BITS
    else:
        hits = preimage(workspace, part, [workspace.store.get(name) for name in part.inbox])
        if period != 1 and part.inbox:
            best = np.full(levels, -1)
            _find_closers(hits, workspace.get(part, "depths"), rank, period, best)
            closers = {int(depth): int(best[depth]) for depth in np.flatnonzero(best >= 0)}

    drop_ranked(workspace, part, hits)
    boxes = int(np.bitwise_count(hits.view(np.uint64)).sum())
    if not boxes:
        return Spread(part, closers)
    outbox = workspace.put(part, "ranked", select(spans, starts, hits, boxes), rank)
    return Spread(give_rank(workspace, part, rank, hits, boxes), closers, boxes=boxes, outbox=outbox)


@kernel
def _find_closers(hits: Array, depths: Array, rank: int, period: int, best: Array) -> None:
    for i in range(len(hits)):
        bits = hits[i]
        while bits:
            box = MASK_BITS * i + lowest_bit(bits)
            bits &= bits - 1
            depth = signed(depths[box])
            if best[depth] < 0 and (period == 0 or (depth + rank) % period != 0):
                best[depth] = box
