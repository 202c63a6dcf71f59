"""The cover of section 5.1.3: the forward closure of one cell, found level by level over parts of the grid.

In a round, each part takes in the cells that were sent to it, keeps the new ones as its share of the level, and sends
on their successors. A level does not depend on where the parts are cut, and so neither does anything made from it.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from finres.enclosure.grid import Array, Cell
from finres.engine import spans as sets
from finres.engine.state import TABLES, Job, Part, Run, State

MOST_BLOCK_CELLS = 2**20
PART_BOXES = (2**17, 2**23)  # below the first a task is mostly overhead; the second bounds its memory
PARTS_FOR_A_WORKER = 6
NOTHING = np.empty(0, np.int64)


class BlockTooLargeError(Exception):
    """A block has `args[0]` cells, which is more than the format allows."""


@dataclass
class Growth:
    """What one part did in one round."""

    parts: list[Part]  # itself, or its pieces if it has grown too large
    boxes: int = 0
    edges: int = 0
    widest_square: float = 0
    widest_cell: Cell = ()
    outbox: str = ""
    receivers: tuple[int, ...] = ()


def begin(job: Job, root: Cell) -> State:
    """The state before the first round: one part, which has been sent the root."""
    grid = job.representation.grid
    job.store.put(TABLES, job.representation.tables())
    return State([Part(0, grid.words, inbox=[job.store.put("root", np.array([grid.span_of(root)]))])], list(root))


def close(run: Run, state: State, expected_boxes: int, watch: Callable[[State], None]) -> None:
    """Run rounds until no part has mail. `watch` sees the state after each, and may raise to give up."""
    with run.progress.phase("closure", done=state.boxes) as advance:
        while any(part.inbox for part in state.parts):
            share = max(expected_boxes, state.boxes) // (PARTS_FOR_A_WORKER * run.workers.count)
            largest = min(max(share, PART_BOXES[0]), PART_BOXES[1])
            borders = np.array([part.low for part in state.parts])
            busy = [(part, state.levels, borders, largest) for part in state.parts if part.inbox]
            results = iter(list(run.map(grow, busy)))
            growths = [next(results) if part.inbox else Growth([part]) for part in state.parts]
            for growth in growths:
                state.edges += growth.edges
                if growth.widest_square > state.widest_square:
                    state.widest_square, state.widest_cell = growth.widest_square, list(growth.widest_cell)
                for receiver in growth.receivers:
                    for part in growths[receiver].parts:
                        part.inbox.append(growth.outbox)
            state.parts = [part for growth in growths for part in growth.parts]
            state.levels += 1
            advance(sum(growth.boxes for growth in growths))
            watch(state)
            run.save(state)
    state.phase = "settle"


def grow(job: Job, part: Part, level: int, borders: Array, largest: int) -> Growth:
    """One round of one part."""
    mail = np.concatenate([sets.clip_spans(job.store.get(name), part.low, part.high) for name in part.inbox])
    mail.sort(kind="stable")  # it merges stretches that are in order already
    masks, fresh = sets.absorb(known_cells(job, part), mail)
    part = replace(part, arrays=dict(part.arrays), inbox=[])
    growth = Growth([part])
    if not len(fresh):
        return growth

    representation, successors = job.representation, []
    for spans, blocks in representation.batches(fresh, job.tables):
        edges, most, square, widest = representation.measure(blocks)
        if most > MOST_BLOCK_CELLS:
            raise BlockTooLargeError(most)
        growth.boxes += blocks.shape[2]
        growth.edges += edges
        if square > growth.widest_square:
            growth.widest_square = square
            growth.widest_cell = representation.grid.cell_of(sets.nth_cell(spans, sets.numbers(spans), widest))
        successors.append(sets.condense(representation.arcs(blocks)[0]))
    outbox = np.concatenate(successors)
    outbox.sort(kind="stable")
    growth.outbox = job.put(part, "successors", outbox, level)
    growth.receivers = tuple(sets.bands_met(outbox, borders << 12))

    part.boxes += growth.boxes
    part.arrays["masks"] = job.put(part, "masks", masks, level)
    part.arrays[f"level{level}"] = job.put(part, "level", fresh, level)
    if part.boxes > largest:
        growth.parts = split(part, masks, part.boxes // largest + 1)
    return growth


def known_cells(job: Job, part: Part) -> Array:
    return sets.clip_masks(job.get(part, "masks"), part.low, part.high) if part.boxes else NOTHING


def split(part: Part, masks: Array, pieces: int) -> list[Part]:
    """Cut a part into pieces with about equal numbers of boxes. They share its arrays, and each reads its own range."""
    before = np.concatenate([[0], np.cumsum(np.bitwise_count(masks[1::2].view(np.uint64)), dtype=np.int64)])
    places = np.unique(before.searchsorted(np.arange(1, pieces) * part.boxes // pieces))
    places = places[(places > 0) & (places < len(before) - 1)]
    words = [part.low, *masks[2 * places].tolist(), part.high]
    counts = np.diff([0, *before[places], part.boxes]).tolist()
    return [Part(*ends, boxes, dict(part.arrays)) for ends, boxes in zip(pairwise(words), counts, strict=True)]


def settle(job: Job, part: Part, levels: int) -> Part:
    """Give a finished part its lasting arrays: its spans, the number of each one's first box, and BFS depths."""
    spans = sets.to_spans(known_cells(job, part))
    starts = sets.numbers(spans).astype(np.int32)
    depths = np.empty(part.boxes, np.uint8 if levels <= 256 else np.uint32)
    for role in part.arrays:
        if role.startswith("level"):
            level = sets.clip_spans(job.get(part, role), part.low, part.high)
            sets.paint(spans, starts, level, depths, int(role.removeprefix("level")))
    arrays = {"spans": spans, "starts": starts, "depths": depths}
    return replace(part, arrays={role: job.put(part, role, array) for role, array in arrays.items()})
