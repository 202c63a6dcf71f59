"""Depths and ranks for components that become sets: the distances from each one's root, and to it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from finres.decomposing.components import FIRST_CYCLIC, STEPS, Components
from finres.decomposing.graph import Graph
from finres.runtime.arrays import Array, Integers
from finres.runtime.bits import signed, unsigned
from finres.runtime.jit import helper, kernel

WORD_BITS = 3  # a word is 8 consecutive cells


class Witnesses(NamedTuple):
    cells: Array  # of all the components, in increasing order
    depths: Array  # for each of those cells
    ranks: Array
    periods: Integers  # by cyclic component


class _Arcs(NamedTuple):
    """The edges turned round. Those into word i are the arcs from `heads[i]` to `heads[i + 1]`."""

    heads: Array
    sources: Array
    masks: Array  # the cells of the word that the source has edges to


def witnesses(graph: Graph, found: Components, numbers: Integers, advance: Callable[[int], None]) -> Witnesses:
    """The root of each of these components is its first leaf."""
    cells = np.concatenate([found.cells(number) for number in numbers])
    cells.sort()
    roots = found.cyclic.first_leaf[numbers]
    periods = np.zeros(len(found.cyclic.size), np.int64)
    depths = _distances(found, cells, roots, advance, lambda *state: _forward(graph, found.marks, periods, *state))
    arcs = _turned_round(graph, cells, len(found.marks))
    ranks = _distances(found, cells, roots, advance, lambda *state: _backward(arcs, found.marks, *state))
    return Witnesses(cells, depths, ranks, periods)


def _distances(
    found: Components, cells: Array, roots: Integers, advance: Callable[[int], None], expand: Callable[..., int]
) -> Array:
    """Search breadth first. A cell's count is its distance plus 1, or 0 until it is met."""
    counts, queue = np.zeros(len(found.marks), np.int32), np.empty(len(cells), np.int32)
    counts[roots], queue[: len(roots)] = 1, roots
    head, tail = 0, len(roots)
    while head < len(queue):
        stop = min(head + STEPS, len(queue))
        tail = expand(counts, queue, head, stop, tail)
        advance(stop - head)
        head = stop
    distances = np.empty(len(cells), np.min_scalar_type(counts[queue[-1]]))
    for start in range(0, len(cells), STEPS):
        distances[start : start + STEPS] = counts[cells[start : start + STEPS]] - 1
    return distances


def _turned_round(graph: Graph, cells: Array, size: int) -> _Arcs:
    heads = np.zeros((size >> WORD_BITS) + 3, np.int64)
    parts = [cells[start : start + STEPS] for start in range(0, len(cells), STEPS)]
    for part in parts:
        _count_arcs(graph, part, heads[2:])
    np.cumsum(heads, out=heads)
    arcs = _Arcs(heads, np.empty(heads[-1], np.int32), np.empty(heads[-1], np.uint8))
    for part in parts:
        _place_arcs(graph, part, arcs)  # this moves each head on to the next, from one place further on
    return arcs


@kernel
def _forward(
    graph: Graph, marks: Array, periods: Array, counts: Array, queue: Array, head: int, stop: int, tail: int
) -> int:
    """Expand the queue from `head` to `stop`, and return its new end. The lags of the edges give the periods."""
    for place in range(head, stop):
        u = queue[place]
        period = periods[FIRST_CYCLIC - marks[u]]
        for row in range(graph.offsets[u], graph.offsets[u + 1]):
            for w in range(graph.starts[row], graph.starts[row] + graph.lengths[row]):
                if (counts[unsigned(w)] != 0 and period == 1) or marks[unsigned(w)] != marks[u]:
                    continue
                if counts[w] == 0:
                    counts[w], queue[tail] = counts[u] + 1, w
                    tail += 1
                period = _gcd(counts[u] + 1 - counts[w], period)
        periods[FIRST_CYCLIC - marks[u]] = period
    return tail


@helper
def _gcd(a: int, b: int) -> int:
    while b:
        a, b = b, a % b
    return a


@kernel
def _backward(arcs: _Arcs, marks: Array, counts: Array, queue: Array, head: int, stop: int, tail: int) -> int:
    for place in range(head, stop):
        w = queue[place]
        word = w >> WORD_BITS
        bit = 1 << (w - (word << WORD_BITS))
        for arc in range(arcs.heads[word], arcs.heads[word + 1]):
            u = unsigned(arcs.sources[arc])
            if arcs.masks[arc] & bit and counts[u] == 0 and marks[u] == marks[w]:
                counts[u], queue[tail] = counts[w] + 1, u
                tail += 1
    return tail


@kernel
def _count_arcs(graph: Graph, cells: Array, counts: Array) -> None:
    for u in cells:
        for row in range(graph.offsets[u], graph.offsets[u + 1]):
            first = signed(graph.starts[row])
            for word in range(first >> WORD_BITS, ((first + graph.lengths[row] - 1) >> WORD_BITS) + 1):
                counts[word] += 1


@kernel
def _place_arcs(graph: Graph, cells: Array, arcs: _Arcs) -> None:
    for u in cells:
        for row in range(graph.offsets[u], graph.offsets[u + 1]):
            first = signed(graph.starts[row])
            stop = first + graph.lengths[row]
            for word in range(first >> WORD_BITS, ((stop - 1) >> WORD_BITS) + 1):
                base = word << WORD_BITS
                arc = arcs.heads[word + 1]
                arcs.heads[word + 1] += 1
                arcs.sources[arc] = u
                arcs.masks[arc] = (1 << min(stop - base, 1 << WORD_BITS)) - (1 << max(first - base, 0))
