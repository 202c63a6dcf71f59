"""Arcs read forward: each box's successors, for the algorithms that hold the whole graph.

A *range* is consecutive box numbers, in an int64: `| first: 39 bits | length: 24 bits |`.
"""

import numpy as np

from finres.engine.arcs import load_arcs, read_arc
from finres.engine.spans import first_of, last_of, word_of
from finres.engine.state import Part
from finres.engine.workspace import Workspace
from finres.runtime.arrays import Array
from finres.runtime.bits import signed, unsigned
from finres.runtime.jit import helper, kernel

LENGTH_BITS = 24


@helper
def make_range(first: int, length: int) -> int:
    return first << LENGTH_BITS | length


@helper
def range_first(boxes: int) -> int:
    return boxes >> LENGTH_BITS


@helper
def range_length(boxes: int) -> int:
    return boxes & ((1 << LENGTH_BITS) - 1)


def successor_ranges(workspace: Workspace, part: Part, parts: list[Part], firsts: list[int]) -> tuple[Array, Array]:
    """Return `places` and `ranges`: the part's box u leads to `ranges[places[u] : places[u + 1]]`."""
    halo, offsets, stream = load_arcs(workspace, part)
    # Box u's list ends at places[u + 2] after counting. Listing moves places[u + 1] from the list's start to its end.
    places = np.zeros(part.boxes + 2, np.int64)
    _count_by_source(offsets, stream, places[2:])
    ranges = np.empty(places[-1], np.int64)
    for index in part.targets:
        target = parts[index]
        begin, end = halo.searchsorted([target.low, target.high])
        spans, starts = workspace.get(target, "spans"), workspace.get(target, "starts")
        _list_by_source(halo[begin:end], offsets[begin:], stream, spans, starts, firsts[index], places[1:], ranges)
    return places[:-1], ranges


@kernel
def _count_by_source(offsets: Array, stream: Array, totals: Array) -> None:
    """Set `totals[u]` to the number of arcs from boxes 0 to u."""
    for segment in range(len(offsets) - 1):
        front, back, box = signed(offsets[segment]), signed(offsets[segment + 1]), 0
        while front < back:
            _, box, back = read_arc(stream, front, back, box)
            front += 1
            totals[unsigned(box)] += 1
    total = 0
    for box in range(len(totals)):
        total += totals[box]
        totals[box] = total


@kernel
def _list_by_source(
    halo: Array, offsets: Array, stream: Array, spans: Array, starts: Array, first: int, cursors: Array, ranges: Array
) -> None:
    """List the arcs into one part, whose `spans` have the numbers `first + starts`. An arc lies within one span."""
    leftmost = 0
    for segment in range(len(halo)):
        while word_of(spans[leftmost]) < halo[segment]:
            leftmost += 1
        front, back, box = signed(offsets[segment]), signed(offsets[segment + 1]), 0
        while front < back:
            arc, box, back = read_arc(stream, front, back, box)
            front += 1
            place, index = first_of(arc), unsigned(leftmost)
            while last_of(spans[index]) < place:
                index += unsigned(1)
            target = first + starts[index] + place - first_of(spans[index])
            ranges[unsigned(cursors[unsigned(box)])] = make_range(target, last_of(arc) - place + 1)
            cursors[unsigned(box)] += 1
