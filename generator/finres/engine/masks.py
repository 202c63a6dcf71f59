"""Sets of cells, as masks: a flat array `word, mask, word, mask, ...` by increasing word. Unions take this form."""

import numpy as np

from finres.engine.spans import first_of, make_span, mask_of, word_of
from finres.runtime.arrays import Array
from finres.runtime.bits import MASK_BITS, bit_count, hash_slot, lowest_bit, unsigned
from finres.runtime.jit import kernel

CACHE_SLOTS = 2**13


def clip_masks(masks: Array, low: int, high: int) -> Array:
    """Return the masks of words low to high - 1."""
    words = masks[::2]
    return masks[2 * words.searchsorted(low) : 2 * words.searchsorted(high)]


def to_spans(masks: Array) -> Array:
    spans = np.empty(_count_spans(masks), np.int64)
    _to_spans(masks, spans)
    return spans


def absorb(masks: Array, spans: Array) -> tuple[Array, Array]:
    """Add sorted spans, which may overlap, to masks. Return the union as masks, and the new cells as spans."""
    union, fresh = np.empty(len(masks) + 2 * len(spans), np.int64), np.empty(2 * len(spans), np.int64)
    union_size, fresh_size = _absorb(masks, spans, union, fresh)
    union.resize(union_size, refcheck=False)
    return union, to_spans(fresh[:fresh_size])


def condense(spans: Array) -> Array:
    """The same cells in fewer spans, in no order: repeats that lie close together in the input are joined."""
    masks = np.empty(2 * len(spans), np.int64)
    return to_spans(masks[: _condense(spans, np.zeros(CACHE_SLOTS, np.int64), masks)])


def select(cover: Array, starts: Array, chosen: Array, count: int) -> Array:
    """Return the `count` boxes in the bitmap `chosen`, as masks. `starts` is `numbers` of the sorted spans `cover`."""
    masks = np.empty(2 * min(count, len(cover)) + 2, np.int64)
    masks.resize(_select(cover, starts, chosen, masks), refcheck=False)
    return masks


@kernel
def _count_spans(masks: Array) -> int:
    count = 0
    for i in range(1, len(masks), 2):
        count += bit_count(masks[i] & ~(masks[i] << 1))  # the first place of each span
    return count


@kernel
def _to_spans(masks: Array, spans: Array) -> None:
    size = 0
    for i in range(0, len(masks), 2):
        mask = masks[i + 1]
        while mask:
            first = lowest_bit(mask)
            last = lowest_bit(~mask & (-1 << first)) - 1
            spans[size] = make_span(masks[i], first, last)
            size += 1
            mask &= -2 << last


@kernel
def _absorb(masks: Array, spans: Array, union: Array, fresh: Array) -> tuple[int, int]:
    old = union_size = fresh_size = i = 0
    while i < len(spans):
        word, mask, known = word_of(spans[i]), 0, 0
        while i < len(spans) and word_of(spans[i]) == word:
            mask |= mask_of(spans[i])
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
        fresh_size += 2 * (mask & ~known != 0)  # an empty mask is written over
    for rest in range(old, len(masks)):
        union[union_size] = masks[rest]
        union_size += 1
    return union_size, fresh_size


@kernel
def _condense(spans: Array, cache: Array, masks: Array) -> int:
    """Join spans into masks, and return the size. `cache` has, by a hash of the word, where that word last went."""
    size = 0
    for span in spans:
        word = word_of(span)
        slot = hash_slot(word, CACHE_SLOTS)
        index = cache[slot]
        if size and masks[index] == word:
            masks[index + 1] |= mask_of(span)
        else:
            cache[slot] = size
            masks[size], masks[size + 1] = word, mask_of(span)
            size += 2
    return size


@kernel
def _select(cover: Array, starts: Array, chosen: Array, masks: Array) -> int:
    """Each mask of the bitmap is dealt out to the spans that hold its boxes. Returns the size of the result."""
    leftmost, size, word, mask = 0, 0, -1, 0
    for i in range(len(chosen)):
        if not chosen[i]:
            continue
        box = MASK_BITS * i
        while starts[unsigned(leftmost + 1)] <= box:
            leftmost += 1
        for j in range(leftmost, len(cover)):
            span, ahead = cover[unsigned(j)], starts[unsigned(j)] - box
            if ahead >= MASK_BITS:
                break
            from_span_start = np.int64(np.uint64(chosen[i]) >> np.uint64(max(ahead, 0))) << max(-ahead, 0)
            new_word = word_of(span) != word
            size += 2 * (new_word & (mask != 0))  # an empty mask is written over
            word = word_of(span)
            mask = (0 if new_word else mask) | (from_span_start << first_of(span)) & mask_of(span)
            masks[unsigned(size)], masks[unsigned(size + 1)] = word, mask
    return size + 2 * (mask != 0)
