"""A part's edges, grouped by the word that they lead to. This is what lets ranks spread backward.

An *arc* is the edges from one box into one word. A part keeps three arrays:

- `halo`: the words that its boxes lead to, in order;
- `offsets`: where each of those words starts in the stream, and last its length;
- `stream`: a uint16 `step << 12 | first << 6 | last` for each arc. The step leads from the previous arc's box to this
  one's. A step of NEAR means that a further entry has the low 16 bits of the box's number, and FAR that two have all of
  it. These are stacked from the far end of the word's stretch, so that reading needs no branch.

That is about three bytes for an arc, whatever the number of its edges.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from finres.enclosure.grid import Array
from finres.engine.spans import bands_met
from finres.engine.state import Job, Part
from finres.runtime.bits import prefetch, span_mask
from finres.runtime.jit import kernel

NEAR, FAR = 14, 15
LENGTH_BITS = 24  # a range of box numbers is `first << LENGTH_BITS | length`


def link(job: Job, part: Part, borders: Array) -> Part:
    """Give a settled part its arcs. `borders` has each part's first word."""
    words, sizes, latest = np.empty((3, 0), np.int64)  # for each word met: its share of the stream, its latest box
    slots = np.empty(0, np.int32)
    batches, met, box = [], 0, 0
    for _, blocks in job.representation.batches(job.get(part, "spans"), job.tables):
        spans, counts = job.representation.arcs(blocks)
        if met + len(spans) > len(words):
            room = 1 << (2 * (met + len(spans))).bit_length()
            words, sizes, latest = (np.pad(array[:met], (0, room - met)) for array in (words, sizes, latest))
            slots = np.full(2 * room, -1, np.int32)
            _name_words(words[:met] << 12, slots, words, 0, np.empty(met, np.int32))
        names = np.empty(len(spans), np.int32)
        met = _name_words(spans, slots, words, met, names)
        codes = np.empty(len(spans), np.uint16)
        _encode(spans, counts, names, box, sizes, latest, codes)
        batches.append((counts, names, codes, box))
        box += len(counts)

    order = np.argsort(words[:met], kind="stable")
    halo, offsets = words[order], np.concatenate([[0], np.cumsum(sizes[order])])
    cursors = np.empty((met, 2), np.int64)
    cursors[order, 0], cursors[order, 1] = offsets[:-1], offsets[1:]
    stream = np.empty(offsets[-1], np.uint16)
    for batch in batches:
        _scatter(*batch, cursors.ravel(), stream)
    arrays = {"halo": halo, "offsets": offsets.astype(np.uint32) if len(stream) < 2**32 else offsets, "stream": stream}
    names_by_role = {role: job.put(part, role, array) for role, array in arrays.items()}
    return replace(part, arrays=part.arrays | names_by_role, targets=bands_met(halo, borders))


def without_arcs(part: Part) -> Part:
    kept = {role: name for role, name in part.arrays.items() if role not in ("halo", "offsets", "stream")}
    return replace(part, arrays=kept)


