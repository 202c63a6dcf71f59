"""Sets of cells, as spans.

A *word* is 64 cells side by side on axis 0, at places 0 to 63. Words are numbered in the order of their cells' keys.
A *span* is some consecutive cells of one word, in an int64:

    | word: 51 bits | first place: 6 bits | last place: 6 bits |

So spans sort in the order of their cells. A single cell is a span too.
"""

from itertools import pairwise

import numpy as np

from finres.runtime.arrays import Array
from finres.runtime.bits import LAST_PLACE, PLACE_BITS, Bits
from finres.runtime.jit import helper, kernel

FIRST_SHIFT, WORD_SHIFT = PLACE_BITS, 2 * PLACE_BITS


@helper
def make_span(word: Bits, first: int, last: int) -> Bits:
    return word << WORD_SHIFT | first << FIRST_SHIFT | last


@helper
def word_of(span: Bits) -> Bits:
    return span >> WORD_SHIFT


@helper
def first_of(span: Bits) -> Bits:
    return span >> FIRST_SHIFT & LAST_PLACE


@helper
def last_of(span: Bits) -> Bits:
    return span & LAST_PLACE


@helper
def mask_of(span: int) -> int:
    """The places that a span holds in its word."""
    return (-1 << first_of(span)) & ~(-2 << last_of(span))


def word_start(word: Bits) -> Bits:
    """The least span of a word."""
    return make_span(word, 0, 0)


def clip_spans(spans: Array, low: int, high: int) -> Array:
    """Return those of the sorted spans that lie in words low to high - 1."""
    return spans[spans.searchsorted(word_start(low)) : spans.searchsorted(word_start(high) - 1, "right")]


def numbers(spans: Array) -> Array:
    """The number of cells before each span, and last the total."""
    result = np.empty(len(spans) + 1, np.int64)
    _count_cells(spans, result)
    return result


def cut(spans: Array, starts: Array, begin: int, end: int) -> Array:
    """Cells begin to end - 1 of these spans, whose `numbers` are `starts`."""
    first, last = starts.searchsorted(np.array([begin, end - 1], starts.dtype), "right") - 1
    result = spans[first : last + 1].copy()
    result[0] += int(begin - starts[first]) << FIRST_SHIFT
    result[-1] -= int(starts[last + 1] - end)
    return result


def nth_cell(spans: Array, starts: Array, n: int) -> int:
    """The span that holds just cell n of these spans, whose `numbers` are `starts`."""
    return int(cut(spans, starts, n, n + 1)[0])


def number_of(spans: Array, starts: Array, cell: int) -> int | None:
    """The inverse of `nth_cell`, or None if the sorted spans do not hold the cell."""
    index = spans.searchsorted(cell | LAST_PLACE, "right") - 1  # the last span that starts at the cell or before it
    is_held = index >= 0 and word_of(spans[index]) == word_of(cell) and last_of(spans[index]) >= last_of(cell)
    return int(starts[index]) + first_of(cell) - first_of(int(spans[index])) if is_held else None


def bands_met(values: Array, borders: Array) -> list[int]:
    """Each i for which some of the sorted values lie from `borders[i]` up to the next border."""
    places = [*values.searchsorted(borders).tolist(), len(values)]
    return [i for i, (begin, end) in enumerate(pairwise(places)) if begin < end]


@kernel
def _count_cells(spans: Array, before: Array) -> None:
    before[0] = total = 0
    for i in range(len(spans)):
        total += last_of(spans[i]) - first_of(spans[i]) + 1
        before[i + 1] = total


@kernel
def paint(cover: Array, starts: Array, subset: Array, column: Array, value: int) -> None:
    """Set `column` to `value` on a subset of the cover. Both are sorted spans, and `starts` is `numbers(cover)`."""
    index = 0
    for span in subset:
        while index + 1 < len(cover) and cover[index + 1] <= span | LAST_PLACE:
            index += 1
        offset = starts[index] - first_of(cover[index])
        for place in range(first_of(span), last_of(span) + 1):
            column[offset + place] = value
