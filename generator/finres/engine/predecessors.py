"""Arcs read backward: the boxes that lead into a set."""

import numpy as np

from finres.engine.arcs import load_arcs, read_arc
from finres.engine.spans import mask_of, word_of
from finres.engine.state import Part
from finres.engine.workspace import Workspace
from finres.runtime.arrays import Array
from finres.runtime.bits import LAST_PLACE, PLACE_BITS, masks_for, members, prefetch, signed, unsigned
from finres.runtime.jit import helper, kernel

LOOK_AHEAD = 8  # segments
BUFFER = 2**10  # boxes


def preimage(workspace: Workspace, part: Part, sets: list[Array]) -> Array:
    """The bitmap of the part's boxes that have an edge into one of these sets, which are masks."""
    halo, offsets, stream = load_arcs(workspace, part)
    hits = np.zeros(masks_for(part.boxes), np.int64)
    for masks in sets:
        matches = np.empty((len(masks) // 2, 3), np.int64)
        count = _match(halo, int(halo.searchsorted(masks[0])), offsets, masks, matches)
        _mark_sources(matches[:count], stream, np.empty(BUFFER, np.int64), hits)
    return hits


def sources(workspace: Workspace, part: Part, span: int) -> list[int]:
    """The part's boxes that have an edge into a span, in order."""
    return members(preimage(workspace, part, [np.array([word_of(span), mask_of(signed(span))])]))


@kernel
def _match(halo: Array, segment: int, offsets: Array, masks: Array, matches: Array) -> int:
    """Fill a row for each word in both the halo and the masks: its segment's ends, and its mask. Return how many."""
    count = i = 0
    while segment < len(halo) and i < len(masks):
        ours, theirs = halo[unsigned(segment)], masks[unsigned(i)]
        if ours < theirs:
            segment += 1
            continue
        if ours == theirs:
            matches[unsigned(count), 0] = offsets[unsigned(segment)]
            matches[unsigned(count), 1] = offsets[unsigned(segment + 1)]
            matches[unsigned(count), 2] = masks[unsigned(i + 1)]
            count += 1
        i += 2
    return count


@kernel
def _mark_sources(matches: Array, stream: Array, buffer: Array, hits: Array) -> None:
    """Set the bit in `hits` of each box that has an arc into a mask of `matches`."""
    size = 0
    for i in range(len(matches)):
        if i + LOOK_AHEAD < len(matches):
            prefetch(stream, matches[i + LOOK_AHEAD, 0])
            prefetch(stream, matches[i + LOOK_AHEAD, 1] - 1)
        front, back, mask, box = matches[i, 0], matches[i, 1], matches[i, 2], 0
        while front < back:
            arc, box, back = read_arc(stream, front, back, box)
            front += 1
            buffer[unsigned(size)] = box  # it stays only if the arc meets the mask, which spares a branch
            size += mask_of(arc) & mask != 0
            if size == len(buffer):
                _add_to_bitmap(hits, buffer, size)
                size = 0
    _add_to_bitmap(hits, buffer, size)


@helper
def _add_to_bitmap(bitmap: Array, numbers: Array, count: int) -> None:
    for i in range(count):
        bitmap[unsigned(numbers[i] >> PLACE_BITS)] |= 1 << (numbers[i] & LAST_PLACE)
