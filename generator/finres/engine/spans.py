"""Sets of cells.

A *word* is 64 cells side by side on axis 0, and words are numbered in the order of their cells' keys. A set is held as

- *spans*: an int64 `word << 12 | first << 6 | last` for each stretch of cells in a word, which sorts in order; or
- *masks*: a flat array `word, mask, word, mask, ...` by increasing word, which is the form for unions.
"""

import numpy as np

from finres.enclosure.grid import Array
from finres.runtime.bits import lowest_bit, span_mask
from finres.runtime.jit import kernel

CACHE_BITS = 12


def clip_spans(spans: Array, low: int, high: int) -> Array:
    """The part of sorted spans in words low to high - 1."""
    return spans[spans.searchsorted(low << 12) : spans.searchsorted((high << 12) - 1, "right")]


def clip_masks(masks: Array, low: int, high: int) -> Array:
    """The part of masks in words low to high - 1."""
    words = masks[::2]
    return masks[2 * words.searchsorted(low) : 2 * words.searchsorted(high)]


def lengths(spans: Array) -> Array:
    result: Array = (spans & 63) - (spans >> 6 & 63) + 1
    return result


def numbers(spans: Array) -> Array:
    """The number of cells before each span, and last the total."""
    result = np.zeros(len(spans) + 1, np.int64)
    np.cumsum(lengths(spans), out=result[1:])
    return result


def nth_cell(spans: Array, starts: Array, n: int) -> int:
    """The span that holds just cell n of these spans, whose `numbers` are `starts`."""
    return int(cut(spans, starts, n, n + 1)[0])


def cut(spans: Array, starts: Array, begin: int, end: int) -> Array:
    """Cells begin to end - 1 of these spans, whose `numbers` are `starts`."""
    first, last = starts.searchsorted(np.array([begin, end - 1], starts.dtype), "right") - 1
    result = spans[first : last + 1].copy()
    result[0] += int(begin - starts[first]) << 6
    result[-1] -= int(starts[last + 1] - end)
    return result


def number_of(spans: Array, starts: Array, cell: int) -> int | None:
    """The inverse of `nth_cell`, or None if the sorted spans do not hold the cell."""
    place = spans.searchsorted(cell | 63, "right") - 1
    if place < 0 or spans[place] >> 12 != cell >> 12 or spans[place] & 63 < cell & 63:
        return None
    return int(starts[place]) + (cell & 63) - int(spans[place] >> 6 & 63)


def bands_met(values: Array, borders: Array) -> list[int]:
    """Each i for which some of the sorted values lie from `borders[i]` up to the next border."""
    met: list[int] = np.flatnonzero(np.diff(values.searchsorted(borders), append=len(values))).tolist()
    return met


def to_spans(masks: Array) -> Array:
    bits = masks[1::2].view(np.uint64)
    spans = np.empty(int(np.bitwise_count(bits & ~(bits << np.uint64(1))).sum()), np.int64)
    _to_spans(masks, spans)
    return spans


def absorb(masks: Array, spans: Array) -> tuple[Array, Array]:
    """The union of masks with sorted spans, which may overlap, as masks; and the cells that are new, as spans."""
    union, fresh = np.empty(len(masks) + 2 * len(spans), np.int64), np.empty(2 * len(spans), np.int64)
    union_size, fresh_size = _absorb(masks, spans, union, fresh)
    union.resize(union_size, refcheck=False)
    return union, to_spans(fresh[:fresh_size])


def condense(spans: Array) -> Array:
    """The same cells in fewer spans, in no order: repeats that lie close together in the input are joined."""
    masks = np.empty(2 * len(spans), np.int64)
    return to_spans(masks[: _condense(spans, np.zeros(2 << CACHE_BITS, np.int64), masks)])


@kernel
def _to_spans(masks: Array, spans: Array) -> None:
    size = 0
    for i in range(0, len(masks), 2):
        mask = masks[i + 1]
        while mask:
            first = lowest_bit(mask)
            last = lowest_bit(~mask & (-1 << first)) - 1
            spans[size] = masks[i] << 12 | first << 6 | last
            size += 1
            mask &= -2 << last


@kernel
def _absorb(masks: Array, spans: Array, union: Array, fresh: Array) -> tuple[int, int]:
    old = union_size = fresh_size = i = 0
    while i < len(spans):
        word, mask, known = spans[i] >> 12, 0, 0
        while i < len(spans) and spans[i] >> 12 == word:
            mask |= span_mask(spans[i])
            i += 1
        while old < len(masks) and masks[old] < word:
            union[union_size], union[union_size + 1] = masks[old], masks[old + 1]
            union_size += 2
            old += 2
        if old < len(masks) and masks[old] == word:
            known = masks[old + 1]
            old += 2
        union[union_size], union[union_size + 1] = word, known | mask
        union_size += 2
        fresh[fresh_size], fresh[fresh_size + 1] = word, mask & ~known
        fresh_size += 2 * (mask & ~known != 0)
    for rest in range(old, len(masks)):
        union[union_size] = masks[rest]
        union_size += 1
    return union_size, fresh_size


@kernel
def _condense(spans: Array, cache: Array, masks: Array) -> int:
    """`cache` remembers, by a hash of the word, where in `masks` that word last went."""
    size = 0
    for span in spans:
        word = span >> 12
        slot = (np.uint64(word) * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(63 - CACHE_BITS)
        place = cache[slot]
        if size and masks[place] == word:
            masks[place + 1] |= span_mask(span)
        else:
            cache[slot] = size
            masks[size], masks[size + 1] = word, span_mask(span)
            size += 2
    return size


@kernel
def paint(cover: Array, starts: Array, subset: Array, column: Array, value: int) -> None:
    """Set `column` to `value` on a subset of the cover. Both are sorted spans, and `starts` is `numbers(cover)`."""
    place = 0
    for span in subset:
        while place + 1 < len(cover) and cover[place + 1] <= span | 63:
            place += 1
        offset = starts[place] - (cover[place] >> 6 & 63)
        for bit in range(span >> 6 & 63, (span & 63) + 1):
            column[offset + bit] = value


@kernel
def select(cover: Array, starts: Array, chosen: Array, masks: Array) -> int:
    """Write as masks the boxes of the cover whose numbers are set in the bitmap `chosen`, and return the size."""
    place, size, word, mask = 0, 0, -1, 0
    for i in range(len(chosen)):
        if not chosen[i]:
            continue
        while starts[np.uint64(place + 1)] <= 64 * i:
            place += 1
        for j in range(place, len(cover)):
            span, shift = cover[np.uint64(j)], starts[np.uint64(j)] - 64 * i
            if shift >= 64:
                break
            bits = np.int64(np.uint64(chosen[i]) >> np.uint64(max(shift, 0))) << max(-shift, 0)
            moved = span >> 12 != word
            size += 2 * (moved & (mask != 0))
            word, mask = span >> 12, (0 if moved else mask) | bits << (span >> 6 & 63) & span_mask(span)
            masks[np.uint64(size)], masks[np.uint64(size + 1)] = word, mask
    return size + 2 * (mask != 0)
