"""The cover of section 5.1.3: the forward closure of one cell, found level by level over parts of the grid.

In a round, each part takes in the cells that were sent to it, keeps the new ones as its share of the level, and sends
on their successors. A level does not depend on where the parts are cut, and so neither does anything made from it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from finres.enclosure.boxmap import SharpBoxMap
from finres.enclosure.grid import Cell
from finres.engine.blocks import batches, measure
from finres.engine.known import known_cells, learn
from finres.engine.leader import Leader
from finres.engine.masks import condense, to_spans
from finres.engine.spans import bands_met, clip_spans, nth_cell, numbers, paint, word_start
from finres.engine.state import TABLES, Part, State
from finres.engine.words import cell_of, shape, span_of, spans_of_blocks, strips_of
from finres.engine.workspace import Workspace
from finres.frc.layout import MAX_BLOCK_CELLS
from finres.runtime.arrays import Array
from finres.runtime.machine import free_memory

PART_BOXES = (2**17, 2**23)  # below the first a task is mostly overhead; the second bounds its memory
PART_ARCS = 2**26  # bounds a task's memory too, where blocks are huge
PARTS_FOR_A_WORKER = 6
MAIL_COPIES = 4  # at most, while a round's mail is joined, sorted and taken in


class BlockTooLargeError(Exception):
    """A block has `args[0]` cells, which is more than the format allows. `args[1]` is a cell with a wide one."""


class TooLargeError(Exception):
    """The closure, or one round of one part, is larger than the caller allows."""


@dataclass
class Growth:
    """What one part did in one round."""

    parts: list[Part]  # itself, or several if it has grown too large
    boxes: int = 0
    edges: int = 0
    arcs: int = 0
    widest_square: float = 0
    widest_cell: Cell = ()
    sharp_square: float = 0
    sharp_cell: Cell = ()
    outbox: str = ""
    receivers: tuple[int, ...] = ()


def begin(workspace: Workspace, root: Cell) -> State:
    """The state before the first round: one part, which has been sent the root."""
    workspace.store.put(TABLES, workspace.box_map.tables())
    mail = workspace.store.put("root", np.array([span_of(workspace.grid, root)]))
    return State(parts=[Part(low=0, high=math.prod(shape(workspace.grid)), inbox=[mail])], root=list(root))


def close(
    leader: Leader, state: State, expected_boxes: int, watch: Callable[[State], None], most_edges: float = math.inf
) -> None:
    """Run rounds until no part has mail. `watch` sees the state after each, and may raise to give up.

    Where blocks are huge, one round can cost more than all before it, so `most_edges` can stop it half way.
    """
    with leader.progress.phase("closure", done=state.boxes) as advance:
        while any(part.inbox for part in state.parts):
            share = max(expected_boxes, state.boxes) // (PARTS_FOR_A_WORKER * leader.workers.count)
            largest = min(max(share, PART_BOXES[0]), PART_BOXES[1])
            if state.arcs:
                largest = min(largest, PART_ARCS * state.boxes // state.arcs)
            borders = state.borders()
            busy = [(part, state.levels, borders, largest, most_edges) for part in state.parts if part.inbox]
            results = iter(list(leader.map(grow, busy)))
            growths = [next(results) if part.inbox else Growth([part]) for part in state.parts]
            end_round(state, growths)
            advance(sum(growth.boxes for growth in growths))
            watch(state)
            leader.save(state)
    state.phase = "settle"


def end_round(state: State, growths: list[Growth]) -> None:
    """Take in what each part did, and deliver its mail."""
    for growth in growths:
        state.edges += growth.edges
        state.arcs += growth.arcs
        if growth.widest_square > state.widest_square:
            state.widest_square, state.widest_cell = growth.widest_square, list(growth.widest_cell)
        if growth.sharp_square > state.sharp_square:
            state.sharp_square, state.sharp_cell = growth.sharp_square, list(growth.sharp_cell)
        for receiver in growth.receivers:
            for part in growths[receiver].parts:
                part.inbox.append(growth.outbox)
    state.parts = [part for growth in growths for part in growth.parts]
    state.levels += 1


def grow(workspace: Workspace, part: Part, level: int, borders: Array, largest: int, most_edges: float) -> Growth:
    """Run one round of one part: keep the new cells in its mail, and send on their successors."""
    mail = np.concatenate([clip_spans(workspace.store.get(name), part.low, part.high) for name in part.inbox])
    mail.sort(kind="stable")  # it merges sequences that are in order already
    part, fresh = learn(workspace, replace(part, inbox=[]), mail, level)
    growth = Growth([part])
    if not len(fresh):
        return growth

    successors: list[Array] = []
    for spans, blocks in batches(workspace, fresh):
        take_in(workspace, growth, spans, blocks)
        if growth.edges > most_edges:
            raise TooLargeError
        for targets, _ in spans_of_blocks(workspace.grid, blocks):
            growth.arcs += len(targets)
            successors.append(condense(targets))
            if growth.arcs > PART_ARCS:
                needed = MAIL_COPIES * sum(each.nbytes for each in successors)
                if needed > free_memory().size:
                    raise MemoryError  # before the system kills the process
    outbox = np.concatenate(successors)
    outbox.sort(kind="stable")
    growth.outbox = workspace.put(part, "successors", outbox, level)
    growth.receivers = tuple(bands_met(outbox, word_start(borders)))

    part.boxes += growth.boxes
    part.arrays[f"level{level}"] = workspace.put(part, "level", fresh, level)
    if part.boxes > largest:
        growth.parts = split(part, known_cells(workspace, part), part.boxes // largest + 1)
    return growth


def take_in(workspace: Workspace, growth: Growth, spans: Array, blocks: Array) -> None:
    """Count and measure a batch of new boxes."""

    def cell(n: int) -> Cell:
        return cell_of(workspace.grid, nth_cell(spans, numbers(spans), n))

    sizes = measure(workspace.grid, blocks)
    if sizes.most_cells > MAX_BLOCK_CELLS:
        raise BlockTooLargeError(sizes.most_cells, cell(sizes.widest))
    growth.boxes += blocks.shape[2]
    growth.edges += sizes.edges
    if sizes.widest_square > growth.widest_square:
        growth.widest_square, growth.widest_cell = sizes.widest_square, cell(sizes.widest)
    if isinstance(workspace.box_map, SharpBoxMap):
        needs = workspace.box_map.needs(strips_of(workspace.grid, spans), blocks, workspace.tables)
        worst = int(needs.argmax())
        if needs[worst] > growth.sharp_square:
            growth.sharp_square, growth.sharp_cell = float(needs[worst]), cell(worst)


def split(part: Part, masks: Array, parts: int) -> list[Part]:
    """Cut a part into several of about equal size. They share its arrays, and each reads its own range."""
    before = np.concatenate([[0], np.cumsum(np.bitwise_count(masks[1::2].view(np.uint64)), dtype=np.int64)])
    places = np.unique(before.searchsorted(np.arange(1, parts) * part.boxes // parts))
    places = places[(places > 0) & (places < len(before) - 1)]
    words = [part.low, *masks[2 * places].tolist(), part.high]
    counts = np.diff([0, *before[places], part.boxes]).tolist()
    shares = zip(pairwise(words), counts, strict=True)
    return [Part(low, high, boxes=boxes, arrays=dict(part.arrays)) for (low, high), boxes in shares]


def settle(workspace: Workspace, part: Part, levels: int) -> Part:
    """Give a finished part its lasting arrays: its spans, the number of each one's first box, and BFS depths."""
    spans = to_spans(known_cells(workspace, part))
    starts = numbers(spans).astype(np.int32)
    depths = np.empty(part.boxes, np.uint8 if levels <= 256 else np.uint32)
    for role in part.arrays:
        if role.startswith("level"):
            level = clip_spans(workspace.get(part, role), part.low, part.high)
            paint(spans, starts, level, depths, int(role.removeprefix("level")))
    arrays = {"spans": spans, "starts": starts, "depths": depths}
    return replace(part, arrays={role: workspace.put(part, role, array) for role, array in arrays.items()})
