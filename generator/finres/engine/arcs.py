"""A part's edges, grouped by the word that they lead to. This is what lets ranks spread backward.

An *arc* is the edges from one box into one word. A part keeps three arrays:

- `halo`: the words that its boxes lead to, in order;
- `offsets`: where each of those words starts in the stream, and last its length;
- `stream`: a uint16 `step << 12 | first << 6 | last` for each arc. The step leads from the previous arc's box to this
  one's. A step of FAR means that the box's number follows instead, in two more entries.

That is three to four bytes for an arc, whatever the number of its edges.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from finres.engine.bits import span_mask
from finres.engine.grid import Array
from finres.engine.spans import bands_met
from finres.engine.state import Job, Part
from finres.jit import kernel

FAR = 15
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

    order = np.argsort(words[:met])
    halo, offsets = words[order], np.concatenate([[0], np.cumsum(sizes[order])])
    cursors = np.empty(met, np.int64)
    cursors[order] = offsets[:-1]
    stream = np.empty(offsets[-1], np.uint16)
    for batch in batches:
        _scatter(*batch, cursors, stream)
    arrays = {"halo": halo, "offsets": offsets, "stream": stream}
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
        _mark_sources(halo, int(halo.searchsorted(masks[0])), offsets, stream, masks, hits)
    return hits


def sources(job: Job, part: Part, cell: int) -> Iterator[int]:
    """The part's boxes that have an edge to one cell, given as a span, in order."""
    halo = job.get(part, "halo")
    place = halo.searchsorted(cell >> 12)
    if place < len(halo) and halo[place] == cell >> 12:
        begin, end = job.get(part, "offsets")[place : place + 2]
        entries, box = iter(job.get(part, "stream")[begin:end].tolist()), 0
        for arc in entries:
            box = next(entries) | next(entries) << 16 if arc >> 12 == FAR else box + (arc >> 12)
            if arc >> 6 & 63 <= cell & 63 <= arc & 63:
                yield box


def successor_ranges(job: Job, part: Part, parts: list[Part], firsts: list[int]) -> tuple[Array, Array]:
    """For each box of the part, the ranges of box numbers that it leads to: where its list starts, and the lists."""
    halo, offsets, stream = (job.get(part, role) for role in ("halo", "offsets", "stream"))
    places = np.zeros(part.boxes + 2, np.int64)
    _count_by_source(offsets, stream, places[2:])
    np.cumsum(places, out=places)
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
            step = min(box - latest[name], FAR)
            codes[i] = step << 12 | spans[i] & 4095
            sizes[name] += 3 if step == FAR else 1
            latest[name] = box
            i += 1
        box += 1


@kernel
def _scatter(counts: Array, names: Array, codes: Array, box: int, cursors: Array, stream: Array) -> None:
    i = 0
    for count in counts:
        for _ in range(count):
            name = np.uint64(names[i])
            place = cursors[name]
            stream[place] = codes[i]
            if codes[i] >> 12 == FAR:
                stream[place + 1], stream[place + 2] = box & 0xFFFF, box >> 16
                place += 2
            cursors[name] = place + 1
            i += 1
        box += 1


@kernel
def _decode(stream: Array, place: int, box: int) -> tuple[int, int, int]:
    """The arc at `place`, the place after it, and its box, given the previous arc's box."""
    arc = np.int64(stream[np.uint64(place)])
    if arc >> 12 == FAR:
        return arc, place + 3, np.int64(stream[place + 1]) | np.int64(stream[place + 2]) << 16  # type: ignore[return-value]
    return arc, place + 1, box + (arc >> 12)  # type: ignore[return-value]


@kernel
def _mark_sources(halo: Array, word: int, offsets: Array, stream: Array, masks: Array, hits: Array) -> None:
    for i in range(0, len(masks), 2):
        while word < len(halo) and halo[word] < masks[i]:
            word += 1
        if word == len(halo):
            break
        if halo[word] == masks[i]:
            place, end, box, mask = offsets[word], offsets[word + 1], 0, masks[i + 1]
            while place < end:
                arc, place, box = _decode(stream, place, box)
                hits[np.uint64(box >> 6)] |= np.int64(span_mask(arc) & mask != 0) << (box & 63)


@kernel
def _count_by_source(offsets: Array, stream: Array, counts: Array) -> None:
    for word in range(len(offsets) - 1):
        place, box = offsets[word], 0
        while place < offsets[word + 1]:
            _, place, box = _decode(stream, place, box)
            counts[box] += 1


@kernel
def _list_by_source(
    halo: Array, offsets: Array, stream: Array, spans: Array, starts: Array, first: int, cursors: Array, ranges: Array
) -> None:
    leftmost = 0
    for word in range(len(halo)):
        while spans[leftmost] >> 12 < halo[word]:
            leftmost += 1
        place, box = offsets[word], 0
        while place < offsets[word + 1]:
            arc, place, box = _decode(stream, place, box)
            bit, span = arc >> 6 & 63, leftmost
            while spans[span] & 63 < bit:
                span += 1
            number = first + starts[span] + bit - (spans[span] >> 6 & 63)
            ranges[cursors[box]] = number << LENGTH_BITS | (arc & 63) - bit + 1
            cursors[box] += 1