def preimage(job: Job, part: Part, sets: list[Array]) -> Array:
    """The bitmap of the part's boxes that have an edge into one of these sets, which are masks."""
    halo, offsets, stream = (job.get(part, role) for role in ("halo", "offsets", "stream"))
    hits = np.zeros(-(-part.boxes // 64), np.int64)
    for masks in sets:
        matches = np.empty(len(masks) // 2 * 3, np.int64)
        size = _match(halo, int(halo.searchsorted(masks[0])), offsets, masks, matches)
        _mark_sources(matches[:size], stream, np.empty(2**10, np.int64), hits)
    return hits


def sources(job: Job, part: Part, cell: int) -> Iterator[int]:
    """The part's boxes that have an edge to one cell, given as a span, in order."""
    halo = job.get(part, "halo")
    place = halo.searchsorted(cell >> 12)
    if place < len(halo) and halo[place] == cell >> 12:
        begin, end = job.get(part, "offsets")[place : place + 2]
        entries, box = deque(job.get(part, "stream")[begin:end].tolist()), 0
        while entries:
            arc = entries.popleft()
            if arc >> 12 == FAR:
                box = entries.pop() | entries.pop() << 16
            else:
                box += (entries.pop() - box) & 0xFFFF if arc >> 12 == NEAR else arc >> 12
            if arc >> 6 & 63 <= cell & 63 <= arc & 63:
                yield box


def successor_ranges(job: Job, part: Part, parts: list[Part], firsts: list[int]) -> tuple[Array, Array]:
    """For each box of the part, the ranges of box numbers that it leads to: where its list starts, and the lists."""
    halo, offsets, stream = (job.get(part, role) for role in ("halo", "offsets", "stream"))
    places = np.zeros(part.boxes + 2, np.int64)
    _count_by_source(offsets, stream, places[2:])
    ranges = np.empty(places[-1], np.int64)
    for index in part.targets:
        target = parts[index]
        begin, end = halo.searchsorted([target.low, target.high])
        spans, starts = job.get(target, "spans"), job.get(target, "starts")
        _list_by_source(halo[begin:end], offsets[begin:], stream, spans, starts, firsts[index], places[1:], ranges)
    return places[:-1], ranges


@kernel
def _name_words(spans: Array, slots: Array, words: Array, met: int, names: Array) -> int:
    """Number the spans' words in order of appearance, through the hash table `slots`. Returns how many are known."""
    last_slot = len(slots) - 1
    for i in range(len(spans)):
        word = spans[i] >> 12
        slot = np.int64((np.uint64(word) * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(32)) & last_slot
        while slots[slot] >= 0 and words[np.uint64(slots[slot])] != word:
            slot = (slot + 1) & last_slot
        if slots[slot] < 0:
            slots[slot], words[met] = met, word
            met += 1
        names[i] = slots[slot]
    return met


@kernel
def _encode(spans: Array, counts: Array, names: Array, box: int, sizes: Array, latest: Array, codes: Array) -> None:
    i = 0
    for count in counts:
        for _ in range(count):
            name = np.uint64(names[i])
            gap = box - latest[name]
            codes[i] = (min(gap, NEAR) + (gap > 0xFFFF)) << 12 | spans[i] & 4095
            sizes[name] += 1 + (gap >= NEAR) + (gap > 0xFFFF)
            latest[name] = box
            i += 1
        box += 1


@kernel
def _scatter(counts: Array, names: Array, codes: Array, box: int, cursors: Array, stream: Array) -> None:
    """`cursors` has the free stretch of each word: its start, and its end."""
    i = 0
    for count in counts:
        for _ in range(count):
            front, code = np.uint64(2 * names[np.uint64(i)]), codes[np.uint64(i)]
            back = front + np.uint64(1)
            place, end = cursors[front], cursors[back]
            # A half that is not needed falls in the free stretch, or where the code is about to go.
            stream[np.uint64(max(end - 2, place))] = box >> 16
            stream[np.uint64(end - 1)] = box & 0xFFFF
            stream[np.uint64(place)] = code
            cursors[front], cursors[back] = place + 1, end - max((code >> 12) - NEAR + 1, 0)
            i += 1
        box += 1


@kernel
def _decode(stream: Array, place: Any, end: Any, box: int) -> tuple[Any, Any, Any]:
    """The arc at `place`, the end of what is left of its word's stretch, and its box, given the previous arc's box."""
    arc = np.int64(stream[np.uint64(place)])
    given, far = -np.int64(arc >> 12 >= NEAR), -np.int64(arc >> 12 == FAR)  # masks of all bits or none
    low, high = np.int64(stream[np.uint64(end - 1)]), np.int64(stream[np.uint64(end - 1 + far)])
    near = box + ((low - box) & 0xFFFF & given | arc >> 12 & ~given)
    return arc, end + given + far, (high << 16 | low) & far | near & ~far


@kernel
def _match(halo: Array, word: int, offsets: Array, masks: Array, matches: Array) -> int:
    """For each word that is both in the halo and in the masks: the start and end of its stretch, and its mask."""
    size = i = 0
    while word < len(halo) and i < len(masks):
        ours, theirs = halo[np.uint64(word)], masks[np.uint64(i)]
        if ours < theirs:
            word += 1
            continue
        if ours == theirs:
            matches[size], matches[size + 1], matches[size + 2] = offsets[word], offsets[word + 1], masks[i + 1]
            size += 3
        i += 2
    return size


@kernel
def _mark_sources(matches: Array, stream: Array, found: Array, hits: Array) -> None:
    size = 0
    for i in range(0, len(matches), 3):
        if i + 24 < len(matches):
            prefetch(stream, matches[i + 24])
            prefetch(stream, matches[i + 25] - 1)
        place, end, mask, box = matches[i], matches[i + 1], matches[i + 2], 0
        while place < end:
            arc, end, box = _decode(stream, place, end, box)
            place += 1
            found[np.uint64(size)] = box
            size += span_mask(arc) & mask != 0
            if size == len(found):
                for source in found:
                    hits[np.uint64(source >> 6)] |= 1 << (source & 63)
                size = 0
    for j in range(size):
        hits[found[j] >> 6] |= 1 << (found[j] & 63)


@kernel
def _count_by_source(offsets: Array, stream: Array, totals: Array) -> None:
    """Count the arcs of each box and all before it."""
    for word in range(len(offsets) - 1):
        place, end, box = np.int64(offsets[word]), np.int64(offsets[word + 1]), 0
        while place < end:
            _, end, box = _decode(stream, place, end, box)
            place += 1
            totals[np.uint64(box)] += 1
    total = 0
    for box in range(len(totals)):
        total += totals[box]
        totals[box] = total


@kernel
def _list_by_source(
    halo: Array, offsets: Array, stream: Array, spans: Array, starts: Array, first: int, cursors: Array, ranges: Array
) -> None:
    leftmost = 0
    for word in range(len(halo)):
        while spans[leftmost] >> 12 < halo[word]:
            leftmost += 1
        place, end, box = np.int64(offsets[word]), np.int64(offsets[word + 1]), 0
        while place < end:
            arc, end, box = _decode(stream, place, end, box)
            place += 1
            bit, span, source = arc >> 6 & 63, np.uint64(leftmost), np.uint64(box)
            while spans[span] & 63 < bit:
                span += np.uint64(1)
            number = first + starts[span] + bit - (spans[span] >> 6 & 63)
            ranges[np.uint64(cursors[source])] = number << LENGTH_BITS | (arc & 63) - bit + 1
            cursors[source] += 1
