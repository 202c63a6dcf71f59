"""Morse graphs up to isomorphism: of the order, with which sets attract, the periods of those, and the exit."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from finres.frc.morse_summary import MorseSet

MOST_SETS = 64  # a larger graph could not be read in a legend
_MOST_TRIALS = 4 * MOST_SETS  # pairs of nodes that one search for an isomorphism may try


class Node(NamedTuple):
    period: int  # 0 unless the set attracts
    may_leave: bool
    reaches: tuple[int, ...]


Graph = tuple[Node, ...]


class _UndecidedError(Exception):
    """The search for an isomorphism has run out of trials."""


def graph_of(sets: Sequence[MorseSet] | None) -> Graph | None:
    """Keep what counts of some sets. Return None without a proof, or if they are too many."""
    if sets is None or len(sets) > MOST_SETS:
        return None
    return tuple(Node(each.period if each.attracting else 0, each.may_leave, each.reaches) for each in sets)


def representatives(graphs: Iterable[Graph]) -> dict[Graph, Graph]:
    """Map each of some distinct graphs to the first that is isomorphic to it.

    Graphs are left out, with all that might be isomorphic to them, if that is too hard to decide.
    """
    alike = defaultdict(list)
    for graph in graphs:
        alike[tuple(sorted(_first_marks(graph)))].append(graph)
    found: dict[Graph, Graph] = {}
    for group in alike.values():
        with suppress(_UndecidedError):
            found |= _sorted_out(group)
    return found


def _sorted_out(graphs: list[Graph]) -> dict[Graph, Graph]:
    firsts: list[Graph] = []
    found = {}
    for graph in graphs:
        found[graph] = next((first for first in firsts if _are_isomorphic(first, graph)), graph)
        if found[graph] is graph:
            firsts.append(graph)
    return found


def _are_isomorphic(one: Graph, other: Graph) -> bool:
    return _can_match(one, _first_marks(one), other, _first_marks(other), trials=iter(range(_MOST_TRIALS)))


def _can_match(one: Graph, marks: list[int], other: Graph, other_marks: list[int], trials: Iterator[int]) -> bool:
    """Whether an isomorphism keeps these marks. Where nodes share a mark, it tries each partner for one of them."""
    counts = Counter(marks)
    if counts != Counter(other_marks):
        return False
    if _in_order(one, marks) == _in_order(other, other_marks):
        return True
    node = max(range(len(one)), key=lambda number: counts[marks[number]])
    singled_out = _singled_out(one, marks, node)
    for partner in (number for number, mark in enumerate(other_marks) if mark == marks[node]):
        if next(trials, None) is None:
            raise _UndecidedError
        if _can_match(one, singled_out, other, _singled_out(other, other_marks, partner), trials):
            return True
    return False


def _in_order(graph: Graph, marks: list[int]) -> Graph:
    """Number the nodes anew, in the order of their marks."""
    order = sorted(range(len(graph)), key=marks.__getitem__)
    places = {number: place for place, number in enumerate(order)}
    nodes = (graph[number] for number in order)
    return tuple(node._replace(reaches=tuple(sorted(places[each] for each in node.reaches))) for node in nodes)


def _first_marks(graph: Graph) -> list[int]:
    return _refined(graph, [hash((node.period, node.may_leave)) for node in graph])


def _singled_out(graph: Graph, marks: list[int], node: int) -> list[int]:
    return _refined(graph, [hash((mark, number == node)) for number, mark in enumerate(marks)])


def _refined(graph: Graph, marks: list[int]) -> list[int]:
    """Mix the marks below and above each node into its own, until that tells no more nodes apart."""
    while True:
        below = [sorted(marks[other] for other in node.reaches) for node in graph]
        above: list[list[int]] = [[] for _ in graph]
        for node, mark in zip(graph, marks, strict=True):
            for other in node.reaches:
                above[other].append(mark)
        finer = [hash((mark, tuple(down), *sorted(up))) for mark, down, up in zip(marks, below, above, strict=True)]
        if len(set(finer)) <= len(set(marks)):
            return finer
        marks = finer
