"""A part's edges, grouped by the word that they lead to. This is what lets ranks spread backward.

An *arc* is the edges from one box into one word. A part keeps three arrays:

- `halo`: the words that its boxes lead to, in order;
- `stream`: a *segment* of uint16 for each of those words, which lists the arcs into it by increasing box;
- `offsets`: where each segment starts, and last the stream's length.

An arc is stored as the span of its targets, with a *step* of four bits in place of the word:

    step < NEAR    its box is that many after the previous arc's
    step = NEAR    the low half of its box's number is given; the box is the next one with that low half
    step = FAR     the low and the high half are given

Arcs fill a segment from the front, and the halves that they need from the back. So the next arc is always the next
entry, and reading needs no branch. That makes about three bytes for an arc, whatever the number of its edges.
"""

from dataclasses import replace

import numpy as np

from finres.engine.blocks import batches
from finres.engine.spans import bands_met, first_of, last_of, make_span, word_of, word_start
from finres.engine.state import Part
from finres.engine.words import spans_of_blocks
from finres.engine.workspace import Workspace
from finres.runtime.arrays import Array
from finres.runtime.bits import choose, hash_slot, signed, unsigned
from finres.runtime.jit import helper, kernel

NEAR, FAR = 14, 15
HALF_BITS = 16
LOW_HALF = (1 << HALF_BITS) - 1
ROLES = ("halo", "offsets", "stream")


def link(workspace: Workspace, part: Part, borders: Array) -> Part:
    """Give a settled part its arcs. `borders` has each part's first word."""
    segments = _Segments()
    encoded = []
    box = 0
    for _, blocks in batches(workspace, workspace.get(part, "spans")):
        for spans, counts in spans_of_blocks(workspace.grid, blocks):
            names = segments.name(spans)
            arcs = np.empty(len(spans), np.uint16)
            _encode(spans, counts, names, box, segments.sizes, segments.latest, arcs)
            encoded.append((counts, names, arcs, box))
            box += len(counts)

    order = np.argsort(segments.words[: segments.count], kind="stable")
    halo = segments.words[order]
    offsets = np.concatenate([[0], np.cumsum(segments.sizes[order])])
    cursors = np.empty((segments.count, 2), np.int64)
    cursors[order, 0], cursors[order, 1] = offsets[:-1], offsets[1:]
    stream = np.empty(offsets[-1], np.uint16)
    for batch in encoded:
        _scatter(*batch, cursors.ravel(), stream)
    if len(stream) < 2**32:
        offsets = offsets.astype(np.uint32)
    arrays = {"halo": halo, "offsets": offsets, "stream": stream}
    stored = {role: workspace.put(part, role, array) for role, array in arrays.items()}
    return replace(part, arrays=part.arrays | stored, targets=bands_met(halo, borders))


def load_arcs(workspace: Workspace, part: Part) -> list[Array]:
    return [workspace.get(part, role) for role in ROLES]


class _Segments:
    """The segments met so far. Each is *named* by a number, in order of appearance, through a hash table."""

    def __init__(self) -> None:
        self.count = 0
        self.words, self.sizes, self.latest = np.empty((3, 0), np.int64)  # `latest` is the box of the last arc
        self.slots = np.empty(0, np.int32)

    def name(self, spans: Array) -> Array:
        """The name of each span's segment."""
        if self.count + len(spans) > len(self.words):
            self._grow(1 << (2 * (self.count + len(spans))).bit_length())
        names = np.empty(len(spans), np.int32)
        self.count = _name_words(spans, self.slots, self.words, self.count, names)
        return names

    def _grow(self, room: int) -> None:
        kept = (array[: self.count] for array in (self.words, self.sizes, self.latest))
        self.words, self.sizes, self.latest = (np.pad(array, (0, room - self.count)) for array in kept)
        self.slots = np.full(2 * room, -1, np.int32)
        _name_words(word_start(self.words[: self.count]), self.slots, self.words, 0, np.empty(self.count, np.int32))


@kernel
def _name_words(spans: Array, slots: Array, words: Array, count: int, names: Array) -> int:
    """Fill `names` with the name of each span's word, naming new words. Return how many words have a name."""
    for i in range(len(spans)):
        word = word_of(spans[i])
        slot = hash_slot(word, len(slots))
        while slots[unsigned(slot)] >= 0 and words[unsigned(slots[unsigned(slot)])] != word:
            slot = (slot + 1) & (len(slots) - 1)
        if slots[unsigned(slot)] < 0:
            slots[slot], words[count] = count, word
            count += 1
        names[i] = slots[unsigned(slot)]
    return count


@helper
def _halves(step: int) -> int:
    """How many halves an arc with this step has: none, one for NEAR, and two for FAR."""
    return max(step - NEAR + 1, 0)


@kernel
def _encode(spans: Array, counts: Array, names: Array, box: int, sizes: Array, latest: Array, arcs: Array) -> None:
    """Turn the spans of consecutive boxes, `counts` of them for each, into arcs, and add to their segments' sizes."""
    i = 0
    for count in counts:
        for _ in range(count):
            name, span = unsigned(names[unsigned(i)]), spans[unsigned(i)]
            distance = box - latest[name]
            step = choose(distance > LOW_HALF, FAR, min(distance, NEAR))
            arcs[unsigned(i)] = make_span(step, first_of(span), last_of(span))
            sizes[name] += 1 + _halves(step)
            latest[name] = box
            i += 1
        box += 1


@kernel
def _scatter(counts: Array, names: Array, arcs: Array, box: int, cursors: Array, stream: Array) -> None:
    """Put each arc into its segment. `cursors` has the front and the back of the room that is left in each."""
    i = 0
    for count in counts:
        for _ in range(count):
            cursor, arc = 2 * names[unsigned(i)], signed(arcs[unsigned(i)])
            front, back = cursors[unsigned(cursor)], cursors[unsigned(cursor + 1)]
            # Both halves are always written. One that is not needed stays in that room, or is written over just below.
            stream[unsigned(max(back - 2, front))] = box >> HALF_BITS
            stream[unsigned(back - 1)] = box & LOW_HALF
            stream[unsigned(front)] = arc
            cursors[unsigned(cursor)], cursors[unsigned(cursor + 1)] = front + 1, back - _halves(word_of(arc))
            i += 1
        box += 1


@helper
def read_arc(stream: Array, front: int, back: int, previous: int) -> tuple[int, int, int]:
    """The next arc of a segment whose unread part is `front` to `back - 1`, given the previous arc's box (at first 0).

    Returns the arc, its box, and the new `back`. The new `front` is the next entry.
    """
    arc = signed(stream[unsigned(front)])
    step = word_of(arc)
    # Both halves are always read, from inside the segment, and used only if the step says so.
    low = signed(stream[unsigned(back - 1)])
    high = signed(stream[unsigned(back - 1 - (step == FAR))])
    distance = choose(step == NEAR, (low - previous) & LOW_HALF, step)
    box = choose(step == FAR, high << HALF_BITS | low, previous + distance)
    return arc, box, back - _halves(step)
