"""The graph algorithms of section 4, in linear time and without recursion.

A graph is its adjacency lists (section 4.2): `graph[u]` holds the successors of u, and vertices are 0, 1, ….
"""

from collections.abc import Collection, Iterator, Sequence
from enum import Enum, auto
from math import gcd
from numbers import Integral

from finres.errors import UsageError

Graph = Sequence[Collection[int]]


def check_graph(graph: Graph) -> None:
    """Raise UsageError unless every edge ends at a vertex."""
    for u in range(len(graph)):
        for v in graph[u]:
            if not isinstance(v, Integral) or not 0 <= v < len(graph):
                raise UsageError(f"{u} goes to {v!r}, which is not a number from 0 to {len(graph) - 1}")


class _Step(Enum):
    ENTER = auto()  # v from u. The root of a tree is entered from itself.
    SEE = auto()  # from u, a v that was entered before
    LEAVE = auto()  # v for u. The root of a tree is left for itself.


def _search(graph: Graph) -> Iterator[tuple[_Step, int, int]]:
    """Yield the steps of a depth first search, each as (step, u, v)."""
    check_graph(graph)
    entered = [False] * len(graph)
    for root in range(len(graph)):
        if entered[root]:
            continue
        entered[root] = True
        yield _Step.ENTER, root, root
        path = [(root, iter(graph[root]))]
        while path:
            u, successors = path[-1]
            v = next(successors, None)
            if v is None:
                path.pop()
                yield _Step.LEAVE, path[-1][0] if path else u, u
            elif entered[v]:
                yield _Step.SEE, u, v
            else:
                entered[v] = True
                yield _Step.ENTER, u, v
                path.append((v, iter(graph[v])))


def depth_first_search(graph: Graph) -> list[int]:
    """The discovery time of each vertex, from 1 (Algorithm 4.6)."""
    times = [0] * len(graph)
    for time, v in enumerate((v for step, _, v in _search(graph) if step is _Step.ENTER), 1):
        times[v] = time
    return times


def strongly_connected_components(graph: Graph) -> list[frozenset[int]]:
    """Tarjan's algorithm (Algorithm 4.7). A component comes after every other that it reaches."""
    components = []
    times: dict[int, int] = {}
    lowest: dict[int, int] = {}
    stack: dict[int, None] = {}  # ordered like a list, but with quick membership
    for step, u, v in _search(graph):
        if step is _Step.ENTER:
            times[v] = lowest[v] = len(times) + 1
            stack[v] = None
        elif step is _Step.SEE:
            if v in stack:
                lowest[u] = min(lowest[u], times[v])
        else:
            lowest[u] = min(lowest[u], lowest[v])
            if lowest[v] == times[v]:
                component: set[int] = set()
                while v not in component:
                    component.add(stack.popitem()[0])
                components.append(frozenset(component))
    return components


def is_strongly_connected(graph: Graph) -> bool:
    """Whether there is just one component (Algorithm 4.8)."""
    return len(strongly_connected_components(graph)) == 1


def graph_period(graph: Graph) -> int:
    """The GCD of the lengths of all cycles, or 0 if there is none (Algorithm 4.10).

    The GCD is carried through the whole search; the paper's pseudocode drops the value of its recursive call.
    The paper also asks for a strongly connected graph. Each component is a subtree of the search and each cycle stays
    in one component, so leaving out the edges between components extends Lemma 4.11 to any graph.
    """
    component = {v: k for k, vertices in enumerate(strongly_connected_components(graph)) for v in vertices}
    depths = [0] * len(graph)
    period = 0
    for step, u, v in _search(graph):
        if step is _Step.ENTER and u != v:
            depths[v] = depths[u] + 1
        elif step is _Step.SEE and component[u] == component[v]:
            period = gcd(period, depths[v] - depths[u] - 1)
    return period
